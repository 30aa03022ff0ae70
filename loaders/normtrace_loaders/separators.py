"""The one place where text is cut into cells, and where its separator is found."""

import csv
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple, TextIO

from normtrace_loaders.messages import InputError, Text

HEAD_ROWS = 100
_SEPARATORS = ";\t|,"
Rows = list[list[str]]


class Shape(NamedTuple):
    """A table under one separator: how many headings are known, its first row of data, and its width."""

    known: int
    start: int
    width: int


def tidy(cell: str | None) -> str:
    return " ".join((cell or "").split())


def without_last_blanks(row: list[str]) -> list[str]:
    return row[: max((at for at, cell in enumerate(row, 1) if cell), default=0)]


def counts_columns(cells: list[str]) -> bool:
    """`1 2 3 4`, as a printed table has beside its header."""
    return cells == [str(position) for position in range(1, len(cells) + 1)]


def declared_separator(text: str) -> str:
    """Excel's first line `sep=;`."""
    line = text[:7].lstrip("\ufeff")
    return line[4] if line.startswith("sep=") and line[5:6] == "\n" else ""


def records(file: TextIO, separator: str, place: str, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its line."""
    reader = csv.reader(file, delimiter=separator, skipinitialspace=True, strict=strict)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        cause = Text(f"not a table ({error}). Check the quotes.", f"это не таблица ({error}). Проверьте кавычки.")
        raise InputError(cause, f"{place}:{reader.line_num}" if place else "") from None


def head(file: TextIO, separator: str, place: str) -> Rows:
    file.seek(0)
    return [list(map(tidy, row)) for _, row in islice(records(file, separator, place), HEAD_ROWS)]


def find_separator(file: TextIO, place: str, shape_of: Callable[[Rows], Shape]) -> str:
    """The one that cuts most rows, then shows most known headings. Commas come last, as numbers have them too."""

    def rank(separator: str) -> tuple[bool, int, bool, int]:
        rows = head(file, separator, place)
        known, start, width = shape_of(rows)
        body = [row for row in rows[start:] if any(row)]
        cuts = width > 1 and 2 * sum(len(row) > 1 for row in body) >= len(body)
        fitting = sum(len(row) >= width and not any(row[width:]) for row in body)
        return cuts, known, width > 1 and separator != ",", fitting

    declared = declared_separator(file.readline())
    return declared if declared and declared in _SEPARATORS else max(_SEPARATORS, key=rank)
