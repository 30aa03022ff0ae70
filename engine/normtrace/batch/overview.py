"""Governing rows in words: for the terminal, the web page and a sheet of the workbook."""

from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np
import polars as pl

from normtrace.batch.checking import Checked, TableCheck
from normtrace.batch.inputs import InputColumn, Mask, constant_column
from normtrace.evaluate.columns import Labels
from normtrace.evaluate.locating import entry_at
from normtrace.language.paths import ValuePath
from normtrace.language.units import unit
from normtrace.language.values import worded
from normtrace.resolve.labels import choice_label
from normtrace.resolve.scope import Entry, Scope
from normtrace.text.words import aligned, capital, first_phrase, printable, ratio_text, word
from normtrace_loaders.messages import Text, join, shorten

_VERDICT = ("status", "governing", "utilisation", "message")


@dataclass(frozen=True)
class MemberLine:
    name: str
    status: str
    sizes: Text
    check: Text
    ratio: Text
    message: str

    @property
    def result(self) -> Text:
        return word("calculated" if self.status == "pass" and not self.check else self.status)


def _size_series(column: InputColumn, has_none: Mask) -> pl.Series:
    """Numbers are in their symbol's unit."""
    if isinstance(column.values, Labels):
        series = pl.Series(column.values.names, dtype=pl.String).gather(column.values.codes)
    else:
        series = pl.Series(column.values * column.factor / unit(column.feed.entry.symbol.unit).factor)
    return series.scatter(np.flatnonzero(has_none if column.blank is None else has_none | column.blank), None)


def outline(check: TableCheck, checked: Checked, frame: pl.DataFrame, names: pl.Series) -> pl.DataFrame:
    """For each row of the output `frame`, all that its line needs: its name, its verdict, then its sizes."""
    verdicts = [frame.get_column(heading) for heading in _VERDICT]
    in_case = {name: given.read() for name, given in check.runner.walker.given.items() if name in check.shown_sizes}
    columns = {name: constant_column(check.table.scope.symbols[name], in_case[name], len(names)) for name in in_case}
    columns |= {column.feed.name: column for column in checked.columns}
    sizes = [
        _size_series(columns[name], checked.has_no_sizes).alias(f"size {name}")
        for name in check.shown_sizes
        if name in columns
    ]
    return pl.DataFrame([names.str.strip_chars("\0").alias("name"), *verdicts, *sizes])


def _sizes_in(rows: pl.DataFrame) -> list[pl.Series]:
    return rows.get_columns()[1 + len(_VERDICT) :]


def with_their_sizes(names: pl.Series, rows: pl.DataFrame) -> pl.Series:
    """One section's verdict must not stand for a group that has others too."""
    sizes = [column.cast(pl.String).fill_null("") for column in _sizes_in(rows)]
    return reduce(lambda key, size: key + "\0" + size, sizes, names).zip_with(names != "", names)


def several_sizes(rows: pl.DataFrame) -> Text:
    """`rows` are the governing ones of an outline. Empty unless some name has more than one size."""
    sized = [column.is_not_null() for column in _sizes_in(rows)]
    names = rows["name"].filter(reduce(or_, sized, pl.repeat(False, rows.height, eager=True)))
    repeated = names.filter(names.is_duplicated() & (names != "")).unique(maintain_order=True)
    if repeated.is_empty():
        return Text()
    lead = Text(
        "These have more than one size, and a governing row shows only its own: ",
        "Здесь размеры не у всех строк одинаковы, а определяющая строка показывает только свои: ",
    )
    return lead + shorten(", ".join(repeated), 300) + "."


def _size_words(entry: Entry, value: float | str) -> Text:
    if isinstance(value, str):
        return choice_label(entry, value)
    return first_phrase(entry.symbol.title) + " " + worded(value, entry.symbol.unit)


def member_lines(scope: Scope, rows: pl.DataFrame) -> list[MemberLine]:
    """Of the rows of an outline, worst first. A size is not shown as passing beside a worse row that has none."""
    entries = [scope.symbols[column.name.removeprefix("size ")] for column in _sizes_in(rows)]
    titles = {
        path: entry_at(scope, str(ValuePath.of(path).as_check())).symbol.title or Text(path)
        for path in rows["governing"].drop_nulls().unique()
    }
    lines, without_size = [], set()
    for name, status, governing, utilisation, message, *values in rows.iter_rows():
        if name in without_size:
            continue
        if name and all(value is None for value in values):
            without_size.add(name)
        pairs = zip(entries, values, strict=True)
        sizes = join("; ", (_size_words(entry, value) for entry, value in pairs if value is not None))
        if status == "incomplete":
            governing = utilisation = None  # the check that would govern may be among those not made
        ratio = ratio_text(utilisation, status == "fail")
        lines.append(MemberLine(name, status, sizes, titles.get(governing, Text()), ratio, message or ""))
    return lines


def as_table(lines: list[MemberLine], lang: str) -> list[str]:
    rows = []
    for line in lines:
        why = shorten(line.message, 110) or line.check(lang)
        rows.append(
            [printable(cell) for cell in (line.name, line.result(lang), line.ratio(lang), why, line.sizes(lang))]
        )
    return aligned(rows)


def overview_sheet(lines: list[MemberLine], heading: str, warnings: list[Text], lang: str) -> pl.DataFrame:
    """`heading` is that of the column of names."""
    columns = {
        Text("sizes", "сечение"): [line.sizes(lang) for line in lines],
        word("result"): [line.result(lang) for line in lines],
        word("governing"): [line.check(lang) for line in lines],
        word("utilisation"): [float(line.ratio("en")) if line.ratio else None for line in lines],
        word("note"): [line.message or None for line in lines],
    }
    worded_columns = {capital(title)(lang): cells for title, cells in columns.items()}
    while heading in worded_columns:
        heading += " "
    members = pl.DataFrame({heading: [line.name for line in lines], **worded_columns})
    remarks = pl.Series(members.columns[-1], [warning(lang) for warning in warnings], pl.String)
    return pl.concat([members, remarks.to_frame()], how="diagonal_relaxed")
