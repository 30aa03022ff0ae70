"""Literals, names, fields and indexing."""

from __future__ import annotations

import math
from typing import cast

from normtrace.evaluate.as_written import AsWritten, show_symbol
from normtrace.evaluate.compiler import (
    BY_KIND,
    Compiled,
    Context,
    Evaluator,
    Typed,
    misuse,
    number_value,
    opaque,
    registers,
    unite,
    unknown_name,
)
from normtrace.evaluate.constructs.lookups import cell
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Ground, Refusal, single
from normtrace.evaluate.items import find_item
from normtrace.evaluate.trace import Trace
from normtrace.evaluate.types import ANY, FLAG, NONE, NUMBER, ZERO, Type, declared_type, quantity
from normtrace.evaluate.values import Locals, Value
from normtrace.evaluate.verdict.ranges import enforce_limits
from normtrace.language.limits import TOLERANCE
from normtrace.language.printer import show
from normtrace.language.tree import Node
from normtrace_loaders.messages import Text

CONSTANTS: dict[str, tuple[Type, Value]] = {
    "true": (FLAG, True),
    "false": (FLAG, False),
    "none": (NONE, None),
    "pi": (NUMBER, math.pi),
}


def _constant(node: Node, of: Type, value: Value) -> Compiled:
    return Typed(of, lambda frame, local: value, AsWritten(node))


@registers(BY_KIND, "number")
def _number(node: Node, context: Context) -> Compiled:
    value = number_value(node)
    return _constant(node, quantity(node.unit) if value or node.unit else ZERO, value)


@registers(BY_KIND, "text")
def _text(node: Node, context: Context) -> Compiled:
    return _constant(node, Type("text", choices=(node.value,)), node.value)


def _enclosing(node: Node, context: Context) -> Compiled:
    """`it` is the subject or item whose rule this is, and `parent` the one that holds it."""
    scopes = [(depth, scope) for depth, scope in enumerate(context.scope.chain()) if not scope.is_function]
    wanted = 0 if node.value == "it" else 1
    if wanted >= len(scopes):
        raise misuse(node, Text("is known only in the rules of an item.", "доступно только в правилах элемента."))
    depth, scope = scopes[wanted]
    return Typed(Type("item", scope=scope), lambda frame, local: frame.up(depth), lambda frame, local, trace: node)


@registers(BY_KIND, "name")
def _name(node: Node, context: Context) -> Compiled:
    name = node.value
    if name in context.variables:
        return opaque(node, context.variables[name], lambda frame, local: local[name], [])
    if name in CONSTANTS:
        return _constant(node, *CONSTANTS[name])
    if name in ("it", "parent"):
        return _enclosing(node, context)
    scope = context.scope.owner(name)
    if scope is None:
        raise unknown_name(name, [*context.variables, *(n for s in context.scope.chain() for n in s.symbols)])
    if scope.symbols[name].is_function:
        raise misuse(node, Text("is a function: give its arguments.", "это функция: укажите аргументы."))
    of, depth = declared_type(scope.symbols[name]), list(context.scope.chain()).index(scope)

    def run_here(frame: Frame, local: Locals) -> Value:
        memo = frame.memo
        return memo[name] if name in memo else frame.get(name)

    return Typed(
        of, (lambda frame, local: frame.up(depth).get(name)) if depth else run_here, show_symbol(node, of, depth)
    )


@registers(BY_KIND, "field")
def _field(node: Node, context: Context) -> Compiled:
    owner, name = context.expect(node.args[0], "item", "row"), node.value
    if owner.type.table:
        return cell(node, owner, owner.type.table)
    scope, find = owner.type.scope, cast("Evaluator[Frame]", owner.run)
    if scope is None or name not in scope.symbols or scope.symbols[name].is_function:
        raise unknown_name(show(node), [f"{show(node.args[0])}.{known}" for known in (scope.symbols if scope else ())])
    of = declared_type(scope.symbols[name])

    def read_part(frame: Frame, local: Locals) -> Value:
        part = find(frame, local)
        value = part.get(name)
        if part.limits_pending:
            enforce_limits(part)
            if not frame.in_trial:
                frame.session.called[read_part] = part
        return value

    def show_value(frame: Frame, local: Locals, trace: Trace) -> Node:
        holder = find(frame, local)
        if holder.owner is None and node.args[0].kind == "call":
            trace.adopt(holder, node.args[0].value)
        elif node.args[0].kind != "name" or scope.holder:
            trace.shown(owner.show, frame, local)
        return trace.operand(node, holder.get(name), of, (holder, name))

    if scope.parent is None:
        return Typed(of, read_part, show_value)
    return Typed(of, lambda frame, local: find(frame, local).get(name), show_value)


@registers(BY_KIND, "index")
def _index(node: Node, context: Context) -> Compiled:
    listed, key = context.listed(node.args[0]), context.expect(node.args[1], "number", "text")
    element, name = listed.type.element or ANY, show(node.args[0])
    unite(node, *((key.type, NUMBER) if key.type.kind == "number" else (Type(element.kind), Type("item"))))

    def run(frame: Frame, local: Locals) -> Value:
        items, wanted = listed.run(frame, local), single(key.run(frame, local))
        if isinstance(wanted, str):
            return find_item(cast("list[Frame]", items), wanted, name)
        assert isinstance(wanted, float)
        if not math.isclose(wanted, round(wanted), rel_tol=TOLERANCE) or not 1 <= round(wanted) <= len(items):
            raise Refusal(
                Text(f"{name} has no item {wanted:g}.", f"в {name} нет элемента {wanted:g}."), ground=Ground.NOT_FOUND
            )
        return items[round(wanted) - 1]

    return opaque(node, element, run, [listed, key])
