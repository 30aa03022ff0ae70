"""A frame holds the values of one scope in one case: of the subject, an item, a part, a trial or a function call."""

from __future__ import annotations

from functools import partial
from typing import cast

from normtrace.evaluate.compiler import Context
from normtrace.evaluate.governing import NO_RULE, derive
from normtrace.evaluate.interruptions import Cycle, Exhausted, Ground, Missing, Refusal, decide, single
from normtrace.evaluate.items import place_frames
from normtrace.evaluate.program import Bound, Formula, Option, Slot, program_of
from normtrace.evaluate.provided import Argument, Given, Provided
from normtrace.evaluate.recording import RecordingMemo
from normtrace.evaluate.session import Session
from normtrace.evaluate.trace import Operand, Trace
from normtrace.evaluate.types import common, declared_type
from normtrace.evaluate.values import Flag, Number, Value, magnitude
from normtrace.language.choices import read_choice
from normtrace.language.limits import MAX_DEPTH, TOLERANCE
from normtrace.language.paths import CHECK
from normtrace.language.printer import show
from normtrace.language.recursion import stack_room
from normtrace.language.tree import Node
from normtrace.language.values import worded
from normtrace.language.wording import in_words
from normtrace.resolve.labels import other_names, word_label
from normtrace.resolve.scope import Entry, Scope
from normtrace.store.records import Limit, Symbol
from normtrace_loaders.messages import InputError, Text, join

_IN_PROGRESS = Missing(())


