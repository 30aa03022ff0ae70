"""The derivation of values already worked out. Evaluation records nothing; each step goes over its rule again."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from normtrace.evaluate.frame import Frame
from normtrace.evaluate.interruptions import single
from normtrace.evaluate.program import Option, Slot
from normtrace.evaluate.provided import Argument, Given
from normtrace.evaluate.substitution import figures_needed
from normtrace.evaluate.trace import Detail, Link, Shown, Trace
from normtrace.evaluate.values import Value
from normtrace.evaluate.verdict.checks import Outcome
from normtrace.explain.standing import Standing, standings
from normtrace.language.paths import CHECK
from normtrace.language.tree import Node
from normtrace.language.values import Plain, plain
from normtrace.resolve.scope import RESULT, Entry
from normtrace.store.records import Alternative, Cited, Symbol, names

Kind = Literal["input", "default", "pinned", "argument", "formula", "check"]


@dataclass(eq=False, slots=True)
class Step:
    id: str
    name: str
    symbol: Symbol
    kind: Kind
    value: Plain
    unit: str
    si_value: Value
    frame: Frame
    key: str
    rule: Alternative | None = None
    formula: Node | None = None
    shown: Shown | None = None
    # Every rule for this symbol with its standing, the governing one included.
    standings: Sequence[Standing] = ()
    details: Sequence[Detail] = ()
    links: Sequence[Link] = ()
    # The rule and the tables that it read, each with whether it is unverified.
    sources: dict[Cited, bool] = field(default_factory=dict)
    utilisation: float | None = None
    _figures: int = 0

    @property
    def figures(self) -> int:
        if not self._figures:
            self._figures = figures_needed(self.shown, self.si_value) if self.shown else 4
        return self._figures

    @property
    def entry(self) -> Entry:
        return self.frame.scope.entry(self.key)

    @property
    def case_code(self) -> str:
        return (self.frame.session.root or self.frame).scope.code

    @property
    def errata(self) -> list[tuple[str, str]]:
        return errata_of(self.sources)

    @property
    def instead_of(self) -> list[str]:
        """The clauses that a pinned value takes the place of."""
        return list(dict.fromkeys(s.rule.clause for s in self.standings if s.by == "given"))


def errata_of(sources: Iterable[Cited]) -> list[tuple[str, str]]:
    return list(dict.fromkeys((source.code, ref) for source in sources for ref in names(source.errata)))


def step_id(frame: Frame, name: str) -> str:
    return frame.path.removesuffix(".") if name == RESULT else frame.path + name


class Derivation:
    """The steps of one run, each made when it is first asked for."""

    def __init__(self, system: str | None) -> None:
        self.system = system
        self._steps: dict[Link, Step] = {}

    def step(self, frame: Frame, name: str) -> Step:
        link = (frame if frame.origin is None else frame.home(name), name)
        step = self._steps.get(link)
        if step is None:
            frame.session.work = 0  # explaining repeats work that has already been allowed
            step = self._steps[link] = self._made(*link)
        return step

    def needs(self, step: Step) -> list[Step]:
        return [self.step(*link) for link in step.links]

    def in_order(
        self,
        targets: Iterable[Step],
        seen: set[Step] | None = None,
        follows: Callable[[Step, Link], bool] | None = None,
    ) -> Iterator[Step]:
        """The targets and all that they rest on, each after what it needs. Skips and adds to `seen`."""

        def needs(step: Step) -> Iterator[Step]:
            return (self.step(*link) for link in step.links if follows is None or follows(step, link))

        seen = set() if seen is None else seen
        for target in targets:
            waiting = [] if target in seen else [(target, needs(target))]
            seen.add(target)
            while waiting:
                needed = next((each for each in waiting[-1][1] if each not in seen), None)
                if needed is None:
                    yield waiting.pop()[0]
                else:
                    seen.add(needed)
                    waiting.append((needed, needs(needed)))

    def in_passing(self, targets: Iterable[Link]) -> Iterator[Step]:
        """As `in_order`, but keeps no step that it has made, since those of a large case would fill the memory."""
        seen: set[str] = set()

        def unseen(links: Iterable[Link]) -> Iterator[Step]:
            for frame, name in links:
                link = (frame.home(name), name)
                if (identity := step_id(*link)) not in seen:
                    seen.add(identity)
                    frame.session.work = 0
                    yield self._steps.get(link) or self._made(*link)

        for target in unseen(targets):
            waiting = [(target, unseen(target.links))]
            while waiting:
                if needed := next(waiting[-1][1], None):
                    waiting.append((needed, unseen(needed.links)))
                else:
                    yield waiting.pop()[0]

    def _made(self, frame: Frame, name: str) -> Step:
        value, slot, basis = frame.get(name), frame.program[name], frame.basis.get(name)
        trace = Trace(step_id(frame, name), self.system)
        unit = trace.unit_of(slot.type)
        shown_name = slot.symbol.name.rpartition(".")[2] if name == RESULT else name.removeprefix(CHECK)
        step = Step(trace.step_id, shown_name, slot.symbol, "default", plain(value, unit), unit, value, frame, name)
        if isinstance(basis, Option):
            self._by_rule(step, slot, basis, trace)
        elif isinstance(basis, Argument):
            step.kind, step.formula = "argument", basis.tree
            if basis.frame.scope.is_function:
                trace.adopt(basis.frame, "call")  # or its parameters would go by the names of the subject's symbols
            step.shown = trace.shown(basis.compiled.show, basis.frame, basis.local)
        elif isinstance(basis, Given):
            step.standings = list(standings(frame, slot, trace, pinned=True)) if slot.options else ()
            step.kind = "pinned" if not slot.symbol.input and step.standings and step.instead_of else "input"
        step.details, step.links = tuple(trace.details), tuple(dict.fromkeys(trace.links))
        for table, unverified in trace.tables:
            step.sources[table.record] = step.sources.get(table.record) or unverified or table.record.unverified
        return step

    def _by_rule(self, step: Step, slot: Slot, option: Option, trace: Trace) -> None:
        frame = step.frame
        step.kind, step.rule, step.formula = "check" if slot.is_check else "formula", option.rule, option.formula.tree
        step.sources[option.rule] = option.rule.unverified
        if step.si_value is not None:
            step.shown = trace.shown(option.formula.compiled.show, frame, {})
        # Conditions add links, but their own look-ups and branches would only crowd this step's working.
        own_details = len(trace.details)
        step.standings = list(standings(frame, slot, trace))
        del trace.details[own_details:]
        if slot.is_check:
            ratio = single(Outcome(frame, slot.name, bool(step.si_value)).utilisation())
            step.utilisation = None if math.isnan(ratio) else ratio
