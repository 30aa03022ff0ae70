"""Finding the header among a table's first rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest

from normtrace_loaders.grids import split_heading
from normtrace_loaders.programs import Program, all_programs, is_force, key, recognise
from normtrace_loaders.separators import Rows, counts_columns, without_last_blanks
from normtrace_loaders.unit_rows import has_numbers, starts_as_number, units_in, with_unit

IsHeading = Callable[[str], bool]
_NUMBER = re.compile(r"[-+−]?[0-9][0-9 .,]*([eE][-+]?[0-9]+)?")


@dataclass
class Header:
    cells: list[str]
    # The first row of data, and how many headings are known.
    start: int
    known: int
    units: list[str] = field(default_factory=list)
    # Of a table that has a program's forces: all that its header's rows name, as `programs.key` spells it.
    keys: frozenset[str] = frozenset()

    def headings(self) -> list[str]:
        return [with_unit(cell, unit) for cell, unit in zip_longest(self.cells, self.units, fillvalue="")]


def _next_filled(rows: Rows, after: int) -> int:
    return next((at for at in range(after + 1, len(rows)) if any(rows[at])), len(rows))


def _with_units(cells: list[str], rows: Rows, at: int) -> Header:
    """The header whose names end in row `at`, with the row of units if one follows."""
    cells, below = without_last_blanks(cells), _next_filled(rows, at)
    units = units_in(rows[below], cells, rows[below + 1 :]) if below < len(rows) and rows[below] != rows[at] else None
    return Header(cells, below + 1, 0, units[: len(cells)]) if units else Header(cells, at + 1, 0)


def plain_header(rows: Rows, is_heading: IsHeading) -> Header | None:
    """The row that names most known columns. A title may name one in passing, and so may data and units."""
    best, best_rank, units_at = None, (0, 0), -1
    known: list[bool] = []
    for at, row in enumerate(rows):
        if at == units_at or not any(row):
            continue
        is_data = any(is_known and starts_as_number(cell) for is_known, cell in zip(known, row, strict=False))
        if best_rank[1] > 1 and is_data:
            break
        header = _with_units(row, rows, at)
        found = [
            is_heading(cell) or bool(unit and is_heading(f"{cell} [{unit}]"))
            for cell, unit in zip_longest(header.cells, header.units, fillvalue="")
        ]
        if header.units:
            # Under a mere title, `N` and `m` are symbols.
            if not any(found) and all(is_heading(unit) for unit in header.units if unit):
                continue
            units_at = header.start - 1
        header.known = sum(found)
        rank = (header.known, sum(map(bool, row)))
        # A header merged over two rows comes twice.
        if rank > best_rank or (best and at == best.start and row == rows[at - 1]):
            best, best_rank, known = header, rank, found
    return best if best and best.known else None


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """A header of two rows: the forces below, and the element's number above an empty or a merged cell."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    members = {name for program in all_programs().values() for name in program.members}
    if any(key(above) in members and below in ("", above) for above, below in pairs):
        return [below or above for above, below in pairs]
    return None


def force_headers(rows: Rows) -> Iterator[Header]:
    """Rows that name a force as some program does, with numbers under it."""
    for at, row in enumerate(rows):
        forces = [column for column, cell in enumerate(row) if is_force(key(cell))]
        if not forces or any(_NUMBER.fullmatch(cell) for cell in row):
            continue
        if not any(has_numbers(rows[at + 1 :], column) for column in forces):
            continue
        above = max((each for each in range(at) if any(rows[each])), default=None)
        upper = [] if above is None else rows[above]
        joined = _joined(upper, row)
        header = _with_units(joined or row, rows, at)
        header.keys = frozenset(map(key, row + upper if joined else row))
        header.known = len(forces)
        yield header


def program_header(rows: Rows, stated: Program | None) -> tuple[Header, Program] | None:
    for header in force_headers(rows):
        if program := recognise(header.keys, stated):
            return header, program
    return None


def stated_units(headings: list[str], preamble: Rows, program: Program) -> dict[str, str]:
    """By the heading of a force, the unit that the lines above the header state."""
    units = program.stated_units([" ".join(filter(None, row)) for row in preamble])
    forces = {heading: program.forces[key(heading)] for heading in headings if key(heading) in program.forces}
    return {heading: units[force.kind] for heading, force in forces.items() if units.get(force.kind)}


def with_stated_units(headings: list[str], stated: dict[str, str]) -> list[str]:
    """For the forces that have no unit of their own."""
    return [each if split_heading(each)[1] else with_unit(each, stated.get(each, "")) for each in headings]


def data_above(rows: Rows, header: Header) -> int | None:
    """A row above the header, from 1, that has numbers where the first row under it has, as a title does not."""
    first = next(filter(any, rows[header.start :]), [])
    numeric = [at for at, cell in enumerate(first) if _NUMBER.fullmatch(cell)]
    for number, row in enumerate(rows[: header.start], 1):
        numbers = sum(bool(_NUMBER.fullmatch(row[at])) for at in numeric if at < len(row))
        if len(numeric) > 1 and 4 * numbers > 3 * len(numeric) and not counts_columns(list(filter(None, row))):
            return number
    return None
