"""Spreadsheets of any length, read a part at a time, as cells of text."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from normtrace_loaders.delimited import Delimited
from normtrace_loaders.grids import WORKBOOK_ENDINGS
from normtrace_loaders.headers import IsHeading
from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.parts import Part, filled_rows
from normtrace_loaders.programs import Force, program_named
from normtrace_loaders.separators import HEAD_ROWS, tidy
from normtrace_loaders.stacking import stacked
from normtrace_loaders.tables import Doubt, Parts, Source, Table, TableReader
from normtrace_loaders.text import unreadable
from normtrace_loaders.workbooks import Workbook, is_workbook

__all__ = ["Force", "NoHeader", "Part", "Sheet", "open_sheet", "other_sheets"]

_BLOCK = 2**23
_QUOTED_ROWS = 100_000


class NoHeader(Exception):
    """None of the first rows names a known column."""


@dataclass
class Sheet:
    path: Path
    header: list[str]
    parts: Callable[[], Iterator[Part]]
    decimal_comma: bool = False
    # Empty for a plain table, whose headings are the subject's own.
    program: str = ""
    forces: dict[str, Force] = field(default_factory=dict)
    member: str = ""
    # A long file may add to these until its last part is read.
    warnings: list[Text] = field(default_factory=list)
    # The sheets that are read; none for a CSV file.
    sheets: list[str] = field(default_factory=list)
    unread_sheets: list[str] = field(default_factory=list)
    stated_units: list[tuple[str, str]] = field(default_factory=list)


def _no_header(reader: TableReader, place: str) -> Exception:
    if reader.program is None:
        return NoHeader()
    title, names = reader.program.title, ", ".join(reader.program.force_names[:6])
    cause = Text(
        f"no table of bar forces as {title} heads them ({names}). Check --program and --sheet.",
        f"нет таблицы усилий в стержнях с заголовками {title} ({names}). Проверьте --program и --sheet.",
    )
    return InputError(cause, place)


def _sheet(path: Path, table: Table, reader: TableReader) -> Sheet:
    sheet = Sheet(path, table.header, table.parts, False, table.program, table.forces, table.member, reader.warnings)
    sheet.stated_units = table.stated_units
    return sheet


def _from_text(path: Path, reader: TableReader) -> Sheet:
    try:
        file = Delimited(path, reader.shape)
    except OSError as error:
        raise unreadable(path, error) from None

    def cut(headings: list[str], start: int) -> tuple[list[str], Parts]:
        return headings, partial(file.parts, start, len(headings), _BLOCK, _QUOTED_ROWS)

    table = reader.read(Source(str(path), file.head, cut))
    if table is None:
        raise _no_header(reader, str(path))
    sheet = _sheet(path, table, reader)
    sheet.decimal_comma = file.separator == ";" and len(table.header) > 1
    return sheet


def _source(book: Workbook, name: str) -> Source:
    cells = book.cells(name)
    head = [list(map(tidy, row)) for row in cells.head(HEAD_ROWS).rows()]

    def cut(headings: list[str], start: int) -> tuple[list[str], Parts]:
        """Empty margins are not columns, but cells with no heading are."""
        columns = cells.slice(start).get_columns()
        padded = headings + [""] * (len(columns) - len(headings))
        kept = [at for at, column in enumerate(columns) if padded[at] or column.null_count() < len(column)]
        return [padded[at] for at in kept], partial(filled_rows, [columns[at] for at in kept], None, 1.0)

    return Source(f"{book.path}: {name}", head, cut)


def _named_tables(book: Workbook, names: Sequence[str], reader: TableReader) -> dict[str, Table]:
    tables = {}
    for name in dict.fromkeys(map(book.name_of, names)):
        source = _source(book, name)
        table = reader.read(source)
        if table is None and (len(names) == 1 or reader.program):
            raise _no_header(reader, source.place)
        if table is None:
            cause = Text(
                "no column of this sheet is an input or a force. Leave it out of --sheet.",
                "на листе нет столбцов с исходными данными или усилиями. Уберите его из --sheet.",
            )
            raise InputError(cause, source.place)
        tables[name] = table
    return tables


def _found_tables(book: Workbook, reader: TableReader) -> dict[str, Table]:
    """All the sheets of a program's forces, or else the one sheet that has inputs."""
    tables: dict[str, Table] = {}
    doubts: dict[str, Doubt] = {}
    for name in book.names:
        try:
            if table := reader.read(_source(book, name)):
                tables[name] = table
        except Doubt as doubt:
            doubts[name] = doubt
    if of_programs := {name: table for name, table in tables.items() if table.program}:
        for name in doubts:
            warning = Text(
                f"Sheet '{name}' seems to have forces too, in another layout, and was not read.",
                f"На листе «{name}», похоже, тоже усилия, но в другом виде; он не прочитан.",
            )
            reader.warnings.append(warning)
        return of_programs
    if len(tables) + len(doubts) > 1:
        cause = Text(
            "several sheets have inputs. Name that of members with --join, or pick one with --sheet: ",
            "данные есть на нескольких листах. Укажите лист элементов в --join или выберите --sheet: ",
        )
        raise InputError(cause + ", ".join(name for name in book.names if name in tables | doubts), str(book.path))
    if not tables:
        raise doubts.popitem()[1] if doubts else _no_header(reader, str(book.path))
    return tables


def _from_workbook(path: Path, names: Sequence[str], reader: TableReader) -> Sheet:
    book = Workbook(path)
    tables = _named_tables(book, names, reader) if names else _found_tables(book, reader)
    try:
        table = stacked(tables, reader.is_heading) if len(tables) > 1 else next(iter(tables.values()))
    except InputError as error:
        raise error.at(str(path)) from None
    sheet = _sheet(path, table, reader)
    sheet.sheets, sheet.unread_sheets = list(tables), [name for name in book.names if name not in tables]
    return sheet


def open_sheet(
    path: Path,
    sheet: str | Sequence[str] | None,
    is_heading: IsHeading,
    program: str | None = None,
    mapped: Collection[str] = (),
) -> Sheet:
    """Finds the header among the first rows, by a program's headings or by the cells that `is_heading` knows.

    `program` may also be `plain`, to recognise none. `mapped` has the headings that the user has mapped or waived.
    """
    names = [name for name in ([sheet] if isinstance(sheet, str) else sheet or []) if name]
    stated = program_named(program) if program and program != "plain" else None
    reader = TableReader(cache(is_heading), stated, mapped, is_plain=program == "plain")
    if is_workbook(path):
        return _from_workbook(path, names, reader)
    if names and path.suffix.lower() not in WORKBOOK_ENDINGS:
        raise InputError(
            Text("a CSV file has no sheets. Leave out --sheet.", "в CSV нет листов. Уберите --sheet."), str(path)
        )
    return _from_text(path, reader)


def other_sheets(path: Path, used: Sequence[str]) -> list[str]:
    """A workbook's sheets but for those in `used`, by name or number. A CSV file has none."""
    if not is_workbook(path):
        return []
    book = Workbook(path)
    taken = set(map(book.name_of, used))
    return [name for name in book.names if name not in taken]
