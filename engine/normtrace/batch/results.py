"""What the rows of a batch come to, as columns."""

import math
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from normtrace.batch.inputs import Mask
from normtrace.batch.paths import Rows
from normtrace.evaluate.columns import Labels
from normtrace.evaluate.values import Value
from normtrace_loaders.messages import Text

# From the best to the worst: a refusal or an open check is never hidden behind a pass.
STATUSES = ("pass", "incomplete", "fail", "refused")
PASS, INCOMPLETE, FAIL, REFUSED = range(4)
Name = TypeVar("Name", str, Text)


class TextColumn(Generic[Name]):
    def __init__(self, count: int, empty: Name) -> None:
        self.codes = np.zeros(count, np.int32)
        self.names: dict[Name, int] = {empty: 0}

    def code(self, name: Name) -> int:
        return self.names.setdefault(name, len(self.names))

    def __setitem__(self, rows: Rows | Mask, name: Name) -> None:
        self.codes[rows] = self.code(name)

    def at(self, row: int) -> Name:
        return list(self.names)[int(self.codes[row])]


def put_value(column: TextColumn[str], rows: Rows, value: Value) -> None:
    if isinstance(value, np.ndarray):
        value = Labels(value.astype(np.intp), ("false", "true"))
    if isinstance(value, Labels):
        column.codes[rows] = np.array([column.code(name) for name in value.names]).take(value.codes)
    else:
        column[rows] = str(value).lower() if isinstance(value, bool) else str(getattr(value, "label", value))


def add_remark(column: TextColumn[Text], rows: Mask, remark: Text) -> None:
    """Before what the rows say already."""
    earlier, codes = list(column.names), column.codes.copy()
    for code in np.unique(codes[rows]):
        column[rows & (codes == code)] = remark + ("; " + earlier[code] if earlier[code] else Text())


class RowResults:
    def __init__(self, count: int, numeric: dict[str, bool], with_checks: bool) -> None:
        self.status = np.zeros(count, np.int8)
        self.governing, self.message = TextColumn(count, ""), TextColumn(count, Text())
        self.skipped, self.warnings = TextColumn(count, Text()), TextColumn(count, Text())
        self.utilisation = np.full(count, math.nan) if with_checks else np.broadcast_to(math.nan, count)
        # Of the utilisations of all a row's checks.
        self.total = np.zeros(count if with_checks else 0)
        # The rows that were left to choose a size which they should share with others.
        self.chose_alone = np.zeros(count if with_checks else 0, bool)
        self.found: dict[str, NDArray[np.float64] | TextColumn[str]] = {
            path: np.full(count, math.nan) if is_number else TextColumn(count, "")
            for path, is_number in numeric.items()
        }

    def severity(self) -> NDArray[np.float64]:
        """For each row, three keys to rank it by. The last tells rows apart where a check such as slenderness ties."""
        return np.column_stack([self.status, np.nan_to_num(self.utilisation, nan=-1.0).round(9), self.total])

    def refuse(self, rows: Rows | Mask, cause: Text) -> None:
        self.status[rows] = REFUSED
        self.message[rows] = cause
