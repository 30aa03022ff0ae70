"""Grades, sizes and yes-or-no answers as people type them."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from normtrace_loaders.messages import InputError, Text, shorten, suggest

_PUNCTUATION = {"×": "x", "*": "x", ",": ".", "−": "-", "–": "-", "—": "-", "‑": "-", "∟": "l", "ё": "е"}
_LOOKS_LIKE = str.maketrans(dict(zip("авекмнорстухі", "abekmhopctyxi", strict=True)) | _PUNCTUATION)
_SOUNDS_LIKE = str.maketrans(
    dict(zip("абвгдезиклмнопрстуфхэ", "abvgdeziklmnoprstufxe", strict=True)) | {"ш": "sh", "ц": "c"} | _PUNCTUATION
)
_YES, _NO = ("true", "yes", "да", "истина", "1"), ("false", "no", "нет", "ложь", "0")


def folded(text: str, letters: dict[int, str] = _LOOKS_LIKE) -> str:
    """Spaces and hyphens do not count, except as a sign or between two numbers; nor do zeros that end a decimal."""
    plain = re.sub(r"(?<=\d)[\s_-]+(?=\d)|^\s*-\s*(?=\d)", "~", text.casefold().translate(letters))
    plain = re.sub(r"(?<![\d.])(\d+)(?:\.0+|(\.\d*[1-9])0+)(?![\d.])", r"\1\2", plain)
    return re.sub(r"[\s_-]+", "", plain)


class Names:
    """Choices by the ways in which they may be written."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self.written = list(pairs)
        self._choices: dict[str, set[str]] = {}
        for name, choice in self.written:
            self._choices.setdefault(folded(name), set()).add(choice)

    def meant_by(self, text: str) -> set[str]:
        readings = (folded(text, letters) for letters in (_LOOKS_LIKE, _SOUNDS_LIKE))
        return {choice for reading in readings for choice in self._choices.get(reading, ())}


@lru_cache(maxsize=256)
def _own_names(choices: tuple[str, ...]) -> Names:
    return Names((choice, choice) for choice in choices)


def choices_meant(text: str, choices: Sequence[str], other_names: Callable[[], Names]) -> set[str]:
    return _own_names(tuple(choices)).meant_by(text) or other_names().meant_by(text)


def read_choice(typed: object, choices: Sequence[str], other_names: Callable[[], Names] = lambda: Names(())) -> str:
    text = str(typed).strip()
    if text in choices or not choices:
        return text
    if set(choices) == {"yes", "no"} and text.casefold() in _YES + _NO:
        return "yes" if read_flag(text) else "no"
    matches = choices_meant(text, choices, other_names)
    if len(matches) == 1:
        return matches.pop()
    cause = Text(f"'{shorten(text)}' is not one of the choices.", f"«{shorten(text)}» нет среди допустимых значений.")
    if matches:
        either = ", ".join(sorted(matches))
        raise InputError(cause + Text(f" It may mean any of: {either}.", f" Это может быть любое из: {either}."))
    hint = suggest(text.casefold().translate(_LOOKS_LIKE), choices, listed_up_to=25)
    russian = {choice: name for name, choice in other_names().written[::-1] if re.search("[а-я]{3}", name)}
    if russian:
        hint = Text(hint("en"), suggest(text, (russian.get(each, each) for each in choices), listed_up_to=25)("ru"))
    raise InputError(cause + hint)


def read_flag(typed: object) -> bool:
    word = str(typed).strip().casefold()
    if word not in _YES + _NO:
        raise InputError(
            Text(
                f"'{shorten(typed)}' must be true or false.",
                f"вместо «{shorten(typed)}» нужно «да» или «нет» (true или false).",
            )
        )
    return word in _YES


@lru_cache(maxsize=4096)
def _look(text: str) -> str:
    return folded(text)


def looks_like(first: str, second: str) -> bool:
    return _look(first) == _look(second)
