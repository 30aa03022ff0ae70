"""The checks of a frame, and of its items and parts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import BrokenRule, Exhausted, Missing, decide
from normtrace.evaluate.program import Formula, Option, condition
from normtrace.evaluate.values import Flag, Number
from normtrace.language.paths import CHECK
from normtrace.resolve.misplaced import misplaced_in
from normtrace.resolve.scope import Entry, Scope
from normtrace.store.remembering import remembered
from normtrace_loaders.messages import InputError, Text

_MAX_NESTED_PARTS = 12


@dataclass(slots=True)
class Outcome:
    """One check that applies, or may. `passed` is a flag, a column of flags, or the inputs that keep it open."""

    frame: Frame
    key: str
    passed: Flag | Missing

    @property
    def path(self) -> str:
        return self.frame.path + self.key.removeprefix(CHECK)

    @property
    def needs(self) -> tuple[str, ...]:
        return self.passed.names if isinstance(self.passed, Missing) else ()

    @property
    def is_skipped(self) -> bool:
        return isinstance(self.passed, Missing) and self.passed.reason == "skipped"

    def utilisation(self) -> Number:
        """NaN where the check has none."""
        option = self.frame.basis.get(self.key)
        if isinstance(self.passed, Missing) or not isinstance(option, Option) or option.utilisation is None:
            return math.nan
        try:
            return option.utilisation.run(self.frame, {})
        except Missing:
            return math.nan


@remembered
def holders(scope: Scope) -> list[Entry]:
    """Its collections and parts."""
    return [entry for entry in scope.symbols.values() if entry.holds_frames]


def _holds_checks(entry: Entry, depth: int) -> bool:
    is_collection = entry.symbol.type == "collection"
    if not is_collection and not (entry.symbol.with_checks and entry.symbol.subject in entry.scope.kept_checks):
        return False
    try:
        inner = entry.inner
    except InputError:
        return True  # so that the broken rule is met and reported
    assert inner
    if inner.checks:
        return True
    return depth < _MAX_NESTED_PARTS and any(_holds_checks(each, depth + 1) for each in holders(inner))


@remembered
def holds_checks(entry: Entry) -> bool:
    return _holds_checks(entry, 0)


@remembered
def exemptions(scope: Scope) -> list[Formula[Flag]]:
    """The conditions under which the subject only calculates."""
    own = (row for row in scope.subject_rows if row.name == scope.subject)
    return [when for row in own if (when := condition(row.no_checks_when, row, scope))]


def has_checks(frame: Frame) -> bool:
    for when in exemptions(frame.scope):
        with suppress(Missing):
            if decide(when.run(frame, {})):
                return False
    return bool(frame.scope.checks) or any(map(holds_checks, holders(frame.scope)))


def deeper(depth: int) -> int:
    if depth >= _MAX_NESTED_PARTS:
        raise Exhausted(Text("a subject contains itself as a part.", "объект расчёта содержит сам себя."))
    return depth + 1


def assessed_frames(frame: Frame, depth: int = 0) -> Iterator[Frame]:
    """A frame, and those of its items and parts that have been worked out."""
    yield frame
    for entry in holders(frame.scope):
        if entry.name in frame.memo and (not entry.symbol.hidden or holds_checks(entry)):
            for part in frame.held(entry.name):
                yield from assessed_frames(part, deeper(depth))


def outcomes(frame: Frame, only: tuple[str, ...] = (), depth: int = 0) -> Iterator[Outcome]:
    """One by one, so that a trial can stop at the first to fail."""
    if error := misplaced_in(frame.scope):
        raise BrokenRule(error)
    for key in [CHECK + name for name in only] or frame.scope.checks:
        passed = cast("Flag | Missing | None", frame.attempt(key))
        if passed is not None:
            yield Outcome(frame, key, passed)
    if only:
        return
    for entry in filter(holds_checks, holders(frame.scope)):
        try:
            held = frame.held(entry.name)
        except Missing as missing:
            if missing.reason != "inapplicable" or missing.names != (frame.asked_as(entry.name),):
                yield Outcome(frame, entry.name, missing)
            continue
        for part in held:
            yield from outcomes(part, depth=deeper(depth))
