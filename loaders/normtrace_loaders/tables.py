"""One CSV file or one sheet, read as a plain table or as a frame program's."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field

from normtrace_loaders.force_rows import SINGLE_CASES, ForceRows
from normtrace_loaders.grids import split_heading
from normtrace_loaders.headers import (
    Header,
    IsHeading,
    data_above,
    force_headers,
    plain_header,
    program_header,
    stated_units,
    with_stated_units,
)
from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.parts import Part
from normtrace_loaders.programs import Force, Program, doubt_about, has_single_cases, key
from normtrace_loaders.separators import Rows, Shape

Parts = Callable[[], Iterator[Part]]


@dataclass
class Source:
    place: str
    head: Rows
    # From a table's headings and its first row of data, the headings of the columns that count, and their rows.
    cut: Callable[[list[str], int], tuple[list[str], Parts]]


@dataclass
class Table:
    header: list[str]
    parts: Parts
    program: str = ""
    forces: dict[str, Force] = field(default_factory=dict)
    member: str = ""
    # Forces by heading, each with the unit that the lines above the header state.
    stated_units: list[tuple[str, str]] = field(default_factory=list)


class Doubt(InputError):
    """The table has forces, but does not show whose axes and signs they follow."""


@dataclass
class TableReader:
    is_heading: IsHeading
    program: Program | None
    # Headings that the user has mapped or waived.
    mapped: Collection[str]
    is_plain: bool = False
    warnings: list[Text] = field(default_factory=list)

    def shape(self, rows: Rows) -> Shape:
        """For choosing a separator: the header that knows most columns, whoever's it is."""
        found = [plain_header(rows, self.is_heading), next(force_headers(rows), None)]
        shapes = [Shape(each.known, each.start, len(each.cells)) for each in found if each]
        return max(shapes, key=lambda shape: shape.known, default=Shape(0, len(rows), 0))

    def read(self, source: Source) -> Table | None:
        try:
            if not self.is_plain:
                if found := program_header(source.head, self.program):
                    return self._of_program(source, *found)
                if self.program:
                    return None
                self._refuse_doubtful(source)
            header = plain_header(source.head, self.is_heading)
            if header is None:
                return None
            if above := data_above(source.head, header):
                self._warn(f"{source.place}: " + _data_above(above))
            if has_single_cases(header.cells):
                self._warn(SINGLE_CASES)
            headings, parts = source.cut(header.headings(), header.start)
            return Table(_named(headings), parts)
        except InputError as error:
            raise error if error.place else error.at(source.place) from None

    def _warn(self, warning: Text) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def _is_settled(self, heading: str) -> bool:
        name = split_heading(heading)[0]
        return heading in self.mapped or name in self.mapped or self.is_heading(name)

    def _refuse_doubtful(self, source: Source) -> None:
        for header in force_headers(source.head):
            if doubt := doubt_about([each for each in header.headings() if not self._is_settled(each)], header.keys):
                raise Doubt(doubt.cause, source.place)

    def _of_program(self, source: Source, header: Header, program: Program) -> Table:
        if above := data_above(source.head, header):
            raise InputError(_data_above(above))
        top = source.head[: header.start]
        stated = stated_units(header.headings(), top, program)
        headings, saved_parts = source.cut(with_stated_units(header.headings(), stated), header.start)
        rows = ForceRows(program, _named(headings), top, source.place, self.warnings)
        named = [heading for heading in rows.headings if key(heading) in program.forces]
        forces = {heading: program.forces[key(heading)] for heading in named}
        _refuse_twice_named(named, forces)
        if not self.program and not program.weight(header.keys)[0]:
            self._warn(_guessed(program, forces))

        def parts() -> Iterator[Part]:
            return rows.parts(saved_parts())

        # The first rows give their warnings at once, before anything is worked out.
        next(parts(), None)
        return Table(rows.headings, parts, program.name, forces, rows.member, list(stated.items()))


def _data_above(row: int) -> Text:
    return Text(
        f"row {row} looks like data, but is above the header, where nothing is checked. Move the header to the top.",
        f"строка {row} похожа на данные, но стоит над заголовком, где ничего не проверяется. Поднимите заголовок.",
    )


def _named(headings: list[str]) -> list[str]:
    return [name or f"column {position}" for position, name in enumerate(headings, 1)]


def _refuse_twice_named(headings: list[str], forces: dict[str, Force]) -> None:
    seen: dict[str, str] = {}
    for heading in headings:
        kind = forces[heading].kind
        if kind in seen and kind != "other":
            cause = Text(
                f"'{seen[kind]}' and '{heading}' are the same force. Remove or rename one.",
                f"«{seen[kind]}» и «{heading}» — одно и то же усилие. Удалите или переименуйте один столбец.",
            )
            raise InputError(cause)
        seen[kind] = heading


def _guessed(program: Program, forces: dict[str, Force]) -> Text:
    major = next((heading for heading, force in forces.items() if force.kind == "moment_major"), "")
    return Text(
        f"Only the names of the forces suggest {program.title}: '{major}' is taken as the moment about the major axis,"
        f" and tension as positive. Confirm it with --program {program.name}.",
        f"На {program.title} указывают только имена усилий: «{major}» принят за момент в плоскости наибольшей"
        f" жёсткости, растяжение — положительным. Подтвердите это: --program {program.name}.",
    )
