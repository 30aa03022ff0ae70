"""The steps of a derivation as blocks of a note."""

import re
from collections.abc import Callable, Iterator

from normtrace.evaluate.trace import Detail, Shown
from normtrace.explain.derivation import Derivation, Step
from normtrace.explain.standing import Standing
from normtrace.language.paths import ValuePath
from normtrace.language.printer import show
from normtrace.language.tree import Node
from normtrace.notes.document import Block, Equation, Paragraph, Table, Working
from normtrace.notes.typeset import Math, Typesetter, broken, fenced, row, sign, symbol, width, word
from normtrace.text.derivation_tree import rival_reasons, step_remarks, step_source, step_value
from normtrace.text.words import capital
from normtrace_loaders.messages import Text, shorten

_LINE = 78
# A formula with one of these is a procedure: its working says more than its typeset text would.
_PROCEDURES = {
    "first",
    "solve",
    "root",
    "least",
    "fixpoint",
    "argmax",
    "argmin",
    "item",
    "passes",
    "otherwise",
    "concat",
}
_LONGEST_SUBSTITUTION = 12 * _LINE


def step_symbol(step: Step) -> Math:
    return symbol(step.name, Text.split(step.symbol.typeset)("en"))


def _bare(math: Math) -> Math:
    return math.parts[0] if math.kind == "link" else math


def is_trivial(step: Step) -> bool:
    """Whether it only hands on another step's value, holds items, or is a switch of the rules' own."""
    if step.kind == "argument" and step.shown and step.shown.tree.kind in ("operand", "number", "text"):
        return not step.details
    source = step.shown.operands[0].source if step.shown and step.shown.tree.kind == "operand" else None
    if (
        source
        and source.kind == "field"
        and source.value == step.name
        and not step.details
        and not any(step_remarks(step))
    ):
        return True
    is_switch = step.symbol.hidden and isinstance(step.value, bool)
    return is_switch or (step.frame.program[step.key].has_frames and not step.details)


