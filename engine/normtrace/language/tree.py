"""The syntax tree. One node type keeps it cheap to store, compare and walk."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple


class Node(NamedTuple):
    """
    kind      value                    args
    number    its digits               a `unit` node, if it has one
    text      the text
    name      the name
    negate, not                        operand
    binary    + - * / ^                left, right
    and, or                            operands
    compare   operators, spaced        one more operand than operators
    in        "in" or "not in"         value, list
    call      the function             arguments, among them `keyword`, `rest` and `each`
    keyword   the name                 value
    field     the field                owner
    index                              list, position or name
    list      "(" or "["               elements
    each                               element, then `for` nodes
    for       the variable             list, then `by` and `if` nodes with one argument each
    """

    kind: str
    value: str = ""
    args: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def with_args(self, *args: "Node") -> "Node":
        return Node(self.kind, self.value, args)

    @property
    def unit(self) -> str:
        return self.args[0].value if self.kind == "number" and self.args else ""


def number(digits: str, unit: str = "") -> Node:
    node = Node("number", digits.removeprefix("-"), (Node("unit", unit),) if unit else ())
    return Node("negate", "", (node,)) if digits.startswith("-") else node


def conjuncts(condition: Node) -> list[Node]:
    """What it joins with `and`, however that is bracketed."""
    return [term for arg in condition.args for term in conjuncts(arg)] if condition.kind == "and" else [condition]


def dump_tree(node: Node) -> str:
    def plain(node: Node) -> list[Any]:
        return [node.kind, node.value, *map(plain, node.args)]

    return json.dumps(plain(node), ensure_ascii=False, separators=(",", ":"))


def load_tree(text: str) -> Node:
    def built(parts: list[Any]) -> Node:
        return Node(str(parts[0]), str(parts[1]), tuple(map(built, parts[2:])))

    return built(json.loads(text))


_BINDING = {"or": 1, "and": 2, "not": 3, "compare": 4, "in": 4, "+": 5, "-": 5, "*": 6, "/": 6, "negate": 7, "^": 8}


def binding(operation: str) -> int:
    return _BINDING.get(operation, 9)


def precedence(node: Node) -> int:
    return binding(node.value if node.kind == "binary" else node.kind)
