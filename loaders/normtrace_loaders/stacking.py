"""Several sheets as one table."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from normtrace_loaders.headers import IsHeading
from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.parts import Part, numbered
from normtrace_loaders.tables import Table

# A heading, and how many like it come before it in its sheet.
_Column = tuple[str, int]


def _refuse_unlike(tables: dict[str, Table], is_heading: IsHeading) -> None:
    """Sheets may differ only in columns that are not read."""

    def read(table: Table) -> set[tuple[str, object]]:
        return {(each, table.forces.get(each)) for each in table.header if each in table.forces or is_heading(each)}

    first, *others = tables
    for name in others:
        if differing := read(tables[first]) ^ read(tables[name]):
            listed = ", ".join(sorted({heading for heading, _ in differing}))
            cause = Text(
                f"sheets '{first}' and '{name}' differ in their columns or units: {listed}."
                " Make them alike, or read one at a time with --sheet.",
                f"у листов «{first}» и «{name}» разные столбцы или единицы: {listed}."
                " Приведите их к одному виду или читайте по одному через --sheet.",
            )
            raise InputError(cause)


def _columns(table: Table, member: str) -> list[_Column]:
    seen, columns = Counter[str](), []
    for heading in table.header:
        name = member if heading == table.member else heading
        columns.append((name, seen[name]))
        seen[name] += 1
    return columns


def stacked(tables: dict[str, Table], is_heading: IsHeading) -> Table:
    """The sheets one after another, matched by heading, with a last column for the sheet's name."""
    _refuse_unlike(tables, is_heading)
    members = {table.member for table in tables.values()}
    # ETABS heads its sheets Beam, Column and Brace.
    member = members.pop() if len(members) == 1 else "Member"
    own = {name: _columns(table, member) for name, table in tables.items()}
    columns = list(dict.fromkeys(column for each in own.values() for column in each))
    header, last = [heading for heading, _ in columns], "sheet"
    while last in header:
        last += " (name)"

    def parts() -> Iterator[Part]:
        for done, (name, table) in enumerate(tables.items()):
            for part in table.parts():
                found, height = dict(zip(own[name], part.cells, strict=True)), len(part.overlong)
                empty = pl.repeat(None, height, dtype=pl.String, eager=True)
                cells = [found.get(column, empty) for column in columns]
                cells.append(pl.repeat(name, height, dtype=pl.String, eager=True))
                yield Part(numbered(cells), part.overlong, (done + part.share_read) / len(tables))

    first = next(iter(tables.values()))
    stated = [pair for table in tables.values() for pair in table.stated_units]
    return Table([*header, last], parts, first.program, first.forces, member, stated)
