"""One case for each row: its verdict, its remarks and the values asked for."""

from collections.abc import Callable, Iterable, Iterator
from typing import cast

import numpy as np

from normtrace.batch.headings import Feed
from normtrace.batch.inputs import InputColumn, Mask, RowFault, constant_column
from normtrace.batch.paths import Rows, Visitor, Walker, size_of
from normtrace.batch.results import FAIL, INCOMPLETE, PASS, RowResults, TextColumn, put_value
from normtrace.cases.case import Case
from normtrace.cases.caveats import code_caveats, of_concern, rule_caveats
from normtrace.cases.evaluation import Units
from normtrace.cases.findings import Caveat
from normtrace.evaluate.columns import Codes
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import Missing, Refusal, RowByRow
from normtrace.evaluate.locating import entry_at, locate
from normtrace.evaluate.program import Option
from normtrace.evaluate.trace import Trace
from normtrace.evaluate.types import NUMBER, Type, declared_type
from normtrace.evaluate.values import Number, Value
from normtrace.evaluate.verdict.assessment import Assessment, assess
from normtrace.evaluate.verdict.checks import Outcome
from normtrace.evaluate.verdict.concerns import Concern
from normtrace.evaluate.verdict.ranking import governing_check
from normtrace.language.paths import CHECK, ValuePath
from normtrace.language.units import unit
from normtrace.resolve.labels import input_named
from normtrace.resolve.replaced import change_words, changes_under
from normtrace.resolve.scope import Scope
from normtrace.store.records import Cited
from normtrace.store.rulebook import Rulebook
from normtrace_loaders.messages import InputError, Text, join

# Rows at a time: few enough to stay in the processor's cache, and more where they take many paths.
_FIRST_PART, _LARGEST_PART = 100_000, 2**20
# So many refused rows are worked out again one by one, for messages with their own values. Later ones share theirs.
_WORDED_REFUSALS = 200


def _type_found(scope: Scope, path: str) -> Type:
    entry = entry_at(scope, path)
    # A check is found as its utilisation.
    of = NUMBER if entry.name.startswith(CHECK) else declared_type(entry)
    position = ValuePath.of(path)[-1].item
    if of.element and not (position.isdecimal() and int(position)):
        cause = Text(f"is a list. Name one value, as {path}[1].", f"— это список. Укажите, например, {path}[1].")
        raise InputError(f"{path} " + cause)
    return of.element or of


