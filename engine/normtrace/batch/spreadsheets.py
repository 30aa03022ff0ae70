"""Rows of results as CSV or xlsx. Text never becomes a formula."""

import codecs
import io
import re
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from normtrace.text.words import capital, word
from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.output import drafting, replacing
from normtrace_loaders.parts import numbered

if TYPE_CHECKING:
    from xlsxwriter import Workbook

_WIDTHS = {"message": 60, "governing": 22, "skipped": 40, "warnings": 60}
_WIDEST_FITTED = 70
XLSX_ROWS, _XLSX_CELL = 1_048_575, 32_767
_COLOURS = {"fail": "#FFC7CE", "refused": "#FFD9B3", "incomplete": "#FFF2CC"}
_STATUS_HEADINGS = ("status", capital(word("result"))("ru"))
_FORMULA_START = r"^\s*[-+=@]|^[\t\r]"
_NUMBER = r"^\s*[-+]?[\d\s\u00a0]*[.,]?\d+([eE][-+]?\d+)?\s*$"
# 007, 1.0, 1.10 and long runs of digits may be names, which as numbers would change.
_PLAIN_NUMBER = re.compile(r"(?!-0$)(?!(.*[0-9]){16})-?(0|[1-9][0-9]{0,14})([.,][0-9]{0,14}[1-9])?")
_QUANTITY = re.compile(r"-?[0-9]{1,15}([.,][0-9]+)?")


def _defused(text: pl.Series) -> pl.Series:
    """An apostrophe before what a spreadsheet would take for a formula."""
    # Polars would take a name such as `^a$` for a pattern.
    text = text.alias("text")
    if text.str.contains(";", literal=True).any():
        # Russian Excel starts a new cell at a semicolon, even in a file separated by commas.
        text = text.str.replace_all(r";(\s*([=@]|[-+]\S*[\p{L}(]))", ";'${1}")
    suspect = text.str.contains(_FORMULA_START)
    if not suspect.any():
        return text
    risky = (suspect & text.cast(pl.Float64, strict=False).is_null()).fill_null(False)
    if not risky.any():
        return text
    return ("'" + text).zip_with((risky & ~text.str.contains(_NUMBER)).fill_null(False), text)


def _add_byte_order_mark(path: Path) -> None:
    with drafting(path) as marked:
        with path.open("rb") as source, marked.open("wb") as target:
            target.write(codecs.BOM_UTF8)
            shutil.copyfileobj(source, target)
        marked.replace(path)


def _write_csv(path: Path, frames: Iterable[pl.DataFrame], semicolons: bool) -> None:
    """Without a byte-order mark, Excel reads Cyrillic in UTF-8 as rubbish; plain ASCII goes without one."""
    separator = ";" if semicolons else ","
    is_marked, is_ascii = False, True
    with path.open("wb") as file:
        for position, frame in enumerate(frames):
            text = io.BytesIO()
            if position == 0:
                names = pl.DataFrame([_defused(pl.Series(frame.columns)).to_list()], orient="row")
                names.write_csv(text, include_header=False, separator=separator)
            safe = [_defused(column) if column.dtype == pl.String else column for column in frame.iter_columns()]
            pl.DataFrame(numbered(safe)).write_csv(
                text, include_header=False, separator=separator, decimal_comma=semicolons
            )
            is_ascii = is_ascii and text.getvalue().isascii()
            if position == 0 and (semicolons or not is_ascii):
                is_marked = bool(file.write(codecs.BOM_UTF8))
            file.write(text.getbuffer())
    if not is_ascii and not is_marked:
        _add_byte_order_mark(path)


@dataclass
class Writing:
    """How to write a table whose cells came from a user's file as text."""

    semicolons: bool = False
    # How numbers are written in those cells.
    decimal_comma: bool = False
    # The headings of the columns that were read as numbers.
    quantities: Collection[str] = ()
    sheet: str = "results"
    # For a workbook: further sheets, asked for once every row has been written. With `first`, they come before it.
    more_sheets: Callable[[], Mapping[str, pl.DataFrame]] = dict
    first: Sequence[str] = ()


