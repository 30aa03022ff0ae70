"""The buckling formulas for one bar with their derivation as text, warm, against OpenFisca's trace.

The target is for the same four formulas on both sides. The shipped `member` does more: every check, with its tables
and ranges, and a derivation of 27 steps. It is timed beside them, with no target.
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from bars import TUBE_WEB, compressed_bars
from measuring import Ratio, duration, print_table, side_by_side
from peers import traced_in_openfisca

import normtrace

FOUR_FORMULAS = {"code": "buckling", "subject": "bar"}


def traced_in_normtrace(case: dict, given: dict[str, str], db: Path | None = None) -> tuple[float, str]:
    result = normtrace.run(case, db, given=given)
    return float(result["u_buckling"]), result.explain("u_buckling")


def measure() -> Iterator[Ratio]:
    bar = compressed_bars(1)
    given = {heading.split()[0]: f"{column[0]} {heading.split()[1]}" for heading, column in bar.items()}
    with TemporaryDirectory() as folder:
        normtrace.build_database(Path(__file__).parent / "rules", db := Path(folder, "buckling.db"))
        jobs = (
            lambda: traced_in_normtrace(FOUR_FORMULAS, given, db),
            lambda: traced_in_normtrace(TUBE_WEB, given),
            lambda: traced_in_openfisca(bar),
        )
        np.testing.assert_allclose([job()[0] for job in jobs], jobs[0]()[0], rtol=1e-4)
        same, whole, theirs = side_by_side(*jobs, rounds=301)
    peer = f"OpenFisca, {duration(theirs)}"
    yield Ratio("one bar, traced, warm: the same four formulas", duration(same), peer, same / theirs, 1)
    yield Ratio("one bar, traced, warm: all of `member`", duration(whole), peer, whole / theirs, None)


if __name__ == "__main__":
    raise SystemExit(print_table(measure()))
