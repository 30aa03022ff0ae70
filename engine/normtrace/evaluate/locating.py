"""From a value's path to where it is kept, and the other way."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Missing, Refusal
from normtrace.evaluate.items import find_item
from normtrace.evaluate.values import Value
from normtrace.language.paths import CHECK, ValuePath
from normtrace.resolve.scope import Entry, Scope
from normtrace_loaders.messages import InputError, Text, suggest

_MAX_DEPTH = 12


class Place(NamedTuple):
    path: ValuePath
    frame: Frame
    name: str
    value: Value

    @property
    def entry(self) -> Entry:
        return self.frame.scope.symbols[self.name]


def _first_entry(scope: Scope, path: ValuePath) -> Entry:
    name = path.head.name
    entry = scope.symbols.get(name) or scope.checks.get(name) or scope.checks.get(CHECK + name)
    if entry is None or entry.is_function or (path.rest and entry.inner is None):
        known = [*scope.symbols, *(key.removeprefix(CHECK) for key in scope.checks)]
        cause = Text(
            f"{scope.name} has no value or check '{path}'.", f"у {scope.name} нет величины или проверки «{path}»."
        )
        raise InputError(cause + suggest(name, [each for each in known if each != name], 0))
    return entry


def entry_at(scope: Scope, text: str) -> Entry:
    path = ValuePath.of(text)
    entry = _first_entry(scope, path)
    while (path := path.rest) and entry.inner:
        entry = _first_entry(entry.inner, path)
    return entry


def input_at(scope: Scope, text: str) -> Entry:
    """As `entry_at`, but also an input that the case gives to a part, by name."""
    head, *fields = ValuePath.of(text)
    if head.name in scope.symbols or head.name not in scope.passed:
        return entry_at(scope, text)
    entry = scope.passed[head.name]
    return entry_at(entry.inner, str(ValuePath(fields))) if fields and entry.inner else entry


def _picked(held: list[Frame], item: str, collection: str) -> list[Frame]:
    if not item:
        return held
    if item.isdecimal() and 0 < int(item) <= len(held) and item not in (each.label for each in held):
        return [held[int(item) - 1]]
    try:
        return [find_item(held, item, collection)]
    except Refusal as refusal:
        raise InputError(refusal.cause) from None


def _located(frame: Frame, path: ValuePath) -> list[tuple[Frame, str]]:
    entry = _first_entry(frame.scope, path)
    if not path.rest:
        return [(frame, entry.name)]
    held = _picked(frame.held(entry.name), path.head.item, entry.name)
    return [place for item in held for place in _located(item, path.rest)]


def locate(frame: Frame, path: str) -> list[tuple[Frame, str]]:
    """Where the value at `path` is kept. Without an item's name, `members.N` means that of every item."""
    return _located(frame, ValuePath.of(path))


def _item_name(part: Frame, holder: Frame, name: str) -> str | None:
    """None unless this symbol is the part's home; empty if it holds just the one."""
    if part.owner is None or part.owner[0] is not holder:
        return None
    own, bracket, item = part.owner[1].partition("[")
    return (item[:-1] if bracket else "") if own == name else None


def all_values(frame: Frame, prefix: ValuePath | None = None, outer: tuple[Scope, ...] = ()) -> Iterator[Place]:
    """Every value that the inputs determine."""
    prefix = prefix or ValuePath()
    # A variant of an enclosing frame would contain itself, so it shows only what it was asked for.
    shallow = frame.scope in outer or len(outer) > _MAX_DEPTH
    for name, entry in frame.scope.symbols.items():
        if entry.is_function or entry.symbol.hidden or entry.symbol.type == "system" or entry.symbol.code == "":
            continue
        if shallow and (name not in frame.memo or frame.home(name) is not frame):
            continue
        try:
            value = frame.attempt(name)
        except Refusal:
            continue
        if isinstance(value, Missing):
            continue
        is_list = isinstance(value, list)
        for position, each in enumerate(value if isinstance(value, list) else [value], 1):
            if not isinstance(each, Frame):
                yield Place(prefix.then(name, str(position) if is_list else ""), frame, name, each)
            elif (item := _item_name(each, frame.home(name), name)) is not None:
                yield from all_values(each, prefix.then(name, item), (*outer, frame.scope))
            elif not is_list:
                yield Place(prefix.then(name), frame, name, each)
