"""One set of sizes for all the rows of a member. Whatever is chosen is then given to every row and checked as usual."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from normtrace.batch.catalogue_choice import CatalogueChoice, choose_from_catalogue
from normtrace.batch.headings import Feed
from normtrace.batch.inputs import InputColumn, Mask, constant_column
from normtrace.batch.paths import Rows, Visitor, indices
from normtrace.batch.results import FAIL, INCOMPLETE, PASS, REFUSED, RowResults, TextColumn, add_remark, put_value
from normtrace.batch.runner import RowRunner, missing_words
from normtrace.batch.trials import judged
from normtrace.evaluate.catalogues import catalogues
from normtrace.evaluate.columns import Codes, Labels, element
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Missing, NoSearch, Refusal
from normtrace.evaluate.program import Option
from normtrace.evaluate.session import Fellowship
from normtrace.evaluate.values import Value
from normtrace.language.recursion import stack_room
from normtrace.resolve.scope import Scope
from normtrace_loaders.messages import InputError, Text

Sizes = tuple[tuple[str, Value], ...]
_NONE_PASSES = Text(
    "no size passes all the rows of this member. Change the type of section, the material or the lengths",
    "ни один размер не проходит по всем строкам элемента. Измените тип сечения, материал или длины",
)
_ANOTHER_ROW_LACKS = Text(
    "no size was chosen, as a row that shares it lacks an input",
    "размер не подобран: в одной из его строк не хватает данных",
)
_MIXED = Text(
    "these rows share one size, but differ in their type or series of section. Put them in different groups",
    "у этих строк один размер на всех, но разные типы или серии сечений. Разнесите их по разным группам",
)


def choosable(scope: Scope, given: set[str]) -> list[str]:
    return [name for name in scope.chooses if name in scope.symbols and name not in given]


def _sizes_in(frame: Frame, wanted: list[str]) -> dict[str, Value]:
    """Those that the rules chose. One that this case does not have is left out."""
    found = {}
    for name in wanted:
        try:
            value = frame.get(name)
        except Missing as missing:
            if missing.leaves_incomplete and name == wanted[0]:
                raise
            continue
        if isinstance(frame.basis.get(name), Option):
            found[name] = value
    return found


def _completed(proposals: list[Sizes]) -> list[Sizes]:
    """The different ones, each with the sizes that its own row has no use for. No row may be left to choose alone."""
    distinct = list(dict.fromkeys(filter(None, proposals)))
    fallback = {name: value for sizes in reversed(distinct) for name, value in sizes}
    return list(dict.fromkeys(tuple((fallback | dict(sizes)).items()) for sizes in distinct))


class _Proposals(Visitor):
    """What each row would choose by formula. A row that has to search is left to be worked out with its fellows."""

    def __init__(self, wanted: list[str], count: int) -> None:
        self.wanted = wanted
        self.sizes: dict[int, Sizes] = {}
        self.must_search = np.zeros(count, bool)

    def refuse(self, rows: Rows, cause: Text) -> None:
        """Such a row will be refused again when it is checked."""

    def visit(self, frame: Frame, rows: Rows) -> None:
        frame.session.fellowship = Fellowship([])
        try:
            found = _sizes_in(frame, self.wanted)
        except NoSearch:
            self.must_search[rows] = True
            return
        except (Missing, Refusal):
            return
        if not found:
            return
        for position, row in enumerate(indices(rows).tolist()):
            self.sizes[row] = tuple((name, element(value, position)) for name, value in found.items())


class Choosing:
    """`members` numbers each row's member. Sizes are added to `columns` as they are chosen."""

    def __init__(self, runner: RowRunner, columns: list[InputColumn], results: RowResults, members: Codes) -> None:
        self.runner, self.scope, self.results, self.members = runner, runner.scope, results, members
        self.columns = [*columns, *runner.steering_columns(len(members))]
        self._steering = [column for column in self.columns if column.feed.name in self.scope.only_for_choosing]
        self.has_chosen = False
        self.wanted = choosable(self.scope, runner.in_case)
        self.has_none = np.zeros(len(members), bool)

    def _column(self, name: str) -> InputColumn | None:
        return next((column for column in self.columns if column.feed.name == name), None)

    def _lacking(self, name: str) -> Mask:
        column, is_open = self._column(name), self.results.status == PASS
        if column is None:
            return np.asarray(is_open)
        return np.zeros_like(is_open) if column.blank is None else np.asarray(is_open & column.blank)

    def _give(self, name: str, rows: Codes, values: list[Value]) -> None:
        entry, count = self.scope.symbols[name], len(self.members)
        is_text = entry.symbol.type == "text"
        blank_values = Labels(np.zeros(count, np.intp), ("",)) if is_text else np.zeros(count)
        old = self._column(name) or InputColumn(Feed(name, name, "", entry), blank_values, np.ones(count, bool))
        if is_text:
            listed = {text: code for code, text in enumerate(dict.fromkeys([*old.values.names, *values]))}
            filled = Labels(old.values.codes.copy(), tuple(map(str, listed)))
            filled.codes[rows] = [listed[value] for value in values]
        else:
            filled = old.values * old.factor
            filled[rows] = values
        blank = np.zeros(count, bool) if old.blank is None else old.blank.copy()
        blank[rows] = False
        self.has_chosen |= bool(len(rows))
        self.columns = [column for column in self.columns if column is not old]
        self.columns = [self._unsteered(column, rows) for column in self.columns]
        self.columns.append(replace(old, values=filled, blank=blank, factor=1.0))

    def _unsteered(self, column: InputColumn, rows: Codes) -> InputColumn:
        if column.feed.name not in self.scope.only_for_choosing:
            return column
        blank = np.zeros(len(self.members), bool) if column.blank is None else column.blank.copy()
        blank[rows] = True
        return replace(column, blank=blank)

    def from_catalogues(self, done: Callable[[float], None], keeps_last: bool) -> None:
        """Unless it `keeps_last`, a member for which nothing passes is left to the rules' own search."""
        for name in self.wanted:
            rows = np.flatnonzero(self._lacking(name))
            if not len(rows) or not any(catalogues(self.scope, name)):
                continue
            members = np.unique(self.members[rows], return_inverse=True)[1]
            others = [column.take(rows) for column in self.columns if column.feed.name != name]
            choice = choose_from_catalogue(self.runner.walker, others, name, members, done)
            is_given = (choice.sizes.codes > 0) if keeps_last else choice.passes
            taking = is_given[members]
            self._give(name, rows[taking], [choice.sizes.names[code] for code in choice.sizes.codes[members[taking]]])
            if keeps_last:
                has_none = (choice.is_listed & ~choice.passes)[members]
                self.has_none[rows[has_none]] = True
                self.results.refuse(rows[has_none & ~taking], _NONE_PASSES)
                self._say_why_none(choice, rows, members, has_none)

    def _say_why_none(self, choice: CatalogueChoice, rows: Codes, members: Codes, has_none: Mask) -> None:
        """Where it is not for the forces. Such rows are not checked with the last candidate."""
        results, is_open = self.results, np.zeros(len(choice.passes), bool)
        for positions in choice.lacking.values():
            is_open[members[positions]] = True
        waiting = rows[has_none & is_open[members]]
        results.status[waiting], results.message[waiting] = INCOMPLETE, _ANOTHER_ROW_LACKS
        for names, positions in choice.lacking.items():
            at_fault = rows[positions[has_none[positions]]]
            # So that such a row is the one that governs.
            results.message[at_fault], results.total[at_fault] = missing_words(names), 1
        results.refuse(rows[has_none & choice.is_mixed[members]], _MIXED)

    def _jointly(self, rows: Codes) -> list[Sizes]:
        """The rules' own search, in which a candidate must qualify in every row."""
        frames: list[Frame] = []
        try:
            frames = [self.runner.walker.frame_of_row(self.columns, row) for row in rows.tolist()]
            fellowship = Fellowship(list(frames))
            for frame in frames:
                frame.session.fellowship = fellowship
            with stack_room:
                return [tuple(_sizes_in(frame, self.wanted).items()) for frame in frames]
        except Missing as missing:
            self.results.status[rows] = INCOMPLETE
            self.results.message[rows] = missing_words(missing.names)
        except (Refusal, InputError) as refusal:
            lead = Text("in choosing sizes for all the member's rows: ", "при подборе по всем строкам элемента: ")
            self.results.refuse(rows, lead + refusal.text)
            # So that the row at fault is the one that governs.
            at_fault = refusal.frame.session.root if isinstance(refusal, Refusal) and refusal.frame else None
            self.results.total[rows] = [frame is at_fault for frame in frames] or 0
        self.has_none[rows] = True
        return []

    def _best(self, rows: Codes, proposals: list[Sizes]) -> Sizes:
        """The first that passes every row, or else the one that comes nearest."""
        worst = []
        for sizes in proposals:
            columns = [column.take(rows) for column in self.columns if column.feed.name not in dict(sizes)]
            columns += [constant_column(self.scope.symbols[name], value, len(rows)) for name, value in sizes]
            worst.append(judged(self.runner.walker, columns, len(rows), lambda _: None).excess.max())
            if not worst[-1]:
                break
        return proposals[int(np.argmin(worst))]

    def _sharing(self, rows: Codes) -> list[Codes]:
        """The rows of each member or group, parted further where they differ in the sizes that they have already."""
        keys = [self.members[rows]]
        for column in filter(None, map(self._column, self.wanted)):
            values = getattr(column.values, "codes", column.values)[rows]
            keys.append(values if column.blank is None else np.where(column.blank[rows], -1, values))
        numbers = np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()
        order = np.argsort(numbers, kind="stable")
        return np.split(rows[order], np.flatnonzero(np.diff(numbers[order])) + 1)

    def by_the_rules(self, done: Callable[[float], None]) -> None:
        """For sizes that no catalogue lists, such as bars and stirrups."""
        wanted = [name for name in self.wanted if self._lacking(name).any()]
        open_rows = np.flatnonzero((self.results.status == PASS) & ~self.has_none)
        if not wanted or not len(open_rows):
            return
        proposals = _Proposals(wanted, len(self.members))
        self.runner.walker.walk(self.columns, open_rows, proposals)
        groups = self._sharing(open_rows)
        chosen: dict[str, dict[int, Value]] = {name: {} for name in wanted}
        for position, rows in enumerate(groups):
            if proposals.must_search[rows].any():
                offered = self._jointly(rows)
            else:
                offered = [proposals.sizes[row] for row in rows.tolist() if row in proposals.sizes]
            if distinct := _completed(offered):
                for name, value in distinct[0] if len(distinct) == 1 else self._best(rows, distinct):
                    chosen[name] |= dict.fromkeys(rows.tolist(), value)
            done((position + 1) / len(groups))
        for name, values in chosen.items():
            lacking = self._lacking(name)
            if rows_taking := [row for row in values if lacking[row]]:
                self._give(name, np.array(rows_taking), [values[row] for row in rows_taking])

    def finish(self) -> None:
        """Once the rows have been checked."""
        self._mark_those_with_none()
        self.has_none |= self.results.chose_alone & (self.results.status == INCOMPLETE)
        for column in self._steering:
            found = self.results.found.get(column.feed.name)
            rows = np.arange(len(self.members)) if column.blank is None else np.flatnonzero(~column.blank)
            if isinstance(found, TextColumn):
                put_value(found, rows, column.values[rows])

    def _mark_those_with_none(self) -> None:
        """Their rows were checked with the last candidate, only to show what stands in the way."""
        status, has_none = self.results.status, self.has_none
        add_remark(self.results.message, has_none & (status == FAIL), _NONE_PASSES)
        add_remark(self.results.message, has_none & (status == PASS), Text("no size was chosen", "размер не подобран"))
        status[has_none & (status == FAIL)] = REFUSED
        status[has_none & (status == PASS)] = INCOMPLETE
        for name in self.wanted:
            column = self.results.found.get(name)
            if isinstance(column, TextColumn):
                column[has_none] = ""
