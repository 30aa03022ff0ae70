"""A formula with its values put in, to as many figures as it takes for it to give its result."""

from functools import lru_cache
from typing import Any

from normtrace.evaluate.compiler import Context
from normtrace.evaluate.frame import Frame, Run
from normtrace.evaluate.notes import Shown
from normtrace.evaluate.stops import Refusal
from normtrace.language.tree import Node
from normtrace.resolve.scope import Scope
from normtrace.store.rulebook import Rulebook
from normtrace_loaders.messages import InputError

_FIGURES = (4, 5, 6, 8, 10, 13, 17)
# Half a unit in the last of four figures, at its largest.
_AGREEMENT = 5e-4


@lru_cache(maxsize=1)
def _no_symbols() -> Scope:
    return Scope(Rulebook([]), "", "", [], set())


def evaluate_closed(tree: Node) -> Any:
    """The value, in SI, of a formula that names no symbols."""
    frame = Frame(_no_symbols(), Run(), {})
    return Context(frame.scope, "").compile(tree).run(frame, {})


def figures_needed(shown: Shown, result: Any) -> int:
    if shown.tree.kind == "operand" or not isinstance(result, float | bool):
        return _FIGURES[0]
    for figures in _FIGURES:
        try:
            again = evaluate_closed(shown.filled(figures))
        except InputError:
            return _FIGURES[0]  # it compares items or rows, which have no written form to evaluate
        except Refusal:
            continue
        if again == result or (isinstance(result, float) and abs(again - result) <= _AGREEMENT * abs(result)):
            return figures
    return _FIGURES[0]


def substituted(shown: Shown, result: Any) -> Node:
    return shown.filled(figures_needed(shown, result))