class Workings:
    def __init__(self, derivation: Derivation, lang: str, anchor: Callable[[Step], str]) -> None:
        self.derivation, self.lang, self.anchor = derivation, lang, anchor

    def _origin(self, step: Step) -> Step:
        while step.shown and step.shown.tree.kind == "operand" and is_trivial(step):
            link = step.shown.operands[0].link
            if link is None:
                break
            step = self.derivation.step(*link)
        return step

    def _typesetter(self, step: Step, shown: Shown | None) -> Typesetter:
        links = {operand.source: operand.link for operand in (shown.operands if shown else ()) if operand.link}

        def named(node: Node) -> Math | None:
            link = links.get(node)
            if link is None:
                scope = step.frame.scope.owner(node.value) if node.kind == "name" else None
                return symbol(node.value, Text.split(scope.symbols[node.value].symbol.typeset)("en")) if scope else None
            target = self.derivation.step(*link)
            anchor = self.anchor(self._origin(target))
            own = Math("link", anchor, (step_symbol(target),)) if anchor else step_symbol(target)
            if node.kind == "call":
                return row(own, fenced(plain.formula(Node("list", "(", node.args)).parts[0]))
            return plain.field(node, own) if node.kind == "field" else own

        plain = Typesetter(self.lang, named)
        return plain

    def _equation(self, *sides: Math) -> Equation:
        """`a = b = c` on one line if it fits, else each further side on its own."""
        distinct = [side for i, side in enumerate(sides) if i == 0 or _bare(side) != _bare(sides[i - 1])]
        parts = [distinct[0], *(row(sign("="), side) for side in distinct[1:])]
        lines = [row(*parts[:2])]
        for part in parts[2:]:
            lines[-1:] = [row(lines[-1], part)] if width(lines[-1]) + width(part) <= _LINE else [lines[-1], part]
        return Equation([piece for line in lines for piece in broken(line, _LINE)])

    def _both_ways(self, step: Step, shown: Shown, lead: str = "", figures: int = 4, holds: bool = False) -> Equation:
        """A condition in symbols, then those of its parts that have numbers. An equality that holds needs none."""
        symbolic = self._typesetter(step, shown).formula(shown.symbolic())
        start = row(word(lead + "\u00a0"), symbolic) if lead else symbolic
        parts = [
            Shown(part, shown.operands) for part in (shown.tree.args if shown.tree.kind == "and" else [shown.tree])
        ]
        kept = (part.filled(figures) for part in parts if not (holds and part.tree.value == "=="))
        numeric = tuple(part for part in kept if any(node.kind == "number" for node in part.walk()))
        filled = Typesetter(self.lang).formula(numeric[0] if len(numeric) == 1 else Node("and", "", numeric))
        if not numeric or width(filled) > _LONGEST_SUBSTITUTION:
            return Equation(broken(start, _LINE))
        both = row(start, word(":\u00a0\u00a0\u00a0"), filled)
        return Equation([both] if width(both) <= _LINE else [*broken(start, _LINE), *broken(filled, _LINE)])

    def _detail(self, step: Step, detail: Detail) -> Iterator[Block]:
        if detail.kind == "branch" and detail.shown:
            yield self._both_ways(step, detail.shown, detail.text(self.lang) + ":")
            return
        if detail.kind == "table":
            yield from self._cells(detail)
            return
        yield Paragraph(detail.text(self.lang), "small")
        if detail.shown and not self._is_procedure(detail.shown.symbolic()):
            yield self._both_ways(step, detail.shown)

    def _cells(self, detail: Detail) -> Iterator[Block]:
        """One row on a line; the rows of an interpolation as a table."""
        header, *rows = ([cell(self.lang) for cell in cells] for cells in detail.grid)
        title = capital(detail.text)(self.lang)
        if len(rows) == 1:
            yield Paragraph(f"{title}: {'; '.join(map(' = '.join, zip(header, rows[0], strict=True)))}", "small")
        else:
            yield Paragraph(title, "small")
            yield Table(list(header), [list(cells) for cells in rows], small=True)

    def _is_procedure(self, formula: Node) -> bool:
        return any(node.kind == "call" and node.value in _PROCEDURES for node in formula.walk())

    def _reason(self, step: Step, standing: Standing, lead: Text) -> Iterator[Block]:
        if standing.shown and not self._is_procedure(standing.shown.symbolic()):
            yield self._both_ways(step, standing.shown, lead(self.lang), holds=True)

    def working(self, step: Step, with_rivals: bool = False) -> Working:
        numbers, body = Typesetter(self.lang), list[Block]()
        result = numbers.value(step.value, step.unit, 6 if step.kind in ("input", "pinned") else 4)
        for standing in (standing for standing in step.standings if standing.rule is step.rule):
            body += self._reason(step, standing, Text("for", "при"))
        formula, shown = step.formula, step.shown
        if step.kind == "check" and formula and shown:
            if not self._is_procedure(formula):
                body.append(self._both_ways(step, shown, figures=step.figures))
        elif formula and formula.kind == "number" and (formula.value == "0" or formula.unit == step.unit):
            body.append(self._equation(step_symbol(step), result))
        elif formula and shown and not self._is_procedure(formula) and not isinstance(step.value, list):
            # `if` is shown as the branch that was taken.
            written = (
                shown.symbolic()
                if any(node.value == "if" and node.kind == "call" for node in formula.walk())
                else formula
            )
            sides = [self._typesetter(step, shown).formula(written), numbers.formula(shown.filled(step.figures))]
            sides = (
                []
                if written == Node("number", "0")
                else sides[: 1 if shown.tree.kind == "operand" or width(sides[1]) > _LONGEST_SUBSTITUTION else 2]
            )
            is_flag = isinstance(step.value, bool) and shown.tree.kind not in ("operand", "name")
            body.append(self._equation(step_symbol(step), *(map(fenced, sides) if is_flag else sides), result))
        elif step.symbol.type != "system":
            body += [Paragraph(shorten(show(formula), 400), "code")] if formula and with_rivals else []
            body.append(self._equation(step_symbol(step), result if width(result) < 3 * _LINE else word("…")))
        for block in (block for detail in step.details for block in self._detail(step, detail)):
            body += [block] if block not in body else []
        body += [Paragraph(reason, "small") for reason in rival_reasons(step, self.lang) if with_rivals]
        body += [Paragraph(remark(self.lang), "small") for remark in step_remarks(step)]
        title = capital((step.rule.title if step.rule else None) or step.symbol.title or Text(step.name))(self.lang)
        # A function's or an unnamed part's steps belong where the step that called it does.
        place = str(ValuePath.of(re.split(r"/(?![^\[]*\])", step.id)[0]).holder)
        title += f" ({place})" if place else ""
        summary = step_value(step, self.lang) if step.kind == "check" else row(step_symbol(step), sign("="), result)
        if isinstance(summary, str):
            body.append(Paragraph(capital(Text(summary))("en") + ".", "pass" if step.value else "fail"))
        return Working(
            self.anchor(step),
            title,
            step_source(step)(self.lang),
            summary if not isinstance(step.value, list) else "",
            body,
        )
