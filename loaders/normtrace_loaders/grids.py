"""Small tables held whole in memory: rule tables, collections in a case, a paste from a spreadsheet."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.text import read_text

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_HEADINGS = (r"(.+?),?\s*\[([^\[\]]*)\]", r"(.+?)\s*\((.*)\)", r"(.+?)\s*,\s*(.+)")


@dataclass(frozen=True)
class Grid:
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    decimal_comma: bool = False


def split_heading(heading: str) -> tuple[str, str]:
    """`N [кН]`, `N (кН)` and `N, кН` give the name and the unit."""
    for pattern in _HEADINGS:
        if match := re.fullmatch(pattern, heading.strip()):
            return match[1], match[2].strip()
    return heading.strip(), ""


def _grid(numbered: list[tuple[int, list[str]]], place: str, decimal_comma: bool) -> Grid:
    filled = [(line, [cell.strip() for cell in row]) for line, row in numbered if any(cell.strip() for cell in row)]
    if not filled:
        raise InputError(Text("the table is empty. Add a header row.", "таблица пуста. Добавьте заголовок."), place)
    # A title above the header fills one cell only.
    start = next((i for i, (_, row) in enumerate(filled) if sum(map(bool, row)) > 1), 0)
    header = filled[start][1]
    while not header[-1]:
        header.pop()
    body = filled[start + 1 :]
    for line, row in body:
        if any(row[len(header) :]):
            cause = Text(
                f"row {line} has more cells than the header. With decimal commas, separate cells by semicolons.",
                f"в строке {line} больше ячеек, чем в заголовке. При десятичной запятой разделяйте ячейки знаком «;».",
            )
            raise InputError(cause, place)
    rows = [(row + [""] * len(header))[: len(header)] for _, row in body]
    kept = [i for i, name in enumerate(header) if name or any(row[i] for row in rows)]
    return Grid(
        [header[i] for i in kept], [[row[i] for i in kept] for row in rows], [line for line, _ in body], decimal_comma
    )


def _records(text: str, separator: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [(reader.line_num, row) for row in reader]


def parse_grid(text: str, place: str) -> Grid:
    text = re.sub(r"\Asep=.\n", "\n", text.replace("\r\n", "\n"))
    try:
        for separator in "\t;|,":
            records = _records(text, separator)
            filled = [row for _, row in records if any(cell.strip() for cell in row)]
            split = [row for row in filled if len(row) > 1]
            # One column of numbers with decimal commas also splits, but its first such row is no header.
            if 2 * len(split) > len(filled) and not re.fullmatch(r"[-+−\d\s]+", split[0][0]):
                break
        else:
            first = text.lstrip().partition("\n")[0]
            separator = next((each for each in "\t;|," if each in first), ";")
            records = _records(text, separator)
    except csv.Error as error:
        cause = Text(f"not a table ({error}). Check the quotes.", f"это не таблица ({error}). Проверьте кавычки.")
        raise InputError(cause, place) from None
    return _grid(records, place, decimal_comma=separator == ";")


def read_grid(path: Path) -> Grid:
    if path.suffix.lower() not in WORKBOOK_ENDINGS:
        return parse_grid(read_text(path), str(path))
    from normtrace_loaders.workbooks import read_cells

    rows = ([cell or "" for cell in row] for row in read_cells(path, None).iter_rows())
    return _grid(list(enumerate(rows, 1)), str(path), decimal_comma=False)
