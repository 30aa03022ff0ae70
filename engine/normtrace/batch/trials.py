"""Trying sizes on many rows at once, as `passes` does on one."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from normtrace.batch.inputs import InputColumn, Mask
from normtrace.batch.paths import Rows, Visitor, Walker, indices
from normtrace.evaluate.columns import Codes
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Missing, Refusal, Split
from normtrace.evaluate.verdict.checks import outcomes
from normtrace.evaluate.verdict.ranges import enforce_ranges
from normtrace_loaders.messages import Text

Excess = NDArray[np.float64]


class Judge(Visitor):
    def __init__(self, count: int) -> None:
        # 0 for a row that passes; else the utilisation of a check that it fails, or infinity if it has no verdict.
        self.excess = np.zeros(count)
        # Rows whose trial is left open, and the inputs that they lack.
        self.lacking: list[tuple[Codes, tuple[str, ...]]] = []

    def is_open(self, rows: Codes) -> Mask:
        return np.asarray(self.excess[rows] == 0)

    def refuse(self, rows: Rows, cause: Text) -> None:
        self.excess[rows] = np.where(self.excess[rows], self.excess[rows], math.inf)

    def visit(self, frame: Frame, rows: Rows) -> None:
        rows = indices(rows)
        try:
            for outcome in outcomes(frame):
                if outcome.is_skipped:
                    continue
                if isinstance(outcome.passed, Missing):
                    self.lacking.append((rows[self.is_open(rows)], outcome.passed.names))
                    self.refuse(rows, Text())
                    return
                if np.all(outcome.passed):
                    continue
                fails = np.logical_not(outcome.passed) & (self.excess[rows] == 0)
                self.excess[rows[fails]] = np.broadcast_to(np.fmax(outcome.utilisation(), 1), rows.shape)[fails]
                is_out = self.excess[rows] > 0
                if is_out.all():
                    return
                # Sizes far too small take many paths, none of which matters any more.
                if is_out.mean() > 0.75 and len(rows) > 5000:
                    raise Split(is_out)
            enforce_ranges(frame, in_trial=True)
        except Refusal as refusal:
            self.refuse(rows, refusal.text)


def judged(walker: Walker, columns: list[InputColumn], count: int, done: Callable[[int], None]) -> Judge:
    judge = Judge(count)
    if count:
        walker.walk(columns, slice(0, count), judge, done)
    return judge
