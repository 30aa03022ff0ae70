"""Showing a formula that has no branches or lists, so that only its operands' values differ from case to case."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from normtrace.evaluate.trace import Trace, operand_node
from normtrace.evaluate.types import Type
from normtrace.evaluate.values import Locals
from normtrace.language.tree import Node

if TYPE_CHECKING:
    from normtrace.evaluate.frame import Frame

Show = Callable[["Frame", Locals, Trace], Node]
_BLANK = Node("operand")


class _Reference(NamedTuple):
    name: Node
    type: Type
    # How many frames out its symbol is.
    depth: int


class AsWritten:
    """A `Show`. Its tree has a blank for each reference, in their order."""

    __slots__ = ("_numbered", "references", "tree")

    def __init__(self, tree: Node, references: Sequence[_Reference] = ()) -> None:
        self.tree, self.references = tree, references
        self._numbered: dict[int, Node] = {}

    def __call__(self, frame: Frame, local: Locals, trace: Trace) -> Node:
        earlier = len(trace.operands)
        for name, of, depth in self.references:
            holder = frame.up(depth) if depth else frame
            trace.operand(name, holder.get(name.value), of, (holder, name.value))
        if earlier not in self._numbered:
            self._numbered[earlier] = _with_numbers(self.tree, count(earlier + 1))
        return self._numbered[earlier]


def _with_numbers(node: Node, numbers: Iterator[int]) -> Node:
    if node is _BLANK:
        return operand_node(next(numbers))
    return node.with_args(*[_with_numbers(arg, numbers) for arg in node.args]) if node.args else node


def show_symbol(name: Node, of: Type, depth: int) -> Show:
    return AsWritten(_BLANK, [_Reference(name, of, depth)])


def show_over(node: Node, parts: Sequence[Show]) -> Show:
    """`node`, with what `parts` show as its arguments."""
    fixed = [part for part in parts if isinstance(part, AsWritten)]
    if len(fixed) < len(parts):
        return lambda frame, local, trace: node.with_args(*[part(frame, local, trace) for part in parts])
    references = [reference for part in fixed for reference in part.references]
    return AsWritten(node.with_args(*[part.tree for part in fixed]), references)
