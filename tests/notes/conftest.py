"""Readers of a note that share no code with its writers."""

import io
import math
import re
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import pypandoc
import pypdf
import pytest

from normtrace.language.quantities import clean_unit
from normtrace.language.units import unit

FUNCTIONS = {
    **{name: getattr(math, name) for name in ("exp", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2")},
    **{"ln": math.log, "sinh": math.sinh, "cosh": math.cosh, "tanh": math.tanh, "sqrt": math.sqrt, "abs": abs},
    **{"min": lambda *v: min(v), "max": lambda *v: max(v), "clip": lambda x, low, high: min(max(x, low), high)},
    **{"ceil": lambda x: math.ceil(x - 1e-9 * abs(x)), "floor": lambda x: math.floor(x + 1e-9 * abs(x))},
}
MARKS = {"·": "*", "−": "-", ";": ",", "⌈": "ceil(", "⌊": "floor(", "⌉": ")", "⌋": ")", "π": repr(math.pi)}
MARKS |= {mark: mark for mark in ("+", "/", ",", "(", ")", "|", "=", "1/2", *FUNCTIONS)}


def as_read(element):
    """MathML as the arithmetic that a reader sees: only what is drawn groups. `?` stands for anything else."""
    text, parts = element.text or "", [as_read(child) for child in element]
    match element.tag:
        case "mn":
            return text.replace(",", ".").replace("−", "-")
        case "mfrac":
            return f"(({parts[0]})/({parts[1]}))"
        case "msqrt":
            return f"sqrt({''.join(parts)})"
        case "msup" if element[0].tag == "mfrac":
            return f"({as_read(element[0][0])})/({as_read(element[0][1])})**({parts[1]})"
        case "msup":
            return f"{parts[0]}**({parts[1]})"
        case "math" | "mrow" | "mstyle":
            return "".join(parts)
        case "mtext" if re.fullmatch(r"\xa0\S+", text):
            return f"*{unit(clean_unit(text)).factor!r}"
    return MARKS.get(text, "?")


def value_of(arithmetic):
    """A bar closes after a number or a bracket, and opens anywhere else."""
    while bar := re.search(r"(?<=[\d)])(\|)|\|", arithmetic):
        arithmetic = arithmetic.replace("|", ")" if bar[1] else "abs(", 1)
    return eval(arithmetic, {"__builtins__": {}, **FUNCTIONS})


@pytest.fixture(scope="session")
def read_lines():
    """The value of a formula written as lines of MathML."""
    return lambda lines: value_of("".join(as_read(ElementTree.fromstring(line)) for line in lines))


@pytest.fixture(scope="session")
def substitutions():
    """Of each `symbol = formula = numbers = result` in an HTML note: the numbers, their value, and the result."""

    def found(html):
        equations = []
        for line in re.findall(r'<div class="equation">(.*?)</div>', html):
            goes_on = re.match(r'<math[^>]*><mrow><mo form="infix">', line)
            equations.append((equations.pop() if goes_on else "") + as_read(ElementTree.fromstring(line)))
        for sides in (equation.split("=") for equation in equations):
            if (
                len(sides) > 2
                and all(side and "?" not in side for side in sides[-2:])
                and sides[-2].count("(") == sides[-2].count(")")
            ):
                yield sides[-2], value_of(sides[-2]), value_of(sides[-1])

    return found


class Html(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(re.sub(r'<(head|svg)\b.*?</\1>|<span class="folded">.*?</summary>', "", html, flags=re.DOTALL))
        self.text = "".join(self.pieces)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.pieces.append("" if tag == "wbr" else " ")

    def handle_endtag(self, tag):
        self.pieces.append(" ")

    def handle_data(self, data):
        self.pieces.append(data)


@pytest.fixture(scope="session")
def parsed():
    return Html


def text_of(path):
    if path.suffix == ".pdf":
        pages = (page.extract_text() for page in pypdf.PdfReader(io.BytesIO(path.read_bytes())).pages)
        return "\n".join(re.sub(r"\d+ / \d+\s*$", "", page) for page in pages).replace("\u200b", "")
    if path.suffix == ".docx":
        with zipfile.ZipFile(path) as archive:
            body = ElementTree.fromstring(archive.read("word/document.xml"))
        return " ".join(element.text or "" for element in body.iter() if element.tag.endswith("}t"))
    if path.suffix == ".md":
        html = pypandoc.convert_file(path, "html", "gfm", ["--mathml", "--wrap=none"], verify_format=False)
        return Html(re.sub(r"<annotation .*?</annotation>", "", html, flags=re.DOTALL)).text
    return Html(path.read_text(encoding="utf-8")).text


@pytest.fixture
def note_text(tmp_path):
    """Writes a result's note, and gives the text that its reader sees."""

    def written(result, ending, lang="en", **options):
        result.report(tmp_path / f"note.{ending}", lang, **options)
        return text_of(tmp_path / f"note.{ending}")

    return written
