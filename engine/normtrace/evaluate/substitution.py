"""A formula with its values put in, to as many figures as it takes for it to give its result."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from normtrace.evaluate.compiler import Compiled, Context
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Refusal, single
from normtrace.evaluate.session import Session
from normtrace.evaluate.trace import Shown, operand_node
from normtrace.evaluate.types import FLAG, TEXT, quantity
from normtrace.evaluate.values import Locals, Value
from normtrace.language.printer import digits
from normtrace.language.tree import Node
from normtrace.language.units import PLAIN, unit
from normtrace.resolve.scope import Scope
from normtrace.store.rulebook import Rulebook
from normtrace_loaders.messages import InputError

_FIGURES = (4, 5, 6, 8, 10, 13, 17)
# Half a unit in the last of four figures, at its largest.
_AGREEMENT = 5e-4
_NOT_NUMBERS = {"str": TEXT, "bool": FLAG}


@lru_cache(maxsize=1)
def _no_symbols() -> Scope:
    return Scope(Rulebook([]), "", "", [], set())


@lru_cache(maxsize=1)
def _bare_frame() -> Frame:
    """For formulas with no lists, which leave nothing in their frame."""
    return Frame(_no_symbols(), Session(), {})


def evaluate_closed(tree: Node) -> Value:
    """The value, in SI, of a formula that names no symbols."""
    frame = Frame(_no_symbols(), Session(), {})
    return Context(frame.scope, "").compile(tree).run(frame, {})


@lru_cache(maxsize=4096)
def _compiled(tree: Node, units: tuple[str, ...]) -> Compiled | None:
    """The formula as a function of its operands, which is the same from case to case."""

    def named(node: Node) -> Node:
        return Node("name", node.value) if node.kind == "operand" else node.with_args(*map(named, node.args))

    types = {f"_{at}": _NOT_NUMBERS.get(each) or quantity(each) for at, each in enumerate(units, 1)}
    try:
        return Context(_no_symbols(), "", types).compile(named(tree))
    except InputError:
        return None


@lru_cache(maxsize=4096)
def _as_printed(value: float, unit_text: str, figures: int) -> float:
    """In SI."""
    return float(digits(value, figures)) * unit(unit_text).factor


def _rounded_result(shown: Shown, figures: int) -> Value:
    units: list[str] = []
    values: Locals = {}
    for position, operand in enumerate(shown.operands, 1):
        value, name = operand.value, operand_node(position).value
        if isinstance(value, list):
            return evaluate_closed(shown.filled(figures))
        is_number = isinstance(value, float)
        units.append(operand.unit if is_number else type(value).__name__)
        values[name] = _as_printed(value, operand.unit, figures) if is_number else value
    compiled = _compiled(shown.tree, tuple(units))
    return compiled.run(_bare_frame(), values) if compiled else evaluate_closed(shown.filled(figures))


def _are_all(shown: Shown, kinds: tuple[type, ...]) -> bool:
    for operand in shown.operands:  # noqa: SIM110  # several times quicker than `all` on so few
        if not isinstance(operand.value, kinds):
            return False
    return True


def figures_needed(shown: Shown, result: Value) -> int:
    if shown.tree.kind == "operand" or not isinstance(result, (float, bool)) or _are_all(shown, (bool, str)):
        return _FIGURES[0]
    for figures in _FIGURES:
        try:
            again = _rounded_result(shown, figures)
        except InputError:
            return _FIGURES[0]  # it compares items or rows, which have no written form to evaluate
        except Refusal:
            continue
        is_close = isinstance(again, float) and abs(again - result) <= _AGREEMENT * abs(result)
        if again == result or is_close:
            return figures
    return _FIGURES[0]


def comparison(shown: Shown, holds: bool | None) -> str:
    symbolic = shown.symbolic_text()
    # Words that match, and flags, say nothing more with their values put in.
    if _are_all(shown, (bool, str) if holds else (bool,)):
        return symbolic
    return f"{symbolic} ({shown.filled_text(figures_needed(shown, holds))})"


def value_and_unit(shown: Shown, units: Iterable[str]) -> tuple[float, str] | None:
    """The value of a part of a formula, in the first of `units` that suits it. None if it is not a number."""
    try:
        compiled = Context(_no_symbols(), "").number(shown.filled(17))
        value = single(compiled.run(Frame(_no_symbols(), Session(), {}), {}))
    except (InputError, Refusal):
        return None
    suitable = (each for each in units if unit(each).dimension == compiled.type.dimension)
    is_plain = compiled.type.dimension == PLAIN
    chosen = "" if is_plain else next(suitable, compiled.type.shown_unit)
    return value / unit(chosen).factor, chosen
