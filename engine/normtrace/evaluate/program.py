"""The compiled rules of a scope. Each formula is compiled and type-checked when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

from normtrace.evaluate.compiler import Compiled, Context, Typed, unite
from normtrace.evaluate.givens import read_default
from normtrace.evaluate.interruptions import BrokenRule, Reason
from normtrace.evaluate.types import FLAG, NUMBER, Type, conform, declared_type
from normtrace.evaluate.utilisation import compile_utilisation, with_guarded_ratios
from normtrace.evaluate.values import Flag, Locals, Number, Value
from normtrace.language.paths import CHECK
from normtrace.language.recursion import stack_room
from normtrace.language.tree import Node
from normtrace.language.wording import comma_hint
from normtrace.resolve.scope import Entry, Scope
from normtrace.store.records import Alternative, Check, Limit, Record, Rule, Symbol, names
from normtrace.store.remembering import remembered
from normtrace_loaders.messages import InputError, Text

if TYPE_CHECKING:
    from normtrace.evaluate.frame import Frame


T = TypeVar("T")


class Formula(Generic[T]):
    def __init__(self, text: str, record: Record, scope: Scope, build: Callable[[Node, Context], Typed[T]]) -> None:
        self.text, self.record, self._build = text, record, build
        self.context = Context(scope, record.code)
        self.run: Callable[[Frame, Locals], T] = self._first_run

    @property
    def tree(self) -> Node:
        return self.context.scope.book.tree(self.text)

    @cached_property
    def compiled(self) -> Typed[T]:
        try:
            with stack_room:
                return self._build(self.tree, self.context)
        except InputError as error:
            hint = Text() if comma_hint(self.text)("en") in error.cause("en") else comma_hint(self.text)
            raise BrokenRule(InputError(error.cause + hint, error.place).at(self.record.place)) from None

    def _first_run(self, frame: Frame, local: Locals) -> T:
        self.run = self.compiled.run
        return self.run(frame, local)


def _flag(tree: Node, context: Context) -> Typed[Flag]:
    return context.flag(tree)


def condition(text: str, record: Record, scope: Scope) -> Formula[Flag] | None:
    return Formula(text, record, scope, _flag) if text.strip() else None


@remembered
def condition_of(scope: Scope, rule: Rule) -> Formula[Flag] | None:
    """Of a requirement or a warning."""
    return condition(rule.condition, rule, scope)


@dataclass(slots=True)
class Option:
    rule: Alternative
    when: Formula[Flag] | None
    formula: Formula[Value]
    valid: Formula[Flag] | None
    utilisation: Formula[Number] | None
    skip_without: list[str]


@dataclass(slots=True)
class Bound:
    """A symbol's range, or a limit on it."""

    record: Symbol | Limit
    when: Formula[Flag] | None
    holds: Formula[Flag]


class Slot:
    """A symbol or a check, ready to be evaluated."""

    def __init__(self, entry: Entry) -> None:
        self.entry, self.name, self.symbol = entry, entry.name, entry.symbol
        self.is_check = entry.name.startswith(CHECK)
        try:
            self.type: Type = FLAG if self.is_check else declared_type(entry)
            self.rivals = entry.rivals
        except InputError as error:
            raise BrokenRule(error) from None
        self.has_frames = (self.type.element or self.type).kind == "item"
        # Whether a value of the right type may still be refused: a choice, or a whole number.
        self.is_restricted = self.type.kind == "text" or self.symbol.type == "integer"
        self.when_absent: Reason = "input" if entry.is_input else "inapplicable"
        self.options = [self._option(rule) for rule in self.rivals.rules]
        scope = entry.scope
        self.bounds = [Bound(s, None, holds) for s in entry.declarations if (holds := condition(s.allowed, s, scope))]
        self.usual = [holds for s in entry.declarations if (holds := condition(s.usual, s, scope))]
        for limit in entry.limits:
            holds = Formula(limit.formula, limit, scope, _flag)
            self.bounds.append(Bound(limit, condition(limit.condition, limit, scope), holds))

    def _value(self, tree: Node, context: Context) -> Compiled:
        tree = with_guarded_ratios(tree) if self.is_check else tree
        compiled = Context(context.scope, context.code, target=self.type).compile(tree)
        if compiled.type.may_be_none and not self.is_check:
            raise InputError(Text("`none` is for arguments and checks.", "`none` допустимо в аргументах и проверках."))
        conform(compiled.type, self.entry, f"{self.symbol.name} = ...")
        return compiled

    def _option(self, rule: Alternative) -> Option:
        scope, utilisation = self.entry.scope, None
        if isinstance(rule, Check) and rule.utilisation.strip() != "none":
            build = _plain_number if rule.utilisation else compile_utilisation
            utilisation = Formula(rule.utilisation or rule.formula, rule, scope, build)
        formula = Formula(rule.formula, rule, scope, self._value)
        when, valid = condition(rule.condition, rule, scope), condition(rule.valid, rule, scope)
        skip_without = names(rule.skip_without) if isinstance(rule, Check) else []
        for name in skip_without:
            try:
                (scope.owner(name) or scope).givable(name)
            except InputError as error:
                raise BrokenRule(error.at(rule.place)) from None
        return Option(rule, when, formula, valid, utilisation, skip_without)

    @cached_property
    def default(self) -> Value:
        try:
            return read_default(self.entry)
        except InputError as error:
            raise BrokenRule(error.at(self.symbol.place)) from None

    def formulas(self) -> Iterator[Formula[Value] | Formula[Flag] | Formula[Number]]:
        for option in self.options:
            yield from filter(None, (option.when, option.formula, option.valid, option.utilisation))
        for bound in self.bounds:
            yield from filter(None, (bound.when, bound.holds))
        yield from self.usual


def _plain_number(tree: Node, context: Context) -> Typed[Number]:
    compiled = context.number(tree)
    unite(tree, compiled.type, NUMBER)
    return compiled


class Program(dict[str, Slot]):
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def __missing__(self, key: str) -> Slot:
        return self.setdefault(key, Slot(self.scope.entry(key)))


@remembered
def program_of(scope: Scope) -> Program:
    return Program(scope)
