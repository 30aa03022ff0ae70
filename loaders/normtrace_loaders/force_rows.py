"""The rows of a frame program's table, made into one complete row for each set of forces."""

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_

import polars as pl

from normtrace_loaders.messages import InputError, Text, shorten
from normtrace_loaders.parts import Part, is_filled, numbered
from normtrace_loaders.programs import Keys, Program, key
from normtrace_loaders.separators import Rows, counts_columns, tidy
from normtrace_loaders.unit_rows import NUMBER_START, is_unit

_KEY_PARTS = ["Bar", "Node", "Case"]
_FEWEST_NUMBERED = 5
_ADVICE = Text(
    " Each row is checked as it stands, so export the design combinations.",
    " Каждая строка проверяется как есть, поэтому выгрузите расчётные сочетания (РСУ или РСН).",
)
SINGLE_CASES = (
    Text("The table has single load cases, not combinations.", "В таблице отдельные загружения, а не сочетания.")
    + _ADVICE
)
_UNKNOWN_CASES = Text(
    "The table does not say whether its rows are load cases or combinations. Make sure that they are combinations.",
    "По таблице не видно, загружения в ней или сочетания. Убедитесь, что это расчётные сочетания.",
)
_ENVELOPE = Text(
    "The table has Max and Min rows of an envelope. Their forces do not act together, and the worst pair, such as"
    " the greatest compression with the greatest moment, may be in no row. Export each combination.",
    "В таблице есть строки огибающей (Max и Min). Их усилия действуют не одновременно, и худшей пары, например"
    " наибольшего сжатия с наибольшим моментом, может не быть ни в одной строке. Выгрузите каждое сочетание.",
)
_NO_ELEMENT = Text(
    "Some rows name no element and continue none. They count for no member: fill in their elements.",
    "В некоторых строках нет элемента, и они не продолжают предыдущий. Они ни к кому не отнесены: впишите элементы.",
)
_TOTALS = Text(
    "Rows of totals or extremes, such as Total or Max in place of an element, were left out.",
    "Строки итогов и экстремумов («Итого» или «Макс» вместо элемента) пропущены.",
)


