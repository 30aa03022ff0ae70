"""Passing over the symbols that no rule can give in a case, without asking each of their rules.

Most of a subject's symbols belong to one of a few branches, such as bending, and the conditions of all their rules
begin alike. That beginning is their premise, and it is evaluated once for the whole branch.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from normtrace.evaluate.compiler import Context, Evaluator, is_plain_condition
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import BrokenRule, Missing, Refusal
from normtrace.evaluate.program import Slot, program_of
from normtrace.evaluate.values import Flag
from normtrace.language.tree import Node, conjuncts
from normtrace.resolve.scope import Scope
from normtrace.store.remembering import remembered

Premise = Evaluator[Flag]


def _premise(slot: Slot) -> Premise | None:
    # Each is compiled first, so that no broken one is passed over unseen.
    conditions = [option.when.tree for option in slot.options if option.when and option.when.compiled]
    if len(conditions) < len(slot.options) or slot.symbol.default_value:
        return None
    shared = []
    for terms in zip(*map(conjuncts, conditions), strict=False):
        if len(set(terms)) > 1 or not is_plain_condition(terms[0]):
            break
        shared.append(terms[0])
    scope = slot.entry.scope
    return Context(scope, scope.code).flag(Node("and", "", tuple(shared))).run if shared else None


class _Premises(dict[str, "Premise | None"]):
    def __init__(self, scope: Scope) -> None:
        self.program = program_of(scope)

    def __missing__(self, name: str) -> Premise | None:
        # A broken rule is reported when its symbol is worked out.
        with suppress(BrokenRule):
            return self.setdefault(name, _premise(self.program[name]))
        return None


@remembered
def _premises(scope: Scope) -> _Premises:
    return _Premises(scope)


def _fails(premise: Premise, frame: Frame) -> bool:
    try:
        return premise(frame, {}) is False
    except (Missing, Refusal):
        return False


def not_ruled_out(frame: Frame, names: Iterable[str]) -> Iterator[str]:
    """`names`, less those that are sure to be missing for want of a rule."""
    if frame.source is not None or frame.origin is not None or frame.session.recorder:
        yield from names
        return
    premises, failed = _premises(frame.scope), dict[Premise, bool]()
    for name in names:
        premise = None if name in frame.memo or name in frame.given else premises[name]
        if premise is not None and premise not in failed:
            failed[premise] = _fails(premise, frame)
        if premise is None or not failed[premise]:
            yield name
