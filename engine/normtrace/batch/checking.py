"""Checking the rows of a table: sizes are chosen where they are left out, and each member has a governing row."""

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from normtrace.batch.choosing import Choosing, choosable
from normtrace.batch.forces import refusals
from normtrace.batch.frames import BatchResult
from normtrace.batch.headings import declared_forces
from normtrace.batch.inputs import InputColumn, Mask, RowFault
from normtrace.batch.joining import member_names
from normtrace.batch.results import REFUSED, STATUSES, RowResults, TextColumn, add_remark
from normtrace.batch.runner import RowRunner
from normtrace.batch.tables import Block, RowTable
from normtrace.cases.evaluation import Units
from normtrace.cases.findings import Caveat
from normtrace.evaluate.columns import Codes, Labels
from normtrace.evaluate.locating import entry_at
from normtrace.language.choices import folded
from normtrace.language.values import plain
from normtrace.resolve.labels import choice_label
from normtrace.text.words import capital
from normtrace_loaders.messages import InputError, Text, shorten
from normtrace_loaders.sheets import Part

Severity = NDArray[np.float64]
Progress = Callable[[int, float], None]
# Of the work on a block whose sizes are chosen, the shares of the catalogues and of the other sizes.
_CATALOGUES, _OTHER_SIZES = 0.5, 0.4


@dataclass
class Checked:
    block: Block
    # With the sizes that were chosen.
    columns: list[InputColumn]
    results: RowResults
    # Why a row cannot be read as a case.
    faults: TextColumn[Text]
    # The rows of members for which nothing could be chosen.
    has_no_sizes: Mask


def member_numbers(names: pl.Series) -> Codes:
    """Rows with one name share a number. A row with no name has its own."""
    numbers = np.asarray(names.rank("dense"), np.intp)
    return np.where(np.asarray(names == ""), len(names) + 1 + np.arange(len(names)), numbers)


def worst_first(severity: Severity) -> Codes:
    """Of equal rows, the earlier."""
    return np.lexsort(-severity.T[::-1])


def governing_rows(members: Codes, severity: Severity) -> Codes:
    """The worst row of each member, worst first."""
    order = worst_first(severity)
    return order[np.sort(np.unique(members[order], return_index=True)[1])]


def _written_alike(names: pl.Series) -> Iterator[Text]:
    """`К1` in Cyrillic and `K1` in Latin letters cannot be told apart by eye."""
    spellings: dict[str, list[str]] = {}
    for name in names.filter(names.str.contains(r"^[^\x00]*\p{L}")).unique(maintain_order=True):
        spellings.setdefault(folded(name), []).append(name)
    if alike := [" / ".join(each) for each in spellings.values() if len(each) > 1]:
        lead = Text(
            "These names differ only in alphabet, letter case or spacing, and each has its own size: ",
            "Эти имена различаются лишь алфавитом, регистром или пробелами, и размер подобран для каждого отдельно: ",
        )
        yield lead + shorten(", ".join(alike), 300) + "."


