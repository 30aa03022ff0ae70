"""What the constructs do when their operands are NumPy columns.

Where rows disagree on a condition, both branches are tried on all rows and merged. If that meets any trouble, the rows
are split and evaluated apart, by the same rules; so a column never gets a result that its rows would not get alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from normtrace.evaluate.constructs.lookups import NoRow, Row, cells_at, find_cells
from normtrace.evaluate.interruptions import Ground, Missing, Refusal, RowByRow, Split
from normtrace.evaluate.kernels import Shape, kernel
from normtrace.evaluate.values import Mask, Number, Value, is_column
from normtrace.language.limits import TOLERANCE
from normtrace.store.remembering import remembered
from normtrace.store.tables import Axis, TableData
from normtrace_loaders.messages import Text

Codes = NDArray[np.intp]
T = TypeVar("T")


class Labels:
    """A column of text, as positions in `names`."""

    def __init__(self, codes: Codes, names: tuple[str, ...]) -> None:
        self.codes, self.names, self.shape = codes, names, codes.shape

    @property
    def present(self) -> list[str]:
        return [self.names[code] for code in np.flatnonzero(np.bincount(self.codes))]

    def among(self, texts: frozenset[str]) -> Mask | bool:
        matches = [name in texts for name in self.names]
        if all(matches) or not any(matches):
            return matches[0]
        found: Mask = self.codes == matches.index(True) if sum(matches) == 1 else np.array(matches).take(self.codes)
        return found

    def recoded(self, names: tuple[str, ...]) -> Codes:
        return np.array([names.index(name) for name in self.names]).take(self.codes)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, Labels):
            names = tuple(dict.fromkeys(self.names + other.names))
            return self.recoded(names) == other.recoded(names)
        return self.among(frozenset([str(other)]))

    def __getitem__(self, rows: Any) -> Labels:
        return Labels(self.codes[rows], self.names)


def uniform(value: Value) -> Value:
    """Text that is the same in every row as plain text, which is far cheaper to work with."""
    if isinstance(value, Labels) and (value.codes == value.codes[0]).all():
        return value.names[int(value.codes[0])]
    return value


def _merged(mask: Mask, first: Any, second: Any) -> Any:
    if isinstance(first, str | Labels) and isinstance(second, str | Labels):
        names = tuple(dict.fromkeys(n for v in (first, second) for n in (v.names if isinstance(v, Labels) else [v])))
        codes = [v.recoded(names) if isinstance(v, Labels) else names.index(v) for v in (first, second)]
        return Labels(np.where(mask, *codes), names) if len(names) > 1 else names[0]
    if not all(isinstance(value, float | bool | np.ndarray) for value in (first, second)):
        raise Split(mask)
    if isinstance(first, bool):
        return mask | second if first else ~mask & second
    if isinstance(second, bool):
        return ~mask | first if second else mask & first
    return np.where(mask, first, second)


class RowColumn:
    """What a look-up finds for each row of the columns: one of a few `rows`, by `codes`."""

    def __init__(self, table: TableData, rows: list[Row], codes: Codes, groups: list[Codes] | None) -> None:
        self.table, self.rows, self.codes, self.groups, self.shape = table, rows, codes, groups, codes.shape

    def is_users(self) -> bool:
        return any(row.is_users() for row in self.rows)

    def is_unverified(self, column: str) -> bool:
        return any(row.is_unverified(column) for row in self.rows)

    def read(self, column: str) -> Value:
        values, stops = [], []
        for row in self.rows:
            try:
                values.append(row.read(column))
                stops.append(False)
            except Refusal:
                stops.append(True)
        if any(stops):
            raise RowByRow if all(stops) else Split(np.array(stops).take(self.codes))
        if self.groups is not None and self.table.types[column] == "number":
            interpolated = np.empty(self.shape)
            for group, value in zip(self.groups, values, strict=True):
                interpolated[group] = cast("Number", value)
            return interpolated
        if len(distinct := tuple(dict.fromkeys(values))) == 1:
            return values[0]
        if isinstance(values[0], str):
            positions = np.array([distinct.index(value) for value in values])
            return Labels(positions.take(self.codes), tuple(map(str, distinct)))
        return np.array(values).take(self.codes)


def _classes(table: TableData, axis: Axis, key: Any) -> tuple[Codes, int]:
    """Rows of one class are sure to match the same rows of the table."""
    if isinstance(key, Labels):
        return key.codes, len(key.names)
    if key.dtype == bool:
        return key.astype(np.intp), 2
    edges = _edges(table, axis)
    return np.searchsorted(edges, key, side="right"), len(edges) + 1


@remembered
def _edges(table: TableData, axis: Axis) -> NDArray[np.float64]:
    marks = np.unique([value for name in (axis.low, axis.column) if name for value in table.column(name)])
    if axis.kind == "nearest":
        marks = np.union1d(marks, (marks[1:] + marks[:-1]) / 2)
    margin = TOLERANCE * np.abs(marks)
    return np.sort(np.concatenate([marks - margin, np.nextafter(marks + margin, np.inf)]))


def _dense(codes: Codes, count: int) -> tuple[Codes, Codes]:
    """Codes renumbered without gaps, and one row that has each."""
    if count > 1_000_000:
        _, examples, renumbered = np.unique(codes, return_index=True, return_inverse=True)
        return renumbered, examples
    example = np.full(count, -1)
    example[codes] = np.arange(len(codes))
    return (np.cumsum(example >= 0) - 1).take(codes), example[example >= 0]


def element(value: Value, row: int) -> Value:
    if isinstance(value, Labels):
        return value.names[int(value.codes[row])]
    return value[row].item() if isinstance(value, np.ndarray) else value


def _is_same(first: Number, second: Number) -> bool:
    return first is second or (isinstance(first, float) and isinstance(second, float) and first == second != 0)


class Columns:
    def __init__(self) -> None:
        self._speculating = 0
        # The operands and result of each kernel's latest call: the alternatives of a rule often share a term.
        self._latest: dict[Shape, tuple[list[Number], Number]] = {}

    def refuse_to_speculate(self) -> None:
        """For an effect that must reach only the rows that really take this branch."""
        if self._speculating:
            raise RowByRow

    def choose(self, mask: Mask, then: Callable[[], T], otherwise: Callable[[], T]) -> T:
        taking = np.count_nonzero(mask)
        if taking in (0, len(mask)):
            return then() if taking else otherwise()
        self._speculating += 1
        try:
            return cast("T", _merged(mask, then(), otherwise()))
        except (Missing, Refusal, Split, RowByRow):
            raise Split(mask) from None
        finally:
            self._speculating -= 1

    def calculate(self, shape: Shape, values: list[Number]) -> Number:
        """Runs under `numpy.errstate(all="raise")`, so that what refuses one case stops the column."""
        function = kernel(shape, on_columns=True)
        if (latest := self._latest.get(shape)) and all(map(_is_same, values, latest[0])):
            return latest[1]
        try:
            result = function(*values)
            self._latest[shape] = values, result
            return result
        except (ZeroDivisionError, OverflowError, TypeError):
            raise RowByRow from None
        except FloatingPointError:
            with np.errstate(all="ignore"):
                faulty = ~np.isfinite(function(*values))
        if faulty.all():
            raise RowByRow
        # A fault that left no trace in the result is found by halving.
        raise Split(faulty if faulty.any() else np.arange(len(faulty)) < len(faulty) // 2)

    def extreme(self, name: str, values: list[Number]) -> Number:
        pick: Callable[[Number, Number], Number] = np.minimum if name == "min" else np.maximum
        return reduce(pick, values)

    def worst_ratio(self, pairs: list[tuple[Number, Number]]) -> Number:
        with np.errstate(all="ignore"):
            ratios = [
                np.where(np.greater(capacity, 0), np.divide(demand, capacity), math.nan) for demand, capacity in pairs
            ]
        worst = self.extreme("max", [np.float64(0.0), *ratios])
        return worst if np.ndim(worst) else float(worst)

    def look_up(self, table: TableData, keys: list[Value]) -> RowColumn:
        codes, examples = np.zeros(0, np.intp), np.zeros(1, np.intp)
        for axis, key in zip(table.axes, keys, strict=True):
            if is_column(key):
                classes, count = _classes(table, axis, key)
                codes, examples = _dense(codes * count + classes if len(codes) else classes, len(examples) * count)
        groups = None
        if any(axis.kind == "linear" and is_column(key) for axis, key in zip(table.axes, keys, strict=True)):
            groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        rows, outside = [], []
        for position, example in enumerate(examples):
            picked = [element(key, int(example)) for key in keys]
            exact = [k[groups[position]] if isinstance(k, np.ndarray) else k for k in keys] if groups else picked
            try:
                rows.append(Row(table, find_cells(table, picked, exact) if groups else cells_at(table, picked)))
                outside.append(False)
            except NoRow:
                outside.append(True)
        if all(outside):
            record = table.record
            cited = f"{record.name} ({record.clause})" if record.clause else record.name
            cause = Text(f"outside table {cited}. Change the input.", f"вне таблицы {cited}. Измените исходные данные.")
            raise Refusal(cause, ground=Ground.NOT_FOUND)
        if any(outside):
            raise Split(np.array(outside).take(codes))
        return RowColumn(table, rows, codes, groups)
