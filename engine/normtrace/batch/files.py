"""`normtrace batch`: from a spreadsheet to a spreadsheet, a part at a time."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl

from normtrace.batch.checking import Progress, Severity, TableCheck, governing_rows, member_numbers
from normtrace.batch.forces import force_words
from normtrace.batch.overview import (
    MemberLine,
    as_table,
    member_lines,
    outline,
    overview_sheet,
    several_sizes,
    with_their_sizes,
)
from normtrace.batch.results import STATUSES
from normtrace.batch.spreadsheets import XLSX_ROWS, Writing, write_rows
from normtrace.batch.tables import ALL_ROWS, MEMBERS, OVERVIEW, RESULTS, WARNINGS, Reading, RowTable
from normtrace.cases.case import CaseLike, load_case
from normtrace.cases.evaluation import Units
from normtrace.cases.findings import Caveat
from normtrace.store.reading import StrPath, open_rules
from normtrace.text.words import CAVEATS, word
from normtrace_loaders.messages import Text
from normtrace_loaders.output import keep_apart

_LISTED = 12


@dataclass(frozen=True)
class BatchSummary:
    # Of all the rows read, by status.
    counts: Mapping[str, int]
    # Heading to symbol.
    inputs: Mapping[str, str]
    passed_through: list[str]
    caveats: list[Caveat]
    not_checked: list[Text]
    # The frame program whose layout the table has; empty for a plain one.
    program: str = ""
    # By heading, the kind of force in each of that program's columns.
    forces: Mapping[str, str] = field(default_factory=dict)
    # The headings whose sign was changed to the subject's.
    negated: list[str] = field(default_factory=list)
    # Of the members or groups, by the status of their governing rows; empty if the table names none.
    members: Mapping[str, int] = field(default_factory=dict)
    # The columns by which the rows and the table of members were joined.
    joined_by: tuple[str, ...] = ()
    _worst: list[MemberLine] = field(default_factory=list, repr=False)

    def mapping(self) -> list[Text]:
        lines = []
        for heading in dict.fromkeys([*self.inputs, *self.forces]):
            name = self.inputs.get(heading, "")
            target = Text(f"-{name}" if heading in self.negated else name) or Text("no input", "величины нет")
            kind = " (" + force_words(self.forces[heading]) + ")" if heading in self.forces else Text()
            lines.append(target + kind if heading == target("en") else f"{heading} -> " + target + kind)
        return lines

    def worst_lines(self, lang: str = "en") -> list[str]:
        """The worst members or groups, as the command prints them."""
        if not self._worst:
            return []
        last = ["  ..."] if len(self._worst) > _LISTED else []
        return ["", Text("Worst first:", "Начиная с худших:")(lang), *as_table(self._worst[:_LISTED], lang), *last]


class _Governing:
    """The worst row of each member among the rows seen so far, in the order of the file."""

    def __init__(self) -> None:
        self.frame, self._names = pl.DataFrame(), pl.Series("member", [], pl.String)
        self._severity = np.zeros((0, 3))
        self._worst_first = np.zeros(0, np.intp)

    def add(self, frame: pl.DataFrame, names: pl.Series, severity: Severity) -> None:
        # A part in which nothing was chosen lacks the columns of sizes.
        frame = pl.concat([self.frame, frame], how="diagonal") if self.frame.width else frame
        names, severity = pl.concat([self._names, names]), np.concatenate([self._severity, severity])
        worst = governing_rows(member_numbers(names), severity)
        kept = np.sort(worst)
        self.frame, self._names, self._severity = frame[kept], names.gather(kept), severity[kept]
        self._worst_first = np.searchsorted(kept, worst)

    def counts(self) -> dict[str, int]:
        by_status = np.bincount(self._severity[:, 0].astype(np.intp), minlength=len(STATUSES))
        return dict(zip(STATUSES, by_status.tolist(), strict=True))

    def worst_first(self) -> pl.DataFrame:
        return self.frame[self._worst_first]


def _warnings_sheet(check: TableCheck, lang: str) -> pl.DataFrame:
    rows = [(CAVEATS[caveat.kind](lang), caveat.message(lang)) for caveat in check.caveats()]
    rows += [(word("not_checked")(lang), line(lang)) for line in check.table.scope.not_checked()]
    return pl.DataFrame(rows, {"kind": pl.String, "message": pl.String}, orient="row")


def _with_warnings(frame: pl.DataFrame, warnings: list[Text], lang: str) -> pl.DataFrame:
    """A CSV file has no other place for what concerns the whole table than its first row."""
    if not warnings or not frame.height:
        return frame
    cells = frame["warnings"].clone()
    sentences = [warning(lang).removesuffix(".") + "." for warning in warnings]
    cells[0] = " ".join([*sentences, cells[0] or ""]).strip()
    return frame.clone().replace_column(frame.columns.index("warnings"), cells)


def write_checked(check: TableCheck, output: Path, semicolons: bool, lang: str) -> BatchSummary:
    table, governing, of_members, outlines = check.table, _Governing(), _Governing(), _Governing()
    has_groups = bool(table.member) and check.key != table.position(table.member)
    is_workbook, is_by_member = output.suffix.lower() == ".xlsx", bool(table.reading.worst_by)

    def every_row() -> Iterator[pl.DataFrame]:
        said: list[Text] = []
        for part in check.parts():
            checked = check.check(part)
            frame = check.frame(checked, lang)
            if check.key is not None:
                names, severity = check.names_in(checked.block.cells), checked.results.severity()
                governing.add(frame, names, severity)
                rows = outline(check, checked, frame, names)
                outlines.add(rows, with_their_sizes(names, rows), severity)
            if has_groups and is_workbook:
                of_members.add(frame, check.member_names_in(checked.block), checked.results.severity())
            if not is_workbook and not is_by_member:
                warnings = check.warnings() if part.share_read >= 1 else table.warnings()
                frame = _with_warnings(frame, [each for each in warnings if each not in said], lang)
                said += warnings
            if not (is_by_member and check.counts.total() > XLSX_ROWS):
                yield frame
        if is_by_member and (warning := several_sizes(outlines.frame)):
            check.warn(warning)

    def governing_only() -> Iterator[pl.DataFrame]:
        for _ in every_row():
            continue
        yield _with_warnings(governing.frame, check.warnings(), lang)

    def more_sheets() -> dict[str, pl.DataFrame]:
        sheets = {RESULTS: governing.frame} if is_by_member else {}
        if has_groups or (check.key is not None and not is_by_member):
            sheets[MEMBERS] = (of_members if has_groups else governing).worst_first()
        warnings = _warnings_sheet(check, lang)
        if check.counts.total() > XLSX_ROWS:
            cut = Text("The sheet of all rows is cut short.", "Лист всех строк неполон: столько строк не помещается.")
            warnings.extend(pl.DataFrame({"kind": [CAVEATS["warning"](lang)], "message": [cut(lang)]}))
        sheets[WARNINGS] = warnings
        # The other sheets keep their English keys in either language, for programs to read.
        if check.key is not None and lang == "ru":
            lines = member_lines(table.scope, outlines.worst_first())
            sheets[OVERVIEW] = overview_sheet(lines, table.header[check.key], check.warnings(), lang)
        return sheets

    numbers = [use.heading for use in table.uses if use.force or (use.feed and use.feed.kind == "number")]
    writing = Writing(semicolons, table.sheet.decimal_comma, numbers, RESULTS, more_sheets)
    if is_by_member:
        writing.sheet, writing.first = ALL_ROWS, [RESULTS, MEMBERS] if has_groups else [RESULTS]
    write_rows(output, governing_only() if is_by_member and not is_workbook else every_row(), writing)
    return BatchSummary(
        counts={status: check.counts[status] for status in STATUSES},
        inputs={use.heading: use.feed.name for use in table.uses if use.feed},
        passed_through=[use.heading for use in table.uses if not use.feed],
        caveats=check.caveats(),
        not_checked=table.scope.not_checked(),
        program=table.sheet.program,
        forces={use.heading: use.force for use in table.uses if use.force},
        negated=[use.heading for use in table.uses if use.feed and use.feed.sign < 0],
        joined_by=(table.member, table.members.key) if table.members else (),
        members=governing.counts() if check.key is not None else {},
        _worst=member_lines(table.scope, outlines.worst_first().head(_LISTED + 1)) if check.key is not None else [],
    )


def batch_file(
    case: CaseLike,
    rows: StrPath,
    output: StrPath,
    db: StrPath | None = None,
    *,
    find: Iterable[str] = (),
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    program: str | None = None,
    join: StrPath | None = None,
    worst_by: str | None = None,
    semicolons: bool = False,
    units: Units = None,
    lang: str = "en",
    progress: Progress | None = None,
) -> BatchSummary:
    """Runs the case for each row of a CSV, xlsx or xls file. `progress` gets the rows done and the work's share."""
    book, loaded = open_rules(db), load_case(case)
    keep_apart(Path(output), Path(rows), Path(join) if join else None)
    table = RowTable(loaded, loaded.scope(book), Path(rows), Reading(columns or {}, sheet, program, join, worst_by))
    return write_checked(TableCheck(table, find, units, progress), Path(output), semicolons, lang)