class ForceRows:
    """`top` is the rows down to the first of data. Warnings that rows give rise to are added as they are read."""

    def __init__(self, program: Program, headings: list[str], top: Rows, place: str, warnings: list[Text]) -> None:
        self._program, self._place, self._warnings = program, place, warnings
        self._top = [list(filter(None, row)) for row in top]
        self._forces = [at for at, heading in enumerate(headings) if key(heading) in program.forces]
        self._joined = next((at for at, heading in enumerate(headings) if key(heading) in program.joined_keys), None)
        self.headings = list(headings)
        if self._joined is not None:
            self.headings[self._joined : self._joined + 1] = _KEY_PARTS
        self._keys = list(map(key, self.headings))
        self._member = next((self._keys.index(name) for name in program.members if name in self._keys), None)
        self.member = "" if self._member is None else self.headings[self._member]
        self._warn_of_headings()

    def parts(self, parts: Iterable[Part]) -> Iterator[Part]:
        above: dict[int, str] = {}
        for position, part in enumerate(parts):
            if position == 0:
                part = _without_column_numbers(part)
            part = self._without_totals(self._split(self._without_headers(part)))
            if len(part.overlong):
                self._continue_elements(part, above)
                self._warn_of_cases(part)
                yield part

    def _columns(self, keys: Keys) -> list[int]:
        return [at for at, name in enumerate(self._keys) if name in keys]

    def _warn(self, warning: Text) -> None:
        if warning not in self._warnings:
            self._warnings.append(warning)

    def _warn_of_headings(self) -> None:
        program = self._program
        if not self._columns(program.combined | program.case_columns):
            self._warn(SINGLE_CASES if self._columns(program.single) else _UNKNOWN_CASES)
        if key(self.member) in program.labels and self._columns(program.storeys):
            warning = Text(
                f"The names in '{self.member}' come again on each storey, and count as one member."
                " Export the column Unique Name to keep them apart.",
                f"Имена в столбце «{self.member}» повторяются на этажах и считаются одним элементом."
                " Чтобы их различать, выгрузите столбец Unique Name.",
            )
            self._warn(warning)

    def _any_filled(self, part: Part, keys: Keys) -> pl.Series:
        nothing = pl.repeat(False, len(part.overlong), eager=True)
        return reduce(or_, (is_filled(part.cells[at]) for at in self._columns(keys)), nothing)

    def _warn_of_cases(self, part: Part) -> None:
        if (self._any_filled(part, self._program.single) & ~self._any_filled(part, self._program.combined)).any():
            self._warn(SINGLE_CASES)
        for at in self._columns(self._program.case_columns):
            if not part.cells[at].str.strip_chars().str.contains(self._program.combination).fill_null(False).all():
                self._warn(SINGLE_CASES)
        for at in self._columns(self._program.step_columns):
            if part.cells[at].str.contains(r"(?i)^\s*(max|min)\s*$").any():
                self._warn(_ENVELOPE)

    def _without_headers(self, part: Part) -> Part:
        has_force = reduce(or_, (part.cells[at].str.contains(NUMBER_START).fill_null(False) for at in self._forces))
        if has_force.all():
            return part
        others = (~has_force).arg_true()
        rows = zip(*(column.gather(others).to_list() for column in part.cells), strict=True)
        kept = [not self._is_repeated([tidy(cell) for cell in row]) for row in rows]
        return part.where(has_force.scatter(others, kept))

    def _is_repeated(self, row: list[str]) -> bool:
        """A header that differs from the first would put the rows under it in the wrong columns or units."""
        if list(filter(None, row)) in self._top and not self._is_moved(row):
            return True
        line = " ".join(filter(None, row))
        names_forces = any(key(row[at]) in self._program.forces or is_unit(row[at]) for at in self._forces)
        is_shifted = sum(key(cell) in self._program.forces for cell in row) > 1
        if names_forces or is_shifted or self._program.states_units(line):
            cause = Text(
                f"another table begins at '{shorten(line)}', with other headings or units. Save each on its own.",
                f"со строки «{shorten(line)}» идёт таблица с другими заголовками или единицами. Сохраните их порознь.",
            )
            raise InputError(cause, self._place)
        return False

    def _is_moved(self, row: list[str]) -> bool:
        named = [at for at, cell in enumerate(row) if key(cell) in self._program.forces]
        return len(named) >= len(self._forces) and not set(self._forces) <= set(named)

    def _split(self, part: Part) -> Part:
        if self._joined is None:
            return part
        pieces = part.cells[self._joined].str.splitn("/", len(_KEY_PARTS)).struct.unnest().get_columns()
        cells = list(part.cells)
        cells[self._joined : self._joined + 1] = [piece.str.strip_chars() for piece in pieces]
        return Part(numbered(cells), part.overlong, part.share_read)

    def _without_totals(self, part: Part) -> Part:
        """The word stands in the element's column, or else in the first."""
        label = part.cells[0]
        if self._member is not None:
            member = part.cells[self._member]
            label = member.zip_with(is_filled(member), label)
        is_total = label.str.strip_chars(" \t:.").str.to_lowercase().is_in(self._program.totals).fill_null(False)
        if not is_total.any() or self._keys[0] in self._program.step_columns:
            return part
        self._warn(_TOTALS)
        return part.where(~is_total)

    def _continue_elements(self, part: Part, above: dict[int, str]) -> None:
        """Fills empty cells from the row above, but never from another element. `above` carries over between parts."""
        if self._member is None:
            return
        begins = is_filled(part.cells[self._member])
        if not begins.all():
            for at in self._columns(self._program.labels | self._program.storeys):
                begins = begins | _changes(part.cells[at], above.get(at, ""))
        for at in {self._member, *self._columns(self._program.continued)}:
            column = part.cells[at]
            if not begins.all():
                stated = column.fill_null("").set(~(begins | is_filled(column)), None)
                column = stated.fill_null(strategy="forward").fill_null(above.get(at, "")).replace("", None)
                part.cells[at] = column
            above[at] = column[-1] or ""
        if not is_filled(part.cells[self._member]).all():
            self._warn(_NO_ELEMENT)


def _without_column_numbers(part: Part) -> Part:
    """A printed table may count its columns under the header."""
    first = [tidy(column[0]) for column in part.cells]
    if len(first) < _FEWEST_NUMBERED or not counts_columns(first):
        return part
    return part.where(pl.int_range(len(part.overlong), eager=True) > 0)


def _changes(column: pl.Series, first: str) -> pl.Series:
    """The cells that state something else than the last one above them."""
    stated = column.clone().set(~is_filled(column), None)
    earlier = stated.fill_null(strategy="forward").shift().fill_null(first)
    return (stated != earlier).fill_null(False)
