"""Text in both of the product's languages, and the error that carries it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True, slots=True)
class Text:
    """One message. Where the Russian is empty, the English stands for it."""

    en: str = ""
    ru: str = ""

    @classmethod
    def split(cls, text: str) -> "Text":
        """From `English | русский`. A bar that is part of the text may be escaped with a backslash."""
        english, russian = [*re.split(r"(?:^| )\|(?: |$)", " ".join(text.split()), maxsplit=1), ""][:2]
        return cls(english.replace("\\|", "|"), russian.replace("\\|", "|"))

    def __call__(self, lang: str) -> str:
        return (self.ru or self.en) if lang == "ru" else (self.en or self.ru)

    def __add__(self, other: "Text | str") -> "Text":
        english, russian = (other, other) if isinstance(other, str) else (other.en or other.ru, other.ru or other.en)
        return Text((self.en or self.ru) + english, (self.ru or self.en) + russian)

    def __radd__(self, other: str) -> "Text":
        return Text(other) + self

    def __bool__(self) -> bool:
        return bool(self.en or self.ru)

    def __str__(self) -> str:
        return self("en")


def join(separator: str, parts: Iterable[Text]) -> Text:
    listed = list(parts)
    return Text(separator.join(part("en") for part in listed), separator.join(part("ru") for part in listed))


class InputError(Exception):
    """Something the user supplied cannot be used. The message gives the place, the cause and the next step."""

    def __init__(self, cause: Text, place: str = "") -> None:
        super().__init__(cause, place)
        self.cause = cause
        self.place = place

    @property
    def text(self) -> Text:
        return f"{self.place}: " + self.cause if self.place else self.cause

    def at(self, place: str) -> "InputError":
        """The same error, placed inside `place`."""
        return InputError(self.cause, ": ".join(filter(None, (place, self.place))))

    def __str__(self) -> str:
        return self.text("en")


def counted(count: int, one: str, several: str = "") -> str:
    """In English. Russian messages put the number after a colon, where it needs no agreement."""
    return f"{count} {one if count == 1 else several or one + 's'}"


def shorten(text: object, length: int = 60) -> str:
    whole = str(text)
    return whole if len(whole) <= length else whole[: length - 3] + "..."


def suggest(word: str, known: Iterable[str], listed_up_to: int = 12) -> Text:
    """A sentence that offers the nearest known word and, if they are few, all of them."""
    names = list(dict.fromkeys(known))
    folded = {name.casefold(): name for name in names}
    near = get_close_matches(word[:100].casefold(), folded, n=1, cutoff=0.5)
    hint = Text(f" Did you mean {folded[near[0]]}?", f" Возможно, нужно {folded[near[0]]}?") if near else Text()
    if 0 < len(names) <= listed_up_to:
        hint += Text(" Known: ", " Допустимы: ") + ", ".join(names) + "."
    return hint
