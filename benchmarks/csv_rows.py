"""200,000 rows from CSV to CSV with every check of `member`, against one cold run."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from bars import write_forces
from measuring import EXAMPLE_2_2, NORMTRACE, Ratio, cold_run, duration, finished, print_table, side_by_side

COUNT = 200_000


def require_all_checked(output: Path, count: int) -> None:
    statuses = pl.scan_csv(output).select(pl.col("status").is_in(["pass", "fail"]).sum()).collect()
    if statuses.item() != count:
        raise RuntimeError(f"only {statuses.item()} of {count} rows have a verdict")


def measure() -> Iterator[Ratio]:
    with TemporaryDirectory() as folder:
        rows, output = Path(folder, "forces.csv"), Path(folder, "checked.csv")
        write_forces(rows, COUNT)
        ours, single = side_by_side(
            lambda: finished(*NORMTRACE, "batch", EXAMPLE_2_2, rows, "-o", output, exit_code=1), cold_run
        )
        require_all_checked(output, COUNT)
    yield Ratio("200,000 rows, CSV to CSV", duration(ours), f"a cold `run`, {duration(single)}", ours / single, 3)


if __name__ == "__main__":
    raise SystemExit(print_table(measure()))
