"""Forces for which the subject has no input."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from normtrace.batch.headings import FORCE_UNITS, Feed, Use, fits
from normtrace.batch.inputs import InputColumn, Mask, RowFault
from normtrace.resolve.scope import Entry, Scope
from normtrace.store.records import Symbol
from normtrace_loaders.grids import split_heading
from normtrace_loaders.messages import Text, join

# Up to this share of the row's largest force that is read, a force is numerical noise. A moment counts over 1 m.
NOISE = 1e-4
_KINDS = {
    "tension": Text("axial force", "продольная сила"),
    "moment_major": Text("major moment", "момент в главной плоскости"),
    "moment_minor": Text("minor moment", "момент из плоскости"),
    "shear_major": Text("major shear", "поперечная сила в главной плоскости"),
    "shear_minor": Text("minor shear", "поперечная сила из плоскости"),
    "torque": Text("torque", "крутящий момент"),
}


def force_words(kind: str) -> Text:
    return _KINDS.get(kind) or Text("other force", "прочее усилие")


def feed_without_input(use: Use, scope: Scope) -> Feed:
    """Reads the column as numbers. In a unit that is no force or moment, they are taken as they stand."""
    typed_unit = split_heading(use.heading)[1]
    wanted = next((each for each in FORCE_UNITS if fits(typed_unit, each)), "")
    entry = Entry(use.heading, Symbol(code="", subject="", name=use.heading, unit=wanted), scope)
    return Feed(use.heading, use.heading, typed_unit if wanted else "", entry)


@dataclass
class ForceWithoutInput:
    use: Use
    column: InputColumn

    def acts(self, read: list[InputColumn]) -> Mask:
        """The rows in which it is more than noise, or cannot be read."""
        size = np.abs(self.column.values * self.column.factor)
        others = [np.abs(each.values * each.factor) for each in read if each.feed.entry.symbol.unit]
        floor = NOISE * np.max(others, axis=0) if others and self.column.feed.unit else 0
        acts: Mask = ~(size <= floor)
        for rows, _ in self.column.faults:
            acts[rows] = True
        return acts if self.column.blank is None else acts & ~self.column.blank

    @property
    def remark(self) -> Text:
        return Text("not checked: ", "не проверяется: ") + force_words(self.use.force) + f" {self.use.heading}"


def refusals(forces: list[ForceWithoutInput], read: list[InputColumn]) -> Iterator[RowFault]:
    """Each names all the forces that stand in its rows' way."""
    refused = [force for force in forces if not force.use.is_unchecked]
    if not refused:
        return
    patterns = sum(force.acts(read).astype(np.int64) << at for at, force in enumerate(refused))
    for pattern in filter(None, np.unique(patterns).tolist()):
        uses = [force.use for at, force in enumerate(refused) if pattern >> at & 1]
        options = " ".join(f"--column '{split_heading(use.heading)[0]}='" for use in uses)
        cause = Text(
            f". This subject has no input for it. Use another subject, or waive it with {options}.",
            f". В этом расчёте такого усилия нет. Возьмите другой расчёт или исключите его: {options}.",
        )
        yield (
            np.asarray(patterns == pattern),
            join("; ", (f"{u.heading}: " + force_words(u.force) for u in uses)) + cause,
        )
