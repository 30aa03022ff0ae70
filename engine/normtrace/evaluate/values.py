"""What a formula can give. Numbers are in SI. Where many rows are worked out at once, a value may be a column."""

from typing import TYPE_CHECKING, TypeAlias, cast

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    import numpy as np
    from numpy.typing import NDArray

    from normtrace.evaluate.columns import Labels, RowColumn
    from normtrace.evaluate.constructs.lookups import Row
    from normtrace.evaluate.constructs.systems import Linear, System
    from normtrace.evaluate.frame import Frame
    from normtrace.evaluate.provided import ItemSpec

Mask: TypeAlias = "NDArray[np.bool_]"
Number: TypeAlias = "float | NDArray[np.float64]"
Flag: TypeAlias = "bool | Mask"
Word: TypeAlias = "str | Labels"
Value: TypeAlias = (
    "Number | Flag | Word | Frame | ItemSpec | Row | RowColumn | System | Linear | Sequence[Value] | None"
)
# The variables of the comprehensions and roots around a part of a formula.
Locals: TypeAlias = "dict[str, Value]"
# What a cell of a table holds.
Scalar: TypeAlias = float | bool | str


# `abs` of a union is typed as object.
magnitude = cast("Callable[[Number], Number]", abs)


def is_column(value: object) -> bool:
    return hasattr(value, "shape")
