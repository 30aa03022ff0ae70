"""Grades, sizes and yes-or-no answers as people type them."""

import re
from collections.abc import Sequence
from functools import lru_cache

from normtrace_loaders.messages import InputError, Text, shorten, suggest

_PUNCTUATION = {"×": "x", "*": "x", ",": ".", "−": "-", "–": "-", "—": "-", "‑": "-", "∟": "l", "ё": "е"}
_LOOKS_LIKE = str.maketrans(dict(zip("авекмнорстухі", "abekmhopctyxi", strict=True)) | _PUNCTUATION)
_SOUNDS_LIKE = str.maketrans(
    dict(zip("абвгдезиклмнопрстуфхэ", "abvgdeziklmnoprstufxe", strict=True)) | {"ш": "sh", "ц": "c"} | _PUNCTUATION
)
_YES, _NO = ("true", "yes", "да", "истина", "1"), ("false", "no", "нет", "ложь", "0")


def _folded(text: str, letters: dict[int, str]) -> str:
    """Spaces and hyphens do not count, except as a sign or between two numbers."""
    plain = re.sub(r"(?<=\d)[\s_-]+(?=\d)|^\s*-\s*(?=\d)", "~", text.casefold().translate(letters))
    return re.sub(r"[\s_-]+", "", plain)


@lru_cache(maxsize=256)
def _by_spelling(choices: tuple[str, ...]) -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for choice in choices:
        index.setdefault(_folded(choice, _LOOKS_LIKE), []).append(choice)
    return index


def read_choice(typed: object, choices: Sequence[str]) -> str:
    text = str(typed).strip()
    if text in choices or not choices:
        return text
    if set(choices) == {"yes", "no"} and text.casefold() in _YES + _NO:
        return "yes" if read_flag(text) else "no"
    index = _by_spelling(tuple(choices))
    matches = {choice for letters in (_LOOKS_LIKE, _SOUNDS_LIKE) for choice in index.get(_folded(text, letters), ())}
    if len(matches) == 1:
        return matches.pop()
    cause = Text(f"'{shorten(text)}' is not one of the choices.", f"«{shorten(text)}» нет среди допустимых значений.")
    raise InputError(cause + suggest(text.casefold().translate(_LOOKS_LIKE), choices, listed_up_to=25))


def read_flag(typed: object) -> bool:
    word = str(typed).strip().casefold()
    if word not in _YES + _NO:
        raise InputError(
            Text(f"'{shorten(typed)}' must be true or false.", f"вместо «{shorten(typed)}» нужно true или false.")
        )
    return word in _YES


def looks_like(first: str, second: str) -> bool:
    return _folded(first, _LOOKS_LIKE) == _folded(second, _LOOKS_LIKE)
