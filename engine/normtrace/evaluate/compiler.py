"""Syntax tree to a typed function of a frame. Each construct registers itself from `constructs`."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar, cast

from normtrace.evaluate.as_written import Show, show_over
from normtrace.evaluate.trace import Trace
from normtrace.evaluate.types import ANY, Kind, Type, common, describe, mismatch
from normtrace.evaluate.values import Flag, Locals, Number, Value
from normtrace.language.printer import show
from normtrace.language.tree import Node
from normtrace.language.units import unit
from normtrace.resolve.scope import Scope
from normtrace.store.records import Table
from normtrace.store.remembering import remembered
from normtrace_loaders.messages import InputError, Text, shorten, suggest

if TYPE_CHECKING:
    from normtrace.evaluate.frame import Frame

T_co = TypeVar("T_co", covariant=True)
Evaluator = Callable[["Frame", Locals], T_co]
Blame = Callable[["Frame"], "tuple[str, Frame | None]"]


class Typed(NamedTuple, Generic[T_co]):
    """`run` gives the value. `show` goes over it again, with every operand known, to write the derivation."""

    type: Type
    run: Evaluator[T_co]
    show: Show


Compiled: TypeAlias = Typed[Value]
Construct = Callable[[Node, "Context"], Compiled]
BY_KIND: dict[str, Construct] = {}
BUILT_IN: dict[str, Construct] = {}
_OF_A_PLAIN_CONDITION = frozenset(("name", "number", "unit", "text", "list", "compare", "in", "not", "and", "or"))


def is_plain_condition(node: Node) -> bool:
    """Whether it only compares symbols and written values."""
    return node.kind in _OF_A_PLAIN_CONDITION and all(map(is_plain_condition, node.args))


@remembered
def _plain_conditions(scope: Scope) -> dict[Node, Compiled]:
    """And their parts. A subject's rules repeat a few of them, and each means the same wherever it stands."""
    return {}


def registers(table: dict[str, Construct], *keys: str) -> Callable[[Construct], Construct]:
    def register(construct: Construct) -> Construct:
        table.update(dict.fromkeys(keys, construct))
        return construct

    return register


@dataclass(frozen=True)
class Context:
    scope: Scope
    # The code of the rule being compiled, whose tables it sees.
    code: str
    variables: dict[str, Type] = field(default_factory=dict)
    # Inside `solve`, the type of an unknown.
    unknown: Type | None = None
    target: Type = ANY

    def compile(self, node: Node) -> Compiled:
        if node.kind not in BY_KIND:
            raise misuse(node, Text("cannot stand here.", "здесь недопустимо."))
        if node.kind not in _OF_A_PLAIN_CONDITION or self.variables or not self.code:
            return BY_KIND[node.kind](node, self)
        known = _plain_conditions(self.scope)
        if node not in known:
            compiled = BY_KIND[node.kind](node, self)
            if not is_plain_condition(node):
                return compiled
            known[node] = compiled
        return known[node]

    def expect(self, node: Node, *kinds: Kind) -> Compiled:
        compiled = self.compile(node)
        if compiled.type.kind not in (*kinds, "any") or compiled.type.may_be_none:
            wanted, got = describe(Type(kinds[0])), describe(compiled.type)
            cause = Text(f"must be {wanted('en')}, not {got('en')}.", f"нужно: {wanted('ru')}, а не {got('ru')}.")
            raise misuse(node, cause)
        return compiled

    # The casts rest on the type check that `expect` makes.
    def number(self, node: Node) -> Typed[Number]:
        return cast("Typed[Number]", self.expect(node, "number"))

    def flag(self, node: Node) -> Typed[Flag]:
        return cast("Typed[Flag]", self.expect(node, "flag"))

    def item(self, node: Node) -> Typed[Frame]:
        return cast("Typed[Frame]", self.expect(node, "item"))

    def listed(self, node: Node) -> Typed[list[Value]]:
        return cast("Typed[list[Value]]", self.expect(node, "list"))

    def binding(self, name: str, of: Type) -> Context:
        return replace(self, variables={**self.variables, name: of})

    def table(self, name: str) -> Table | None:
        return self.scope.book.inherited(Table, self.code, name) if self.code else None

    def blame(self, node: Node) -> Blame:
        """Finds the symbol to name when the value of `node` is out of range: the first that it mentions."""
        for part in node.walk():
            if part.kind == "name" and part.value not in self.variables and (scope := self.scope.owner(part.value)):
                depth = list(self.scope.chain()).index(scope)
                return lambda frame: (part.value, frame.up(depth))
        return lambda _: ("", None)


def misuse(node: Node, cause: Text) -> InputError:
    return InputError(f"`{shorten(show(node), 80)}`: " + cause)


def number_value(node: Node) -> float:
    value = float(node.value) * unit(node.unit).factor
    if not math.isfinite(value):
        raise misuse(node, Text("is too large.", "слишком большое число."))
    return value


def unknown_name(name: str, known: list[str]) -> InputError:
    return InputError(Text(f"unknown name '{name}'.", f"неизвестное имя «{name}».") + suggest(name, known, 0))


def arguments(node: Node, least: int, most: int | None = None) -> tuple[Node, ...]:
    most = least if most is None else most
    if not least <= len(node.args) <= most:
        count = str(least) if least == most else f"{least}+" if most > 9 else f"{least}-{most}"
        raise misuse(
            node,
            Text(
                f"takes {count} {'argument' if count == '1' else 'arguments'}.",
                f"число аргументов должно быть {count}.",
            ),
        )
    return node.args


def unite(node: Node, *types: Type) -> Type:
    united = ANY
    for each in types:
        both = common(united, each)
        if both is None:
            raise mismatch(united, each, shorten(show(node), 80))
        united = both
    return united


def structural(node: Node, of: Type, run: Evaluator[T_co], parts: Sequence[Compiled]) -> Typed[T_co]:
    """A construct shown as it is written, with values in place of its operands."""
    return Typed(of, run, show_over(node, [part.show for part in parts]))


def opaque(node: Node, of: Type, run: Evaluator[T_co], parts: Sequence[Compiled]) -> Typed[T_co]:
    """A construct shown by its value; the derivation still leads on to its operands."""

    def show_value(frame: Frame, local: Locals, trace: Trace) -> Node:
        for part in parts:
            trace.shown(part.show, frame, local)
        return trace.operand(node, run(frame, local), of)

    return Typed(of, run, show_value)
