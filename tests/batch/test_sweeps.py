import csv
import math

import pytest

import normtrace


def test_each_point_is_what_a_single_run_gives(tube):
    found = normtrace.sweep(tube, "l", "2 m", "6 m", ["u_buckling"], points=5)
    alone = [normtrace.run(tube, given={"l": f"{length} m"}) for length in range(2, 7)]
    assert found.curves[0].values == pytest.approx([float(each["u_buckling"]) for each in alone], rel=1e-12)
    assert found.statuses == [each.status for each in alone] == ["pass"] * 3 + ["fail"] * 2


@pytest.mark.parametrize(
    ("symbol", "limit"), [("u_buckling", 1), ("buckling", 1), ("lambda_max", 150), ("phi", math.nan)]
)
def test_the_limit_is_what_a_check_holds_the_value_against(tube, symbol, limit):
    (curve,) = normtrace.sweep(tube, "l", "2 m", "6 m", symbol, points=2).curves
    assert curve.limits == pytest.approx([limit] * 2, nan_ok=True)


def test_the_table_has_limits_and_says_why_a_point_has_no_value(cli, tube, tmp_path):
    cli("sweep", tube, "--vary", "l=0..4,1 м", "--points", 2, "--find", "u_buckling", "-o", tmp_path / "out.csv")
    refused, passed = csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines())
    assert list(passed) == ["l [cm]", "u_buckling", "limit of u_buckling", "status", "message"]
    assert [float(cell) for cell in list(passed.values())[:3]] == pytest.approx([410, 0.9008, 1], abs=1e-4)
    assert (refused["u_buckling"], refused["status"]) == ("", "refused")
    assert "l > 0" in refused["message"]


def test_without_a_file_the_table_is_printed(cli, tube):
    lines = cli("sweep", tube, "--vary", "N=-580 kN..0", "--points", 2, "--find", "buckling").stdout.splitlines()
    assert lines[1].split() == ["-580", "0.90075", "1", "pass"]
    assert lines[2].split()[:3] == ["0", "-", "-"]


def test_a_count_takes_whole_values_only(tube):
    assert normtrace.sweep(tube, "n_spacers", 1, 3, "phi", points=7).varied.values == [1, 2, 3]


def test_the_plot_draws_the_limit_and_labels_its_axes(cli, tube, tmp_path):
    options = ("--find", "lambda_max", "--points", 5, "--lang", "ru", "-o", tmp_path / "plot.svg")
    assert cli("sweep", tube, "--vary", "l=2 m..10 m", *options).exit_code == 0
    plot = (tmp_path / "plot.svg").read_text(encoding="utf-8")
    assert all(text in plot for text in ("предел", "stroke-dasharray", "l, см", "наибольшая гибкость"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--vary", "l=2 m"], "write --vary like"),
        (["--vary", "l=2..6"], "no unit"),
        (["--vary", "l=2 kN..6 kN"], "wrong dimension"),
        (["--vary", "L=2 m..6 m"], "Did you mean l?"),
        (["--vary", "role=1..2"], "role is not a number"),
        (["--vary", "l=-2 m..-1 m", "--points", 2], "no point has a value"),
        (["--vary", "l=2 m..6 m", "--points", 1], "2 to 10000 points"),
        (["--vary", "l=2 m..6 m", "--points", 2, "-o", "plot.bmp"], "must end in"),
    ],
)
def test_a_sweep_that_cannot_be_made_says_why(cli, tube, options, cause):
    done = cli("sweep", tube, "--find", "phi", *options)
    assert done.exit_code == 2
    assert cause in done.stderr
