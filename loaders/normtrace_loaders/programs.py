"""The frame programs of programs.toml, and which of them a header belongs to."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple, TypedDict, cast

from normtrace_loaders.grids import split_heading
from normtrace_loaders.messages import InputError, Text, suggest

Keys = frozenset[str]
# Russian keyboards give Му for My, and nobody can see it.
_TO_LATIN = str.maketrans("МКХРТУмкхрту", "MKXPTYmkxpty")


class Force(NamedTuple):
    """A cell times `sign` has tension positive, and for the major moment sagging positive."""

    kind: str
    sign: float


def key(heading: str) -> str:
    """A heading without its unit, spelt so that equal ones compare equal."""
    name = re.sub(" ?/ ?", "/", split_heading(heading.lstrip("\ufeff"))[0]).rstrip(".")
    if len(name) <= 2:
        name = name.translate(_TO_LATIN)
    return name if len(name) == 1 else name.casefold()


def _keys(headings: Iterable[str]) -> Keys:
    return frozenset(map(key, headings))


class _Entry(TypedDict, total=False):
    like: str
    title: str
    forces: dict[str, tuple[str, float]]
    evidence: list[list[str]]
    weak_evidence: list[list[str]]
    unless: list[str]
    members: list[str]
    labels: list[str]
    storeys: list[str]
    joined_keys: list[str]
    continued: list[str]
    combined: list[str]
    single: list[str]
    case_columns: list[str]
    combination: str
    step_columns: list[str]
    totals: list[str]
    units: dict[str, str]
    unconfirmed: list[str]


class _Data(TypedDict):
    not_bars: list[str]
    doubtful: list[str]
    totals: list[str]
    single: list[str]
    combined: list[str]
    programs: dict[str, _Entry]


@cache
def _data() -> _Data:
    return cast(_Data, tomllib.loads(files("normtrace_loaders").joinpath("programs.toml").read_text("utf-8")))


class Program:
    """An entry of programs.toml, with its headings as keys."""

    def __init__(self, name: str, entry: _Entry) -> None:
        self.name, self.title = name, entry["title"]
        self.force_names = list(entry["forces"])
        self.forces = {key(heading): Force(kind, float(sign)) for heading, (kind, sign) in entry["forces"].items()}
        self.joined_keys = _keys(entry.get("joined_keys", []))
        self.evidence = [*map(_keys, entry["evidence"]), *(frozenset([each]) for each in self.joined_keys)]
        self.weak_evidence = list(map(_keys, entry.get("weak_evidence", [])))
        self.unless = _keys(entry.get("unless", []))
        self.members = list(map(key, entry["members"]))
        self.labels, self.storeys = _keys(entry.get("labels", [])), _keys(entry.get("storeys", []))
        self.continued = _keys(entry["continued"])
        self.combined, self.single = _keys(entry.get("combined", [])), _keys(entry.get("single", []))
        self.case_columns, self.combination = _keys(entry.get("case_columns", [])), entry.get("combination", "")
        self.step_columns = _keys(entry.get("step_columns", []))
        self.totals = [word.casefold() for word in _data()["totals"] + entry.get("totals", [])]
        self.unconfirmed = entry["unconfirmed"]
        self._units = entry.get("units", {})

    @property
    def own_keys(self) -> Keys:
        """The headings, other than forces, that the program itself writes."""
        listed = [*self.evidence, self.labels, self.storeys, self.continued, self.combined, self.single]
        return frozenset(self.members).union(*listed, self.case_columns, self.step_columns)

    def weight(self, keys: Keys) -> tuple[int, int]:
        """How many sets of evidence, and of weak evidence, the header has."""
        if keys & self.unless:
            return 0, 0
        return sum(each <= keys for each in self.evidence), sum(each <= keys for each in self.weak_evidence)

    def reading(self, keys: Keys) -> Mapping[str, Force]:
        return {name: force for name, force in self.forces.items() if name in keys}

    def states_units(self, line: str) -> bool:
        return any(re.search(pattern, line) for pattern in self._units.values())

    def stated_units(self, lines: list[str]) -> dict[str, str]:
        """The unit of each kind of force, as far as these lines state it."""
        stated = {
            quantity: match[1].strip(" ;,")
            for quantity, pattern in self._units.items()
            for line in lines
            if (match := re.search(pattern, line))
        }
        force, length = stated.get("force", ""), stated.get("length", "")
        moment = stated.get("moment", f"{force}*{length}" if force and length else "")
        forces = dict.fromkeys(("tension", "shear_major", "shear_minor"), force)
        return forces | dict.fromkeys(("moment_major", "moment_minor", "torque"), moment)


@cache
def all_programs() -> dict[str, Program]:
    entries = _data()["programs"]
    return {name: Program(name, entries[entry.get("like", name)] | entry) for name, entry in entries.items()}


def program_named(name: str) -> Program:
    programs = all_programs()
    if name.casefold() not in programs:
        raise InputError(
            Text(f"unknown program '{name}'.", f"неизвестная программа «{name}».") + suggest(name, programs)
        )
    return programs[name.casefold()]


def is_force(name: str) -> bool:
    return any(name in program.forces for program in all_programs().values())


def has_single_cases(headings: list[str]) -> bool:
    """Of a table that is no program's."""
    keys = _keys(headings)
    return bool(keys & _keys(_data()["single"])) and not keys & _keys(_data()["combined"])


def _is_of_bars(keys: Keys) -> bool:
    return not keys & _keys(_data()["not_bars"])


def recognise(keys: Keys, stated: Program | None) -> Program | None:
    """The program that the user states, if the header has its forces; else the one with most evidence."""
    if not _is_of_bars(keys):
        return None
    likely = [each for each in all_programs().values() if each.reading(keys) and any(each.weight(keys))]
    best = max(likely, key=lambda each: each.weight(keys), default=None)
    if stated:
        if best and best.weight(keys)[0] and not any(stated.weight(keys)) and best.forces != stated.forces:
            cause = Text(
                f"the headings are those of {best.title}, not {stated.title}. Leave out --program, or correct it.",
                f"это заголовки {best.title}, а не {stated.title}. Уберите или исправьте --program.",
            )
            raise InputError(cause)
        return stated if stated.reading(keys) else None
    for other in likely:
        if best and other.reading(keys) != best.reading(keys):
            cause = Text(
                f"the headings fit both {best.title} and {other.title}, whose forces differ. Say --program.",
                f"заголовки подходят и {best.title}, и {other.title}, а усилия у них разные. Укажите --program.",
            )
            raise InputError(cause)
    return best


def doubt_about(headings: list[str], keys: Keys) -> InputError | None:
    """For a table of no known program: the first of `headings` whose axis or sign depends on the program."""
    doubtful = _keys(_data()["doubtful"])
    heading = next((each for each in headings if key(each) in doubtful), None)
    if heading is None or not _is_of_bars(keys):
        return None
    name = split_heading(heading)[0]
    options = " | ".join(each.name for each in all_programs().values() if key(heading) in each.forces)
    cause = Text(
        f"column '{heading}': its axis or sign depends on the program, and the table does not show which."
        f" Say --program {options}, or name its input with --column '{name}=...', or skip it with --column '{name}='.",
        f"столбец «{heading}»: его ось или знак зависят от программы, а по таблице её не узнать."
        f" Укажите --program {options}, либо величину: --column '{name}=...', либо --column '{name}=' для пропуска.",
    )
    return InputError(cause)
