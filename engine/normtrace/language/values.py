"""Values as they are shown: numbers in a unit, choices and flags."""

from normtrace.language.printer import digits
from normtrace.language.tree import Node, number
from normtrace.language.units import printed_unit, unit
from normtrace_loaders.messages import Text

Plain = float | bool | str | list["Plain"]


def plain(value: object, unit_text: str) -> Plain:
    """A value as it is shown: a number in its unit, an item or a row by its name."""
    if isinstance(value, float):
        return value / unit(unit_text).factor + 0.0
    if isinstance(value, list):
        return [plain(each, unit_text) for each in value]
    return value if isinstance(value, bool | str) else str(getattr(value, "label", "none"))


def literal(value: Plain, unit_text: str, significant: int) -> Node:
    if isinstance(value, bool):
        return Node("name", str(value).lower())
    if isinstance(value, str):
        return Node("text", value)
    if isinstance(value, list):
        return Node("list", "[", tuple(literal(each, unit_text, significant) for each in value))
    return number(digits(value, significant), unit_text)


def worded(value: Plain, unit_text: str = "", significant: int = 4) -> Text:
    """A value for a sentence."""
    if isinstance(value, bool):
        return Text("yes", "да") if value else Text("no", "нет")
    if isinstance(value, str):
        return Text(value)
    if isinstance(value, list):
        parts = [worded(each, unit_text, significant) for each in value]
        return Text(", ".join(part("en") for part in parts), "; ".join(part("ru") for part in parts))
    return Text(worded_number(value, unit_text, significant, "en"), worded_number(value, unit_text, significant, "ru"))


def worded_number(value: float, unit_text: str, significant: int, lang: str) -> str:
    figures = digits(value, significant)
    if lang == "ru":
        return f"{figures.replace('.', ',')} {printed_unit(unit_text, 'ru')}".strip()
    return f"{figures} {unit_text}".strip()
