"""Trying conditions on sample values, to find inputs that show an overlap, a gap or a cycle."""

from collections.abc import Iterator
from itertools import islice, pairwise, product
from typing import Any

from normtrace.evaluate.compiler import number_value
from normtrace.evaluate.constructs.logic import COMPARE
from normtrace.evaluate.trace import Trace
from normtrace.evaluate.types import declared_type
from normtrace.language.printer import show
from normtrace.language.tree import Node
from normtrace.resolve.scope import Entry, Scope
from normtrace_loaders.messages import Text, join

_MAX_SAMPLES = 4000
_OPPOSITE = {">": "<=", ">=": "<", "!=": "=="}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
Sample = dict[str, Any]


def _literal(node: Node) -> Any:
    if node.kind == "negate" and node.args[0].kind == "number":
        return -number_value(node.args[0])
    return number_value(node) if node.kind == "number" else node.value if node.kind == "text" else None


class Conditions:
    """A symbol compared with literals is a variable. Anything else is a free truth value, and so inexact."""

    def __init__(self, scope: Scope, texts: list[str]) -> None:
        self.scope = scope
        self.marks: dict[str, set[Any]] = {}
        self.free: dict[str, None] = {}
        # The numbers that some condition cuts into bands.
        self.banded: set[str] = set()
        # Values that a condition leaves out on purpose, with `!=`.
        self.excluded: set[tuple[str, float]] = set()
        self.tests = [self._test(scope.book.tree(text)) if text.strip() else lambda _: True for text in texts]
        # Samples keep to the ranges that are as simple as the conditions.
        self.ranges, banded = [], set(self.banded)
        for name in list(self.marks):
            if allowed := self._entry(name).symbol.allowed:
                tree = scope.book.tree(allowed)
                if all(part.value == name for part in tree.walk() if part.kind in ("name", "call")):
                    self.ranges.append(self._test(tree))
        self.banded = banded

    @property
    def is_exact(self) -> bool:
        return all(key.startswith("given(") for key in self.free)

    @property
    def on_inputs_alone(self) -> bool:
        return self.is_exact and all(not self._entry(name).placed for name in self.marks)

    def _entry(self, name: str) -> Entry:
        return (self.scope.owner(name) or self.scope).symbols[name]

    def _is_symbol(self, node: Node) -> bool:
        return node.kind == "name" and self.scope.owner(node.value) is not None

    def _comparison(self, left: Node, sign: str, right: Node) -> Any:
        if _literal(left) is not None:
            left, sign, right = right, _MIRRORED[sign], left
        name, mark = left.value, _literal(right)
        if self._is_symbol(left) and mark is not None:
            self.marks.setdefault(name, set()).add(mark)
            if isinstance(mark, str):
                return lambda sample: (sample[name] == mark) == (sign == "==")
            self.banded.update([] if sign in ("==", "!=") else [name])
            self.excluded.update([(name, mark)] if sign == "!=" else [])
            return lambda sample: COMPARE[sign](sample[name], mark)
        key = f"{show(left)} {_OPPOSITE.get(sign, sign)} {show(right)}"
        self.free[key] = None
        return lambda sample: sample[key] != (sign in _OPPOSITE)

    def _test(self, node: Node) -> Any:
        if node.kind in ("and", "or", "not"):
            parts = [self._test(arg) for arg in node.args]
        elif node.kind == "compare":
            parts = [
                self._comparison(a, s, b) for s, (a, b) in zip(node.value.split(), pairwise(node.args), strict=True)
            ]
        elif node.kind == "in" and node.args[1].kind == "list":
            parts = [self._comparison(node.args[0], "==", each) for each in node.args[1].args]
        else:
            key = show(node)
            if self._is_symbol(node):
                self.marks.setdefault(key, set()).update((False, True))
            else:
                self.free[key] = None
            return lambda sample: sample[key]
        combine, negated = any if node.kind in ("or", "in") else all, "not" in (node.kind, node.value[:3])
        return lambda sample: combine(part(sample) for part in parts) != negated

    def values(self, name: str) -> list[Any]:
        marks, entry = sorted(self.marks[name]), self._entry(name)
        if isinstance(marks[0], str):
            return [*marks, *[choice for choice in entry.choices or ["?"] if choice not in marks][:1]]
        if isinstance(marks[0], bool):
            return marks
        whole = entry.symbol.type == "integer"
        step = 1.0 if whole else min((abs(mark) / 2 for mark in marks if mark), default=1.0)
        between = [(low + high) // 2 if whole else (low + high) / 2 for low, high in pairwise(marks)]
        return sorted({marks[0] - step, *marks, *between, marks[-1] + step})

    def samples(self) -> Iterator[tuple[Sample, list[bool]]]:
        """Each sample with the truth of every condition."""
        axes = {name: self.values(name) for name in self.marks} | {key: [False, True] for key in self.free}
        for values in islice(product(*axes.values()), _MAX_SAMPLES):
            sample = dict(zip(axes, values, strict=True))
            if all(allowed(sample) for allowed in self.ranges):
                yield sample, self.truths(sample)

    def truths(self, sample: Sample) -> list[bool]:
        return [bool(test(sample)) for test in self.tests]

    def describe(self, sample: Sample) -> Text:
        notes = Trace("", None)
        parts = [f"{name} = " + notes.worded(sample[name], declared_type(self._entry(name))) for name in self.marks]
        parts += [Text(key if sample[key] else f"not ({key})") for key in self.free]
        return Text("with ", "при ") + join(", ", parts) if parts else Text("in every case", "в любом случае")
