"""The utilisation that a check's comparison implies: the side that must be smaller over the other."""

import math
from typing import Any

from normtrace.evaluate.compiler import Compiled, Context, Locals, opaque
from normtrace.evaluate.stops import Missing, Refusal
from normtrace.evaluate.types import NUMBER
from normtrace.language.tree import Node


def _sides(node: Node) -> list[tuple[Node, Node]] | None:
    if node.kind == "and":
        parts = [_sides(arg) for arg in node.args]
        return None if None in parts else [pair for part in parts for pair in part or ()]
    if node.kind != "compare" or {"==", "!="} & set(node.value.split()):
        return None
    pairs = zip(node.value.split(), node.args, node.args[1:], strict=False)
    return [(left, right) if "<" in sign else (right, left) for sign, left, right in pairs]


def compile_utilisation(tree: Node, context: Context) -> Compiled:
    """Gives NaN where a ratio would mean nothing: no comparison, a capacity that is not positive, a bound of zero."""
    written = _sides(tree) or []
    if any(side == Node("number", "0") for pair in written for side in pair):
        written = []
    sides = [(context.compile(demand).run, context.compile(capacity).run) for demand, capacity in written]

    def run(frame: Any, local: Locals) -> Any:
        try:
            pairs = [(demand(frame, local), capacity(frame, local)) for demand, capacity in sides]
        except (Missing, Refusal):
            return math.nan  # an earlier comparison has settled the check without these
        if frame.run.columns and pairs:
            return frame.run.columns.worst_ratio(pairs)
        if not pairs or any(capacity <= 0 for _, capacity in pairs):
            return math.nan
        return max(0.0, *(demand / capacity for demand, capacity in pairs))

    return opaque(tree, NUMBER, run, [])
