"""A cold `run` of example 2.2 with the shipped database, against importing SymPy and NetworkX."""

import sys
from collections.abc import Iterator

from measuring import Ratio, cold_run, duration, finished, print_table, side_by_side

IMPORTS = "import sympy, networkx"


def measure() -> Iterator[Ratio]:
    ours, imports = side_by_side(cold_run, lambda: finished(sys.executable, "-c", IMPORTS))
    yield Ratio("cold `run` of example 2.2", duration(ours), f"`{IMPORTS}`, {duration(imports)}", ours / imports, 1.5)


if __name__ == "__main__":
    raise SystemExit(print_table(measure()))
