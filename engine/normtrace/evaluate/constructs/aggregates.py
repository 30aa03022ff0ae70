"""One value from many: sums, extremes, and conditions over a list."""

from __future__ import annotations

import math
from functools import partial, reduce
from operator import add
from typing import cast

from normtrace.evaluate.compiler import (
    BUILT_IN,
    Compiled,
    Context,
    Typed,
    arguments,
    misuse,
    registers,
    structural,
    unite,
)
from normtrace.evaluate.constructs.lists import Loop, empty_list
from normtrace.evaluate.constructs.logic import COMPARE, settle, settles
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Refusal, decide, each_value
from normtrace.evaluate.trace import Trace
from normtrace.evaluate.types import FLAG, ZERO
from normtrace.evaluate.values import Locals, Number, Value, is_column
from normtrace.language.tree import Node
from normtrace_loaders.messages import Text


def _combined(name: str, values: list[Number], frame: Frame) -> Number:
    if not values and name != "sum":
        raise empty_list()
    if name in ("min", "max"):
        if frame.session.columns and any(is_column(value) for value in values):
            return frame.session.on_columns.extreme(name, values)
        plain = cast("list[float]", values)
        return min(plain) if name == "min" else max(plain)
    total = reduce(add, values) if values else 0.0
    if isinstance(total, float) and not math.isfinite(total):
        raise Refusal(Text("a sum is too large.", "слишком большая сумма."))
    return total / len(values) if name == "mean" else total


@registers(BUILT_IN, "sum", "min", "max", "mean")
def _aggregate(node: Node, context: Context) -> Compiled:
    """Takes numbers, lists of numbers, or both."""
    parts = [context.expect(arg, "number", "list") for arg in arguments(node, 0, 100_000)]
    of = unite(node, ZERO, *(part.type.element or part.type for part in parts))
    name, runs, has_lists = node.value, [part.run for part in parts], any(part.type.element for part in parts)

    def run(frame: Frame, local: Locals) -> Value:
        values = each_value(runs, frame, local)
        if has_lists:
            values = [each for value in values for each in (value if isinstance(value, list) else [value])]
        return _combined(name, cast("list[Number]", values), frame)

    def show(frame: Frame, local: Locals, trace: Trace) -> Node:
        shown = [part.show(frame, local, trace) for part in parts]
        return node.with_args(*(each for one in shown for each in (one.args if one.kind == "list" else [one])))

    return Typed(of, run, show) if has_lists else structural(node, of, run, parts)


@registers(BUILT_IN, "clip")
def _clip(node: Node, context: Context) -> Compiled:
    parts = [context.number(arg) for arg in arguments(node, 3)]
    runs = [part.run for part in parts]

    def run(frame: Frame, local: Locals) -> Value:
        value, low, high = each_value(runs, frame, local)
        if decide(COMPARE[">"](low, high)):
            raise Refusal(Text("the lower bound of `clip` is above the upper.", "нижняя граница `clip` выше верхней."))
        return _combined("min", [_combined("max", [value, low], frame), high], frame)

    return structural(node, unite(node, *(part.type for part in parts)), run, parts)


@registers(BUILT_IN, "all", "any")
def _quantifier(node: Node, context: Context) -> Compiled:
    each = arguments(node, 1)[0]
    if each.kind != "each":
        example = f"{node.value}(k.x > 0 for k in items)"
        raise misuse(node, Text(f"write it like {example}.", f"запишите как {example}."))
    loop, decisive = Loop.compile(each, context), node.value == "any"
    test = loop.context.flag(each.args[0])

    def run(frame: Frame, local: Locals) -> Value:
        return settle(frame, (partial(test.run, frame, bound) for bound in loop.bindings(frame, local)), decisive)

    def show(frame: Frame, local: Locals, trace: Trace) -> Node:
        loop.show_source(frame, local, trace)
        seen, is_known = [], not decisive and node in trace.holding
        if is_known:
            trace.holding.add(each.args[0])
        for bound in loop.bindings(frame, local):
            if not is_known and settles(test.run, frame, bound, decisive):
                return test.show(frame, bound, trace)
            seen.append(bound)
        if not seen or not loop.is_followed(len(seen)):
            return trace.operand(node, not decisive, FLAG)
        shown = tuple(test.show(frame, bound, trace) for bound in seen)
        return shown[0] if len(shown) == 1 else Node("or" if decisive else "and", "", shown)

    return Typed(FLAG, run, show)
