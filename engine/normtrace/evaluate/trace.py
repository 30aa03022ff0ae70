"""What a formula records when it is gone over a second time to be explained."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

from normtrace.evaluate.types import Type
from normtrace.evaluate.values import Locals
from normtrace.language.printer import digits, show
from normtrace.language.tree import Node, number
from normtrace.language.units import in_system
from normtrace.language.values import Plain, literal, plain, worded
from normtrace.store.tables import TableData
from normtrace_loaders.messages import Text

if TYPE_CHECKING:
    from normtrace.evaluate.frame import Frame

Link = tuple["Frame", str]
# Of a number, whether it is negative and its unit; a word or a flag stands for itself.
_Form = tuple[bool, str] | str | bool


@dataclass(slots=True)
class Operand:
    source: Node
    value: Plain
    unit: str
    link: Link | None = None


@dataclass(slots=True)
class Shown:
    """A formula as it was evaluated: branches chosen, sums written out, and `_1`, `_2` in place of its operands."""

    tree: Node
    operands: list[Operand]

    def filled(self, significant: int = 4) -> Node:
        return _with(self.tree, [literal(each.value, each.unit, significant) for each in self.operands])

    def symbolic(self) -> Node:
        return _symbolic(self.tree, tuple([each.source for each in self.operands]))

    def symbolic_text(self) -> str:
        return _symbolic_text(self.tree, tuple([each.source for each in self.operands]))

    def filled_text(self, significant: int = 4) -> str:
        """`filled` as text. Brackets depend on signs and units alone, so one layout serves case after case."""
        forms: list[_Form] = []
        figures = []
        for each in self.operands:
            if isinstance(each.value, list):
                return show(self.filled(significant))
            if isinstance(each.value, float):
                text = digits(each.value, significant)
                forms.append((text[0] == "-", each.unit))
                figures.append(text.lstrip("-"))
            else:
                forms.append(each.value)
                figures.append("")
        return _layout(self.tree, tuple(forms)).format(*figures)


@lru_cache(maxsize=4096)
def operand_node(position: int) -> Node:
    return Node("operand", f"_{position}")


def _with(node: Node, operands: list[Node]) -> Node:
    if node.kind == "operand":
        return operands[int(node.value[1:]) - 1]
    return Node(node.kind, node.value, tuple([_with(arg, operands) for arg in node.args])) if node.args else node


@lru_cache(maxsize=4096)
def _symbolic(tree: Node, sources: tuple[Node, ...]) -> Node:
    return _with(tree, list(sources))


@lru_cache(maxsize=4096)
def _symbolic_text(tree: Node, sources: tuple[Node, ...]) -> str:
    return show(_symbolic(tree, sources))


def _without_fields(node: Node) -> Node:
    """Braces in a text are not fields of a format string."""
    if node.kind == "text":
        return Node("text", node.value.replace("{", "{{").replace("}", "}}"))
    return node.with_args(*map(_without_fields, node.args))


@lru_cache(maxsize=4096)
def _layout(tree: Node, forms: tuple[_Form, ...]) -> str:
    """A format string with a field for each operand that is a number."""
    fields = [
        number(f"{'-' * form[0]}{{{at}}}", form[1]) if isinstance(form, tuple) else literal(form, "", 0)
        for at, form in enumerate(forms)
    ]
    return show(_without_fields(_with(tree, fields)))


@dataclass(slots=True)
class Detail:
    """The working of one construct: a sentence, perhaps a formula and a small table, and its figures for JSON."""

    kind: str
    text: Text
    shown: Shown | None = None
    data: Mapping[str, object] = field(default_factory=dict)
    grid: list[list[Text]] = field(default_factory=list)


@dataclass(slots=True)
class Trace:
    step_id: str
    system: str | None
    operands: list[Operand] = field(default_factory=list)
    details: list[Detail] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    tables: list[tuple[TableData, bool]] = field(default_factory=list)
    adopted: list[str] = field(default_factory=list)
    # Conditions that are known to hold, so that their trials need not be made once more to find that out.
    holding: set[Node] = field(default_factory=set)

    def unit_of(self, of: Type) -> str:
        inner = of.element or of
        if inner.kind not in ("number", "system"):
            return ""
        return inner.shown_unit if self.system is None else in_system(inner.shown_unit, self.system)

    def worded(self, value: object, of: Type) -> Text:
        return worded(plain(value, self.unit_of(of)), self.unit_of(of))

    def operand(self, source: Node, value: object, of: Type, link: Link | None = None) -> Node:
        if link is not None:
            if link[0].origin is not None:
                link = (link[0].home(link[1]), link[1])
            self.links.append(link)
        if isinstance(value, (str, bool)) and of.kind != "number":
            self.operands.append(Operand(source, value, "", link))
        else:
            unit_text = self.unit_of(of)
            self.operands.append(Operand(source, plain(value, unit_text), unit_text, link))
        return operand_node(len(self.operands))

    def shown(self, show: Callable[[Frame, Locals, Trace], Node], frame: Frame, local: Locals) -> Shown:
        """A formula of its own within this step, such as a condition."""
        outer, self.operands = self.operands, []
        try:
            return Shown(show(frame, local, self), self.operands)
        finally:
            self.operands = outer

    def adopt(self, frame: Frame, name: str) -> None:
        """Gives a frame that no symbol holds a place under this step."""
        if frame.owner is None and not frame.is_root:
            self.adopted.append(name)
            count = self.adopted.count(name)
            frame.owner = (None, f"{self.step_id}/{name}" + (f"({count})" if count > 1 else ""))