class Frame:
    __slots__ = (
        "affected",
        "basis",
        "deferred",
        "failures",
        "given",
        "identity",
        "limits_pending",
        "memo",
        "origin",
        "owner",
        "parent",
        "position",
        "program",
        "scope",
        "session",
        "siblings",
        "source",
    )

    def __init__(
        self,
        scope: Scope,
        session: Session,
        given: dict[str, Provided],
        parent: Frame | None = None,
        source: Frame | None = None,
    ) -> None:
        self.scope = scope
        self.program = program_of(scope)
        self.session = session
        self.given = given
        self.parent = parent
        # Where symbols that are not given come from, by name.
        self.source = source
        self.memo: dict[str, Value] = RecordingMemo(self, session.recorder) if session.recorder else {}
        self.basis: dict[str, Option | Provided | None] = {}
        self.failures: dict[str, Missing | Refusal] = {}
        self.deferred: dict[str, list[tuple[Frame, Slot, Bound]]] = {}
        # A variant leaves to its origin every symbol that its changes cannot affect.
        self.origin: Frame | None = None
        self.affected: frozenset[str] = frozenset()
        self.identity = self
        self.owner: tuple[Frame | None, str] | None = None
        self.position = 0
        # A part that the verdict will not visit must meet its limits when it is first read.
        self.limits_pending = False
        self.siblings: list[Frame] = []
        session.root = session.root or self
        if session.frames is not None:
            session.frames.append(self)

    def variant(self, changes: dict[str, Provided], affected: frozenset[str]) -> Frame:
        made = Frame(self.scope, self.session, self.given | changes, self.parent, self.source)
        made.origin, made.affected, made.identity = self, affected, self.identity
        made.position, made.siblings, made.limits_pending = self.position, self.siblings, self.limits_pending
        return made

    def new_item(self, scope: Scope, given: dict[str, Provided], source: Frame | None) -> Frame:
        return Frame(scope, self.session, given, self, source)

    @property
    def path(self) -> str:
        if self.owner is None:
            return self.origin.path if self.origin else ""
        holder, name = self.owner
        return f"{holder.path if holder else ''}{name}."

    @property
    def is_root(self) -> bool:
        return self.session.root is self

    @property
    def in_trial(self) -> bool:
        return self.origin is not None or any(outer.in_trial for outer in (self.parent, self.source) if outer)

    @property
    def label(self) -> str:
        if self.scope.holder and not self.scope.is_function:
            return str(single(self.get("name")))
        return self.path.removesuffix(".") or self.scope.name

    def up(self, depth: int) -> Frame:
        frame = self
        for _ in range(depth):
            assert frame.parent
            frame = frame.parent
        return frame

    def home(self, name: str) -> Frame:
        return self.origin.home(name) if self.origin is not None and name not in self.affected else self

    def get(self, name: str) -> Value:
        if name in self.memo:
            return self.memo[name]
        found = self.attempt(name)
        if isinstance(found, Missing):
            raise found.with_traceback(None)
        return found

    def attempt(self, name: str) -> Value | Missing:
        """As `get`, but what is missing is returned: raising it takes longer than most rules do."""
        if name in self.memo:
            return self.memo[name]
        if name in self.failures:
            failure = self.failures[name]
            if isinstance(failure, Refusal):
                raise failure.with_traceback(None)
            if failure is _IN_PROGRESS:
                raise self._cycle(name)
            return failure
        if self.origin is not None and name not in self.affected:
            found = self.origin.attempt(name)
            return found if isinstance(found, Missing) else self.memo.setdefault(name, found)
        if self.session.stack or self.session.has_room:
            return self._settle(name)
        with stack_room:
            return self._settle(name)

    def held(self, name: str) -> list[Frame]:
        """The items of a collection, or the one part."""
        value = self.get(name)
        return cast("list[Frame]", value if isinstance(value, list) else [value])

    def _settle(self, name: str) -> Value | Missing:
        try:
            slot = self._work_out(name)
            if isinstance(slot, Missing):
                return slot
            for bound in slot.bounds:
                self.enforce(slot, bound)
        finally:
            if name in self.deferred:
                for frame, waiting, bound in self.deferred.pop(name):
                    frame.enforce(waiting, bound)
        return self.memo[name]

    def _work_out(self, name: str) -> Slot | Missing:
        session = self.session
        self.failures[name] = _IN_PROGRESS
        session.stack.append((self, name))
        failure: Missing | Refusal | None = None
        try:
            session.spend()
            if len(session.stack) > MAX_DEPTH:
                raise self._too_deep()
            slot = self.program[name]
            found = self._obtain(slot)
            if isinstance(found, Missing):
                failure = found
                return found
            self.memo[name] = found
            return slot
        except Missing as missing:
            failure = missing.with_traceback(None)
            return failure
        except Refusal as met:
            refusal = met if self.scope.is_function else self._as_refusal_of(name, met)
            # These two depend on who asked, so they are not remembered.
            failure = None if isinstance(refusal, Cycle | Exhausted) else refusal
            raise refusal from None
        finally:
            session.stack.pop()
            if failure is None:
                del self.failures[name]
            else:
                self.failures[name] = failure

    def _as_refusal_of(self, name: str, refusal: Refusal) -> Refusal:
        if refusal.ground is Ground.NOT_FOUND:
            refusal = refusal.on_ground(Ground.SYMBOL_NOT_FOUND)
        return refusal if refusal.symbol else refusal.blaming(name.removeprefix(CHECK), self)

    def _obtain(self, slot: Slot) -> Value | Missing:
        name = slot.name
        provided = self.provided(name) if name in self.given or self.source is not None else None
        if provided is None:
            value = derive(self, slot) if slot.options else NO_RULE
            if value is not NO_RULE:
                if slot.symbol.input:
                    self._note_assumption(slot.symbol, name)
                if slot.has_frames:
                    return place_frames(self, slot, value)
                return self._allowed(slot, value) if slot.is_restricted else value
            if slot.is_check:
                return None
            provided = None if self.source is None else self.borrowed(slot.entry)
        self.basis[name] = provided
        if provided is not None:
            return self._accepted(slot, provided)
        if slot.symbol.default_value:
            self._note_assumption(slot.symbol, name)
            return place_frames(self, slot, slot.default) if slot.has_frames else slot.default
        if name == "name" and self.position:
            return str(self.position)
        if self is self.session.root:
            return Missing((name,), slot.when_absent)
        asked_in = self.source if self.source is not None and self.scope.parent is None else self
        return Missing((asked_in.asked_as(name),), slot.when_absent)

    def asked_as(self, name: str) -> str:
        """How a case would name this symbol."""
        frame = self.seeing(name) or self
        return frame.source.asked_as(name) if frame.source and not frame.scope.parent else frame.identity.path + name

    def is_given(self, name: str) -> bool:
        provided, entry = self.provided(name), self.scope.givable(name)
        if self.session.recorder:
            self.session.recorder.read(self, name)
            self.session.recorder.asked_about.add(self.as_input(name))
        if isinstance(provided, Given):
            provided.used = True
        if provided is None and not entry.placed and (borrowed := self.borrowed(entry)):
            # A caller's mere default is not a given value.
            lender = borrowed.frame
            return isinstance(lender.home(name).basis.get(name), Option) or lender.is_given(name)
        if provided is None and not entry.placed:
            self._note_assumption(entry.symbol, name)
        return provided is not None

    def lacks(self, name: str) -> bool:
        """Whether neither the case nor a rule gives it. A default does not count."""
        frame = self.seeing(name) or self
        if frame.is_given(name):
            return False
        if name not in frame.scope.symbols or not frame.scope.symbols[name].placed:
            return True
        return isinstance(frame.attempt(name), Missing) or frame.home(name).basis.get(name) is None

    def _note_assumption(self, symbol: Symbol, name: str) -> None:
        if not symbol.assumes_en and not symbol.assumes_ru:
            return
        path = self.as_input(name)
        if path and path not in self.session.assumed:
            self.session.before_effect()
            self.session.assumed[path] = symbol

    def as_input(self, name: str) -> str:
        """`name` or `collection.name` if the case could give it; otherwise the choice was the rules' own."""
        frame = self.identity
        if frame.is_root:
            return name
        if name in frame.given:
            return ""
        if frame.source is not None:
            lender = frame.source.seeing(name)
            return lender.as_input(name) if lender else ""
        is_typed = any(isinstance(provided, Given) for provided in frame.given.values())
        return f"{frame.scope.holder.name}.{name}" if frame.scope.holder and is_typed else ""

    def seeing(self, name: str) -> Frame | None:
        if name in self.scope.symbols or name in self.scope.passed:
            return self
        return self.parent.seeing(name) if self.parent else None

    def _lender(self, name: str) -> tuple[Frame, Entry] | None:
        frame = self.source.seeing(name) if self.source is not None and name not in self.given else None
        # A copy of an item takes that item's fields, and nothing from the subject around it.
        if frame is None or (self.scope.parent is not None and frame is not self.source):
            return None
        theirs, ours = (f.scope.symbols.get(name) or f.scope.passed[name] for f in (frame, self))
        return (frame, theirs) if interchangeable(theirs, ours) else None

    def provided(self, name: str) -> Provided | None:
        """What the case or a caller gives for `name`."""
        provided = self.given.get(name)
        if provided is None:
            lender = None if self.source is None else self._lender(name)
            if lender is None or (provided := lender[0].provided(name)) is None:
                return None
            # The caller's items are passed whole, with the fields that its rules and defaults add to them.
            is_items = lender[1].symbol.type == "collection" and name in lender[0].scope.symbols
            return lender[0].as_argument(name) if is_items else provided
        is_none = isinstance(provided, Argument) and provided.compiled.type.may_be_none and provided.read() is None
        return None if is_none else provided

    def as_argument(self, name: str) -> Argument:
        tree = Node("name", name)
        context = Context(self.scope, "")
        return Argument(tree, context.compile(tree), self, {}, context)

    def borrowed(self, entry: Entry) -> Argument | None:
        """The source's own value for an input that is not given."""
        lender = self._lender(entry.name) if entry.is_input else None
        if lender is None:
            return None
        frame, theirs = lender
        if entry.name not in frame.scope.symbols:
            return frame.borrowed(entry)
        argument = frame.as_argument(entry.name)
        try:
            argument.read()
        except Missing as missing:
            if missing.names != (frame.asked_as(entry.name),) or theirs.is_function:
                raise
            return None
        return argument

    def _accepted(self, slot: Slot, provided: Provided) -> Value:
        value = provided.read()
        if slot.has_frames:
            return place_frames(self, slot, value)
        # What reaches a part by name has been read against the caller's declaration only.
        return self._allowed(slot, value) if isinstance(provided, Argument) or slot.name not in self.given else value

    def _allowed(self, slot: Slot, value: Value) -> Value:
        if slot.type.kind == "text" and slot.entry.choices:
            for text in getattr(value, "present", (value,)):
                try:
                    if text not in slot.entry.choices:
                        return read_choice(single(value), slot.entry.choices, partial(other_names, slot.entry))
                except InputError as error:
                    raise Refusal(error.cause) from None
        elif slot.symbol.type == "integer" and not _is_whole(cast("Number", value)):
            raise Refusal(Text("must be a whole number.", "должно быть целым числом."))
        return value

    def enforce(self, slot: Slot, bound: Bound) -> None:
        name, known = slot.name, len(self.memo)
        try:
            if recorder := self.session.recorder:
                with recorder.testing(self, name):
                    self._test(name, bound)
            else:
                self._test(name, bound)
        except Missing as missing:
            self.session.leave_unchecked(missing)
        except Refusal as met:
            if isinstance(met, Cycle) and met.frame and met.frame.failures.get(met.symbol) is _IN_PROGRESS:
                # The range mentions a symbol that is waiting for this one: check it once that is known.
                met.frame.deferred.setdefault(met.symbol, []).append((self, slot, bound))
                return
            self._forget(name, known)
            if isinstance(met, Cycle | Exhausted):
                raise
            refusal = (met if met.symbol else met.blaming(name, self)).on_ground(Ground.OUT_OF_RANGE)
            self.failures[name] = refusal
            raise refusal from None
        except BaseException:
            self._forget(name, known)
            raise

    def _test(self, name: str, bound: Bound) -> None:
        if bound.when is not None and not decide(bound.when.run(self, {})):
            return
        record = bound.record
        if isinstance(record, Limit):
            self.session.rules[record] = None
        if not decide(bound.holds.run(self, {})):
            cause = self.range_words(bound.holds, record.title if isinstance(record, Limit) else Text())
            raise Refusal(cause, name, self, ground=Ground.OUT_OF_RANGE, clause=record.clause or self._clause_of(name))

    def _forget(self, name: str, known: int) -> None:
        """A value that has not met its range, and all that was worked out from it since."""
        for tainted in [name, *list(self.memo)[known:]]:
            self.memo.pop(tainted, None)

    def _clause_of(self, name: str) -> str:
        basis = self.basis.get(name)
        return basis.rule.clause if isinstance(basis, Option) else ""

    def range_words(self, holds: Formula[Flag], why: Text) -> Text:
        cause = (why + ": " if why else Text()) + Text("outside the allowed range ", "вне допустимой области ")
        label = partial(word_label, self.scope)
        shown = None if self.session.columns else Trace("", None).shown(holds.compiled.show, self, {})
        has_branches = any(node.kind == "call" and node.value == "if" for node in holds.tree.walk())
        taken = shown.symbolic() if shown and has_branches else holds.tree
        cause += Text(f"`{show(holds.tree)}`", in_words(taken, label)("ru"))
        if shown:
            operands = shown.operands
            found = {show(o.source): o for o in operands if not isinstance(o.value, list)}
            values = [
                Text(name, in_words(operand.source, label)("ru")) + " = " + _in_a_sentence(operand, self.scope)
                for name, operand in list(found.items())[:6]
            ]
            cause += Text(", as ", ", так как ") + join(", ", values) if values else Text()
        advice = Text(
            ". Change the input, or use another method.", ". Измените исходные данные или примените другой метод."
        )
        return cause + advice

    def _cycle(self, name: str) -> Cycle:
        waiting = self.session.stack[self.session.stack.index((self, name)) :]
        path = " -> ".join(frame.path + key for frame, key in [*waiting, (self, name)])
        cause = Text(f"a cycle: {path}. Give one of these values.", f"цикл: {path}. Задайте одну из этих величин.")
        return Cycle(cause, name, self)

    def _too_deep(self) -> Exhausted:
        path = " -> ".join(key or frame.scope.name for frame, key in self.session.stack[-6:])
        return Exhausted(
            Text(
                f"more than {MAX_DEPTH} values wait on one another (... {path}). Look for a rule that calls itself.",
                f"более {MAX_DEPTH} величин ждут друг друга (... {path}). Найдите правило, вызывающее само себя.",
            )
        )


def _in_a_sentence(operand: Operand, scope: Scope) -> Text:
    if isinstance(operand.value, str):
        return Text(operand.value, word_label(scope, operand.value, operand.source.value)("ru"))
    return worded(operand.value, operand.unit, 6)


def _is_whole(value: Number) -> bool:
    return decide(magnitude((value + 0.5) % 1 - 0.5) <= TOLERANCE * magnitude(value))


def interchangeable(first: Entry, second: Entry) -> bool:
    """Whether two namesakes in different scopes can stand for each other."""
    if first.is_function or second.is_function:
        return False
    if first.symbol.type == second.symbol.type == "collection" and first.inner and second.inner:
        theirs, ours = first.inner.symbols, second.inner.symbols
        numbers = [n for n in ours if n in theirs and ours[n].is_input and ours[n].symbol.type == "number"]
        return all(ours[n].is_function or interchangeable(theirs[n], ours[n]) for n in numbers)
    if first.symbol.type == second.symbol.type == "item":
        return first.symbol.refers_to == second.symbol.refers_to
    return common(declared_type(first), declared_type(second)) is not None
