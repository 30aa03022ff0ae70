"""From a frame to a verdict: its checks, then its own symbols, then every range."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from normtrace.evaluate.frame import Frame
from normtrace.evaluate.givens import unused
from normtrace.evaluate.interruptions import BrokenRule, Exhausted, Fault, Ground, Missing, Refusal
from normtrace.evaluate.locating import locate
from normtrace.evaluate.values import Number
from normtrace.evaluate.verdict.agreement import enforce_agreement
from normtrace.evaluate.verdict.checks import Outcome, assessed_frames, has_checks, outcomes
from normtrace.evaluate.verdict.concerns import Concern, assumptions, concerns
from normtrace.evaluate.verdict.premises import not_ruled_out
from normtrace.evaluate.verdict.ranges import enforce_ranges, required_limits
from normtrace.resolve.scope import Entry, Scope
from normtrace.store.records import Cited
from normtrace.store.remembering import remembered
from normtrace_loaders.messages import Text


@remembered
def _own_symbols(scope: Scope) -> dict[str, Entry]:
    visible = [entry for entry in scope.symbols.values() if entry.is_own and not entry.symbol.hidden]
    worked_out = [entry for entry in visible if entry.placed or entry.symbol.type == "collection"]
    return {entry.name: entry for entry in worked_out if not entry.is_function}


def main_results(scope: Scope) -> list[str]:
    """As the subject declares them, or else all that it derives itself."""
    derived = (entry for entry in _own_symbols(scope).values() if entry.placed and entry.symbol.type != "system")
    return scope.results or [entry.name for entry in derived]


@dataclass
class Assessment:
    # The checks made or left open, each with its utilisation.
    checks: list[tuple[Outcome, Number]] = field(default_factory=list)
    skipped: list[Outcome] = field(default_factory=list)
    warnings: list[Concern] = field(default_factory=list)
    missing: dict[str, None] = field(default_factory=dict)
    refusal: Refusal | None = None
    broken: list[BrokenRule] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    # Whether any check or result came out; without one there is nothing to pass.
    has_answer: bool = False
    # The subject has checks, and none was made.
    is_unchecked: bool = False
    # The subjects that the answer needed, as parts, items or calls.
    scopes: list[Scope] = field(default_factory=list)
    # What the checks and results rest on. Values worked out later, only to be shown or kept in range, add nothing.
    rules: dict[Cited, bool | None] = field(default_factory=dict)

    @property
    def is_complete(self) -> bool:
        return self.has_answer and not self.missing and not self.is_unchecked

    def make_checks(self, frame: Frame) -> None:
        made = list(outcomes(frame))
        self.checks = [(outcome, outcome.utilisation()) for outcome in made if not outcome.is_skipped]
        self.skipped = [outcome for outcome in made if outcome.is_skipped]
        self._work_out_own_symbols(frame)
        required_limits(frame)
        self.has_answer = bool(self.checks)
        if not self.checks:
            self.is_unchecked = has_checks(frame)
            broken = set() if frame.scope.results else {stop.symbol for stop in self.broken}
            self.find(frame, [name for name in main_results(frame.scope) if name not in broken], must_exist=False)

    def _has_failed(self) -> bool:
        return any(outcome.passed is False for outcome, _ in self.checks)

    def _work_out_own_symbols(self, frame: Frame) -> None:
        """A subject's own symbols may refuse the case even when no check needs them; a broken one only warns."""
        entries = _own_symbols(frame.scope)
        for name in not_ruled_out(frame, entries):
            is_collection = entries[name].symbol.type == "collection"
            if not is_collection and (name in frame.given or name in frame.memo):
                continue
            try:
                found = frame.attempt(name)
            except BrokenRule as broken:
                self.broken.append(broken)
                continue
            except Refusal as refusal:
                if refusal.ground is Ground.UNAVAILABLE or (refusal.ground is Ground.DIVISION and self._has_failed()):
                    continue
                raise
            if is_collection and not isinstance(found, Missing):
                for item in frame.held(name):
                    self._work_out_own_symbols(item)

    def find(self, frame: Frame, paths: list[str], must_exist: bool) -> None:
        for path in paths:
            try:
                places = locate(frame, path)
            except Missing as missing:
                self._lacks(missing, must_exist)
                continue
            for holder, key in places:
                try:
                    holder.get(key)
                    self.has_answer = True
                except Missing as missing:
                    self._lacks(missing, must_exist)

    def _lacks(self, missing: Missing, must_exist: bool) -> None:
        if must_exist or missing.leaves_incomplete:
            self.missing.update(dict.fromkeys(missing.names))

    def look_back(self, frame: Frame, frames: list[Frame]) -> None:
        """What the answer rests on, and what in that should make its reader look again."""
        rules, assumed = dict(frame.session.rules), assumptions(frame)
        for each in frames:
            enforce_agreement(each)
        self.warnings = concerns(frames, rules) + assumed
        self.unused, self.rules = unused(frame.given), rules
        self.scopes = list(dict.fromkeys(each.scope for each in frames))


def _answer(
    found: Assessment, frame: Frame, find: list[str], with_checks: bool, must_exist: bool, then: Callable[[], None]
) -> None:
    try:
        if with_checks:
            found.make_checks(frame)
        found.find(frame, find, must_exist)
        then()
        # Without checks there is no verdict to qualify, and only what was asked for is worked out.
        found.look_back(frame, [*assessed_frames(frame), *frame.session.called.values()] if with_checks else [])
    except Refusal as refusal:
        if refusal.is_out_of_range or isinstance(refusal, Fault):
            raise
        found.refusal = refusal
    # A value out of its range is the likelier cause of any other refusal, so it takes precedence.
    if with_checks:
        enforce_ranges(frame)


def assess(
    frame: Frame,
    find: list[str],
    with_checks: bool = True,
    must_exist: bool = True,
    after_answer: Callable[[], None] = lambda: None,
) -> Assessment:
    found = Assessment()
    try:
        with frame.session.room():
            _answer(found, frame, find, with_checks, must_exist, after_answer)
    except Refusal as refusal:
        found.refusal = refusal
    except RecursionError:
        found.refusal = Exhausted(Text("the rules nest too deeply.", "слишком глубокая вложенность правил."))
    waiting = [outcome for outcome, _ in found.checks]
    if found.is_unchecked:
        waiting += found.skipped
    for outcome in waiting:
        found.missing.update(dict.fromkeys(outcome.needs))
    found.missing.update(frame.session.unchecked)
    return found
