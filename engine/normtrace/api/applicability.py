"""`normtrace clauses`: which rules govern a case, also when inputs are missing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from normtrace.api.case import Case, CaseLike, load_case
from normtrace.api.result import Result
from normtrace.evaluate.assessment import held_frames
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.givens import BadGiven
from normtrace.evaluate.notes import Notes
from normtrace.evaluate.program import condition
from normtrace.evaluate.relevance import relevant_inputs
from normtrace.evaluate.standing import Standing, State, by_condition, standings
from normtrace.evaluate.stops import Missing, Refusal
from normtrace.evaluate.supplies import Given
from normtrace.resolve.scope import Entry, Scope
from normtrace.store.reading import StrPath, open_rules
from normtrace.store.records import Alternative, Check, Clause, Limit, Requirement, Rule, Table
from normtrace.store.rulebook import Rulebook
from normtrace_loaders.messages import InputError, Text

STATES: tuple[State, ...] = ("applies", "undecided", "overridden", "does not apply")
# Items differ, so a rule for their fields is judged on this many of them.
_ITEMS_JUDGED = 200


@dataclass(frozen=True)
class RuleStanding:
    """`kind` is provision, check, limit or requirement; `name` is the symbol or check that the rule settles."""

    state: State
    code: str
    clause: str
    kind: str
    name: str
    rule: str
    title: Text
    reason: Text
    status: str
    missing: tuple[str, ...]
    overridden_by: str
    # Other clauses that the rule carries out, and those of the tables that it reads.
    also: tuple[str, ...]
    # The item or part in which it stands so, such as `bars[top_1]`; empty for the subject itself.
    place: str


@dataclass(frozen=True)
class Applicability:
    rules: list[RuleStanding]
    # The inputs that the checks are waiting for.
    missing: list[str]
    # Further inputs that the undecided rules may turn out to need.
    may_need: list[str]
    # Why `run` would refuse the case, if it would.
    refused: Text | None = None

    def with_state(self, state: State) -> list[RuleStanding]:
        return [rule for rule in self.rules if rule.state == state]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        rules = [vars(rule) | {"title": rule.title(lang), "reason": rule.reason(lang)} for rule in self.rules]
        refused = self.refused(lang) if self.refused else None
        return {"format": 1, "rules": rules, "missing": self.missing, "may_need": self.may_need, "refused": refused}

    def __str__(self) -> str:
        from normtrace.report.summary_text import applicability_text

        return applicability_text(self, "en")


def _entry_standings(frame: Frame, entry: Entry) -> Iterator[Standing]:
    notes = Notes("", None)
    try:
        if entry.is_function:
            # A function's conditions depend on its arguments, so only its use in this case shows what applied.
            inner = [rule for each in (entry.inner.symbols.values() if entry.inner else ()) for rule, _ in each.placed]
            yield from (Standing(rule, "applies") for rule in inner if rule in frame.run.rules)
            return
        slot = frame.program[entry.name]
        supply = frame.supply(entry.name) if entry.name in frame.scope.symbols else None
        if supply is None or isinstance(supply, Given):
            yield from standings(frame, slot, notes, pinned=supply is not None)
        for bound in slot.bounds:
            if isinstance(bound.record, Limit):
                yield by_condition(frame, bound.record, bound.when, notes)
    except Missing as missing:
        yield from (Standing(rule, "undecided", missing=missing.names) for rule, _ in entry.placed)
    except Refusal as refusal:
        yield from (Standing(rule, "undecided", problem=refusal.text) for rule, _ in entry.placed)


def inner_frames(frame: Frame, entry: Entry) -> list[Frame]:
    """The items or the part that an entry holds; a blank item while a collection is still to be given."""
    try:
        return held_frames(frame, entry.name)[:_ITEMS_JUDGED]
    except Missing as missing:
        if entry.symbol.type != "collection" or missing.reason == "inapplicable" or entry.inner is None:
            return []
        blank = Frame(entry.inner, frame.run, {}, frame)
        blank.owner = (frame, f"{entry.name}[]")
        return [blank]
    except Refusal:
        return []


def _frame_standings(frame: Frame, outer: tuple[Scope, ...]) -> Iterator[tuple[Standing, Entry | None, str]]:
    scope, place = frame.scope, frame.path.removesuffix(".")
    for requirement in scope.requirements:
        when = scope.derived.setdefault(requirement, condition(requirement.condition, requirement, scope))
        yield by_condition(frame, requirement, when, Notes("", None)), None, place
    for entry in [*scope.checks.values(), *scope.symbols.values()]:
        yield from ((standing, entry, place) for standing in _entry_standings(frame, entry))
        if entry.holds_frames and scope not in outer:
            for inner in inner_frames(frame, entry):
                yield from _frame_standings(inner, (*outer, scope))


def _tables_read(book: Rulebook, rule: Rule) -> list[str]:
    try:
        calls = [node.value for node in book.tree(getattr(rule, "formula", "0")).walk() if node.kind == "call"]
    except InputError:
        return []
    return [table.clause for name in calls if (table := book.inherited(Table, rule.code, name)) and table.clause]


def _described(book: Rulebook, standing: Standing, entry: Entry | None, place: str) -> RuleStanding:
    rule = standing.rule
    kinds = {Check: "check", Limit: "limit", Requirement: "requirement"}
    clause = book.inherited(Clause, rule.code, rule.clause)
    title = rule.title or (entry.symbol.title if entry else None) or (clause.title if clause else Text())
    name = rule.target if isinstance(rule, Alternative) else rule.symbol if isinstance(rule, Limit) else ""
    also = tuple(ref for ref in dict.fromkeys(rule.clauses + _tables_read(book, rule)) if ref != rule.clause)
    return RuleStanding(
        *(standing.state, rule.code, rule.clause, kinds.get(type(rule), "provision"), name, rule.rule_name, title),
        *(standing.reason, rule.status, standing.missing, standing.by, also, place),
    )


def _may_need(result: Result) -> list[str]:
    known = {*result.missing, *result._case.given}
    entries = (result._scope.givable(name) for name in relevant_inputs(result._frame) if name not in known)
    return [e.name for e in entries if not e.may_be_left_out]


def applicability(result: Result) -> Applicability:
    best: dict[Rule, tuple[Standing, Entry | None, str]] = {}

    def rank(found: tuple[Standing, Entry | None, str]) -> tuple[int, int]:
        return STATES.index(found[0].state), len(found[2])

    for found in _frame_standings(result._frame, ()):
        best[found[0].rule] = min(best.get(found[0].rule, found), found, key=rank)
    rules = [_described(result._book, *pair) for pair in best.values()]
    rules.sort(key=lambda rule: STATES.index(rule.state))
    refused = result.refused.message if result.refused else None
    return Applicability(rules, result.missing, _may_need(result) if result.missing else [], refused)


def clauses(case: CaseLike, db: StrPath | None = None, *, given: Mapping[str, Any] | None = None) -> Applicability:
    """Every rule of the case's subject: it applies, does not apply, is overridden or is undecided, and why."""
    loaded: Case = load_case(case).with_given(given)
    result = Result(open_rules(db), loaded)
    if result.refused and isinstance(result._assessment.refusal, BadGiven):
        raise InputError(result.refused.message)
    return applicability(result)