def _width(column: pl.Series) -> int:
    longest = max((len(cell) for cell in column.head(100) if isinstance(cell, str)), default=0)
    return _WIDTHS.get(column.name) or max(11, min(40, len(column.name) + 2), min(_WIDEST_FITTED, longest + 2))


class _SheetWriter:
    def __init__(self, workbook: "Workbook", name: str, writing: Writing) -> None:
        self.sheet, self.writing, self.row = workbook.add_worksheet(name), writing, 0
        self.bold = workbook.add_format({"bold": True, "bottom": 1})
        self.fills = {
            word(status)(lang): workbook.add_format({"bg_color": colour})
            for status, colour in _COLOURS.items()
            for lang in ("en", "ru")
        }
        self.sheet.freeze_panes(1, 0)

    def _cell(self, column: int, value: object, style: object, number: re.Pattern[str] | None) -> None:
        is_text = isinstance(value, str)
        if is_text and number and number.fullmatch(text := str(value)):
            # Where commas are decimal, 1.5 and 1,5 are different names.
            foreign = "." if self.writing.decimal_comma and number is _PLAIN_NUMBER else ""
            if (self.writing.decimal_comma or "," not in text) and not (foreign and foreign in text):
                value = float(text.replace(",", "."))
        if value is None:
            self.sheet.write_blank(self.row, column, None, style)
        elif isinstance(value, str):
            # XlsxWriter copies text between <r> and </r> into the file as XML, where it could open a formula cell.
            safe = f" {value}" if value.startswith("<r>") else value
            self.sheet.write_string(self.row, column, safe[:_XLSX_CELL], style)
        else:
            self.sheet.write_number(self.row, column, value, style)

    def add(self, frame: pl.DataFrame) -> None:
        if self.row + frame.height > XLSX_ROWS:
            cause = Text(
                f"a sheet holds {XLSX_ROWS} rows. Write a .csv file, or use --worst-by.",
                f"на листе помещается {XLSX_ROWS} строк. Запишите файл .csv или используйте --worst-by.",
            )
            raise InputError(cause)
        if self.row == 0:
            for column, name in enumerate(frame.columns):
                self.sheet.set_column(column, column, _width(frame.to_series(column)))
                self._cell(column, name, self.bold, None)
        status = next((frame.columns.index(name) for name in _STATUS_HEADINGS if name in frame.columns), 0)
        numbers = [_QUANTITY if name in self.writing.quantities else _PLAIN_NUMBER for name in frame.columns]
        for values in frame.iter_rows():
            self.row += 1
            fill = self.fills.get(values[status])
            for column, value in enumerate(values):
                self._cell(column, value, fill, numbers[column])
        self.sheet.autofilter(0, 0, self.row, frame.width - 1)


def _write_xlsx(path: Path, frames: Iterable[pl.DataFrame], writing: Writing) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    # XlsxWriter's own drafts go in a folder that is cleared away however the run ends.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        workbook = Workbook(path, {"constant_memory": True, "tmpdir": folder})
        sheets = {name: _SheetWriter(workbook, name, writing) for name in (*writing.first, writing.sheet)}
        for frame in frames:
            sheets[writing.sheet].add(frame)
        for name, frame in writing.more_sheets().items():
            (sheets.get(name) or _SheetWriter(workbook, name, writing)).add(frame)
        try:
            workbook.close()
        except FileCreateError as error:
            raise OSError(*error.args[0].args) from None


def write_rows(path: Path, frames: Iterable[pl.DataFrame], writing: Writing | None = None) -> None:
    ending, writing = path.suffix.lower(), writing or Writing()
    if ending not in (".csv", ".xlsx"):
        raise InputError(
            Text("the output must end in .csv or .xlsx.", "результат должен оканчиваться на .csv или .xlsx."), str(path)
        )
    with replacing(path) as draft:
        if ending == ".csv":
            _write_csv(draft, frames, writing.semicolons)
        else:
            _write_xlsx(draft, frames, writing)
