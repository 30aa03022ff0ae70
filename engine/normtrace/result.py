"""The public result of one case: a thin face on its Evaluation and the features."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TextIO

import networkx as nx

from normtrace.cases.case import CaseLike, load_case
from normtrace.cases.evaluation import Evaluation, Status, Units
from normtrace.cases.findings import Caveat, CheckResult, Refused, Skipped, Value
from normtrace.cases.saved import result_json, step_json, write_result_json
from normtrace.cases.titles import path_named
from normtrace.explain.derivation import Step
from normtrace.store.reading import StrPath, open_rules
from normtrace.text.derivation_tree import derivation_text
from normtrace.text.summary import verdict
from normtrace.text.terminal import summary_text
from normtrace_loaders.messages import Text
from normtrace_loaders.output import takes_any_text


class Result:
    """Made by `normtrace.run`. Names that start with an underscore are not part of the interface."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation

    @property
    def status(self) -> Status:
        return self._evaluation.status

    @property
    def refused(self) -> Refused | None:
        return self._evaluation.refused

    @property
    def checks(self) -> Mapping[str, CheckResult]:
        return self._evaluation.checks

    @property
    def skipped(self) -> list[Skipped]:
        return self._evaluation.skipped

    @property
    def governing(self) -> CheckResult | None:
        """The worst failure, or else the check with the greatest utilisation."""
        return self._evaluation.governing

    @property
    def missing(self) -> list[str]:
        return self._evaluation.missing

    @property
    def may_need(self) -> list[str]:
        """The inputs that depend on an answer not yet given."""
        return self._evaluation.may_need

    @property
    def values(self) -> Mapping[str, Value]:
        """Every value that the inputs determine. Raises `InputError` if the case is refused."""
        return self._evaluation.values

    @property
    def caveats(self) -> list[Caveat]:
        return self._evaluation.caveats

    @property
    def not_checked(self) -> list[Text]:
        """What the subject, and those that it uses, leave to the engineer."""
        return self._evaluation.not_checked

    def __getitem__(self, path: str) -> Value:
        return self._evaluation.value_at(path)

    def _step(self, name: str) -> Step:
        return self._evaluation.step(path_named(self._evaluation, name))

    def headline(self, lang: str = "en") -> str:
        """The verdict in one line."""
        return verdict(self._evaluation)(lang)

    def explain(self, name: str, depth: int | None = None, lang: str = "en") -> str:
        """The derivation of a value or check as an indented tree."""
        return derivation_text(self._evaluation.derivation, self._step(name), depth, lang)

    def steps(self, name: str, lang: str = "en") -> list[dict[str, Any]]:
        """The derivation of a value or check as the `steps` of `to_dict`, each after those that it needs."""
        return [step_json(step, lang) for step in self._evaluation.derivation.in_order([self._step(name)])]

    def graph(self) -> "nx.DiGraph[str]":
        """Keyed by the paths of values and checks. An edge runs from a value to one that needs it."""
        self._evaluation.require_values()
        return self._evaluation.graph.of_values()

    def draw(self, name: str, path: StrPath, depth: int | None = None, lang: str = "en") -> None:
        """Writes the dependency graph of a value or check as SVG."""
        from normtrace.notes.figures.graph import write_graph

        write_graph(self._evaluation.derivation, self._step(name), Path(path), depth, lang)

    def report(self, path: StrPath, lang: str = "en", *, full: bool = False, style: str = "plain") -> None:
        """Writes a calculation note: .html, .md, .docx or .pdf. The style `gost` is for the last two."""
        from normtrace.notes.writing import write_note

        write_note(self._evaluation, Path(path), lang, full, style)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """What `normtrace run --json` prints."""
        return result_json(self._evaluation, lang)

    def write_json(self, file: TextIO, lang: str = "en") -> None:
        """Writes `to_dict` as JSON without holding it all in memory."""
        write_result_json(self._evaluation, lang, file.write, as_ascii=not takes_any_text(file))

    def to_text(self, lang: str = "en") -> str:
        """What `normtrace run` prints."""
        return summary_text(self._evaluation, lang)

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<Result {self._evaluation.case.code}/{self._evaluation.case.subject}: {self.status}>"

    def _repr_html_(self) -> str:
        from normtrace.notes.formats.html import summary_html

        return summary_html(self._evaluation)


def run(
    case: CaseLike,
    db: StrPath | None = None,
    *,
    given: Mapping[str, object] | None = None,
    find: Iterable[str] = (),
    units: Units = None,
) -> Result:
    """Works out a case, given as a path or a mapping. `given` overrides its inputs."""
    wanted = [find] if isinstance(find, str) else find
    return Result(Evaluation(open_rules(db), load_case(case).with_given(given), wanted, units))
