"""The 24 m truss against one cold run, and a truss of ten times the bars against one of that size."""

from collections.abc import Iterator

from measuring import EXAMPLES, NORMTRACE, Ratio, cold_run, duration, finished, print_table, side_by_side
from truss_case import truss_case

import normtrace


def design(case: dict) -> None:
    if (status := normtrace.run(case).status) != "pass":
        raise RuntimeError(f"the truss is not designed: {status}")


def measure() -> Iterator[Ratio]:
    ours, single = side_by_side(lambda: finished(*NORMTRACE, "run", EXAMPLES / "truss-24m.toml"), cold_run, rounds=5)
    yield Ratio("cold `run` of the 24 m truss", duration(ours), f"a cold `run`, {duration(single)}", ours / single, 3)

    small, large = truss_case(8), truss_case(84)
    short, long = side_by_side(lambda: design(small), lambda: design(large), rounds=5)
    yield Ratio("a truss of 253 bars, warm", duration(long), f"25 bars, {duration(short)}", long / short, 15)


if __name__ == "__main__":
    raise SystemExit(print_table(measure()))
