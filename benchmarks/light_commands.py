"""`--help`, `list` and `search` never import SymPy."""

import sys
from collections.abc import Iterator
from functools import partial

from measuring import NORMTRACE, Ratio, duration, finished, print_table, side_by_side


def measure() -> Iterator[Ratio]:
    for arguments in (["--help"], ["list"], ["search", "buckling"]):
        imports = finished(sys.executable, "-X", "importtime", "-m", "normtrace", *arguments).stderr.splitlines()
        count = sum(line.rpartition("|")[2].strip().startswith("sympy") for line in imports)
        (seconds,) = side_by_side(partial(finished, *NORMTRACE, *arguments), rounds=3)
        yield Ratio(f"`{arguments[0]}`", duration(seconds), "SymPy modules imported", count, 0)


if __name__ == "__main__":
    raise SystemExit(print_table(measure()))
