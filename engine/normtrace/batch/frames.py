"""`normtrace.batch`: a case once for each row of NumPy columns, or of a Polars or pandas frame."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from normtrace.batch.choosing import Choosing
from normtrace.batch.headings import feeds_in, uses_of
from normtrace.batch.inputs import read_column
from normtrace.batch.results import STATUSES, RowResults, TextColumn
from normtrace.batch.runner import RowRunner
from normtrace.batch.unread import CELLS_LOOKED_AT, with_doubts
from normtrace.cases.case import CaseLike, load_case
from normtrace.cases.evaluation import Units
from normtrace.cases.findings import Caveat
from normtrace.store.reading import StrPath, open_rules
from normtrace_loaders.messages import InputError, Text

if TYPE_CHECKING:
    import pandas
    import polars


class BatchResult:
    """Columns in the order of the input. A number that a row does not have is NaN, and a text is empty."""

    def __init__(
        self, results: RowResults, runner: RowRunner, lang: str, index: Any = None, warnings: Iterable[Text] = ()
    ) -> None:
        self._results, self._runner, self._lang, self._index = results, runner, lang, index
        self._warnings = [Caveat("warning", "", text) for text in warnings]
        self.units = dict(runner.units)
        # The headings that gave no input.
        self.passed_through: list[str] = []

    @property
    def caveats(self) -> list[Caveat]:
        return [*self._warnings, *self._runner.caveats()]

    @property
    def not_checked(self) -> list[Text]:
        return self._runner.scope.not_checked()

    def _names(self, column: TextColumn[str] | TextColumn[Text]) -> list[str]:
        return [name(self._lang) if isinstance(name, Text) else name for name in column.names]

    def _texts(self, column: TextColumn[str] | TextColumn[Text]) -> NDArray[Any]:
        return np.array(self._names(column), dtype=object).take(column.codes)

    @property
    def status(self) -> NDArray[Any]:
        return np.array(STATUSES, dtype=object).take(self._results.status)

    @property
    def governing(self) -> NDArray[Any]:
        return self._texts(self._results.governing)

    @property
    def utilisation(self) -> NDArray[np.float64]:
        return self._results.utilisation

    @property
    def message(self) -> NDArray[Any]:
        return self._texts(self._results.message)

    @property
    def skipped(self) -> NDArray[Any]:
        return self._texts(self._results.skipped)

    @property
    def warnings(self) -> NDArray[Any]:
        return self._texts(self._results.warnings)

    def __getitem__(self, symbol: str) -> NDArray[Any]:
        """A symbol named in `find`, in the unit `units[symbol]`."""
        column = self._results.found[symbol]
        return self._texts(column) if isinstance(column, TextColumn) else column

    def __len__(self) -> int:
        return len(self._results.status)

    def _headed(self) -> dict[str, Any]:
        results = self._results
        status = TextColumn(0, "")
        status.codes, status.names = results.status.astype(np.int32), dict.fromkeys(STATUSES, 0)
        fixed = {
            "status": status,
            "governing": results.governing,
            "utilisation": results.utilisation,
            "message": results.message,
        }
        found = {
            f"{path} [{self.units[path]}]" if self.units[path] else path: column
            for path, column in results.found.items()
        }
        # Last, so that the columns of release 0.1 keep their places.
        remarks = {"skipped": results.skipped, "warnings": results.warnings}
        renamed = {f"{name} (found)" if name in fixed | remarks else name: column for name, column in found.items()}
        return fixed | renamed | remarks

    def to_polars(self) -> "polars.DataFrame":
        import polars as pl

        return pl.DataFrame(
            [
                pl.Series(name, [text or None for text in self._names(column)], pl.String).gather(column.codes)
                if isinstance(column, TextColumn)
                else pl.Series(name, column, nan_to_null=True)
                for name, column in self._headed().items()
            ]
        )

    def to_pandas(self) -> "pandas.DataFrame":
        """With the index of the pandas frame that was given, so that the two can be joined."""
        import pandas

        return pandas.DataFrame(
            {n: self._texts(c) if isinstance(c, TextColumn) else c for n, c in self._headed().items()}, self._index
        )

    def _repr_html_(self) -> str:
        return self.to_polars()._repr_html_()


def _texts(column: object) -> list[str]:
    first = islice(column, CELLS_LOOKED_AT) if isinstance(column, Iterable) else ()
    return list(dict.fromkeys(filter(None, (str(cell).strip() for cell in first if cell is not None))))


def batch(
    case: CaseLike,
    rows: Any,
    db: StrPath | None = None,
    *,
    find: Iterable[str] = (),
    columns: Mapping[str, str] | None = None,
    checks: bool = True,
    units: Units = None,
    lang: str = "en",
) -> BatchResult:
    """`rows` maps headings such as `N [kN]` to columns, or is a frame; `columns` maps other headings to symbols.

    With `checks=False` only `find` is worked out, and a status of `pass` says no more than that it was:
    there are no warnings, and inputs are not held against one another.
    """
    book, loaded = open_rules(db), load_case(case)
    if not isinstance(rows, Mapping) and not hasattr(rows, "columns"):
        raise InputError(
            Text(
                "rows must be a frame, or a mapping of headings to columns. For a file, use batch_file.",
                "rows должен быть таблицей или словарём столбцов. Для файла используйте batch_file.",
            )
        )
    by_heading = {str(heading): rows[heading] for heading in (rows if isinstance(rows, Mapping) else rows.columns)}
    scope = loaded.scope(book)
    data = list(by_heading.values())
    uses = with_doubts(
        scope, uses_of(scope, list(by_heading), columns or {}), loaded.given, lambda at: _texts(data[at])
    )
    feeds = feeds_in(uses, scope, loaded.given)
    read = [read_column(feed, by_heading[feed.heading]) for feed in feeds]
    lengths = {len(by_heading[feed.heading]) for feed in feeds}
    if len(lengths) > 1:
        raise InputError(Text("the columns differ in length.", "столбцы разной длины."))
    runner, count = RowRunner(book, loaded, feeds, find, checks, units), lengths.pop()
    results = runner.start(read, count)
    if checks:
        choosing = Choosing(runner, read, results, np.arange(count))
        choosing.from_catalogues(lambda _: None, keeps_last=False)
        runner.run(choosing.columns, results, lambda _: None)
        choosing.finish()
    else:
        runner.run(read, results, lambda _: None)
    warnings = [use.warning for use in uses if use.warning]
    result = BatchResult(results, runner, lang, getattr(rows, "index", None), warnings)
    result.passed_through = [heading for heading in by_heading if all(heading != feed.heading for feed in feeds)]
    return result
