"""The names under which a result's values go: `phi`, `members[ab].N`, `bending.M_u`."""

import re
from collections.abc import Iterator
from typing import Any

from normtrace.evaluate.frame import Frame
from normtrace.evaluate.items import find_item
from normtrace.evaluate.stops import Missing, Refusal
from normtrace.resolve.scope import CHECK, Entry, Scope
from normtrace_loaders.messages import InputError, Text, suggest

_SEGMENT = re.compile(r"((?:check:)?\w+)(?:\[([^\]]+)\])?(?:\.(.+))?")
_MAX_DEPTH = 12


def _segment(scope: Scope, path: str) -> tuple[Entry, str, str]:
    match = _SEGMENT.fullmatch(path.strip())
    name, label, rest = match.groups("") if match else (path, "", "")
    entry = scope.symbols.get(name) or scope.checks.get(name) or scope.checks.get(CHECK + name)
    if entry is None or entry.is_function or (rest and entry.inner is None):
        known = [*scope.symbols, *(key.removeprefix(CHECK) for key in scope.checks)]
        cause = Text(
            f"{scope.name} has no value or check '{path}'.", f"у {scope.name} нет величины или проверки «{path}»."
        )
        raise InputError(cause + suggest(name, [each for each in known if each != name], 0))
    return entry, label, rest


def entry_at(scope: Scope, path: str) -> Entry:
    entry, _, rest = _segment(scope, path)
    return entry_at(entry.inner, rest) if rest and entry.inner else entry


def locate(frame: Frame, path: str) -> list[tuple[Frame, str]]:
    """Where the value at `path` is kept. Without an item's name, `members.N` means that of every item."""
    entry, label, rest = _segment(frame.scope, path)
    if not rest:
        return [(frame, entry.name)]
    value = frame.get(entry.name)
    held = value if isinstance(value, list) else [value]
    if label.isdecimal() and 0 < int(label) <= len(held) and label not in (item.label for item in held):
        held = [held[int(label) - 1]]
    elif label:
        try:
            held = [find_item(held, label, entry.name)]
        except Refusal as refusal:
            raise InputError(refusal.cause) from None
    return [place for item in held for place in locate(item, rest)]


def all_values(frame: Frame, prefix: str = "", outer: tuple[Scope, ...] = ()) -> Iterator[tuple[str, Frame, str, Any]]:
    """Every value that the inputs determine, with its path and where it is kept."""
    # A variant of an enclosing frame would contain itself, so it shows only what it was asked for.
    shallow = frame.scope in outer or len(outer) > _MAX_DEPTH
    for name, entry in frame.scope.symbols.items():
        if entry.is_function or entry.symbol.hidden or entry.symbol.type == "system" or entry.symbol.code == "":
            continue
        if shallow and (name not in frame.memo or frame.home(name) is not frame):
            continue
        try:
            value = frame.get(name)
        except (Missing, Refusal):
            continue
        is_list = isinstance(value, list)
        for position, each in enumerate(value if is_list else [value], 1):
            if not isinstance(each, Frame):
                yield prefix + (f"{name}[{position}]" if is_list else name), frame, name, each
            elif (
                each.owner is not None and each.owner[0] is frame.home(name) and each.owner[1].partition("[")[0] == name
            ):
                yield from all_values(each, f"{prefix}{each.owner[1]}.", (*outer, frame.scope))
            elif not is_list:
                yield prefix + name, frame, name, each
