"""Sheets of xlsx, xls and ods files as cells of text."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import fastexcel
import polars as pl

from normtrace_loaders.messages import InputError, Text, shorten, suggest
from normtrace_loaders.text import unreadable

_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*\br="([A-Z]+)([0-9]+)"')


@contextmanager
def _reading(path: Path) -> Iterator[fastexcel.ExcelReader]:
    try:
        yield fastexcel.read_excel(path.read_bytes())
    except OSError as error:
        raise unreadable(path, error) from None
    except (fastexcel.FastExcelError, zipfile.BadZipFile) as error:
        reason = shorten(str(error).splitlines()[0], 80)
        cause = Text(
            f"this is not a readable workbook ({reason}). Save it again as xlsx, with no password.",
            f"книга не читается ({reason}). Сохраните её заново как xlsx без пароля.",
        )
        raise InputError(cause, str(path)) from None


def sheet_names(path: Path) -> list[str]:
    with _reading(path) as workbook:
        return workbook.sheet_names


def _error_cells(path: Path, sheet: int) -> Iterator[tuple[int, int]]:
    """The reader gives #DIV/0! as an empty cell, which would pass for an input that is not given."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if "xl/_rels/workbook.xml.rels" not in archive.namelist():
            return
        ids = re.findall(
            r'<(?:\w+:)?sheet [^>]*?:id="([^"]+)"', archive.read("xl/workbook.xml").decode(errors="replace")
        )
        relations = re.findall(
            r"<Relationship [^>]+>", archive.read("xl/_rels/workbook.xml.rels").decode(errors="replace")
        )
        targets = [
            re.findall('Target="(?:/xl/)?([^"]+)"', r)
            for r in relations
            for i in ids[sheet : sheet + 1]
            if f'Id="{i}"' in r
        ]
        names = [f"xl/{name}" for found in targets for name in found if f"xl/{name}" in archive.namelist()]
        content = archive.read(names[0]) if names else b""
    for letters, row in _ERROR_CELL.findall(content) if b't="e"' in content else ():
        yield int(row) - 1, sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _exact(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text, the reader cuts numbers to nine decimals."""
    shown = text.cast(pl.Float64, strict=False)
    was_cut = ((shown != numbers) & ((shown - numbers).abs() < 1e-9)).fill_null(False)
    return numbers.cast(pl.String).zip_with(was_cut, text).alias(text.name)


def read_cells(path: Path, sheet: str | None) -> pl.DataFrame:
    """Every cell from A1 on. `sheet` is a name or a number from 1; the first by default."""
    with _reading(path) as workbook:
        names = workbook.sheet_names
        if sheet is None or sheet in names:
            position = names.index(sheet) if sheet else 0
        elif sheet.isdecimal() and 0 < int(sheet) <= len(names):
            position = int(sheet) - 1
        else:
            raise InputError(
                Text(f"there is no sheet '{sheet}'.", f"нет листа «{sheet}».") + suggest(sheet, names), str(path)
            )
        kinds: tuple[fastexcel.DType, ...] = ("string", "float")
        loaded = [workbook.load_sheet(position, header_row=None, skip_rows=0, dtypes=kind) for kind in kinds]
        text, numbers = (each.to_polars() for each in loaded)
        columns = [_exact(*pair) for pair in zip(text.iter_columns(), numbers.iter_columns(), strict=True)]
        places = [column.absolute_index for column in loaded[0].selected_columns]
        for row, column in _error_cells(path, position):
            if column in places and row < text.height:
                columns[places.index(column)][row] = "#ERROR"
        return pl.DataFrame(columns)
