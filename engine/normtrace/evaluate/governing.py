"""Which of a symbol's rules governs: among those whose condition holds, the one that no other such rule overrides."""

from __future__ import annotations

import math
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING, Final, TypeAlias

from normtrace.evaluate.interruptions import Conflict, Missing, Refusal, decide, single
from normtrace.evaluate.program import Option, Slot
from normtrace.evaluate.trace import Trace
from normtrace.evaluate.values import Value
from normtrace.language.limits import TOLERANCE
from normtrace.resolve.replaced import changes_under
from normtrace_loaders.messages import Text

if TYPE_CHECKING:
    from normtrace.evaluate.frame import Frame


class _NoRule(Enum):
    NO_RULE = auto()


NO_RULE: Final = _NoRule.NO_RULE
Derived: TypeAlias = "Value | _NoRule"


class Contest:
    """The three-valued state of each rule of a slot in one frame. Conditions are evaluated only as far as needed."""

    def __init__(self, frame: Frame, slot: Slot) -> None:
        self.frame, self.slot = frame, slot
        self._held: dict[int, bool | Missing] = {}

    def holds(self, position: int) -> bool | Missing:
        if position not in self._held:
            when = self.slot.options[position].when
            try:
                self._held[position] = when is None or decide(when.run(self.frame, {}))
            except Missing as missing:
                self._held[position] = missing
            except Refusal as refusal:
                raise refusal.citing(self.slot.options[position].rule.clause) from None
        return self._held[position]

    def known(self, position: int) -> bool | None:
        """Whether its condition holds, if that has been found out."""
        held = self._held.get(position)
        return held if isinstance(held, bool) else None

    def overrider(self, position: int) -> int | None:
        for above in self.slot.rivals.overriders[position]:
            if self.holds(above) is True:
                return above
        return None

    def governs(self, position: int) -> bool | Missing:
        missing = None
        for above in self.slot.rivals.overriders[position]:
            held = self.holds(above)
            if held is True:
                return False
            if held is not False:
                missing = held.joined(missing)
        held = self.holds(position)
        if isinstance(held, Missing):
            return held.joined(missing)
        return held and (missing or True)


def _absent(frame: Frame, option: Option) -> list[str]:
    return [frame.asked_as(name) for name in option.skip_without if frame.lacks(name)]


def _warns(frame: Frame, option: Option) -> bool:
    rule = option.rule
    return bool(rule.caution_en or rule.caution_ru or (rule.origin and changes_under(frame.scope.book, rule)))


def _apply(frame: Frame, slot: Slot, option: Option) -> Value:
    frame.basis[slot.name] = option
    if option.skip_without and (absent := _absent(frame, option)):
        raise Missing(absent, "skipped")
    if frame.session.columns and option.rule not in frame.session.rules and _warns(frame, option):
        frame.session.before_effect()
    try:
        if option.valid is not None and not decide(option.valid.run(frame, {})):
            symbol, holder = option.valid.context.blame(option.valid.tree)(frame)
            raise Refusal(frame.range_words(option.valid, Text()), symbol, holder)
        value = option.formula.run(frame, {})
    except Refusal as refusal:
        raise refusal.citing(option.rule.clause) from None
    frame.session.rules[option.rule] = None
    return value


def _first_match(frame: Frame, slot: Slot, start: int = 0) -> Derived:
    for position in range(start, len(slot.options)):
        option = slot.options[position]
        try:
            held = option.when is None or option.when.run(frame, {})
        except (Missing, Refusal):
            return _by_contest(frame, slot)
        if held is True:
            return _apply(frame, slot, option)
        if held is not False:
            if slot.is_check:
                return _by_contest(frame, slot)
            later = partial(_first_match, frame, slot, position + 1)
            return frame.session.on_columns.choose(held, partial(_apply, frame, slot, option), later)
    return NO_RULE


def _same(first: Value, second: Value) -> bool:
    first, second = single(first), single(second)
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=TOLERANCE)
    return bool(first == second)


def _conflict(slot: Slot, *rivals: tuple[Option, Value]) -> Conflict:
    cause = Text("two rules apply and disagree: ", "применимы два правила, и они расходятся: ")
    for option, value in rivals:
        cause += option.rule.rule_name + Text(
            f" (clause {option.rule.clause}) gives ", f" (п. {option.rule.clause}) даёт "
        )
        cause += Trace("", None).worded(value, slot.type) + "; "
    return Conflict(cause + Text("make one override the other.", "укажите в overrides, какое из них отменяет другое."))


def _by_contest(frame: Frame, slot: Slot) -> Derived:
    contest = Contest(frame, slot)
    governing, missing = [], None
    for position, option in enumerate(slot.options):
        state = contest.governs(position)
        if isinstance(state, Missing):
            # It may turn out not to apply, but it could not be made anyway.
            if absent := _absent(frame, option):
                frame.basis[slot.name], state = option, Missing(absent, "skipped")
            missing = state.joined(missing)
        elif state:
            governing.append(option)
    if missing:
        raise missing
    values = [(option, _apply(frame, slot, option)) for option in reversed(governing)]
    for rival in values[:-1]:
        if not _same(rival[1], values[-1][1]):
            raise _conflict(slot, values[-1], rival)
    return values[-1][1] if values else NO_RULE


def derive(frame: Frame, slot: Slot) -> Derived:
    """The value by the governing rule, or NO_RULE."""
    return _first_match(frame, slot) if slot.rivals.is_chain else _by_contest(frame, slot)
