"""What becomes of each column: it gives an input, is a force with no input, is passed over, or stops the run."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from normtrace.evaluate.locating import entry_at
from normtrace.evaluate.types import declared_type
from normtrace.language.choices import looks_like
from normtrace.language.quantities import clean_unit, factor_to_si
from normtrace.language.stems import plain_words
from normtrace.language.units import unit
from normtrace.resolve.labels import input_named
from normtrace.resolve.scope import Entry, Scope
from normtrace.store.records import NOT_CHECKED
from normtrace_loaders.grids import split_heading
from normtrace_loaders.messages import InputError, Text, suggest
from normtrace_loaders.programs import Force

# Shorter names differ in meaning by case alone, as `d` and `D` do, so they are never matched loosely.
_SHORTEST_LOOSE_NAME = 4
FORCE_UNITS = ("kN", "kN*m")
# In any letter case, since a unit that cannot be read must not let its column pass unnoticed.
_FORCE_UNIT = r"([kmкм]?[nн]|t(on)?f|тс|kgf|кгс|kips?|lbf)([-*·. ]?([cmсм]?[mм]|ft|in))?|[tт][-*·. ]?[mм]"
FORCE_WORDS = {"force", "axial", "moment", "shear", "torque", "усилие", "сила", "момент"}
# Tonnes and kilograms are otherwise taken for forces.
_MASS_WORDS = {"mass", "weight", "масса", "вес"}
_ENDS_IN_FORCE_UNIT = re.compile(rf"(?:[\s\[(,]|\d)({_FORCE_UNIT})[\])]?$", re.IGNORECASE)


@dataclass(frozen=True)
class Feed:
    """A column that gives a symbol."""

    heading: str
    name: str
    unit: str
    entry: Entry
    # -1 where the table's sign is the opposite of the subject's.
    sign: float = 1.0

    @property
    def kind(self) -> str:
        """`typed` for what only a whole case can take: a collection, or a field of one item."""
        kind = declared_type(self.entry).kind
        return kind if kind in ("number", "text", "flag") and self.name == self.entry.name else "typed"


@dataclass(frozen=True)
class Use:
    heading: str
    feed: Feed | None = None
    # The kind of force that a frame program puts in this column.
    force: str = ""
    # A force with no input, which the subject says that it does not check.
    is_unchecked: bool = False
    is_waived: bool = False
    # Why the run cannot go on until the column is mapped or waived.
    obstacle: Text = field(default_factory=Text)
    warning: Text = field(default_factory=Text)

    @property
    def is_force_without_input(self) -> bool:
        return bool(self.force) and not (self.feed or self.is_waived or self.obstacle)


def _entry(scope: Scope, name: str) -> Entry | None:
    # Asking for an unknown name is slow, for the error suggests a known one.
    if "]." in name or scope.find(name):
        with suppress(InputError):
            return entry_at(scope, name) if "]." in name else scope.givable(name)
    return None


def _name_and_unit(scope: Scope, heading: str) -> tuple[str, str]:
    return (heading, "") if _entry(scope, heading) else split_heading(heading)


def fits(typed_unit: str, wanted: str) -> bool:
    try:
        return bool(factor_to_si(typed_unit, wanted))
    except InputError:
        return False


def _is_unit(text: str) -> bool:
    try:
        return bool(text) and bool(unit(clean_unit(text)))
    except InputError:
        return False


def shows_a_force(text: str) -> bool:
    """Of a heading or a cell."""
    return bool(_ENDS_IN_FORCE_UNIT.search(text.strip()))


def declared_forces(scope: Scope) -> dict[str, str]:
    """By kind of force, the subject's input or NOT_CHECKED."""
    own = [row for row in scope.subject_rows if row.name == scope.subject and row.forces]
    return own[0].inputs_by_force if own else {}


def _input_for(scope: Scope, force: Force) -> tuple[str, float]:
    declared = declared_forces(scope)
    if force.kind == "tension" and "compression" in declared:
        return declared["compression"], -force.sign
    return declared.get(force.kind, ""), force.sign


def _mapped(scope: Scope, heading: str, target: str, force: Force | None) -> Feed:
    name, own_unit = _name_and_unit(scope, target.removeprefix("-").strip())
    name = input_named(scope, name)
    entry = _entry(scope, name) or scope.givable(name)
    sign = 1.0
    if target.startswith("-"):
        sign = -1.0
    elif force and _input_for(scope, force)[0] == name:
        sign = _input_for(scope, force)[1]
    heading_unit = _name_and_unit(scope, heading)[1] if entry.symbol.unit else ""
    return Feed(heading, name, own_unit or heading_unit, entry, sign)


