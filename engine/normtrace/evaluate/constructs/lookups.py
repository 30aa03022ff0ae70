"""Table look-ups: exact, banded, nearest and interpolated keys. Nothing is extrapolated."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, cast

from normtrace.evaluate.compiler import (
    BUILT_IN,
    Compiled,
    Context,
    Evaluator,
    Typed,
    arguments,
    misuse,
    registers,
    structural,
    unite,
    unknown_name,
)
from normtrace.evaluate.constructs.logic import COMPARE
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import BrokenRule, Conflict, Ground, Refusal, each_value, single
from normtrace.evaluate.trace import Detail, Trace
from normtrace.evaluate.types import FLAG, TEXT, Type, list_of, quantity
from normtrace.evaluate.values import Locals, Number, Scalar, Value, is_column
from normtrace.language.tree import Node
from normtrace.language.values import Plain, plain, worded
from normtrace.store.citations import citation
from normtrace.store.records import Table
from normtrace.store.remembering import remembered
from normtrace.store.rulebook import Rulebook
from normtrace.store.tables import Axis, TableData
from normtrace_loaders.messages import InputError, Text, join, suggest

if TYPE_CHECKING:
    from normtrace.evaluate.columns import RowColumn

_CACHED_KEYS = 5000
# Groups of rows of a table, by position, each group with its weight.
Cells = list[tuple[list[int], Number]]


@dataclass(slots=True)
class Row:
    """The rows that a look-up found, each group with its weight. The rows of one group have the same keys."""

    table: TableData
    cells: Cells
    # Who to name if a cell is empty.
    blame: tuple[str, Frame | None] = ("", None)

    @property
    def label(self) -> str:
        return str(next(iter(self.table.rows[self.cells[0][0][0]].values())))

    def _value(self, group: list[int], column: str) -> Scalar:
        table = self.table
        if len(group) > 1:
            # A user's row takes the place of a shipped one with the same keys.
            group = [i for i in group if table.origins[i]] or group
        if len(group) > 1 and len({table.values[i][column] for i in group}) > 1:
            raise Conflict(
                Text(
                    f"table {table.record.name} has several rows for these keys. Remove all but one.",
                    f"в таблице {table.record.name} несколько строк с такими ключами. Оставьте одну.",
                )
            )
        value = table.values[group[0]][column]
        if isinstance(value, InputError):
            raise BrokenRule(value)
        if value is None:
            cause = Text(
                f"table {table.record.name} gives no {column} for this case. Change the input, or give the value.",
                f"таблица {table.record.name} не даёт {column} для этого случая. Измените данные или задайте значение.",
            )
            raise Refusal(cause, *self.blame, ground=Ground.NOT_FOUND)
        return value

    def read(self, column: str) -> Value:
        if len(self.cells) == 1:
            return self._value(self.cells[0][0], column)
        if self.table.types[column] == "number":
            return sum(float(self._value(group, column)) * weight for group, weight in self.cells)
        return self._value([i for group, _ in self.cells for i in group], column)

    def is_users(self) -> bool:
        return any(self.table.origins[i] for group, _ in self.cells for i in group)

    def is_unverified(self, column: str) -> bool:
        if "unverified" not in self.table.types:
            return False
        marks = (str(self.table.rows[i].get("unverified") or "").split() for group, _ in self.cells for i in group)
        return any(column in mark or "all" in mark for mark in marks)


class NoRow(Exception):
    def __init__(self, axis: int, rows: list[int]) -> None:
        self.axis, self.rows = axis, rows


def column_type(table: TableData, column: str) -> Type:
    return {"text": TEXT, "flag": FLAG}.get(table.types[column]) or quantity(table.units.get(column, ""))


def _key(table: TableData, row: int, column: str) -> Scalar | None:
    value = table.values[row][column] if column else None
    if isinstance(value, InputError):
        raise BrokenRule(value)
    return value


def _mark(table: TableData, row: int, column: str) -> float | None:
    """A key that is a number."""
    return cast("float | None", _key(table, row, column))


def _band(table: TableData, rows: list[int], axis: Axis, key: float) -> list[int]:
    """Of several bands that match, the one with the lowest upper end, and then the highest lower end."""
    inside = {}
    for row in rows:
        low, high = _mark(table, row, axis.low), _mark(table, row, axis.high)
        above = low is None or COMPARE[axis.low_sign.replace("<", ">")](key, low)
        if above and (high is None or COMPARE[axis.high_sign](key, high)):
            shipped = bool(axis.low and axis.high and not table.origins[row])
            inside[row] = (shipped, math.inf if high is None else high, math.inf if low is None else -low)
    return [row for row, band in inside.items() if band == min(inside.values())]


@dataclass(slots=True)
class _Index:
    """Some rows of a table, by their values of one key."""

    groups: dict[Scalar | None, list[int]]
    # Those of the values that are numbers, ascending.
    marks: list[float]


@remembered
def _indexes(table: TableData) -> dict[tuple[str, int, int], _Index]:
    return {}


def _index(table: TableData, rows: list[int], axis: Axis) -> _Index:
    # Earlier keys part the table into groups, so the first row and the count tell which group this is.
    known, name = _indexes(table), (axis.column, rows[0] if rows else -1, len(rows))
    if name not in known:
        groups: dict[Scalar | None, list[int]] = {}
        for row in rows:
            groups.setdefault(_key(table, row, axis.column), []).append(row)
        known[name] = _Index(groups, sorted(value for value in groups if isinstance(value, float)))
    return known[name]


def _matches(table: TableData, rows: list[int], axis: Axis, key: Value, exact_key: Value) -> Cells:
    if not isinstance(key, float):
        return [(_index(table, rows, axis).groups.get(cast("Scalar", key), []), 1.0)]
    if axis.kind == "band":
        return [(_band(table, rows, axis, key), 1.0)]
    index = _index(table, rows, axis)
    above = bisect_left(index.marks, key)
    near = index.marks[max(above - 1, 0) : above + 1]
    equal = [row for value in near if COMPARE["=="](key, value) for row in index.groups[value]]
    if equal or axis.kind == "exact" or len(near) < 2 or not above:
        return [(equal, 1.0)]
    low, high = near
    if axis.kind == "nearest":
        return [(index.groups[low if COMPARE["<="](key, (low + high) / 2) else high], 1.0)]
    share = (cast("Number", exact_key) - low) / (high - low)
    return [(index.groups[low], 1 - share), (index.groups[high], share)]


def find_cells(table: TableData, keys: list[Value], exact_keys: list[Value]) -> Cells:
    """`keys` pick the rows and `exact_keys` weigh them; the latter may be columns that all pick the same rows."""
    found: Cells = [(list(range(len(table.rows))), 1.0)]
    for position, axis in enumerate(table.axes):
        narrowed: Cells = []
        for rows, weight in found:
            for group, share in _matches(table, rows, axis, keys[position], exact_keys[position]):
                if not group:
                    raise NoRow(position, rows)
                narrowed.append((group, weight * share))
        found = narrowed
    return found


def _outside(table: TableData, miss: NoRow, keys: list[Value]) -> Text:
    key = keys[miss.axis]
    axis, trace, name = table.axes[miss.axis], Trace("", None), table.record.name
    of = column_type(table, axis.column)
    cited = f"{name} ({table.record.clause})" if table.record.clause else name
    cause = trace.worded(key, of) + Text(f" is outside table {cited}", f" — вне таблицы {cited}")
    highs = [_mark(table, row, axis.high if axis.kind == "band" else axis.column) for row in miss.rows]
    lows = [_mark(table, row, axis.low) for row in miss.rows] if axis.kind == "band" else highs
    if axis.kind == "exact" and key in table.column(axis.column):
        earlier = zip(table.axes[: miss.axis + 1], keys, strict=False)
        wanted = join(", ", (f"{a.column} = " + trace.worded(k, column_type(table, a.column)) for a, k in earlier))
        lacks = Text(f"table {cited} has no row with ", f"в таблице {cited} нет строки с ")
        return lacks + wanted + Text(". Add that row, or change the input.", ". Добавьте её или измените данные.")
    if axis.kind == "exact":
        return cause + "." + suggest(str(trace.worded(key, of)), (str(trace.worded(v, of)) for v in highs), 25)
    cause += Text(", which covers", ", она охватывает значения")
    if lows and None not in lows:
        cause += Text(" from ", " от ") + trace.worded(min(low for low in lows if low is not None), of)
    if highs and None not in highs:
        cause += Text(" up to ", " до ") + trace.worded(max(high for high in highs if high is not None), of)
    return cause + Text(
        ". Tables are never extrapolated: change the input.", ". Таблицы не экстраполируются: измените данные."
    )


@remembered
def _cells_by_keys(table: TableData) -> dict[tuple[Value, ...], Cells]:
    """The look-ups made so far."""
    return {}


def cells_at(table: TableData, keys: list[Value]) -> Cells:
    """For keys that are neither columns nor carry derivatives, since their weights belong to one evaluation."""
    known = _cells_by_keys(table)
    cells = known.get(tuple(keys))
    if cells is None:
        cells = find_cells(table, keys, keys)
        if len(known) < _CACHED_KEYS:
            known[tuple(keys)] = cells
    return cells


def lookup(node: Node, context: Context, record: Table) -> Compiled:
    table = context.scope.book.table(record)
    keys = [context.expect(arg, "number", "text", "flag") for arg in arguments(node, len(table.axes))]
    for key, axis in zip(keys, table.axes, strict=True):
        unite(node, key.type, column_type(table, axis.column))
    runs, blames = [key.run for key in keys], [context.blame(arg) for arg in node.args]

    def run(frame: Frame, local: Locals) -> Value:
        values = each_value(runs, frame, local)
        if frame.session.columns and any(is_column(value) for value in values):
            return frame.session.on_columns.look_up(table, values)
        try:
            cells = find_cells(table, values, values) if frame.session.slopes else cells_at(table, values)
        except NoRow as miss:
            raise Refusal(_outside(table, miss, values), *blames[miss.axis](frame), ground=Ground.NOT_FOUND) from None
        return Row(table, cells, blames[-1](frame) if blames else ("", None))

    return structural(node, Type("row", table=table), run, keys)


@remembered
def _caption(table: TableData, book: Rulebook, origins: tuple[str, ...]) -> Text:
    sources = [citation(book, table.record.code, table.record.clause), *map(Text, origins)]
    text = (table.record.title or Text("table", "таблица")) + f" [{table.record.name}]"
    return text + (" (" + join(", ", filter(None, sources)) + ")" if any(sources) else "")


class _Excerpt(NamedTuple):
    """The keys of one row of a table, and one more of its cells."""

    units: dict[str, str]
    values: dict[str, Plain | None]
    heading: list[Text]
    cells: list[Text]


@remembered
def _excerpt(table: TableData, row: int, column: str, system: str | None) -> _Excerpt:
    keys = table.key_columns or [next(iter(table.types))]
    units = {name: Trace("", system).unit_of(column_type(table, name)) for name in [*keys, column]}
    stored = table.values[row]
    values = {name: None if stored[name] is None else plain(stored[name], units[name]) for name in units}
    cells = [Text("-") if value is None else worded(value, units[name], 6) for name, value in values.items()]
    return _Excerpt(units, values, [Text(name) for name in units], cells)


def _detail(row: Row, column: str, trace: Trace, book: Rulebook) -> Detail:
    table, is_weighted = row.table, len(row.cells) > 1
    cells, grid, origins = [], [], []
    for group, weight in row.cells:
        chosen = next((i for i in group if table.origins[i]), group[0])
        excerpt = _excerpt(table, chosen, column, trace.system)
        origins.append(table.origins[chosen])
        cells.append({"row": dict(excerpt.values), "weight": weight, "origin": origins[-1]})
        grid.append([*excerpt.cells, worded(single(weight))] if is_weighted else excerpt.cells)
    heading = [*excerpt.heading, Text("weight", "вес")] if is_weighted else excerpt.heading
    units, value = dict(excerpt.units), plain(row.read(column), excerpt.units[column])
    data = {"table": table.record.rule_name, "column": column, "units": units, "cells": cells, "value": value}
    return Detail("table", _caption(table, book, tuple(dict.fromkeys(origins))), data=data, grid=[heading, *grid])


def cell(node: Node, owner: Compiled, table: TableData) -> Compiled:
    column, record = node.value, table.record
    if column not in table.types:
        raise unknown_name(f"{record.name}.{column}", [f"{record.name}.{known}" for known in table.types])
    of, find_row = column_type(table, column), cast("Evaluator[Row | RowColumn]", owner.run)

    def run(frame: Frame, local: Locals) -> Value:
        row = find_row(frame, local)
        value = row.read(column)
        frame.session.rules[record] = frame.session.rules.get(record) or row.is_unverified(column)
        if table.users_rows and row.is_users():
            frame.session.rules[table.users_rows] = None
        return value

    def show(frame: Frame, local: Locals, trace: Trace) -> Node:
        row = cast("Row", owner.run(frame, local))
        detail = _detail(row, column, trace, frame.scope.book)
        keys = trace.shown(owner.show, frame, local)
        detail.shown = keys if keys.tree.kind == "call" else None
        trace.details.append(detail)
        trace.tables.append((table, row.is_unverified(column)))
        return trace.operand(node, row.read(column), of)

    return Typed(of, run, show)


@registers(BUILT_IN, "rows")
def _rows(node: Node, context: Context) -> Compiled:
    name = arguments(node, 1)[0]
    record = context.table(name.value) if name.kind == "name" else None
    if record is None:
        raise misuse(node, Text("needs the name of a table.", "нужно имя таблицы."))
    table = context.scope.book.table(record)
    keys = [tuple(str(row[axis.column]) for axis in table.axes) for row in table.values]
    replaced = {key for key, origin in zip(keys, table.origins, strict=True) if origin and key}
    rows = [Row(table, [([i], 1.0)]) for i, key in enumerate(keys) if table.origins[i] or key not in replaced]
    return Typed(list_of(Type("row", table=table)), lambda frame, local: rows, lambda frame, local, trace: node)
