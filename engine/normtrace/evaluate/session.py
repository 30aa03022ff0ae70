"""What all the frames of one evaluation share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from normtrace.evaluate.interruptions import Exhausted, Missing
from normtrace.evaluate.values import Flag, Locals
from normtrace.language.limits import MAX_WORK
from normtrace.language.recursion import stack_room
from normtrace.store.records import Cited, Symbol
from normtrace_loaders.messages import Text

if TYPE_CHECKING:
    from normtrace.evaluate.columns import Columns
    from normtrace.evaluate.compiler import Typed
    from normtrace.evaluate.frame import Frame
    from normtrace.evaluate.recording import Recorder
    from normtrace.evaluate.slopes import Slopes

# A search's condition, the candidate that did not meet it, and the inputs for want of which it stayed open.
Rejection: TypeAlias = "tuple[Typed[Flag], Locals, Missing | None]"


@dataclass(eq=False)
class Fellowship:
    """Cases of one subject that must take the same sizes. With no frames, a search for sizes is not to be made."""

    frames: list[Frame]
    # What each search has settled on, by its formula.
    settled: dict[object, Locals] = field(default_factory=dict)


@dataclass(eq=False)
class Session:
    # The operations on columns, when the values are columns.
    columns: Columns | None = None
    # Set where what each value reads is to be written down.
    recorder: Recorder | None = None
    # Set where numbers carry their derivatives.
    slopes: Slopes | None = None
    fellowship: Fellowship | None = None
    root: Frame | None = None
    work: int = 0
    may_search: bool = True
    # Set while a caller holds `stack_room`, so that each value need not take it again.
    has_room: bool = False
    stack: list[tuple[Frame, str]] = field(default_factory=list)
    # The rules and tables used so far, in order; for a table, whether an unverified cell was read.
    rules: dict[Cited, bool | None] = field(default_factory=dict)
    # Inputs without which a range could not be checked.
    unchecked: dict[str, None] = field(default_factory=dict)
    # The inputs that were left out, where the rules say what that assumes.
    assumed: dict[str, Symbol] = field(default_factory=dict)
    # For each place where a formula reads a subject that no symbol holds, the latest such part.
    called: dict[object, Frame] = field(default_factory=dict)
    # So that explaining a search need not repeat it: what it chose, how many it rejected, and the last of those.
    searched: dict[tuple[Frame, object], tuple[Locals, int, list[Rejection]]] = field(default_factory=dict)
    # Kept only for `release`.
    frames: list[Frame] | None = None

    @property
    def on_columns(self) -> Columns:
        """For a construct that has met a column."""
        assert self.columns is not None
        return self.columns

    @contextmanager
    def room(self) -> Iterator[None]:
        had_room, self.has_room = self.has_room, True
        try:
            with stack_room:
                yield
        finally:
            self.has_room = had_room

    def before_effect(self) -> None:
        """What is about to be recorded must reach only the rows that really take this branch."""
        if self.columns:
            self.columns.refuse_to_speculate()

    def leave_unchecked(self, missing: Missing) -> None:
        if missing.leaves_incomplete:
            self.before_effect()
            self.unchecked.update(dict.fromkeys(missing.names))

    def release(self) -> None:
        """Frames refer to one another, so their columns would hold memory until the next garbage collection."""
        self.columns = None
        for frame in self.frames or ():
            for failure in frame.failures.values():
                failure.__traceback__ = failure.__context__ = None
            frame.given, frame.memo, frame.basis, frame.failures = {}, {}, {}, {}

    def spend(self, work: int = 1) -> None:
        self.work += work
        if self.work > MAX_WORK:
            raise Exhausted(
                Text(
                    f"the case needs more than {MAX_WORK} steps. Split it into smaller ones.",
                    f"расчёт требует более {MAX_WORK} шагов. Разделите его на части.",
                )
            )