def seems_a_force(name: str) -> Text:
    return Text(
        f"it seems to hold forces, which are not read. Say --column '{name}=INPUT [UNIT]', or --column '{name}='.",
        f"похоже, в нём усилия, но они не читаются. Укажите --column '{name}=ВЕЛИЧИНА [ЕД.]' или --column '{name}='.",
    )


def _unit_overruled(feed: Feed, headed: str) -> Text:
    wanted = feed.entry.symbol.unit
    if not (wanted and fits(headed, wanted) and fits(feed.unit, wanted)):
        return Text()
    if factor_to_si(headed, wanted) == factor_to_si(feed.unit, wanted):
        return Text()
    return Text(
        f"Column '{feed.heading}' is read in {feed.unit}, as --column says, against its own heading.",
        f"Столбец «{feed.heading}» прочитан в {feed.unit}, как указано в --column, вопреки его заголовку.",
    )


def _sign_unknown(name: str) -> Text:
    return Text(
        f"it is in a frame program's table, and its axis and sign here are not known. Say --column '{name}=INPUT', "
        f"'{name}=-INPUT' for the opposite sign, or '{name}=' to skip it.",
        f"это таблица расчётной программы, а ось и знак усилия здесь неизвестны. Укажите --column '{name}=ВЕЛИЧИНА', "
        f"'{name}=-ВЕЛИЧИНА' для обратного знака или '{name}=' для пропуска.",
    )


def _is_mapped(heading: str, mapped: Mapping[str, str]) -> bool:
    return heading in mapped or split_heading(heading)[0] in mapped


def or_skip_it(name: str) -> Text:
    return Text(f", or --column '{name}=' to skip it.", f" или --column '{name}=' для пропуска.")


def _unread(scope: Scope, heading: str, name: str, typed_unit: str, alike: list[str]) -> Use:
    skip = or_skip_it(name)
    for known in alike:
        entry = scope.givable(known)
        if entry.is_input and (fits(typed_unit, entry.symbol.unit) or not _is_unit(typed_unit)):
            cause = Text(f"it looks like the input {known}. Say", f"похож на величину {known}. Укажите")
            return Use(heading, obstacle=cause + f" --column '{name}={known}'" + skip)
    is_mass = bool(_MASS_WORDS & set(plain_words(name))) and fits(typed_unit, "kg")
    for wanted in FORCE_UNITS:
        if fits(typed_unit, wanted) and not is_mass:
            inputs = [
                n for n, e in scope.symbols.items() if e.is_input and e.symbol.unit and fits(e.symbol.unit, wanted)
            ]
            cause = Text("these forces are not read. Say", "эти усилия не читаются. Укажите")
            listed = Text(" The inputs are ", " Подходят: ") + ", ".join(inputs[:8]) + "." if inputs else Text()
            return Use(heading, obstacle=cause + f" --column '{name}=" + Text("INPUT'", "ВЕЛИЧИНА'") + skip + listed)
    stems = {each.partition("_")[0] for each in declared_forces(scope).values()} | FORCE_WORDS
    if (shows_a_force(heading) and not _is_unit(typed_unit)) or (
        not typed_unit and any(looks_like(name, s) for s in stems)
    ):
        return Use(heading, obstacle=seems_a_force(name))
    if _is_unit(typed_unit):
        warning = Text(
            f"Column '{heading}' has a unit, but was not read.", f"Столбец «{heading}» с единицей не прочитан."
        )
        return Use(heading, warning=warning)
    return Use(heading)


def _alike(scope: Scope, name: str) -> list[str]:
    return [known for known in [*scope.symbols, *scope.passed] if looks_like(known, name) and _entry(scope, known)]


def _with_greek_spelt(name: str) -> str:
    """`μ_x`, as forms and notes print it, is `mu_x`."""

    def spelt(letter: re.Match[str]) -> str:
        return unicodedata.name(letter[0]).split()[-1].lower().replace("lamda", "lambda")

    return re.sub("[Α-ΡΣ-Ωα-ω]", spelt, unicodedata.normalize("NFKC", name))


