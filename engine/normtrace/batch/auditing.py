"""One row of a table, or the governing row of one member, as a case of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from normtrace.batch.checking import Checked, TableCheck, worst_first
from normtrace.batch.joining import member_names
from normtrace.batch.tables import Reading, RowTable
from normtrace.cases.case import Case, CaseLike, load_case
from normtrace.resolve.labels import input_named
from normtrace.store.reading import StrPath, open_rules
from normtrace_loaders.messages import InputError, Text, join, suggest
from normtrace_loaders.sheets import Part


def _source(check: TableCheck, checked: Checked, row: int, number: int, member: str) -> Text:
    """Where the case comes from, for its title."""
    name = check.table.path.name
    if not member:
        return Text(f"{name}, #{number}")
    source = Text(
        f"member {member}; {name}, governing row {number}", f"элемент {member}; {name}, худшая строка {number}"
    )
    given = {column.feed.name for column in checked.block.columns if not column.is_blank(row)}
    if any(
        column.feed.name in set(check.shown_sizes) - given for column in checked.columns if not column.is_blank(row)
    ):
        group = check.names_in(checked.block.cells)[row].strip("\0") if check.chooses_by_member else ""
        if group:
            source += Text(
                f"; sizes chosen for all rows of {group}", f"; сечение подобрано по всем строкам для {group}"
            )
    return source


def case_of_checked_row(check: TableCheck, checked: Checked, row: int, number: int, member: str = "") -> Case:
    """`number` counts the rows of the whole table from 1."""
    case, scope = check.table.case, check.table.scope
    try:
        given = check.given_in_row(checked, row)
    except InputError as error:
        raise InputError(Text(f"row {number}: ", f"строка {number}: ") + error.text, str(check.table.path)) from None
    in_columns = {column.feed.name for column in checked.columns}
    kept = {name: value for name, value in case.given.items() if input_named(scope, name) not in in_columns}
    source = _source(check, checked, row, number, member)
    title = case.heading + " (" + source + ")" if case.heading else source
    title_ru = title("ru").strip() if title("ru") != title("en") else ""
    case = replace(case, title=title("en").strip(), title_ru=title_ru, given=kept | given)
    if doubts := join(" ", filter(None, [Text(case.warning, case.warning_ru), *check.doubts_in_row(checked, row)])):
        return replace(case, warning=doubts("en"), warning_ru=doubts("ru"))
    return case


def _opened(case: CaseLike, rows: StrPath, db: StrPath | None, reading: Reading) -> TableCheck:
    loaded = load_case(case)
    return TableCheck(RowTable(loaded, loaded.scope(open_rules(db)), Path(rows), reading))


def _worst_of(check: TableCheck, whole: Part, wanted: pl.Series, member: str) -> Case:
    """The rows that share their sizes with the wanted ones are checked with them."""
    kept = wanted
    if check.chooses_by_member:
        names = check.names_in(check.table.block_of_text(whole))
        kept = wanted | (names.is_in(names.filter(wanted).to_list()) & (names != ""))
    checked, positions = check.check(whole.where(kept)), np.flatnonzero(np.asarray(kept))
    order = worst_first(checked.results.severity())
    row = int(order[np.asarray(wanted)[positions[order]]][0])
    if check.chooses_by_member and checked.has_no_sizes[row]:
        raise InputError(f"{member}: " + checked.results.message.at(row) if member else checked.results.message.at(row))
    return case_of_checked_row(check, checked, row, int(positions[row]) + 1, member)


def case_of_row(
    case: CaseLike,
    rows: StrPath,
    row: int,
    db: StrPath | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    program: str | None = None,
    join: StrPath | None = None,
    worst_by: str | None = None,
) -> dict[str, Any]:
    """The case that `batch_file` runs for one row, counted from 1 under the header, to pass to `run`."""
    check, before = _opened(case, rows, db, Reading(columns or {}, sheet, program, join, worst_by)), 0
    for part in check.parts():
        count = len(part.overlong)
        if before < row <= before + count:
            wanted = pl.Series(np.arange(count) == row - before - 1)
            if check.chooses_by_member:
                return _worst_of(check, part, wanted, "").to_dict()
            unchecked = check.unchecked(check.table.block(part.where(wanted)))
            return case_of_checked_row(check, unchecked, 0, row).to_dict()
        before += count
    cause = Text(f"there is no row {row}: the rows are 1 to {before}.", f"нет строки {row}: всего строк {before}.")
    raise InputError(cause, str(rows))


def case_of_member(
    case: CaseLike,
    rows: StrPath,
    member: str,
    db: StrPath | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | Sequence[str] | None = None,
    program: str | None = None,
    join: StrPath | None = None,
    worst_by: str | None = None,
) -> dict[str, Any]:
    """The case of a member's or a group's governing row, with the sizes that `batch_file` chooses for it."""
    check = _opened(case, rows, db, Reading(columns or {}, sheet, program, join, worst_by or "member"))
    table, whole, member = check.table, check.table.whole(), str(member).strip()
    cells, known = table.block_of_text(whole), list[str]()
    for heading in filter(None, [table.member, worst_by or "member"]):
        names = member_names(cells[table.position(heading)])
        if member and (names == member).any():
            return _worst_of(check, whole, names == member, member).to_dict()
        known += names.unique(maintain_order=True).head(2000).to_list()
    cause = Text(f"there is no member '{member}'.", f"нет элемента «{member}».")
    raise InputError(cause + suggest(member, known), str(rows))
