"""Sheets of xlsx, xls and ods files as cells of text."""

import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import fastexcel
import polars as pl

from normtrace_loaders.messages import InputError, Text, shorten, suggest
from normtrace_loaders.text import unreadable

_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*\br="([A-Z]+)([0-9]+)"')
_FORMULA_CELL = re.compile(
    rb'<(?:\w+:)?c [^>]*\br="([A-Z]+)([0-9]+)"[^>]*>\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]+>)'
    rb"\s*(?:<(?:\w+:)?v\s*/?>(?P<value>[^<]*))?"
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)([0-9]+):[A-Z]+([0-9]+)"')
_RELATIONS = "xl/_rels/workbook.xml.rels"
# In xls: the BOF record of a worksheet; a BOOLERR or a FORMULA record that holds an error, with its row and column.
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(...\x00)..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00..(...\x00)..\x02\x00[\x00\x07\x0f\x17\x1d\x24\x2a]...\xff\xff",
    re.DOTALL,
)
_ERROR, _NOT_CALCULATED = "#ERROR", "#NOT CALCULATED: open the workbook and save it"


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


@dataclass
class _Hidden:
    """What the reader gives as empty cells, which would pass for inputs that are not given. Places count from 0."""

    # By row and column, the text to stand for an error or for a formula with no saved result.
    marks: dict[tuple[int, int], str] = field(default_factory=dict)
    # The first row, last row and column of each merged range.
    merged: list[tuple[int, int, int]] = field(default_factory=list)


def _place(letters: bytes, row: bytes) -> tuple[int, int]:
    return int(row) - 1, sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _sheet_xml(archive: zipfile.ZipFile, workbook: str, sheet: int) -> bytes:
    ids = re.findall(r'<(?:\w+:)?sheet [^>]*?:id="([^"]+)"', workbook)[sheet : sheet + 1]
    for relation in re.findall(r"<Relationship [^>]+>", archive.read(_RELATIONS).decode(errors="replace")):
        target = re.search('Target="(?:/xl/)?([^"]+)"', relation)
        if ids and target and f'Id="{ids[0]}"' in relation and f"xl/{target[1]}" in archive.namelist():
            return archive.read(f"xl/{target[1]}")
    return b""


def _hidden_in_xlsx(path: Path, sheet: int) -> _Hidden:
    hidden = _Hidden()
    with zipfile.ZipFile(path) as archive:
        if not {_RELATIONS, "xl/workbook.xml"} <= set(archive.namelist()):
            return hidden
        workbook = archive.read("xl/workbook.xml").decode(errors="replace")
        content = _sheet_xml(archive, workbook, sheet)
    # Programs that write formulas without working them out save 0 or nothing, and ask Excel to calculate.
    unsaved = (b"", b"0") if re.search('fullCalcOnLoad="(1|true)"', workbook) else (b"",)
    for cell in _FORMULA_CELL.finditer(content) if re.search(rb"[<:]f[ >]", content) else ():
        is_empty_text = cell["value"] == b"" and b't="str"' in cell[0]
        if (cell["value"] or b"") in unsaved and not is_empty_text:
            hidden.marks[_place(cell[1], cell[2])] = _NOT_CALCULATED
    for letters, row in _ERROR_CELL.findall(content) if b't="e"' in content else ():
        hidden.marks[_place(letters, row)] = _ERROR
    for letters, first, last in _MERGED.findall(content) if b"mergeCell" in content else ():
        row, column = _place(letters, first)
        hidden.merged.append((row, int(last) - 1, column))
    return hidden


def _hidden_in_xls(path: Path, sheet: int) -> _Hidden:
    """Finds the few records wanted by their bytes, as the reader does not report them."""
    hidden, content = _Hidden(), b"".join(path.read_bytes().split(_XLS_SHEET)[sheet + 1 : sheet + 2])
    for places in _XLS_ERROR.findall(content):
        hidden.marks[struct.unpack("<HH", b"".join(places))] = _ERROR
    for record in re.finditer(rb"\xe5\x00(?=(.{4}))", content, re.DOTALL):
        size, count = struct.unpack("<HH", record[1])
        ranges = content[record.end() + 4 : record.end() + 2 + size]
        if size == 2 + 8 * count == 2 + len(ranges):
            hidden.merged += struct.iter_unpack("<HHH2x", ranges)
    return hidden


def _restored(column: pl.Series, place: int, hidden: _Hidden) -> pl.Series:
    marks = {row: mark for (row, at), mark in hidden.marks.items() if at == place}
    merged = [(first, last) for first, last, at in hidden.merged if at == place and first < last]
    if not marks and not merged:
        return column
    cells = column.to_list()
    for row, mark in marks.items():
        cells[row] = mark
    for first, last in merged:
        for row in range(first + 1, min(last + 1, len(cells))):
            cells[row] = cells[first]
    return pl.Series(column.name, cells, pl.String)


def _exact(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text, the reader cuts numbers to nine decimals."""
    shown = text.cast(pl.Float64, strict=False)
    was_cut = ((shown != numbers) & ((shown - numbers).abs() < 1e-9)).fill_null(False)
    return numbers.cast(pl.String).zip_with(was_cut, text).alias(text.name)


def read_cells(path: Path, sheet: str | None) -> pl.DataFrame:
    """Every cell; a merged one fills each of its rows. `sheet` is a name or a number from 1; the first by default."""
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
        hidden = (_hidden_in_xlsx if zipfile.is_zipfile(path) else _hidden_in_xls)(path, position)
        # The reader leaves out the last rows if they hold nothing but formulas with no result.
        lacking = max([text.height, *(row + 1 for row, _ in hidden.marks)]) - text.height
        whole = (column.extend_constant(None, lacking) for column in columns)
        return pl.DataFrame([_restored(column, place, hidden) for column, place in zip(whole, places, strict=True)])
