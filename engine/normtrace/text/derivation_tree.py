"""A derivation as an indented tree."""

from functools import lru_cache
from typing import NamedTuple

from normtrace.cases.caveats import pinned_words
from normtrace.evaluate.substitution import comparison
from normtrace.evaluate.trace import Detail
from normtrace.explain.derivation import Derivation, Step, errata_of
from normtrace.language.paths import shown_path
from normtrace.language.printer import show
from normtrace.language.values import worded, worded_number
from normtrace.resolve.labels import choice_label
from normtrace.store.citations import citation_from
from normtrace.store.records import Alternative, Cited, Erratum, Symbol
from normtrace.store.remembering import remembered
from normtrace.store.rulebook import Rulebook
from normtrace.text.words import aligned, ratio_text, word
from normtrace_loaders.messages import Text, join, shorten

_LINE = 400
_NEEDS_OF_A_SYSTEM = 30
_NOTHING, _NOT, _SEE_ABOVE = Text(), Text("not", "не"), Text("(see above)", "(см. выше)")
_BECAUSE = Text("applies because", "применяется, так как")


def step_value(step: Step, lang: str) -> str:
    if step.kind == "check":
        figures = ratio_text(step.utilisation, not step.value)
        ratio = ", " + word("utilisation") + " " + figures if figures else ""
        return (word("pass" if step.value else "fail") + ratio)(lang)
    significant = 6 if step.kind in ("input", "pinned") else 4
    if isinstance(step.value, float):
        return worded_number(step.value, step.unit, significant, lang)
    if isinstance(step.value, str):
        return shorten(choice_label(step.entry, step.value)(lang) if lang == "ru" else step.value, 100)
    return shorten(worded(step.value, step.unit, significant)(lang), 100)


@lru_cache(maxsize=4096)
def _title(rule: Alternative | None, symbol: Symbol, lang: str) -> str:
    return ((rule.title if rule else None) or symbol.title)(lang)


class _Provenance(NamedTuple):
    source: Text
    remarks: tuple[Text, ...]


@remembered
def _provenance(book: Rulebook, case_code: str, rule: Alternative | None, *sources: tuple[Cited, bool]) -> _Provenance:
    """The same in every case that reads these rows."""
    errata = errata_of(source for source, _ in sources)
    remarks = []
    for source, unverified in sources:
        if source.departure:
            remarks.append(word("departure") + ": " + source.departure)
        if source.note and (unverified or source is rule):
            remarks.append((word("unverified") + ": " if unverified else Text()) + source.note)
    for code, ref in errata:
        if erratum := book.inherited(Erratum, code, ref):
            remarks.append(word("erratum") + f" {ref}: " + erratum.title)
    if rule is None:
        return _Provenance(Text(), tuple(remarks))
    marks = [
        citation_from(book, case_code, rule.code, rule.clause),
        word(rule.status) + (f" {rule.origin}" if rule.origin else ""),
        *([word("unverified")] if any(unverified for _, unverified in sources) else []),
        *(word("erratum") + f" {ref}" for _, ref in errata),
    ]
    return _Provenance(join(", ", marks), tuple(remarks))


def _provenance_of(step: Step) -> _Provenance:
    return _provenance(step.frame.scope.book, step.case_code, step.rule, *step.sources.items())


def step_source(step: Step) -> Text:
    """Where the value comes from, and how far that can be trusted."""
    if step.kind == "pinned":
        return pinned_words(step)
    if step.rule is None:
        return word(step.kind) if step.kind != "argument" else _NOTHING
    return _provenance_of(step).source


def step_remarks(step: Step) -> tuple[Text, ...]:
    """The reasons behind a step's marks."""
    return _provenance_of(step).remarks if step.sources else ()


def rival_reasons(step: Step, lang: str) -> list[str]:
    """Why not each of the rivals of its rule."""
    lines = []
    for standing in step.standings if step.rule else ():
        if standing.rule is not step.rule:
            reason = "" if standing.state == "overridden" else standing.reason(lang)
            rival = f"{standing.rule.clause} #{getattr(standing.rule, 'tag', '')}"
            lines.append(f"{_NOT(lang)} {rival}: {reason or word(standing.state)(lang)}")
    return lines


@lru_cache(maxsize=1024)
def _grid_lines(lang: str, *rows: tuple[Text, ...]) -> list[str]:
    return aligned([cell(lang) for cell in row] for row in rows)


def _detail(detail: Detail, lang: str) -> list[str]:
    text = detail.text(lang)
    if detail.shown and detail.kind == "table":
        text += f": {detail.shown.filled_text()}"
    elif detail.shown:
        text += f": {comparison(detail.shown, None)}"
    return [shorten(text, _LINE), *_grid_lines(lang, *map(tuple, detail.grid))]


def _working(step: Step, lang: str) -> list[str]:
    lines = []
    if step.formula and step.shown:
        formula, sign = show(step.formula), "" if step.kind == "check" else "= "
        if step.formula.kind not in ("number", "text") or step.formula.unit != step.unit:
            lines.append(sign + formula)
        if step.shown.tree.kind != "operand" and (filled := step.shown.filled_text(step.figures)) != formula:
            lines.append(sign + shorten(filled, _LINE * 5))
    for detail in step.details:
        lines += _detail(detail, lang)
    for standing in step.standings:
        if standing.rule is step.rule and standing.shown:
            lines.append(f"{_BECAUSE(lang)} {standing.reason(lang)}")
    lines += rival_reasons(step, lang)
    for remark in step_remarks(step):
        lines.append(remark(lang))
    return lines


def _without_minor(needs: list[Step], lang: str) -> tuple[list[Step], str]:
    """A system's coefficients would bury its loads; each can be explained by its own name."""
    minor = {each for each in needs if each.symbol.hidden or each.frame.program[each.key].has_frames}
    names = ", ".join(sorted({each.symbol.name for each in minor}))
    return [each for each in needs if each not in minor], Text(f"also uses {names}", f"также использует {names}")(lang)


def derivation_text(derivation: Derivation, top: Step, depth: int | None, lang: str) -> str:
    lines: list[str] = []
    # The steps that have been written out, each with its name and value.
    seen: dict[Step, str] = {}
    waiting = [(top, "", "", 0)]
    while waiting:
        step, lead, indent, level = waiting.pop()
        if step in seen:
            lines.append(f"{lead}{seen[step]}  {_SEE_ABOVE(lang)}")
            continue
        head = f"{shown_path(step.id)}{':' if step.kind == 'check' else ' ='} {step_value(step, lang)}"
        source, title = step_source(step)(lang), _title(step.rule, step.symbol, lang)
        lines.append(f"{lead}{head}{title and '  '}{title}{source and f'  [{source}]'}")
        if depth is not None and level >= max(depth, 1) and step.shown:
            lines[-1] += " ..."
            continue
        seen[step] = head
        needs = derivation.needs(step) if depth != 0 else []
        if step.formula or step.standings:
            working = _working(step, lang)
            if step.symbol.type == "system" and len(needs) > _NEEDS_OF_A_SYSTEM:
                needs, others = _without_minor(needs, lang)
                working.append(others)
            margin = f"{indent}{'|' if needs else ' '}  "
            lines += [margin + line for line in working]
        below = "   "
        for needed in reversed(needs):
            waiting.append((needed, indent + "+- ", indent + below, level + 1))
            below = "|  "
    return "\n".join(lines)
