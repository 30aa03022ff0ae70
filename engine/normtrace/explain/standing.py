"""Why a rule does or does not apply in a frame, in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from normtrace.evaluate.frame import Frame
from normtrace.evaluate.governing import Contest
from normtrace.evaluate.interruptions import Missing, Refusal
from normtrace.evaluate.program import Formula, Slot
from normtrace.evaluate.substitution import comparison
from normtrace.evaluate.trace import Shown, Trace
from normtrace.evaluate.values import Flag
from normtrace.store.records import Rule
from normtrace_loaders.messages import Text

State = Literal["applies", "does not apply", "overridden", "undecided"]
_FAILS = Text("fails: ", "не выполнено: ")


@dataclass(slots=True)
class Standing:
    rule: Rule
    state: State
    # The condition that held, or the comparison that failed.
    shown: Shown | None = None
    # The rule that overrides it; `given` if the case pins the symbol.
    by: str = ""
    missing: tuple[str, ...] = ()
    problem: Text | None = None

    def reason(self, lang: str) -> str:
        if self.problem:
            return self.problem(lang)
        if self.state == "undecided":
            return Text("needs ", "не задано: ")(lang) + ", ".join(self.missing)
        if self.state == "overridden" and self.by == "given":
            return Text("by the value given", "заданным значением")(lang)
        if self.state == "overridden":
            return Text("by ", "правилом ")(lang) + self.by
        if self.shown is None:
            return ""
        words = comparison(self.shown, self.state == "applies")
        return words if self.state == "applies" else _FAILS(lang) + words


def by_condition(
    frame: Frame, rule: Rule, when: Formula[Flag] | None, trace: Trace, known: bool | None = None
) -> Standing:
    """`known` is whether the condition holds, where that has been found out already."""
    if when is None:
        return Standing(rule, "applies")
    try:
        holds = when.run(frame, {}) if known is None else known
        return Standing(rule, "applies" if holds else "does not apply", trace.shown(when.compiled.show, frame, {}))
    except Missing as missing:
        return Standing(rule, "undecided", missing=missing.names)
    except Refusal as refusal:
        return Standing(rule, "undecided", problem=refusal.text)


@lru_cache(maxsize=4096)
def _cited(rule: Rule) -> str:
    return f"{rule.rule_name} ({rule.clause})" if rule.clause else rule.rule_name


def _with_rivals(contest: Contest, position: int, trace: Trace, pinned: bool) -> Standing:
    frame, options = contest.frame, contest.slot.options
    rule, when = options[position].rule, options[position].when
    try:
        overrider = contest.overrider(position)
        governs = overrider is None and contest.governs(position)
    except Refusal as refusal:
        return Standing(rule, "undecided", problem=refusal.text)
    if overrider is None and not pinned:
        standing = by_condition(frame, rule, when, trace, contest.known(position))
        if standing.state != "does not apply" and isinstance(governs, Missing):
            return Standing(rule, "undecided", missing=governs.names)
        return standing
    if when is not None:
        standing = by_condition(frame, rule, when, Trace("", trace.system), contest.known(position))
        if standing.state == "does not apply":
            return standing
    return Standing(rule, "overridden", by="given" if overrider is None else _cited(options[overrider].rule))


def standings(frame: Frame, slot: Slot, trace: Trace, pinned: bool = False) -> Iterator[Standing]:
    """Of every rule for a symbol or check. The trace gains links only to what the choice of rule rested on."""
    if len(slot.options) == 1 and not pinned and not slot.entry.replaced:
        yield by_condition(frame, slot.options[0].rule, slot.options[0].when, trace)
    else:
        contest = Contest(frame, slot)
        for position in range(len(slot.options)):
            yield _with_rivals(contest, position, trace, pinned)
    for rule, _ in slot.entry.replaced:
        yield Standing(rule, "overridden", by=f"{slot.symbol.code}/{slot.symbol.subject}.{slot.symbol.name}")
