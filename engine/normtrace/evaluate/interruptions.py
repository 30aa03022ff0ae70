"""The ways in which evaluation ends without a value."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, Literal, Self, TypeVar, overload

from normtrace.evaluate.values import Flag, Locals, Mask, Number, Value, Word, is_column
from normtrace.store.citations import citation
from normtrace_loaders.messages import InputError, Text

if TYPE_CHECKING:
    from normtrace.evaluate.frame import Frame

Reason = Literal["input", "inapplicable", "open", "skipped"]
T = TypeVar("T")


class Missing(Exception):
    """The value cannot be known without `names`.

    `inapplicable`: no rule gives them in this case. `open`: they keep the checks of a trial open.
    `skipped`: they are optional, and only secondary checks need them.
    """

    __slots__ = ("names", "reason")

    def __init__(self, names: Sequence[str], reason: Reason = "input") -> None:
        self.names = tuple(dict.fromkeys(names) if len(names) > 1 else names)
        self.reason = reason

    @property
    def leaves_incomplete(self) -> bool:
        return self.reason in ("input", "open")

    def joined(self, earlier: Missing | None) -> Missing:
        if earlier is None:
            return self
        return Missing(earlier.names + self.names, self.reason if self.reason == earlier.reason else "input")


class Ground(Enum):
    """Why a value is refused, which decides who may go on without it."""

    # The rules do not cover the case. A used subject's symbol that nothing needs is just left out.
    UNCOVERED = auto()
    # A row, cell, item, candidate or root does not exist. `otherwise` and `defined` catch it.
    NOT_FOUND = auto()
    # The same, met through a symbol. Around a loop over items, `otherwise` lets it pass: the item itself is there.
    SYMBOL_NOT_FOUND = auto()
    # `unavailable(x)`: refuses the case only through a check or a result that needs the value.
    UNAVAILABLE = auto()
    # A division by zero. Beside a check that has failed, it only leaves out a value that is merely shown.
    DIVISION = auto()
    # A range or a limit does not hold. It refuses the case even if nothing needs the value.
    OUT_OF_RANGE = auto()


class Refusal(Exception):
    """The case lies outside what the rules cover. It is never changed: whoever knows more raises an amended copy."""

    def __init__(
        self,
        cause: Text,
        symbol: str = "",
        frame: Frame | None = None,
        *,
        ground: Ground = Ground.UNCOVERED,
        clause: str = "",
    ) -> None:
        self.cause = cause
        self.symbol = symbol
        self.frame = frame
        self.ground = ground
        self.clause = clause
        # Shared by all the copies of one refusal.
        self.identity = object()

    def _copy(self, **changes: object) -> Self:
        copy = type(self).__new__(type(self))
        vars(copy).update(vars(self), **changes)
        return copy

    def blaming(self, symbol: str, frame: Frame | None) -> Self:
        return self._copy(symbol=symbol, frame=frame)

    def on_ground(self, ground: Ground) -> Self:
        return self._copy(ground=ground)

    def citing(self, clause: str) -> Self:
        """A range belongs to its symbol, and not to whichever rule happened to ask for the value first."""
        return self if self.clause or self.is_out_of_range else self._copy(clause=clause)

    @property
    def is_out_of_range(self) -> bool:
        return self.ground is Ground.OUT_OF_RANGE

    @property
    def path(self) -> str:
        return f"{self.frame.path}{self.symbol}" if self.frame is not None else self.symbol

    @property
    def text(self) -> Text:
        cited = Text(f" (clause {self.clause})", f" (п. {self.clause})") if self.clause else Text()
        if self.frame is not None and self.clause[:1].isalpha():
            cited = Text(cited("en"), f" ({citation(self.frame.scope.book, self.frame.scope.code, self.clause)('ru')})")
        return (self.path + cited + ": " if self.path else Text()) + self.cause


class Fault(Refusal):
    """A fault of the rules or a spent budget, which no search may treat as a rejected candidate."""


class BrokenRule(Fault):
    def __init__(self, error: InputError) -> None:
        super().__init__(Text("broken rule ", "ошибка в правиле ") + error.text)
        self.error = error


class Conflict(Fault):
    """Two rules, or two rows of a table, apply and disagree."""


class Exhausted(Fault):
    """The case needs more work than is allowed."""


class Cycle(Fault):
    """`symbol` of `frame` was needed while it was being worked out."""


class NoSearch(Exception):
    """A trial was about to be judged while the session allows none. No frame remembers it."""


class Split(Exception):
    """Columns only: the rows in `mask` and the rest take different paths, and must be evaluated apart."""

    def __init__(self, mask: Mask) -> None:
        self.mask = mask


class RowByRow(Exception):
    """Columns only: this construct cannot work on columns."""


def each_value(runs: Iterable[Callable[[Frame, Locals], T]], frame: Frame, local: Locals) -> list[T]:
    """Evaluates all, so that every missing input is named at once."""
    values, missing = [], None
    for run in runs:
        try:
            values.append(run(frame, local))
        except Missing as more:
            missing = more.joined(missing)
    if missing:
        raise missing
    return values


def decide(condition: Flag) -> bool:
    """A condition as one truth value, which on columns all rows must share."""
    if isinstance(condition, bool):
        return condition
    if condition.all():
        return True
    if not condition.any():
        return False
    raise Split(condition)


@overload
def single(value: Number) -> float: ...
@overload
def single(value: Word) -> str: ...
@overload
def single(value: Value) -> Value: ...
def single(value: Value) -> Value:
    """A value that a construct can only use if it is not a column."""
    if is_column(value):
        raise RowByRow
    return value
