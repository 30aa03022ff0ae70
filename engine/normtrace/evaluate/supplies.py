"""Values that reach a frame from outside its own rules."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from normtrace.evaluate.compiler import Compiled, Locals
from normtrace.language.tree import Node

if TYPE_CHECKING:
    from normtrace.evaluate.frame import Frame


@dataclass(slots=True, eq=False)
class Given:
    """From the case."""

    value: Any
    path: str
    used: bool = False

    def read(self) -> Any:
        self.used = True
        return self.value


@dataclass(slots=True, eq=False)
class Argument:
    """From a formula in another frame, evaluated only if it is needed."""

    tree: Node
    compiled: Compiled
    frame: "Frame"
    local: Locals
    known: list[Any] = field(default_factory=list)

    def read(self) -> Any:
        if not self.known:
            self.known.append(self.compiled.run(self.frame, self.local))
        return self.known[0]


Supply = Given | Argument


@dataclass(slots=True)
class ItemSpec:
    """An item before it has a place in a collection. What it does not give, it takes by name from `source`."""

    given: dict[str, Supply]
    source: "Frame | None" = None
    label: str = "item"
