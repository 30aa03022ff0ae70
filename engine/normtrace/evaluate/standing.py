"""Why a rule does or does not apply in a frame, in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from normtrace.evaluate.frame import Frame
from normtrace.evaluate.governing import Standings
from normtrace.evaluate.notes import Notes, Shown
from normtrace.evaluate.program import Formula, Option, Slot
from normtrace.evaluate.stops import Missing, Refusal
from normtrace.evaluate.substitution import figures_needed
from normtrace.language.printer import show
from normtrace.store.records import Rule
from normtrace_loaders.messages import Text

State = Literal["applies", "does not apply", "overridden", "undecided"]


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

    @property
    def reason(self) -> Text:
        if self.problem:
            return self.problem
        if self.state == "undecided":
            return Text("needs ", "не задано: ") + ", ".join(self.missing)
        if self.state == "overridden":
            return (
                Text("by the value given", "заданным значением")
                if self.by == "given"
                else Text("by ", "правилом ") + self.by
            )
        if self.shown is None:
            return Text()
        words = comparison(self.shown, self.state == "applies")
        return Text(words) if self.state == "applies" else Text("fails: ", "не выполнено: ") + words


def comparison(shown: Shown, holds: bool | None) -> str:
    symbolic, filled = show(shown.symbolic()), shown.filled_text(figures_needed(shown, holds))
    # Words that match, and flags, say nothing more with their values put in.
    obvious = (bool, str) if holds else (bool,)
    return symbolic if all(isinstance(o.value, obvious) for o in shown.operands) else f"{symbolic} ({filled})"


def by_condition(frame: Frame, rule: Rule, when: Formula | None, notes: Notes) -> Standing:
    if when is None:
        return Standing(rule, "applies")
    try:
        holds = when.run(frame, {})
        return Standing(rule, "applies" if holds else "does not apply", notes.shown(when.compiled.show, frame, {}))
    except Missing as missing:
        return Standing(rule, "undecided", missing=missing.names)
    except Refusal as refusal:
        return Standing(rule, "undecided", problem=refusal.text)


def _cited(rule: Rule) -> str:
    return f"{rule.rule_name} ({rule.clause})" if rule.clause else rule.rule_name


def standings(frame: Frame, slot: Slot, notes: Notes, pinned: bool = False) -> Iterator[Standing]:
    """Of every rule for a symbol or check. The notes gain links only to what the choice of rule rested on."""
    held = Standings(frame, slot)
    for position, option in enumerate(slot.options):
        try:
            overrider = held.overrider(position)
            governs = held.governs(position)
        except Refusal as refusal:
            yield Standing(option.rule, "undecided", problem=refusal.text)
            continue
        decisive = overrider is None and not pinned
        standing = by_condition(frame, option.rule, option.when, notes if decisive else Notes("", notes.system))
        if standing.state != "does not apply":
            if overrider is not None or pinned:
                by = "given" if overrider is None else _cited(slot.options[overrider].rule)
                standing = Standing(option.rule, "overridden", by=by)
            elif isinstance(governs, Missing):
                standing = Standing(option.rule, "undecided", missing=governs.names)
        yield standing
    for rule, _ in slot.entry.replaced:
        yield Standing(rule, "overridden", by=f"{slot.symbol.code}/{slot.symbol.subject}.{slot.symbol.name}")


def why_refused(frame: Frame) -> Text:
    """The message of `refuse`: the title and condition of the rule that calls it."""
    holder, name = frame.run.stack[-1] if frame.run.stack else (frame, "")
    option = holder.basis.get(name)
    cause = Text("the rules do not cover this case", "правила не охватывают этот случай")
    if isinstance(option, Option):
        cause = option.rule.title or option.rule.note or cause
        if option.when and not frame.run.columns:
            cause += ": " + by_condition(holder, option.rule, option.when, Notes("", None)).reason
    return cause + Text(
        ". Change the input, or use another method.", ". Измените исходные данные или примените другой метод."
    )
