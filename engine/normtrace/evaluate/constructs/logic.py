"""Comparisons and conditions. A condition has three values: it holds, it fails, or inputs are missing."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import cast

from normtrace.evaluate.as_written import AsWritten, show_over
from normtrace.evaluate.compiler import (
    BUILT_IN,
    BY_KIND,
    Compiled,
    Context,
    Evaluator,
    Typed,
    arguments,
    misuse,
    number_value,
    registers,
    structural,
    unite,
)
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Fault, Missing, Refusal, decide, each_value
from normtrace.evaluate.trace import Detail, Trace
from normtrace.evaluate.types import ANY, FLAG, Type, check_choices
from normtrace.evaluate.values import Flag, Locals, Mask, Number, Value, Word, magnitude
from normtrace.language.limits import TOLERANCE
from normtrace.language.tree import Node
from normtrace_loaders.messages import Text

Test = Callable[[Value, Value], Flag]
COMPARE: dict[str, Callable[[Number, Number], Flag]] = {
    "<=": lambda a, b: a <= b + TOLERANCE * magnitude(b),
    ">": lambda a, b: a > b + TOLERANCE * magnitude(b),
    ">=": lambda a, b: a >= b - TOLERANCE * magnitude(b),
    "<": lambda a, b: a < b - TOLERANCE * magnitude(b),
    "==": lambda a, b: magnitude(a - b) <= TOLERANCE * magnitude(b),
    "!=": lambda a, b: magnitude(a - b) > TOLERANCE * magnitude(b),
}


# Against a written number the tolerance is known in advance: the plain comparison, and which way the number moves.
_AGAINST_NUMBER = {"<=": (operator.le, 1), ">": (operator.gt, 1), ">=": (operator.ge, -1), "<": (operator.lt, -1)}
_MIRRORED = {"<=": ">=", ">": "<", ">=": "<=", "<": ">"}


def _same_item(first: Frame, second: Frame) -> bool:
    return first.identity is second.identity


def equality(of: Type) -> Test:
    return cast("Test", {"item": _same_item, "number": COMPARE["=="]}.get(of.kind, operator.eq))


def _comparison(node: Node, sign: str, left: Type, right: Type) -> Test:
    of = unite(node, left, right)
    if of.kind == "number":
        return cast("Test", COMPARE[sign])
    if sign not in ("==", "!=") or of.kind not in ("text", "flag", "item", "any"):
        raise misuse(node, Text("these values cannot be compared so.", "эти значения так не сравниваются."))
    same = equality(of)
    return same if sign == "==" else lambda a, b: same(a, b) ^ True


def _check_spelling(value: Compiled, written: Iterable[Node]) -> None:
    """A misspelt choice would make a condition fail for ever, unnoticed."""
    if len(value.type.choices) > 1:
        check_choices(Type("text", choices=tuple(node.value for node in written if node.kind == "text")), value.type)


def _bound(sign: str, written: Node) -> tuple[Test, float]:
    """What `value SIGN written` comes to. On columns it is far quicker than working out a tolerance for each row."""
    (test, side), number = _AGAINST_NUMBER[sign], number_value(written)
    return cast("Test", test), number + side * TOLERANCE * abs(number)


def _with_written_side(test: Test, sign: str, left: Node, right: Node) -> Test:
    if sign in _AGAINST_NUMBER and right.kind == "number":
        plain_test, bound = _bound(sign, right)
        return lambda value, _: plain_test(value, bound)
    if sign in _AGAINST_NUMBER and left.kind == "number":
        plain_test, bound = _bound(_MIRRORED[sign], left)
        return lambda _, value: plain_test(value, bound)
    return test


@registers(BY_KIND, "compare")
def _compare(node: Node, context: Context) -> Compiled:
    parts, signs = [context.expect(arg, "number", "text", "flag", "item") for arg in node.args], node.value.split()
    tests = [
        _with_written_side(_comparison(node, sign, parts[i].type, parts[i + 1].type), sign, *node.args[i : i + 2])
        for i, sign in enumerate(signs)
    ]
    for part in parts:
        _check_spelling(part, node.args)
    runs = [part.run for part in parts]

    def run_chain(frame: Frame, local: Locals) -> Value:
        values = each_value(runs, frame, local)
        holds = tests[0](values[0], values[1])
        for i in range(1, len(tests)):
            holds = holds & tests[i](values[i], values[i + 1])
        return holds

    is_simple = len(parts) == 2 and node.args[1].kind in ("number", "text")
    return structural(node, FLAG, _against_literal(node, runs[0], tests[0]) if is_simple else run_chain, parts)


def _against_literal(node: Node, left: Evaluator[Value], test: Test) -> Evaluator[Value]:
    """Most conditions are of this form."""
    right = node.args[1]
    literal: Value = right.value if right.kind == "text" else number_value(right)
    if node.value in _AGAINST_NUMBER:
        test, literal = _bound(node.value, right)
    return lambda frame, local: test(left(frame, local), literal)


@registers(BY_KIND, "in")
def _in(node: Node, context: Context) -> Compiled:
    among = node.args[1]
    among = Node("list", "[", (among,)) if among.kind in ("text", "number") else among
    among = Node("list", "[", among.args) if among.kind == "list" else among
    value, listed = context.expect(node.args[0], "number", "text", "item"), context.listed(among)
    same = _comparison(node, "==", value.type, listed.type.element or ANY)
    _check_spelling(value, among.args if among.kind == "list" else ())
    negated, runs = node.value != "in", [value.run, listed.run]
    texts = frozenset(a.value for a in among.args) if among.args and all(a.kind == "text" for a in among.args) else None
    read_word = cast("Evaluator[Word]", value.run)

    def run(frame: Frame, local: Locals) -> Value:
        if texts is not None:
            word = read_word(frame, local)
            return (word in texts if isinstance(word, str) else word.among(texts)) ^ negated
        one, candidates = each_value(runs, frame, local)
        found: Flag = False
        for each in cast("list[Value]", candidates):
            found = found | same(one, each)
        return found ^ negated

    return Typed(FLAG, run, show_over(node, [value.show, listed.show if texts is None else AsWritten(node.args[1])]))


@registers(BY_KIND, "not")
def _not(node: Node, context: Context) -> Compiled:
    part = context.flag(node.args[0])
    return structural(node, FLAG, lambda frame, local: part.run(frame, local) ^ True, [part])


def _settle_column(frame: Frame, held: Mask, conditions: Iterator[Callable[[], Flag]], decisive: bool) -> Flag:
    settled, rest = (lambda: decisive), partial(settle, frame, conditions, decisive)
    then, otherwise = (settled, rest) if decisive else (rest, settled)
    return frame.session.on_columns.choose(held, then, otherwise)


def settle(
    frame: Frame, conditions: Iterator[Callable[[], Flag]], decisive: bool, missing: Missing | None = None
) -> Flag:
    """`and` if False is decisive, `or` if True is. One decisive condition settles it even with others unknown."""
    for condition in conditions:
        try:
            held = condition()
        except Missing as more:
            missing = more.joined(missing)
            continue
        except Refusal as refusal:
            # The unknown condition might have guarded this one.
            if missing is None or isinstance(refusal, Fault):
                raise
            break
        if held is not True and held is not False:
            if missing is None:
                return _settle_column(frame, held, conditions, decisive)
            held = decide(held)
        if held is decisive:
            return decisive
    if missing:
        raise missing
    return not decisive


def settles(condition: Evaluator[Flag], frame: Frame, local: Locals, decisive: bool) -> bool:
    try:
        return condition(frame, local) is decisive
    except Missing:
        return False


@registers(BY_KIND, "and", "or")
def _connective(node: Node, context: Context) -> Compiled:
    parts, decisive = [context.flag(arg) for arg in node.args], node.kind == "or"
    runs = [part.run for part in parts]
    numbered, show_all = list(enumerate(runs)), show_over(node, [part.show for part in parts])

    def run(frame: Frame, local: Locals) -> Value:
        # Most conditions are plain flags, and this loop is far quicker for them than `settle`.
        for position, each in numbered:
            try:
                held = each(frame, local)
            except Missing as missing:
                return settle(frame, later(position, frame, local), decisive, missing)
            if held is decisive:
                return decisive
            if held is not True and held is not False:
                return _settle_column(frame, held, later(position, frame, local), decisive)
        return not decisive

    def later(position: int, frame: Frame, local: Locals) -> Iterator[Callable[[], Flag]]:
        return (partial(each, frame, local) for each in runs[position + 1 :])

    def show(frame: Frame, local: Locals, trace: Trace) -> Node:
        if trace.holding and not decisive and node in trace.holding:
            trace.holding.update(node.args)
            return show_all(frame, local, trace)
        for part in parts:
            if settles(part.run, frame, local, decisive):
                return part.show(frame, local, trace)
        return show_all(frame, local, trace)

    return Typed(FLAG, run, show)


@registers(BUILT_IN, "if")
def _if(node: Node, context: Context) -> Compiled:
    test = context.flag(arguments(node, 3)[0])
    then, otherwise = map(context.compile, node.args[1:])

    def run(frame: Frame, local: Locals) -> Value:
        held = test.run(frame, local)
        if held is True or held is False:
            return (then if held else otherwise).run(frame, local)
        return frame.session.on_columns.choose(
            held, partial(then.run, frame, local), partial(otherwise.run, frame, local)
        )

    def show(frame: Frame, local: Locals, trace: Trace) -> Node:
        held, shown = test.run(frame, local), trace.shown(test.show, frame, local)
        if not context.variables:
            trace.details.append(
                Detail("branch", Text("since", "так как") if held else Text("since not", "так как неверно"), shown)
            )
        return (then if held else otherwise).show(frame, local, trace)

    return Typed(unite(node, then.type, otherwise.type), run, show)
