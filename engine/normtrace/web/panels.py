"""The parts of the page that follow the form: the result, and the derivation of one value."""

from dataclasses import dataclass
from urllib.parse import quote

from markupsafe import Markup

from normtrace.api.applicability import Applicability, applicability
from normtrace.api.result import Result
from normtrace.evaluate.derivation import Step
from normtrace.evaluate.frame import Frame, Run
from normtrace.evaluate.givens import read_given
from normtrace.evaluate.relevance import relevant_inputs
from normtrace.evaluate.stops import Refusal
from normtrace.report.document import Block, Figure, Heading, Paragraph
from normtrace.report.drawing import drawing_svg
from normtrace.report.html import blocks_html
from normtrace.report.note import NoteWriter, check_table
from normtrace.report.summary import verdict
from normtrace.report.words import word
from normtrace.report.workings import Workings, is_trivial
from normtrace.web.forms import Form
from normtrace_loaders.messages import Text

# A derivation opens this many steps, nearest first; a click on a symbol opens that one's.
_STEPS_OPENED = 60


@dataclass
class Outcome:
    result: Result
    verdict: Text
    body: Markup
    all_values: Markup
    clauses: Applicability | None


def _explains(path: str) -> str:
    return f"explain:{quote(path)}"


def _mark_fields(form: Form, result: Result) -> None:
    """Judged on the readable inputs, so that one slip does not rearrange the form."""
    faulty = {each.name for each in form.fields if each.error} | {
        g.name for g in form.grids if any(c.error for r in g.rows for c in r)
    }
    try:
        given = read_given(
            form.scope, {name: value for name, value in result._case.given.items() if name not in faulty}
        )
    except Refusal:
        given = {}
    is_complete = result.status in ("pass", "fail") and not result.missing
    relevant = {
        *relevant_inputs(Frame(form.scope, Run(), given), is_complete),
        *(path.partition("[")[0] for path in result.missing),
    }
    for each in form.fields:
        each.is_asked = bool(each.typed) or each.name in relevant
    for grid in form.grids:
        grid.is_asked = bool(grid.filled_rows) or grid.name in relevant
    for path in result.missing:
        if place := form.at_path(path):
            place.is_missing = True
    refusal = result._assessment.refusal
    if refusal and (at_fault := form.at_path(refusal.path) or form.at_path(refusal.symbol)):
        at_fault.error, at_fault.is_asked = at_fault.error or refusal.cause, True


def outcome_of(form: Form, lang: str) -> Outcome:
    result = Result(form.scope.book, form.case())
    _mark_fields(form, result)
    if result.refused:
        return Outcome(result, verdict(result, titled=True), Markup(), Markup(), None)
    writer, blocks = NoteWriter(result, lang, full=False), list[Block]()
    writer.value_targets = {path: _explains(path) for path in result.values}
    if result.missing:
        blocks.append(Paragraph(f"{word('missing')(lang)}: {', '.join(result.missing[:30])}", "open"))
    if result.checks:
        settled = {
            name: _explains(_check_path(name)) for name, check in result.checks.items() if check.status != "open"
        }
        blocks.append(check_table(result, lang, False, settled))
    blocks += [Figure(svg, "")] if (svg := drawing_svg(result, lang)) else []
    blocks += (
        [Heading(3, Text("Results", "Результаты")(lang)), *writer.value_tables(result._main_paths)]
        if result._main_paths
        else []
    )
    others = [path for path in result.values if "." not in path and path not in result._main_paths]
    body, more = blocks_html([*blocks, *writer.warnings()]), blocks_html(writer.value_tables(others))
    return Outcome(result, verdict(result, titled=True), Markup(body), Markup(more), applicability(result))


def _check_path(name: str) -> str:
    place, dot, own = name.rpartition(".")
    return f"{place}{dot}check:{own}"


def derivation_html(result: Result, path: str, lang: str) -> Markup:
    derivation, top = result._derivation, result._step(path)
    nearest: dict[Step, None] = {top: None}
    level = [top]
    while level and len(nearest) < _STEPS_OPENED:
        level = [
            step for each in level for step in derivation.needs(each) if step not in nearest and "/trial" not in step.id
        ]
        nearest |= dict.fromkeys(level[: _STEPS_OPENED - len(nearest)])
    anchors = {step: f"d{at}" for at, step in enumerate(nearest) if step is top or not is_trivial(step)}
    workings = Workings(
        derivation, lang, lambda step: anchors.get(step) or (_explains(step.id) if step.id in result.values else "")
    )
    return Markup(blocks_html(workings.working(step, with_rivals=True) for step in anchors))