def _use(scope: Scope, heading: str, mapped: Mapping[str, str], force: Force | None, by_label: bool) -> Use:
    name, typed_unit = _name_and_unit(scope, heading)
    target, kind = mapped.get(heading, mapped.get(name)), force.kind if force else ""
    if target is not None:
        if not target:
            return Use(heading, is_waived=True)
        feed = _mapped(scope, heading, target, force)
        return Use(heading, feed, kind, warning=_unit_overruled(feed, typed_unit))
    if force and not declared_forces(scope):
        return Use(heading, obstacle=_sign_unknown(name))
    if force:
        name, sign = _input_for(scope, force)
        if name in ("", NOT_CHECKED):
            return Use(heading, force=kind, is_unchecked=name == NOT_CHECKED)
        return Use(heading, Feed(heading, name, typed_unit, scope.givable(name), sign), kind)
    if found := _entry(scope, name):
        return Use(heading, Feed(heading, name, typed_unit, found))
    if by_label:
        for label, label_unit in ((heading, ""), (name, typed_unit)):
            if found := _entry(scope, input_named(scope, label)):
                return Use(heading, Feed(heading, found.name, label_unit, found))
    alike = _alike(scope, name)
    if len(alike) == 1 and len(name) >= _SHORTEST_LOOSE_NAME:
        return Use(heading, Feed(heading, alike[0], typed_unit, scope.givable(alike[0])))
    if (spelt := _with_greek_spelt(name)) != name:
        alike = _alike(scope, spelt)
        if alike and not typed_unit and not any(scope.givable(known).is_input for known in alike):
            warning = Text(
                f"Column '{heading}' was not read, and {alike[0]} is worked out. To give it, say",
                f"Столбец «{heading}» не прочитан, и {alike[0]} вычисляется. Чтобы задать эту величину, укажите",
            )
            return Use(heading, warning=warning + f" --column '{name}={alike[0]}'.")
    return _unread(scope, heading, name, typed_unit, alike)


def is_heading(scope: Scope, cell: str, mapped: Mapping[str, str]) -> bool:
    """Whether a cell shows its row to be the header."""
    name, typed_unit = _name_and_unit(scope, cell)
    if cell in mapped or name in mapped:
        return bool(mapped.get(cell, mapped.get(name)))
    if not cell or _use(scope, cell, {}, None, True).feed:
        return bool(cell)
    entries = (entry for known, entry in scope.symbols.items() if looks_like(known, name) and _entry(scope, known))
    return any(entry.is_input and fits(typed_unit, entry.symbol.unit) for entry in entries)


def uses_of(
    scope: Scope,
    headings: list[str],
    mapped: Mapping[str, str],
    forces: Mapping[str, Force] | None = None,
    unlabelled: Iterable[int] = (),
) -> list[Use]:
    """`unlabelled` are the places of a program's own headings: its word for a station is ours for a section."""
    for wanted in mapped:
        if not any(wanted in (heading, split_heading(heading)[0]) for heading in headings):
            cause = Text(f"there is no column '{wanted}'.", f"нет столбца «{wanted}».")
            raise InputError(cause + suggest(wanted, headings))
    known_forces, plain = forces or {}, set(unlabelled)
    uses, first_feeds = [], dict[str, Feed]()
    for at, heading in enumerate(headings):
        try:
            use = _use(scope, heading, mapped, known_forces.get(heading), at not in plain)
        except InputError as error:
            use = Use(heading, obstacle=error.text)
        is_renamed = use.feed and not use.force and known_forces and not _is_mapped(heading, mapped)
        if is_renamed and use.feed and use.feed.name in declared_forces(scope).values():
            use = Use(heading, obstacle=_sign_unknown(use.feed.name))
        if use.feed:
            use = replace(use, obstacle=_obstacle(use.feed, first_feeds.setdefault(use.feed.name, use.feed)))
        uses.append(replace(use, warning=Text()) if at in plain else use)
    return uses


def _obstacle(feed: Feed, first: Feed) -> Text:
    if first is not feed:
        return Text(
            f"'{first.heading}' gives {feed.name} too. Remove or rename one.",
            f"«{first.heading}» тоже задаёт {feed.name}. Удалите или переименуйте один.",
        )
    if feed.sign < 0 and feed.kind != "number":
        return Text("only a number can change its sign.", "знак можно изменить только у числа.")
    try:
        if feed.unit and declared_type(feed.entry).kind == "number":
            factor_to_si(feed.unit, feed.entry.symbol.unit)
    except InputError as error:
        return error.text
    return Text()


def feeds_in(uses: list[Use], scope: Scope, given: Iterable[str]) -> list[Feed]:
    """Raises `InputError` unless every column is settled."""
    for use in uses:
        if use.obstacle:
            raise InputError(Text(f"column '{use.heading}': ", f"столбец «{use.heading}»: ") + use.obstacle)
    feeds = [use.feed for use in uses if use.feed]
    if not feeds:
        raise no_known_column(scope, given)
    return feeds


def no_known_column(scope: Scope, given: Iterable[str]) -> InputError:
    known = (name for name, entry in scope.symbols.items() if entry.is_input and not entry.is_function)
    inputs = ", ".join(list(dict.fromkeys([*given, *known]))[:12])
    return InputError(
        Text(
            f"no column is named after an input ({inputs}). Head them like N [kN], or say --column 'Force=N'.",
            f"нет столбца с именем величины ({inputs}). Назовите их как N [кН] или укажите --column 'Усилие=N'.",
        )
    )
