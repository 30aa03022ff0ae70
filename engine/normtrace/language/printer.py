"""Syntax tree to text that parses back to the same tree."""

from functools import lru_cache

from normtrace.language.tree import Node, binding, precedence


def needs_brackets(parent: Node, position: int) -> bool:
    """Whether the argument at `position` must be bracketed to stay a whole."""
    child = parent.args[position]
    if not child.args and parent.kind in ("binary", "compare"):
        return False
    own = precedence(parent)
    if parent.kind in ("field", "index"):
        return position == 0 and (precedence(child) < own or child.kind == "number")
    if parent.kind == "binary" and parent.value == "^":
        return precedence(child) <= own or bool(child.unit)
    if parent.kind == "binary":
        return precedence(child) < own or (position == 1 and precedence(child) in (own, binding("negate")))
    return precedence(child) <= own


def _operands(node: Node) -> list[str]:
    return [f"({show(arg)})" if needs_brackets(node, i) else show(arg) for i, arg in enumerate(node.args)]


def _each(node: Node) -> str:
    return " ".join(map(show, node.args))


@lru_cache(maxsize=20_000)
def show(node: Node) -> str:
    match node.kind:
        case "name":
            return node.value
        case "number":
            return f"{node.value} [{node.unit}]" if node.unit else node.value
        case "text":
            return f'"{node.value}"' if "'" in node.value else f"'{node.value}'"
        case "negate" | "not":
            return ("-" if node.kind == "negate" else "not ") + _operands(node)[0]
        case "binary" | "in":
            return ("^" if node.value == "^" else f" {node.value} ").join(_operands(node))
        case "and" | "or":
            return f" {node.kind} ".join(_operands(node))
        case "compare":
            first, *others = _operands(node)
            return first + "".join(f" {sign} {other}" for sign, other in zip(node.value.split(), others, strict=True))
        case "call":
            return f"{node.value}({', '.join(_each(a) if a.kind == 'each' else show(a) for a in node.args)})"
        case "keyword":
            return f"{node.value} = {show(node.args[0])}"
        case "rest":
            return "..."
        case "field":
            return f"{_operands(node)[0]}.{node.value}"
        case "index":
            return f"{_operands(node)[0]}[{show(node.args[1])}]"
        case "list":
            return node.value + ", ".join(map(show, node.args)) + (")" if node.value == "(" else "]")
        case "each":
            return f"[{_each(node)}]"
        case "for":
            return f"for {node.value} in {_each(node)}"
        case "by" | "if":
            return f"{node.kind} {show(node.args[0])}"
    return node.value


@lru_cache(maxsize=4096)
def digits(value: float, significant: int = 4) -> str:
    """`value` rounded for display, in plain figures where they are short."""
    if 10 ** (significant - 1) <= abs(value) < 1e7:
        return f"{value:.0f}"
    # At full precision, the shortest figures that give the same float.
    figures = f"{value + 0.0:.{significant}g}" if significant < 17 else repr(float(value) + 0.0).removesuffix(".0")
    mantissa, _, exponent = figures.partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa
