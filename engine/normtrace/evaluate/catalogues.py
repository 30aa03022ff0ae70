"""A rule that chooses from a catalogue, taken apart so that its candidates can be tried on many rows at once.

It has the form `first(x for r in LIST by KEY if SIEVE and passes(with(it, symbol = x)))`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from normtrace.evaluate.compiler import Compiled, Typed
from normtrace.evaluate.constructs.lists import Loop
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.governing import Contest
from normtrace.evaluate.interruptions import Missing, single
from normtrace.evaluate.program import Option, program_of
from normtrace.evaluate.values import Flag
from normtrace.language.printer import show
from normtrace.language.tree import conjuncts
from normtrace.resolve.scope import Scope
from normtrace.store.remembering import remembered


@dataclass(frozen=True)
class Catalogue:
    loop: Loop
    element: Compiled
    sieves: list[Typed[Flag]]

    def candidates(self, frame: Frame) -> Iterator[tuple[str, Flag]]:
        """In the rule's order, each with whether it is worth a trial."""
        for local in self.loop.bindings(frame, {}):
            is_worth: Flag = True
            for sieve in self.sieves:
                is_worth = is_worth & sieve.run(frame, local)
            yield str(single(self.element.run(frame, local))), is_worth


def _taken_apart(option: Option, name: str) -> Catalogue | None:
    tree = option.formula.tree
    if (tree.kind, tree.value) != ("call", "first") or option.valid or option.formula.compiled.type.kind != "text":
        return None
    each = tree.args[0]
    if each.kind != "each" or len(each.args) != 2:
        return None
    element, clause = each.args
    conditions = [part for written in clause.args[1:] if written.kind != "by" for part in conjuncts(written.args[0])]
    if not conditions or show(conditions[-1]) != f"passes(with(it, {name} = {show(element)}))":
        return None
    order = [written for written in clause.args[1:] if written.kind == "by"]
    loop = Loop.compile(each.with_args(element, clause.with_args(clause.args[0], *order)), option.formula.context)
    return Catalogue(loop, loop.context.compile(element), [loop.context.flag(part) for part in conditions[:-1]])


@remembered
def catalogues(scope: Scope, name: str) -> list[Catalogue | None]:
    """For each rule of the symbol."""
    return [_taken_apart(option, name) for option in program_of(scope)[name].options]


def governing_catalogue(frame: Frame, name: str) -> Catalogue | None:
    """None if the symbol is settled in some other way."""
    contest = Contest(frame, frame.program[name])
    governing = []
    for position, catalogue in enumerate(catalogues(frame.scope, name)):
        state = contest.governs(position)
        if isinstance(state, Missing):
            raise state
        if state:
            governing.append(catalogue)
    return governing[0] if len(governing) == 1 else None
