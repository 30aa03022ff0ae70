"""Room on the interpreter's stack for deep evaluations.

CPython keeps its call stack in 16 kB chunks, and maps and unmaps one whenever a call crosses a chunk's end. A loop that
sits on such an end takes twice as long. A frame just over a power of two in size gets a chunk of twice that, whose
spare half then holds all the calls beneath it.
"""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def with_stack_room(work: Callable[P, T]) -> Callable[P, T]:
    def roomy(*args: P.args, **keywords: P.kwargs) -> T:
        return work(*args, **keywords)

    roomy.__code__ = roomy.__code__.replace(co_stacksize=2**15)
    return wraps(work)(roomy)
