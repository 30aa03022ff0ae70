"""A file of rows, with its table of members, opened for one subject."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from normtrace.batch.forces import ForceWithoutInput, feed_without_input
from normtrace.batch.headings import (
    Feed,
    Use,
    declared_forces,
    feeds_in,
    fits,
    is_heading,
    no_known_column,
    seems_a_force,
    uses_of,
)
from normtrace.batch.inputs import InputColumn, RowFault, read_column
from normtrace.batch.joining import Members
from normtrace.batch.unread import CELLS_LOOKED_AT, GROUP_WORDS, MEMBER_WORDS, has_forces, with_doubts
from normtrace.cases.case import Case
from normtrace.language.quantities import factor_to_si
from normtrace.resolve.labels import input_named
from normtrace.resolve.scope import Scope
from normtrace.store.reading import StrPath
from normtrace_loaders.grids import split_heading
from normtrace_loaders.messages import InputError, Text, suggest
from normtrace_loaders.parts import as_one
from normtrace_loaders.programs import key as key_of
from normtrace_loaders.programs import program_named
from normtrace_loaders.sheets import NoHeader, Part, Sheet, open_sheet, other_sheets

# The sheets of a workbook that `batch` writes.
RESULTS, MEMBERS, ALL_ROWS, WARNINGS = "results", "members", "all rows", "warnings"
OVERVIEW = "сводка"
_OVERLONG = Text(
    "the row has more cells than the header. With decimal commas, separate cells by semicolons.",
    "в строке больше ячеек, чем в заголовке. При десятичной запятой разделяйте ячейки знаком «;».",
)


@dataclass(frozen=True)
class Reading:
    """How the user says that a table is to be read."""

    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | Sequence[str] | None = None
    program: str | None = None
    join: StrPath | None = None
    worst_by: str | None = None


@dataclass
class Block:
    """Rows as text, and as the inputs and the other forces that they hold."""

    cells: list[pl.Series]
    columns: list[InputColumn]
    other_forces: list[ForceWithoutInput]
    faults: list[RowFault]
    share_read: float

    def __len__(self) -> int:
        return len(self.cells[0])


def _sheets(path: Path, reading: Reading) -> tuple[list[str], Path | None, str | None]:
    """The sheets of rows, and the file and sheet of members."""
    named = [reading.sheet] if isinstance(reading.sheet, str) else list(reading.sheet or [])
    if reading.join is None:
        every = [] if named else other_sheets(path, [])
        if {RESULTS, WARNINGS} <= set(every):
            return [ALL_ROWS if ALL_ROWS in every else RESULTS], None, None
        return named, None, None
    joined, sheet = Path(reading.join), None
    if not joined.exists() and (every := other_sheets(path, [])):
        joined, sheet = path, str(reading.join)
    elif joined.exists() and path.exists() and joined.samefile(path):
        every = other_sheets(path, named or ["1"])
        if len(every) != 1:
            cause = Text("name the sheet of members, as --join SHEET.", "укажите лист с элементами: --join ЛИСТ.")
            raise InputError(cause, str(path))
        sheet = every[0]
    return named or (other_sheets(path, [sheet]) if sheet else []), joined, sheet


class RowTable:
    def __init__(self, case: Case, scope: Scope, path: Path, reading: Reading) -> None:
        self.case, self.scope, self.path, self.reading = case, scope, path, reading
        sheets, members_path, members_sheet = _sheets(path, reading)
        self.sheet = self._opened(path, sheets, reading.program)
        self.member, self.members = self.sheet.member, None
        if members_path:
            listed = self._opened(members_path, [members_sheet] if members_sheet else [], "plain", GROUP_WORDS)
            self.member, key = self._keys(listed)
            self.members = Members.read(listed, key)
        elif not self.member and reading.worst_by:
            self.member = self._member_within(reading.worst_by)
        own_keys = program_named(self.sheet.program).own_keys if self.sheet.program else frozenset()
        self._own_words = [at for at, heading in enumerate(self.sheet.header) if key_of(heading) in own_keys]
        self.header = self._joined_header()
        try:
            uses = uses_of(scope, self.header, reading.columns, self.sheet.forces, self._own_words)
        except InputError as error:
            raise error.at(str(path)) from None
        self.uses = list(map(self._with_stated_unit, with_doubts(scope, uses, case.given, self._some_cells)))
        joined = self.members.sheet.sheets if self.members and members_sheet else []
        used = [RESULTS, MEMBERS, WARNINGS, OVERVIEW, *joined]
        self._unread_sheets = [name for name in self.sheet.unread_sheets if name not in used]

    def _member_within(self, group: str) -> str:
        """The column of a plain table that names the members, where another one groups them."""
        labels = {each.casefold(): each for each in self.sheet.header if not is_heading(self.scope, each, {})}
        member = next((labels[word] for word in MEMBER_WORDS if word in labels), "")
        return "" if group in (member, "member") else member

    def _joined_header(self) -> list[str]:
        """A program's word for a station is an engineer's for a section, so each table may have such a column."""
        ours, theirs = list(self.sheet.header), self.members.header if self.members else []
        for at in self._own_words:
            if ours[at] in theirs and ours[at] != self.member:
                ours[at] = f"{program_named(self.sheet.program).title}: {ours[at]}"
        return ours + theirs

    @cached_property
    def _first_cells(self) -> list[pl.Series]:
        first = next(self.sheet.parts(), None)
        ours = first.cells if first else [pl.Series([], dtype=pl.String)] * len(self.sheet.header)
        return [*ours, *(self.members.cells if self.members else [])]

    def _some_cells(self, at: int) -> list[str] | None:
        if at in self._own_words or self.header[at] in (self.member, self.reading.worst_by):
            return None
        cells = self._first_cells[at].drop_nulls().unique(maintain_order=True).head(CELLS_LOOKED_AT)
        return [text for text in map(str.strip, cells) if text]

    def _with_stated_unit(self, use: Use) -> Use:
        """The lines above the header may state another unit than a force's heading has."""
        name, headed = split_heading(use.heading)
        if use.feed is None or any(split_heading(self.reading.columns.get(key, ""))[1] for key in (name, use.heading)):
            return use
        wanted = use.feed.entry.symbol.unit
        for heading, stated in self.sheet.stated_units:
            is_comparable = heading == use.heading and fits(stated, wanted) and fits(headed, wanted)
            if is_comparable and not math.isclose(factor_to_si(stated, wanted), factor_to_si(headed, wanted)):
                option = f"--column '{name}={use.feed.name} [{stated}]'"
                cause = Text(
                    f"the lines above the header state another unit: {stated}. Correct one, or say {option}.",
                    f"над заголовком указана другая единица: {stated}. Исправьте одну из них или укажите {option}.",
                )
                return replace(use, obstacle=cause)
        return use

    def _opened(self, path: Path, sheets: list[str], program: str | None, more: Collection[str] = ()) -> Sheet:
        mapped = self.reading.columns

        def is_known(cell: str) -> bool:
            is_group = bool(more) and (cell.casefold() in more or cell == self.reading.worst_by)
            return is_group or is_heading(self.scope, cell, mapped)

        try:
            return open_sheet(path, sheets, is_known, program, mapped)
        except NoHeader:
            raise no_known_column(self.scope, self.case.given).at(str(path)) from None
        except InputError as error:
            raise error if error.place else error.at(str(path)) from None

    def _keys(self, listed: Sheet) -> tuple[str, str]:
        """The column that names the member among the rows, and in the table of members."""
        theirs = {heading.casefold(): heading for heading in listed.header if heading}
        mapped = self.reading.columns
        labels = [heading for heading in self.sheet.header if not is_heading(self.scope, heading, mapped)]
        shared = [heading for heading in labels if heading.casefold() in theirs]
        named = [heading for word in MEMBER_WORDS for heading in shared if heading.casefold() == word][:1]
        named = named or [heading for heading in shared if heading == self.reading.worst_by] or shared
        if not self.sheet.member and len(named) > 1:
            cause = Text(
                "both tables have several columns that may name the members. Keep one in the table of members: ",
                "в обеих таблицах несколько столбцов, похожих на имена элементов. Оставьте в таблице элементов один: ",
            )
            raise InputError(cause + ", ".join(named), str(listed.path))
        ours = self.sheet.member or next(iter(named or labels), "")
        # A program heads its members in its own way.
        likely = (theirs[word] for word in (ours.casefold(), *MEMBER_WORDS) if word in theirs)
        key = next(likely, listed.header[0])
        if not ours or (ours not in shared and key in self.scope.symbols):
            cause = Text(
                "no column names the members in both tables. Put their names first in each, under one heading.",
                "нет общего столбца с именами элементов. Поставьте его первым в обеих таблицах, с одним заголовком.",
            )
            raise InputError(cause, str(listed.path))
        return ours, key

    def feeds(self) -> list[Feed]:
        """Raises `InputError` unless every column is settled."""
        try:
            self._refuse_earlier_results()
            self._refuse_constant_parts()
        except InputError as error:
            raise error.at(str(self.path)) from None
        first_unsettled = next((at for at, use in enumerate(self.uses) if use.obstacle), 0)
        if self.uses[first_unsettled].obstacle:
            next(self.parts())  # with no rows a program is not recognised, and advice on its columns would mislead
        try:
            return feeds_in(self.uses, self.scope, self.case.given)
        except InputError as error:
            raise error.at(str(self._source_of(first_unsettled).path)) from None

    def _source_of(self, column: int) -> Sheet:
        return self.members.sheet if self.members and column >= len(self.sheet.header) else self.sheet

    def _refuse_constant_parts(self) -> None:
        """A load such as the long-term part of a force belongs to one row, and a program's table does not give it."""
        forces = declared_forces(self.scope).values()
        if self.sheet.program and (listed := ", ".join(name for name in self._loads_from_case() if name not in forces)):
            cause = Text(
                f"the case gives {listed}, which would stand for every row of forces. Remove it from the case, or "
                "give it in a column of either table.",
                f"в задании указано {listed}: это значение досталось бы всем строкам усилий. Уберите его из задания "
                "или задайте столбцом в одной из таблиц.",
            )
            raise InputError(cause)

    def _refuse_earlier_results(self) -> None:
        """In an output that is edited and run again, the values found last time would be pinned, and pass for ever."""
        if not {"status", "governing", "utilisation", "message"} <= set(self.header):
            return
        for use in self.uses[self.header.index("message") : len(self.sheet.header)]:
            if use.feed and use.feed.entry.placed and not {use.heading, use.feed.name} & set(self.reading.columns):
                name = use.feed.name
                cause = Text(
                    f"{name} is a result of an earlier run. Delete its column, or say --column '{name}=' to skip it,"
                    f" or --column '{name}={name}' to read it.",
                    f"{name} — результат прежнего расчёта. Удалите столбец либо укажите --column '{name}=' для"
                    f" пропуска или --column '{name}={name}' для чтения.",
                )
                raise InputError(cause)

    def position(self, name: str) -> int:
        """Of a column, by its heading or by the input that it gives. `member` is the column of members."""
        fed = {use.feed.name: use.heading for use in self.uses if use.feed}
        known = {"member": self.member} | ({self.members.key: self.member} if self.members else {}) | fed
        heading = name if name in self.header else known.get(name)
        if not heading:
            cause = Text(f"there is no column '{name}'.", f"нет столбца «{name}».")
            raise InputError(cause + suggest(name, self.header), str(self.path))
        return self.header.index(heading)

    def _loads_from_case(self) -> list[str]:
        """Beside a table of forces, a load left in the case was most likely meant for one row only."""
        fed = {use.feed.name for use in self.uses if use.feed}
        loads = set(self.scope.loads)
        given = (input_named(self.scope, name) for name in self.case.given)
        return [name for name in given if name in loads - fed] if fed & loads else []

    def warnings(self) -> list[Text]:
        """A long file may add to these until its last row is read."""
        found = [*self.sheet.warnings, *(use.warning for use in self.uses if use.warning)]
        if constant := self._loads_from_case():
            lead = Text(
                "The case gives these loads to every row alike: ", "Эти нагрузки взяты из задания для всех строк: "
            )
            found.append(lead + ", ".join(constant) + ".")
        if self._unread_sheets:
            found.append(Text("Sheets not read: ", "Не прочитаны листы: ") + ", ".join(self._unread_sheets) + ".")
        return found

    def _read(self, use: Use, feed: Feed, cells: list[pl.Series]) -> InputColumn:
        at = next(at for at, each in enumerate(self.uses) if each is use)
        source = self._source_of(at)
        try:
            return read_column(feed, cells[at], source.decimal_comma)
        except InputError as error:
            raise error.at(str(source.path)) from None

    @property
    def likely_group(self) -> str:
        return next((heading for heading in self.header if heading.casefold() in GROUP_WORDS), "")

    def block_of_text(self, part: Part) -> list[pl.Series]:
        """The cells under `header`, even if some columns cannot be read."""
        return [*part.cells, *(self.members.beside(part, self.header.index(self.member))[0] if self.members else [])]

    def block(self, part: Part) -> Block:
        cells, faults = list(part.cells), list[RowFault]()
        if self.members:
            beside, unlisted = self.members.beside(part, self.header.index(self.member))
            cells += beside
            faults.append(unlisted)
        if part.overlong.any():
            faults.append((np.asarray(part.overlong), _OVERLONG))
        for use, column in zip(self.uses, cells, strict=True):
            is_passed_over = not (use.feed or use.force or use.is_waived or use.heading == self.member)
            if is_passed_over and has_forces(column.head(CELLS_LOOKED_AT).drop_nulls()):
                lead = Text(f"column '{use.heading}': ", f"столбец «{use.heading}»: ")
                raise InputError(lead + seems_a_force(use.heading), str(self.path))
        columns = [self._read(use, use.feed, cells) for use in self.uses if use.feed]
        other_forces = [
            ForceWithoutInput(use, self._read(use, feed_without_input(use, self.scope), cells))
            for use in self.uses
            if use.is_force_without_input
        ]
        return Block(cells, columns, other_forces, faults, part.share_read)

    def parts(self) -> Iterator[Part]:
        is_empty = True
        for part in self.sheet.parts():
            is_empty = False
            yield part
        if is_empty:
            raise InputError(Text("there are no rows under the header.", "под заголовком нет строк."), str(self.path))

    def whole(self) -> Part:
        return as_one(list(self.parts()))
