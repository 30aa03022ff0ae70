"""A CSV file of any length, read a part at a time."""

import os
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import islice
from operator import or_
from pathlib import Path
from typing import TextIO

import polars as pl

from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.parts import Part, filled_rows, is_filled
from normtrace_loaders.separators import Rows, Shape, find_separator, head, records
from normtrace_loaders.text import survey, unreadable
from normtrace_loaders.unit_rows import starts_as_number


class Delimited:
    def __init__(self, path: Path, shape_of: Callable[[Rows], Shape]) -> None:
        self.path = path
        with path.open("rb") as raw:
            self._encoding, self._has_quotes = survey(raw, str(path))
        with path.open(encoding=self._encoding) as file:
            self.separator = find_separator(file, str(path), shape_of)
            self.head = head(file, self.separator, str(path))

    def parts(self, start: int, width: int, block: int, quoted_rows: int) -> Iterator[Part]:
        """The rows from `start` on: `block` characters at a time, or `quoted_rows` rows if the file has quotes."""
        try:
            with self.path.open(encoding=self._encoding) as file:
                if self._has_quotes:
                    yield from self._quoted_parts(file, start, width, quoted_rows)
                else:
                    yield from self._plain_parts(file, start, width, block)
        except OSError as error:
            raise unreadable(self.path, error) from None

    def _share(self, file: TextIO) -> float:
        return os.lseek(file.fileno(), 0, os.SEEK_CUR) / self.path.stat().st_size

    def _body(self, file: TextIO, start: int, width: int) -> Iterator[list[str]]:
        earlier = 0
        for position, (line, row) in enumerate(records(file, self.separator, str(self.path), strict=True)):
            if position >= start:
                if line > earlier + 1 and self._holds_rows(row, width):
                    cause = Text(
                        f"a quote opens here and takes the rows down to line {line} into one cell. Remove it.",
                        f"здесь открыта кавычка, и строки по {line}-ю попали в одну ячейку. Уберите её.",
                    )
                    raise InputError(cause, f"{self.path}:{earlier + 1}")
                yield row
            earlier = line

    def _holds_rows(self, row: list[str], width: int) -> bool:
        """Whether a cell has a line with numbers where this row has them. Prose has spaces after its commas."""
        numeric = [at for at, cell in enumerate(row[:width]) if starts_as_number(cell) and "\n" not in cell]
        for line in (line for cell in row for line in cell.splitlines()[1:]):
            cells = line.split(self.separator)
            found = [cells[at] for at in numeric if at < len(cells)]
            is_row = len(cells) >= max(width - 1, 2) and all(map(starts_as_number, found))
            if is_row and any(not cell.startswith(" ") for cell in found):
                return True
        return False

    def _quoted_parts(self, file: TextIO, start: int, width: int, count: int) -> Iterator[Part]:
        """Python's reader copes with stray quotes and line breaks in cells, where a split into blocks could not."""
        padding = [""] * width
        body = self._body(file, start, width)
        while rows := [[*(row + padding)[:width], "".join(row[width:])] for row in islice(body, count)]:
            *columns, surplus = (pl.Series(cells, dtype=pl.String) for cells in zip(*rows, strict=True))
            columns = [column.replace(["", "\x1a"], [None, None]) for column in columns]
            yield from filled_rows(columns, is_filled(surplus), self._share(file))

    def _plain_parts(self, file: TextIO, start: int, width: int, size: int) -> Iterator[Part]:
        for _ in range(start):
            file.readline()
        while block := (file.read(size) + file.readline()).rstrip("\x1a"):
            try:
                columns, overlong = self._even(block, width)
            except pl.exceptions.PolarsError:
                columns, overlong = self._ragged(block, width)
            yield from filled_rows(columns, overlong, self._share(file))

    def _even(self, block: str, width: int) -> tuple[list[pl.Series], pl.Series | None]:
        """The fast way, which fails if a line has more cells than both the header and the first line."""
        count = block.count(self.separator, 0, block.find("\n") + 1) + 1
        # Every row gets each column, so a first line that is far too long would fill the memory.
        names = self.separator.join(map(str, range(count if width < count < width + 20 else width)))
        data = f"{names}\n{block}".encode()
        columns = pl.read_csv(data, separator=self.separator, infer_schema=False, quote_char=None).get_columns()
        surplus = [is_filled(column) for column in columns[width:]]
        return columns[:width], reduce(or_, surplus) if surplus else None

    def _ragged(self, block: str, width: int) -> tuple[list[pl.Series], pl.Series]:
        """The cells of lines that may run past the header, and which lines have something there."""
        lines = pl.Series(block.split("\n"), dtype=pl.String)
        *columns, surplus = lines.str.splitn(self.separator, width + 1).struct.unnest().get_columns()
        overlong = is_filled(surplus.str.replace_all(self.separator, "", literal=True))
        return [column.replace("", None) for column in columns], overlong
