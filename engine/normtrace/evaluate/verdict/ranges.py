"""Ranges and limits that must hold even where no check needs their symbols."""

from __future__ import annotations

from contextlib import suppress

from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Missing, Refusal, decide
from normtrace.evaluate.program import Bound
from normtrace.evaluate.verdict.checks import deeper, holders, holds_checks
from normtrace.evaluate.verdict.premises import not_ruled_out
from normtrace.resolve.dependencies import needing_everything
from normtrace.resolve.scope import Scope
from normtrace.store.records import Limit
from normtrace.store.remembering import remembered


@remembered
def _bounded(scope: Scope, tried: frozenset[str] | None) -> list[str]:
    """`tried` is what a trial is given."""
    # A trial must not start the searches of its subject all over again.
    searches = frozenset() if tried is None else needing_everything(scope, tried)
    return [
        name
        for name, entry in scope.symbols.items()
        if (entry.limits or any(symbol.allowed for symbol in entry.declarations))
        and not (entry.is_function or entry.symbol.hidden or name in searches)
    ]


@remembered
def _limited(scope: Scope) -> list[str]:
    return [name for name, entry in scope.symbols.items() if entry.limits and not entry.is_function]


@remembered
def _required(scope: Scope) -> list[str]:
    return [name for name, entry in scope.symbols.items() if any(limit.required for limit in entry.limits)]


def _applies(bound: Bound, frame: Frame) -> bool:
    return bound.when is None or decide(bound.when.run(frame, {}))


def required_limits(frame: Frame, depth: int = 0) -> None:
    """Asks for each symbol that a `required` limit bears on, here and in the parts that the checks reached."""
    for name in _required(frame.scope):
        for bound in frame.program[name].bounds:
            try:
                if isinstance(bound.record, Limit) and bound.record.required and _applies(bound, frame):
                    frame.get(name)
            except Missing as missing:
                frame.session.leave_unchecked(missing)
    for entry in holders(frame.scope):
        if entry.name in frame.memo and not entry.symbol.hidden:
            for part in frame.held(entry.name):
                required_limits(part, deeper(depth))


def _limit_waits(frame: Frame, name: str) -> bool:
    """Whether a limit of the subject itself applies to a derived value that cannot be worked out."""
    slot = frame.program[name]
    if slot.entry.is_input:
        return False
    for bound in slot.bounds:
        if isinstance(bound.record, Limit) and bound.record.subject == frame.scope.subject:
            with suppress(Missing):
                if _applies(bound, frame):
                    return True
    return False


@remembered
def _plain_defaults(scope: Scope) -> frozenset[str]:
    """Inputs with no limit. Asking for one that is not given would only list an assumption that nothing needs."""
    entries = (entry for entry in scope.symbols.values() if entry.symbol.assumes_en)
    return frozenset(entry.name for entry in entries if not entry.placed and not entry.limits)


def enforce_ranges(frame: Frame, in_trial: bool = False, depth: int = 0) -> None:
    """Raises for any value outside its range, even one that no check needs."""
    defaults = _plain_defaults(frame.scope)
    for name in not_ruled_out(frame, _bounded(frame.scope, frozenset(frame.given) if in_trial else None)):
        try:
            if name in frame.memo or (name in defaults and frame.provided(name) is None):
                continue
            found = frame.attempt(name)
        except Missing:
            continue  # it is not known whether a caller gives this input
        except Refusal as refusal:
            if refusal.is_out_of_range:
                raise
            continue
        if isinstance(found, Missing) and not in_trial and found.leaves_incomplete and _limit_waits(frame, name):
            frame.session.leave_unchecked(found)
    for entry in holders(frame.scope):
        if (not entry.symbol.hidden or holds_checks(entry)) and (not in_trial or entry.name in frame.memo):
            try:
                held = frame.held(entry.name)
            except (Missing, Refusal):
                continue
            for part in held:
                enforce_ranges(part, in_trial, deeper(depth))


def enforce_limits(part: Frame) -> None:
    """A formula reads one value of this part. Its limits hold all the same, and so do its arguments' ranges."""
    part.limits_pending = False
    arguments = [name for name in part.given if name in part.scope.symbols and part.program[name].bounds]
    try:
        for name in [*arguments, *_limited(part.scope)]:
            try:
                part.attempt(name)
            except Refusal as refusal:
                if refusal.is_out_of_range:
                    raise
        required_limits(part)
    except BaseException:
        part.limits_pending = True
        raise
