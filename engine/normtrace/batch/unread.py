"""Columns that give no input, but seem to be meant to. Beside one, every row would take the case's value instead."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from normtrace.batch.headings import FORCE_WORDS, Use, fits, or_skip_it, seems_a_force, shows_a_force
from normtrace.language.choices import choices_meant
from normtrace.language.stems import plain_words, stems, stems_found
from normtrace.resolve.labels import input_named, other_names
from normtrace.resolve.scope import Entry, Scope
from normtrace_loaders.grids import split_heading
from normtrace_loaders.messages import InputError, Text, shorten
from normtrace_loaders.unit_rows import starts_as_number

GROUP_WORDS = ("group", "группа")
MEMBER_WORDS = ("member", "element", "bar", "элемент", "стержень", "марка")
CELLS_LOOKED_AT = 200
_SHORTEST_WORD = 4
# `Mmax`, `M top`, `VEd`, `N2`. Before a word, `N` may stand for a number, as in `N п/п`.
_FORCE_NAME = re.compile(r"[MМQV][xyzху]?[ _.-].+|[MМQVN][xyzху]?[ _.-]?(?i:max|min|макс|мин|[es]d|расч\.?|[0-9])")


def has_forces(cells: Iterable[str]) -> bool:
    return any(re.fullmatch(r"\s*[-−+]?[\d.,]+ +\D+", text) and shows_a_force(text) for text in cells)


def _is_named_as_a_force(heading: str) -> bool:
    name, typed_unit = split_heading(heading)
    return not typed_unit and bool(_FORCE_NAME.fullmatch(name) or set(plain_words(name)) & FORCE_WORDS)


def _not_read(use: Use) -> Text:
    return use.warning or Text(f"Column '{use.heading}' was not read.", f"Столбец «{use.heading}» не прочитан.")


def _if_it_is(use: Use, likely: list[Entry]) -> Use:
    name, typed_unit = split_heading(use.heading)
    likely = sorted(likely, key=lambda entry: len(entry.name))  # `l` before `l_clear`
    listed = ", ".join(entry.name for entry in likely[:4])
    unit = Text(" [UNIT]", " [ЕД.]") if likely[0].symbol.unit and not typed_unit else Text()
    advice = Text(f" If it is an input ({listed}), say", f" Если это исходная величина ({listed}), укажите")
    return replace(use, warning=_not_read(use) + advice + f" --column '{name}={likely[0].name}" + unit + "'.")


def _is_called(entry: Entry, wanted: list[str]) -> bool:
    """Whether its title begins with these words, or with one more before them, such as `design`."""
    beginnings = (plain_words(title)[: len(wanted) + 1] for title in (entry.symbol.title_en, entry.symbol.title_ru))
    return any(stems_found(wanted, " ".join(words)) == len(wanted) for words in beginnings)


def _by_heading(use: Use, inputs: list[Entry]) -> Use:
    name, typed_unit = split_heading(use.heading)
    if len(name) < _SHORTEST_WORD or not (wanted := stems(name)):
        return use
    numbers = (entry for entry in inputs if entry.symbol.type in ("number", "integer"))
    suited = (entry for entry in numbers if not typed_unit or fits(typed_unit, entry.symbol.unit))
    likely = [entry for entry in suited if _is_called(entry, wanted)]
    return _if_it_is(use, likely) if likely else use


def _meant(entry: Entry, text: str) -> set[str]:
    try:
        return choices_meant(text, entry.choices, lambda: other_names(entry)) if entry.choices else set()
    except InputError:
        return set()  # a broken rule stops only the cases that need it


def _by_cells(use: Use, inputs: list[Entry], cells: list[str], given: Mapping[str, object]) -> Use | None:
    """Most of them are choices of an input. Grades and sizes leave no doubt, where a word may be a mere remark."""
    words = [text for text in cells if re.search(r"[^\W\d]|[×*]", text)]
    if 2 * len(words) <= len(cells):
        return None
    for entry in sorted(inputs, key=lambda each: len(each.name)):
        found = [text for text in words if _meant(entry, text)]
        if 2 * len(found) <= len(cells):
            continue
        in_case = _meant(entry, str(given[entry.name])) if entry.name in given else set()
        are_words = not re.search(r"\d", "".join(found))
        if are_words and not (in_case and max(map(len, found)) >= _SHORTEST_WORD):
            continue
        if are_words or all(_meant(entry, text) == in_case for text in cells):
            return _if_it_is(use, [entry])
        name, example = split_heading(use.heading)[0], shorten(found[0])
        cause = Text(
            f"its cells, such as {example}, look like the input {entry.name}. Say",
            f"его ячейки, например {example}, похожи на величину {entry.name}. Укажите",
        )
        return replace(use, obstacle=cause + f" --column '{name}={entry.name}'" + or_skip_it(name))
    return None


def with_doubts(
    scope: Scope, uses: list[Use], given: Mapping[str, object], cells_at: Callable[[int], list[str] | None]
) -> list[Use]:
    """`cells_at` gives some different cells of a column, or None for one that is known to hold labels."""
    fed = {use.feed.name for use in uses if use.feed}
    inputs = [
        each for each in scope.symbols.values() if each.is_input and not each.is_function and each.name not in fed
    ]
    named = {input_named(scope, name): value for name, value in given.items()}

    def examined(at: int, use: Use) -> Use:
        is_settled = use.feed or use.force or use.is_waived or use.obstacle
        if is_settled or use.heading.casefold() in (*MEMBER_WORDS, *GROUP_WORDS) or (cells := cells_at(at)) is None:
            return use
        has_numbers = 2 * sum(map(starts_as_number, cells)) > len(cells)
        if has_forces(cells) or (has_numbers and _is_named_as_a_force(use.heading)):
            return replace(use, obstacle=seems_a_force(use.heading))
        return _by_cells(use, inputs, cells, named) or (_by_heading(use, inputs) if has_numbers else use)

    return [examined(at, use) for at, use in enumerate(uses)]