class RowRunner(Visitor):
    def __init__(
        self, book: Rulebook, case: Case, feeds: list[Feed], find: Iterable[str], with_checks: bool, units: Units
    ) -> None:
        self.case, self.scope, self.with_checks = case, case.scope(book), with_checks
        self.find = list(dict.fromkeys([find] if isinstance(find, str) else find))
        self.fed = [feed.name for feed in feeds]
        self.in_case = {input_named(self.scope, name) for name in case.given}
        typed = {name: value for name, value in case.given.items() if input_named(self.scope, name) not in self.fed}
        try:
            self.walker = Walker(self.scope, typed)
        except Refusal as refusal:
            raise InputError(refusal.text, case.document.place("given", refusal.symbol)) from None
        # These go as columns, which are blank in the rows whose sizes have been chosen.
        self._steering = self.walker.set_aside(self.scope.only_for_choosing if with_checks else [])
        # An input that the checks can do without is only shown.
        self._sought = [path for path in self.find if not (with_checks and self.scope.givable_as_input(path))]
        types = {path: _type_found(self.scope, path) for path in self.find}
        self._numeric = {path: of.kind == "number" for path, of in types.items()}
        self.units = {path: Trace("", units).unit_of(of) for path, of in types.items()}
        self._rules: dict[Cited, bool | None] = {}
        self._concerns: dict[Concern, None] = {}
        # The columns that some row's checks or results have read.
        self._read: set[str] = set()
        self._part, self._refusals_to_word = _FIRST_PART, _WORDED_REFUSALS
        self.ranks_rows = False
        # Sizes that all the rows of a member share, so that no row may pass on a choice of its own.
        self.shared_sizes: list[str] = []
        self._results = RowResults(0, {}, with_checks)

    def steering_columns(self, count: int) -> list[InputColumn]:
        return [constant_column(self.scope.givable(name), value, count) for name, value in self._steering.items()]

    def start(self, columns: list[InputColumn], count: int, faults: Iterable[RowFault] = ()) -> RowResults:
        """Results in which the rows that cannot be read are refused, and the others are still to be run."""
        results = RowResults(count, self._numeric, self.with_checks)
        for rows, cause in [*reversed(list(self._faults_of(columns))), *faults]:
            results.refuse(rows, cause)
        return results

    def run(self, columns: list[InputColumn], results: RowResults, done: Callable[[int], None]) -> None:
        self._results, start = results, 0
        while start < len(results.status):
            part = slice(start, min(len(results.status), start + self._part))
            is_settled = results.status[part] != PASS
            rows = start + np.flatnonzero(~is_settled) if is_settled.any() else part
            if size_of(rows) and self.walker.walk(columns, rows, self, done) > 8:
                self._part = min(self._part * 8, _LARGEST_PART)
            start = part.stop

    def caveats(self) -> list[Caveat]:
        """Of all the rows run so far."""
        book, given = self.scope.book, [*self.fed, *self.walker.given]
        entries = [entry for name in given if (entry := self.scope.symbols.get(name)) and name in self._read]
        pinned = [Caveat("pinned", entry.name, Text(entry.name)) for entry in entries if not entry.is_input]
        idle = [
            name
            for name in given
            if self._read and name not in [*self._read, *self.scope.only_for_choosing] and "]" not in name
        ]
        unused = [Caveat("unused", name, Text(name)) for name in idle]
        warnings = map(of_concern, self._concerns)
        return [*code_caveats(book, self.scope.code), *warnings, *pinned, *rule_caveats(book, self._rules), *unused]

    def _faults_of(self, columns: list[InputColumn]) -> Iterator[RowFault]:
        for column in columns:
            name = column.feed.name
            for rows, cause in column.faults:
                yield _filled(rows, column), f"{name}: " + cause
            if column.blank is not None and name in self.in_case:
                # Whether the case's own value is meant cannot be known, and a guess could be a false pass.
                cause = Text(
                    f"{name}: the cell is empty. Fill it in, or remove {name} from the case to leave it not given.",
                    f"{name}: ячейка пуста. Заполните её или уберите {name} из задания, чтобы считать незаданным.",
                )
                yield column.blank, cause

    def refuse(self, rows: Rows, cause: Text) -> None:
        self._results.refuse(rows, cause)

    def visit(self, frame: Frame, rows: Rows) -> None:
        # Rows differ in which values they have. One that no rule gives is an empty cell, and leaves the verdict alone.
        found = assess(frame, self._sought, self.with_checks, must_exist=not self.with_checks)
        try:
            if found.refusal:
                raise found.refusal
            values = {path: self._value(frame, path) for path in self.find}
        except Refusal as refusal:
            if frame.session.columns and size_of(rows) <= self._refusals_to_word:
                self._refusals_to_word -= size_of(rows)
                raise RowByRow from None
            self.refuse(rows, refusal.text)
            return
        for name in self.shared_sizes:
            if name in frame.memo and isinstance(frame.basis.get(name), Option):
                found.missing[name] = None
                self._results.chose_alone[rows] = True
        self._store(found, values, rows)
        self._rules |= {rule: mark or self._rules.get(rule) for rule, mark in found.rules.items()}
        self._concerns |= dict.fromkeys(found.warnings)
        self._read |= set(frame.given) - set(found.unused)

    def _store(self, found: Assessment, values: dict[str, Value], rows: Rows) -> None:
        results = self._results
        with np.errstate(all="ignore"):
            governing = governing_check(found.checks)
        if found.checks or not found.is_complete:
            results.status[rows] = np.where(governing.fails, FAIL, PASS if found.is_complete else INCOMPLETE)
        if found.checks:
            # The last is for a position of -1: no check was made.
            codes = np.array([*(results.governing.code(outcome.path) for outcome, _ in found.checks), 0])
            results.governing.codes[rows] = codes.take(np.asarray(governing.position, np.intp))
            results.utilisation[rows] = governing.utilisation
            if self.ranks_rows:
                results.total[rows] = sum(np.nan_to_num(each, posinf=0) for _, each in found.checks)
        if found.missing:
            results.message[rows] = missing_words(found.missing)
        if found.skipped:
            results.skipped[rows] = _skipped_words(found)
        if words := _warning_words(self.scope.book, found):
            results.warnings[rows] = words
        for path, value in values.items():
            column = results.found[path]
            if value is not None and isinstance(column, TextColumn):
                put_value(column, rows, value)
            elif value is not None and isinstance(column, np.ndarray):
                column[rows] = cast("Number", value)

    def _value(self, frame: Frame, path: str) -> Value:
        try:
            places = locate(frame, path)
            if len(places) != 1:
                raise InputError(Text(f"name one item in {path}.", f"укажите в {path} один элемент."))
            holder, key = places[0]
            value = holder.get(key)
        except Missing:
            return None
        if isinstance(value, list):
            position = int(ValuePath.of(path)[-1].item)
            if position > len(value):
                return None
            value = value[position - 1]
        if key.startswith(CHECK):
            return None if value is None else Outcome(holder, key, True).utilisation()
        return cast("Number", value) / unit(self.units[path]).factor if self.units[path] else value


def missing_words(names: Iterable[str]) -> Text:
    return Text("missing: ", "не задано: ") + ", ".join(names)


def _skipped_words(found: Assessment) -> Text:
    needs = Text(" (needs ", " (нужно ")
    return join("; ", (outcome.path + needs + ", ".join(outcome.needs) + ")" for outcome in found.skipped))


def _warning_words(book: Rulebook, found: Assessment) -> Text:
    words = [concern.text for concern in found.warnings if concern.kind != "assumed"]
    words += [change_words(change) for rule in found.rules if rule.origin for change in changes_under(book, rule)]
    if assumed := [concern.path for concern in found.warnings if concern.kind == "assumed"]:
        words.append(Text("not given, so assumed: ", "не задано и принято по умолчанию: ") + ", ".join(sorted(assumed)))
    return join("; ", words)


def _filled(rows: Mask | Codes, column: InputColumn) -> Mask | Codes:
    if column.blank is None:
        return rows
    if rows.dtype == bool:
        return cast("Mask", rows) & ~column.blank
    return cast("Codes", rows)[~column.blank[rows]]
