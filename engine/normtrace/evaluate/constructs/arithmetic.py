"""Operators and the usual functions. Each unbroken stretch of them is one SymPy kernel."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import isfinite
from typing import cast

from normtrace.evaluate.as_written import AsWritten, Show, show_over
from normtrace.evaluate.compiler import (
    BUILT_IN,
    BY_KIND,
    Compiled,
    Context,
    Evaluator,
    Typed,
    arguments,
    number_value,
    registers,
    unite,
)
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Ground, Missing, Refusal, each_value
from normtrace.evaluate.kernels import FUNCTIONS, Shape, kernel
from normtrace.evaluate.slopes import sloped_kernel
from normtrace.evaluate.trace import Trace
from normtrace.evaluate.types import NUMBER, ZERO, Type
from normtrace.evaluate.values import Locals, Number, Value, is_column
from normtrace.language.printer import show
from normtrace.language.tree import Node
from normtrace.language.units import PLAIN, times
from normtrace_loaders.messages import Text, shorten

_CAUSES: dict[type[Exception], Text] = {
    ZeroDivisionError: Text("division by zero", "деление на ноль"),
    OverflowError: Text("a number too large", "слишком большое число"),
    ValueError: Text(
        "a root of a negative number, or an argument outside a function's range (a root needs >= 0)",
        "корень из отрицательного числа или аргумент вне области функции (под корнем нужно >= 0)",
    ),
    TypeError: Text("an equation that is not linear in its unknowns", "уравнение нелинейно по неизвестным"),
}


def _exponent(node: Node) -> Fraction | None:
    """The value of an exponent written in plain numbers."""
    if node.kind == "number" and not node.unit and len(node.value) < 12 and "e" not in node.value.lower():
        return Fraction(node.value)
    parts = [_exponent(arg) for arg in node.args]
    match node.kind, node.value, parts:
        case "negate", _, [Fraction() as value]:
            return -value
        case "binary", "/", [Fraction() as above, Fraction() as below] if below:
            return above / below
    return None


def _raised(of: Type, power: Fraction) -> Type:
    return of if of.dimension in (None, PLAIN) else Type("number", times(PLAIN, of.dimension or PLAIN, power))


def _product(left: Type, right: Type, power: int) -> Type:
    if left.dimension is None or right.dimension is None:
        return ZERO
    if right.dimension == PLAIN:
        return left if left.unit != "deg" else NUMBER
    return (
        right
        if left.dimension == PLAIN and power == 1
        else Type("number", times(left.dimension, right.dimension, power))
    )


class _Stretch:
    """Collects the shape of a stretch of arithmetic and the operands at its edge."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.constants: list[Number] = []
        self.operands: list[tuple[int, Evaluator[Number]]] = []

    def _is_arithmetic(self, node: Node) -> bool:
        if node.kind == "call":
            return BUILT_IN.get(node.value) is arithmetic and not shadowed(node.value, self.context)
        return node.kind in ("binary", "negate")

    def _operand(self, node: Node) -> tuple[Shape, Type, Show]:
        digits = node.args[0] if node.kind == "negate" else node
        compiled = self.context.number(digits)
        if digits.kind == "number":
            self.constants.append(number_value(digits) * (1 if digits is node else -1))
            return None, compiled.type, AsWritten(node)
        self.operands.append((len(self.constants), compiled.run))
        self.constants.append(0.0)
        return None, compiled.type if compiled.type.kind == "number" else ZERO, compiled.show

    def add(self, node: Node) -> tuple[Shape, Type, Show]:
        if not self._is_arithmetic(node) or (node.kind == "negate" and node.args[0].kind == "number"):
            return self._operand(node)
        operation = node.value or node.kind
        if node.kind == "call":
            arguments(node, 2 if operation == "atan2" else 1)
        power = _exponent(node.args[1]) if operation == "^" else Fraction(1, 2) if operation == "sqrt" else None
        parts = [self.add(node.args[0])]
        if operation == "^" and power is not None and power.denominator == 1 and abs(power) < 100:
            parts.append((int(power), NUMBER, AsWritten(node.args[1])))
        else:
            parts += map(self.add, node.args[1:])
        of = self._type(node, operation, [part[1] for part in parts], power)
        shape = cast("Shape", (operation, *(part[0] for part in parts)))
        return shape, of, show_over(node, [part[2] for part in parts])

    def _type(self, node: Node, operation: str, types: list[Type], power: Fraction | None) -> Type:
        if operation in ("+", "-", "negate", "abs"):
            return unite(node, *types)
        if operation in ("*", "/"):
            return _product(types[0], types[1], 1 if operation == "*" else -1)
        if power is not None:
            return _raised(types[0], power) if power else NUMBER
        unite(node, *types, *(() if operation == "atan2" else (NUMBER,)))
        return NUMBER


def shadowed(name: str, context: Context) -> bool:
    """A rule's own function or table comes before a built-in one, so that adding built-ins breaks no rules."""
    scope = context.scope.owner(name)
    callable_symbol = scope and (scope.symbols[name].is_function or scope.symbols[name].symbol.type == "system")
    return bool(callable_symbol or context.table(name))


@registers(BY_KIND, "binary", "negate")
@registers(BUILT_IN, *FUNCTIONS, "log10")
def arithmetic(node: Node, context: Context) -> Compiled:
    stretch = _Stretch(context)
    shape, of, show_parts = stretch.add(node)
    constants, operands = stretch.constants, stretch.operands
    if shape is None:
        return Typed(of, lambda frame, local: constants[0], show_parts)
    function: Callable[..., Number] | None = None

    def refusal(frame: Frame, local: Locals, cause: Text) -> Refusal:
        where = f"`{shorten(show(node), 160)}`"
        if not frame.session.columns and context.unknown is None:
            where += f" = `{shorten(Trace('', None).shown(show_parts, frame, local).filled_text(), 200)}`"
        return Refusal(cause + Text(f" in {where}. Check these values.", f" в {where}. Проверьте эти величины."))

    def run(frame: Frame, local: Locals) -> Value:
        nonlocal function
        values = constants.copy()
        try:
            for position, operand in operands:
                values[position] = operand(frame, local)
        except Missing as missing:
            try:
                each_value((later for at, later in operands if at > position), frame, local)
            except Missing as more:
                raise more.joined(missing) from None
            raise
        if frame.session.columns and any(is_column(value) for value in values):
            return frame.session.columns.calculate(shape, values)
        function = function or kernel(shape)
        try:
            result = sloped_kernel(shape)(*values) if frame.session.slopes else function(*values)
        except (ZeroDivisionError, OverflowError, ValueError, TypeError) as error:
            ground = Ground.DIVISION if isinstance(error, ZeroDivisionError) else Ground.UNCOVERED
            raise refusal(frame, local, _CAUSES[type(error)]).on_ground(ground) from None
        if result.__class__ is float and not isfinite(result):
            raise refusal(frame, local, _CAUSES[OverflowError])
        return result

    return Typed(of, run, show_parts)
