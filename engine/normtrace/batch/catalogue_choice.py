"""For each member, the first entry of a catalogue that passes all its rows.

The first candidate left is tried on all the member's rows. If it fails, the row that fails worst is tried on all
the other candidates, which rules out nearly all that would fail. Each step is made for all members at once.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from normtrace.batch.headings import Feed
from normtrace.batch.inputs import InputColumn, Mask
from normtrace.batch.paths import Rows, Visitor, Walker, indices
from normtrace.batch.trials import Excess, judged
from normtrace.evaluate.catalogues import governing_catalogue
from normtrace.evaluate.columns import Codes, Labels
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Missing, Refusal
from normtrace_loaders.messages import Text

# With no more pairs of a row and a candidate left than this, all are tried at once.
_FEW_PAIRS = 30_000
_PAIRS_AT_ONCE = 400_000


class _Lister(Visitor):
    """Finds each member's candidates, and those that every one of its rows leaves worth a trial."""

    def __init__(self, name: str, members: Codes) -> None:
        self.name, self.members = name, members
        self.is_listed = np.zeros(len(members), bool)
        self.lists: dict[int, tuple[str, ...]] = {}
        self.worth: dict[int, Mask] = {}
        self.mixed: set[int] = set()

    def refuse(self, rows: Rows, cause: Text) -> None:
        """Such a row will be refused again when it is checked."""

    def visit(self, frame: Frame, rows: Rows) -> None:
        rows = indices(rows)
        try:
            catalogue = governing_catalogue(frame, self.name)
            found = list(catalogue.candidates(frame)) if catalogue else []
        except (Missing, Refusal):
            return
        if not found:
            return
        self.is_listed[rows] = True
        names = tuple(name for name, _ in found)
        order = np.argsort(self.members[rows], kind="stable")
        members, starts = np.unique(self.members[rows][order], return_index=True)
        by_row = np.array([np.broadcast_to(is_worth, rows.shape) for _, is_worth in found]).T[order]
        for member, worth in zip(members.tolist(), np.logical_and.reduceat(by_row, starts), strict=True):
            own = self.lists.setdefault(member, names)
            if own is not names and own != names:
                self.mixed.add(member)
                worth = np.isin(own, np.array(names)[worth])
            self.worth[member] = self.worth.get(member, True) & worth


@dataclass
class CatalogueChoice:
    # For each member; where none passes, the last that was tried, and else an empty text.
    sizes: Labels
    is_listed: Mask
    passes: Mask
    # The members whose rows have different lists of candidates.
    is_mixed: Mask
    # By the inputs that they lack, the rows for which some trial was left open.
    lacking: dict[tuple[str, ...], Codes]


class _Search:
    def __init__(
        self, walker: Walker, columns: list[InputColumn], lister: _Lister, done: Callable[[float], None]
    ) -> None:
        self.walker, self.columns, self.members, self.done = walker, columns, lister.members, done
        self.feed = Feed(lister.name, lister.name, "", walker.scope.symbols[lister.name])
        lists = dict.fromkeys(lister.lists.values())
        self.names = tuple(dict.fromkeys(["", *(name for listed in lists for name in listed)]))
        code_of = {name: code for code, name in enumerate(self.names)}
        coded = {listed: [code_of[name] for name in listed] for listed in lists}
        # A row for each member, a column for each place in its list.
        shape = int(self.members.max()) + 1, max(map(len, lists), default=1)
        self.codes, self.alive = np.zeros(shape, np.intp), np.zeros(shape, bool)
        for member, listed in lister.lists.items():
            self.codes[member, : len(listed)] = coded[listed]
            self.alive[member, : len(listed)] = lister.worth[member]
        self.rows = np.flatnonzero(lister.is_listed)
        self.is_mixed = np.isin(np.arange(shape[0]), list(lister.mixed))
        self.lacking: dict[tuple[str, ...], list[Codes]] = {}
        self.share = 0.0

    def _tried(self, rows: Codes, places: Codes) -> Excess:
        """Each row with the candidate at that place of its member's list. What fails is struck out."""
        excess = np.zeros(len(rows))
        earlier, to_do = self.share, (1 - self.share) / 3

        def count(finished: int) -> None:
            self.share += to_do * finished / len(rows)
            self.done(self.share)

        for start in range(0, len(rows), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            sizes = InputColumn(self.feed, Labels(self.codes[self.members[rows[part]], places[part]], self.names))
            columns = [*(column.take(rows[part]) for column in self.columns), sizes]
            judge = judged(self.walker, columns, len(rows[part]), count)
            excess[part] = judge.excess
            for positions, names in judge.lacking:
                self.lacking.setdefault(names, []).append(rows[part][positions])
        self.alive[self.members[rows[excess > 0]], places[excess > 0]] = False
        self.share = earlier + to_do
        return excess

    def _has_candidates(self) -> Mask:
        return np.asarray(self.alive.any(axis=1))

    def _try_all_candidates(self, rows: Codes) -> None:
        positions, places = np.nonzero(self.alive[self.members[rows]])
        self._tried(rows[positions], places)

    def run(self) -> CatalogueChoice:
        every = np.arange(len(self.alive))
        last = self.alive.shape[1] - 1 - self.alive[:, ::-1].argmax(axis=1)
        fallback = np.where(self._has_candidates(), self.codes[every, last], 0)
        rows = self.rows
        while len(rows := rows[self._has_candidates()[self.members[rows]]]):
            if self.alive.sum(axis=1)[self.members[rows]].sum() <= _FEW_PAIRS:
                self._try_all_candidates(rows)
                break
            excess = self._tried(rows, self.alive.argmax(axis=1)[self.members[rows]])
            failing = rows[excess > 0][np.argsort(-excess[excess > 0], kind="stable")]
            unsettled, firsts = np.unique(self.members[failing], return_index=True)
            self._try_all_candidates(failing[firsts])
            rows = np.setdiff1d(rows[np.isin(self.members[rows], unsettled)], failing[firsts])
        passes = self._has_candidates()
        chosen = np.where(passes, self.codes[every, self.alive.argmax(axis=1)], fallback)
        is_listed = np.isin(every, self.members[self.rows])
        lacking = {names: np.unique(np.concatenate(rows)) for names, rows in self.lacking.items()}
        return CatalogueChoice(Labels(chosen, self.names), is_listed, passes, self.is_mixed, lacking)


def choose_from_catalogue(
    walker: Walker, columns: list[InputColumn], name: str, members: Codes, done: Callable[[float], None]
) -> CatalogueChoice:
    """`members` numbers each row's member from 0. No column gives `name`."""
    lister = _Lister(name, members)
    walker.walk(columns, slice(0, len(members)), lister)
    return _Search(walker, columns, lister, done).run()