class TableCheck:
    def __init__(
        self, table: RowTable, find: Iterable[str] = (), units: Units = None, progress: Progress | None = None
    ) -> None:
        self.table, self.counts, self._progress = table, Counter[str](), progress
        feeds, worst_by = table.feeds(), table.reading.worst_by
        self.key = table.position(worst_by) if worst_by else table.position(table.member) if table.member else None
        wanted = [find] if isinstance(find, str) else list(find)
        sizes = choosable(table.scope, set(table.case.given))
        self.chooses_by_member = bool(worst_by and sizes)
        # A catalogue's entry names the whole section, and the sizes after it are details.
        every = choosable(table.scope, set())
        self.shown_sizes = every[:1] if every and table.scope.symbols[every[0]].symbol.type == "text" else every
        if self.chooses_by_member:
            fed = [feed.name for feed in feeds]
            wanted += [name for name in self.shown_sizes if name in sizes and name not in fed]
        self.runner = RowRunner(table.scope.book, table.case, feeds, wanted, True, units)
        self.runner.ranks_rows = self.key is not None
        self.runner.shared_sizes = sizes if self.chooses_by_member else []
        self._share = 0.0
        self._remarks: dict[Text, None] = {}
        self._said_in_rows: dict[Text, None] = {}

    def names_in(self, cells: list[pl.Series]) -> pl.Series:
        """Of each row's member or group. A member that is in no group stands alone."""
        assert self.key is not None
        names, table = member_names(cells[self.key]), self.table
        if table.member and self.key != table.position(table.member):
            own = member_names(cells[table.position(table.member)])
            return names.zip_with((names != "") | (own == ""), "\0" + own)
        return names

    def member_names_in(self, block: Block) -> pl.Series:
        """Of each row's own member, or else its group. They are empty if the table has neither."""
        key = self.table.position(self.table.member) if self.table.member else self.key
        return pl.repeat("", len(block), eager=True) if key is None else member_names(block.cells[key])

    def parts(self) -> Iterator[Part]:
        return iter([self.table.whole()]) if self.chooses_by_member else self.table.parts()

    def _partly_sized(self, block: Block) -> Iterator[RowFault]:
        """A size typed in one row of a member was surely meant for them all."""
        for column in block.columns:
            if column.feed.name in self.table.scope.chooses and column.blank is not None and self.key is not None:
                members = member_numbers(self.member_names_in(block))
                cause = Text(
                    ": other rows of this member have it. Fill it in for all of them, or for none.",
                    ": задано в других строках этого элемента. Заполните во всех или ни в одной.",
                )
                yield column.blank & np.isin(members, members[~column.blank]), column.feed.name + cause

    def _with_chosen_sizes(self, checked: Checked) -> list[pl.Series]:
        """The table's cells, with what was chosen in those that were left blank."""
        cells = list(checked.block.cells)
        typed_columns = {column.feed.name: column for column in checked.block.columns}
        final_columns = {column.feed.name: column for column in checked.columns}
        for at, use in enumerate(self.table.uses):
            if use.feed is None or use.feed.name not in self.table.scope.chooses:
                continue
            typed, final = typed_columns[use.feed.name], final_columns[use.feed.name]
            if typed.blank is None:
                continue
            left_blank = np.flatnonzero(typed.blank & ~checked.has_no_sizes).tolist()
            if rows := [row for row in left_blank if not final.is_blank(row)]:
                values = [final.value(row) for row in rows]
                texts = [f"{value / typed.factor:.10g}" if isinstance(value, float) else str(value) for value in values]
                cells[at] = cells[at].clone().scatter(rows, texts)
        return cells

    def unchecked(self, block: Block) -> Checked:
        faults = [*self._partly_sized(block), *refusals(block.other_forces, self._forces(block)), *block.faults]
        results = self.runner.start(block.columns, len(block), faults)
        columns = [*block.columns, *self.runner.steering_columns(len(block))]
        return Checked(block, columns, results, results.message, np.zeros(len(block), bool))

    def check(self, part: Part) -> Checked:
        block, before = self.table.block(part), self.counts.total()
        earlier, finished = self._share, 0

        def report(share: float) -> None:
            self._share = max(self._share, earlier + (block.share_read - earlier) * share)
            if self._progress:
                self._progress(before + finished, self._share)

        def count(rows: int) -> None:
            nonlocal finished
            finished += rows
            report(chosen_share + (1 - chosen_share) * finished / len(block))

        results = self.unchecked(block).results
        faults = copy.deepcopy(results.message)
        members: Codes = np.arange(len(block))
        if self.table.reading.worst_by:
            names = self.names_in(block.cells)
            if self.chooses_by_member:
                members = member_numbers(names)
                self._remarks |= dict.fromkeys(_written_alike(names))
            if (names == "").any():
                self._remarks[_NAMELESS] = None
        choosing = Choosing(self.runner, block.columns, results, members)
        choosing.from_catalogues(lambda share: report(_CATALOGUES * share), keeps_last=self.chooses_by_member)
        if self.chooses_by_member:
            choosing.by_the_rules(lambda share: report(_CATALOGUES + _OTHER_SIZES * share))
        elif self.table.member and choosing.has_chosen:
            self._remarks[_EACH_ROW_ITS_OWN] = None
        chosen_share = (self._share - earlier) / ((block.share_read - earlier) or 1)
        self.runner.run(choosing.columns, results, count)
        choosing.finish()
        for rows, remark in self._row_remarks(block):
            if (concerned := rows & (results.status != REFUSED)).any():
                add_remark(results.warnings, concerned, remark)
                self._said_in_rows[remark] = None
        self._name_chosen_sections(block, choosing)
        self.counts.update(dict(zip(STATUSES, np.bincount(results.status, minlength=4).tolist(), strict=True)))
        finished = len(block)
        report(1.0)
        return Checked(block, choosing.columns, results, faults, choosing.has_none)

    def _row_remarks(self, block: Block) -> Iterator[tuple[Mask, Text]]:
        for force in block.other_forces:
            if force.use.is_unchecked:
                yield force.acts(self._forces(block)), force.remark
        yield from self._empty_forces(block)

    def _empty_forces(self, block: Block) -> Iterator[tuple[Mask, Text]]:
        """A program writes zeros, so an empty cell may be a hole in the table."""
        for column in block.columns:
            if column.feed.heading in self.table.sheet.forces and column.blank is not None:
                lead = Text("an empty cell, so not given: ", "пустая ячейка, усилие не задано: ")
                yield column.blank, lead + column.feed.heading

    def _name_chosen_sections(self, block: Block, choosing: Choosing) -> None:
        """A row must not pass on a section that the output does not show."""
        shown = {*self.runner.find, *(column.feed.name for column in block.columns)}
        for column in choosing.columns:
            if column.feed.name in set(self.shown_sizes) - shown and isinstance(column.values, Labels):
                for code, size in enumerate(column.values.names[1:], 1):
                    remark = Text("chosen: ", "подобрано: ") + choice_label(column.feed.entry, size)
                    add_remark(choosing.results.warnings, column.values.codes == code, remark)

    def _forces(self, block: Block) -> list[InputColumn]:
        declared = set(declared_forces(self.table.scope).values())
        return [column for column in block.columns if column.feed.name in declared]

    def warn(self, warning: Text) -> None:
        self._remarks[warning] = None

    def warnings(self) -> list[Text]:
        """About the table as a whole. Complete only once every row is checked."""
        members = self.table.members
        return [*self.table.warnings(), *(members.warnings() if members else []), *self._remarks]

    def caveats(self) -> list[Caveat]:
        return [
            *(Caveat("warning", "", text) for text in [*self.warnings(), *self._said_in_rows]),
            *self.runner.caveats(),
        ]

    def frame(self, checked: Checked, lang: str) -> pl.DataFrame:
        """The table's own cells, then the results."""
        found = BatchResult(checked.results, self.runner, lang).to_polars()
        counts = [path for path in self.runner.find if entry_at(self.table.scope, path).symbol.type == "integer"]
        found = found.cast({path: pl.Int64 for path in counts if path in found.columns}, strict=False)
        names = list(found.columns)
        for heading in self.table.header:
            while heading in names:
                heading += " (input)"
            names.append(heading)
        pairs = zip(self._with_chosen_sizes(checked), names[found.width :], strict=True)
        return pl.DataFrame([cells.alias(name) for cells, name in pairs]).hstack(found)

    @staticmethod
    def value_in_row(column: InputColumn, row: int) -> float | str | bool:
        """A number is in its symbol's unit."""
        if column.feed.kind == "typed":
            return f"{column.values[row]} {column.values[row].unit}".strip()
        value = plain(column.value(row), column.feed.entry.symbol.unit)
        assert not isinstance(value, list)
        return value

    def doubts_in_row(self, checked: Checked, row: int) -> list[Text]:
        """What the row's own case would not show: the table's warnings, and its forces that are not checked."""
        block, found = checked.block, self.table.warnings()
        if checked.has_no_sizes[row]:
            found.append(Text("No size was chosen for the whole member.", "Для элемента в целом размер не подобран."))
        for force in block.other_forces:
            if force.acts(self._forces(block))[row]:
                found.append(capital(force.remark) + f" = {block.cells[self.table.uses.index(force.use)][row]}.")
        return found + [capital(remark) + "." for rows, remark in self._empty_forces(block) if rows[row]]

    def given_in_row(self, checked: Checked, row: int) -> dict[str, object]:
        """What the row and its member's chosen sizes add to the case."""
        if fault := checked.faults.at(row):
            raise InputError(fault)
        given: dict[str, object] = {}
        for column in checked.columns:
            if not column.is_blank(row):
                value, own_unit = self.value_in_row(column, row), column.feed.entry.symbol.unit
                given[column.feed.name] = f"{value:.15g} {own_unit}".strip() if isinstance(value, float) else value
        return given


_NAMELESS = Text(
    "Some rows name no member, and each was taken as a member of its own. Fill in the names.",
    "В некоторых строках нет имени элемента; каждая принята за отдельный элемент. Впишите имена.",
)
_EACH_ROW_ITS_OWN = Text(
    "Each row has its own section. For one section to a member, add --worst-by member.",
    "Сечение подобрано для каждой строки отдельно. Для одного сечения на элемент добавьте --worst-by member.",
)
