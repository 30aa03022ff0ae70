"""`clauses --all`: the standing of every rule in a case, those that the case's graph has pruned included."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from normtrace.cases.evaluation import Evaluation
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Missing, Refusal
from normtrace.evaluate.program import condition_of
from normtrace.evaluate.provided import Given
from normtrace.evaluate.trace import Trace
from normtrace.explain.standing import Standing, State, by_condition, standings
from normtrace.resolve.scope import Entry, Scope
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


def _entry_standings(frame: Frame, entry: Entry) -> Iterator[Standing]:
    notes = Trace("", None)
    try:
        if entry.is_function:
            # A function's conditions depend on its arguments, so only its use in this case shows what applied.
            inner = [rule for each in (entry.inner.symbols.values() if entry.inner else ()) for rule, _ in each.placed]
            yield from (Standing(rule, "applies") for rule in inner if rule in frame.session.rules)
            return
        slot = frame.program[entry.name]
        supply = frame.provided(entry.name) if entry.name in frame.scope.symbols else None
        if supply is None or isinstance(supply, Given):
            yield from standings(frame, slot, notes, pinned=supply is not None)
        for bound in slot.bounds:
            if isinstance(bound.record, Limit):
                yield by_condition(frame, bound.record, bound.when, notes)
    except Missing as missing:
        yield from (Standing(rule, "undecided", missing=missing.names) for rule, _ in entry.placed)
    except Refusal as refusal:
        yield from (Standing(rule, "undecided", problem=refusal.text) for rule, _ in entry.placed)


def _frame_standings(frame: Frame) -> Iterator[tuple[Standing, Entry | None, str]]:
    scope, place = frame.scope, re.sub(r"\[\?[0-9]+\]", "[]", frame.path).removesuffix(".")
    for requirement in scope.requirements:
        yield by_condition(frame, requirement, condition_of(scope, requirement), Trace("", None)), None, place
    for entry in [*scope.checks.values(), *scope.symbols.values()]:
        yield from ((standing, entry, place) for standing in _entry_standings(frame, entry))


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
        state=standing.state,
        code=rule.code,
        clause=rule.clause,
        kind=kinds.get(type(rule), "provision"),
        name=name,
        rule=rule.rule_name,
        title=title,
        reason=Text(standing.reason("en"), standing.reason("ru")),
        status=rule.status,
        missing=standing.missing,
        overridden_by=standing.by,
        also=also,
        place=place,
    )


def rule_standings(evaluation: Evaluation) -> list[RuleStanding]:
    best: dict[Rule, tuple[Standing, Entry | None, str]] = {}

    def rank(found: tuple[Standing, Entry | None, str]) -> tuple[int, int]:
        return STATES.index(found[0].state), len(found[2])

    judged: Counter[Scope] = Counter()
    for frame in evaluation.graph.frames():
        judged[frame.scope] += 1
        if judged[frame.scope] <= _ITEMS_JUDGED:
            for found in _frame_standings(frame):
                best[found[0].rule] = min(best.get(found[0].rule, found), found, key=rank)
    rules = [_described(evaluation.book, *pair) for pair in best.values()]
    rules.sort(key=lambda rule: STATES.index(rule.state))
    return rules
