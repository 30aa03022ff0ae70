"""An index for filters that match a field, such as `b.group == name` or `it in (b.start, b.end)`.

When every item of one collection filters another, scanning makes the work grow as the square of their size.
The index only narrows the items down; the filter is still applied to those that remain.
"""

from dataclasses import dataclass
from typing import Any

from normtrace.evaluate.compiler import Compiled, Context, Locals
from normtrace.evaluate.frame import Frame
from normtrace.evaluate.items import Items
from normtrace.evaluate.stops import Missing, Refusal
from normtrace.language.tree import Node

_WORTH_INDEXING = 8


def _key(value: Any) -> Frame | str | None:
    """None for what is not matched exactly: a number, or a column."""
    return value.identity if isinstance(value, Frame) else value if isinstance(value, str) else None


def _indexed(items: Items, fields: tuple[str, ...]) -> dict[Any, list[Frame]] | None:
    index: dict[Any, list[Frame]] = {}
    for item in items:
        for key in {_key(item.get(name)) for name in fields}:
            index.setdefault(key, []).append(item)
    return None if None in index else index


@dataclass
class FieldMatch:
    wanted: Compiled
    fields: tuple[str, ...]

    @classmethod
    def compile(cls, test: Node, variable: str, context: Context) -> "FieldMatch | None":
        test = test.args[0] if test.kind == "and" else test
        if test.kind == "compare" and test.value == "==":
            wanted, fields = test.args[1], test.args[:1]
        elif test.kind == "in" and test.value == "in" and test.args[1].kind == "list":
            wanted, fields = test.args[0], test.args[1].args
        else:
            return None
        is_fixed = wanted.kind == "text" or (wanted.kind == "name" and wanted.value != variable)
        if is_fixed and all(field.kind == "field" and field.args[0] == Node("name", variable) for field in fields):
            return cls(context.compile(wanted), tuple(field.value for field in fields))
        return None

    def narrowed(self, values: list[Any], frame: Frame, local: Locals) -> list[Any]:
        if not isinstance(values, Items) or len(values) < _WORTH_INDEXING:
            return values
        try:
            key = _key(self.wanted.run(frame, local))
            if key is not None and self.fields not in values.by_fields:
                values.by_fields[self.fields] = None  # so that an index that cannot be made is tried once
                values.by_fields[self.fields] = _indexed(values, self.fields)
        except (Missing, Refusal):
            return values  # the filter itself meets the fault, if it matters
        index = values.by_fields.get(self.fields)
        return values if key is None or index is None else index.get(key, [])
