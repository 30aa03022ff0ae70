"""The column guide's closed forms against a finite-element model, the printed tables and a change of units."""

import csv
import random
import re
import tomllib
from itertools import pairwise
from pathlib import Path

import pytest
from anastruct import SystemElements

import normtrace

DATA = Path(__file__).parent / "data"
EXAMPLE = Path(__file__).parents[2] / "examples" / "crane-frame.toml"
E_B = {"M200": 2.65e6, "M300": 3.15e6, "M400": 3.5e6}  # tf/m^2
STIFF = 1e10
UNITS = dict.fromkeys(["H", "H_up", "b", "h_up", "h_low", "e_axis", "x_section", "e", "x"], "m")
UNITS |= dict.fromkeys(["N", "T", "W", "R_0", "R_sway"], "tf") | {"q": "tf/m", "r": "tf/m"}


def with_units(values):
    return {
        key: [with_units(item) for item in value]
        if isinstance(value, list)
        else f"{value} {UNITS[key]}"
        if key in UNITS
        else value
        for key, value in values.items()
    }


def run(subject, **given):
    return normtrace.run({"code": "frame-column", "subject": subject, "given": with_units(given)})


def random_column(rng, H):
    """Sizes in quarters and sixteenths of a metre are exact in anastruct's single-precision coordinates."""
    h_low = rng.choice([0.625, 0.75, 1.0])
    h_up = rng.choice([0.375, 0.5])
    return {
        "grade": rng.choice(list(E_B)),
        "H": H,
        "H_up": rng.randint(8, 18) / 4,
        "b": rng.choice([0.4, 0.5, 0.6]),
        "h_up": h_up,
        "h_low": h_low,
        "e_axis": rng.choice([-1, 0, 1]) * (h_low - h_up) / 2,
    }


def random_loads(rng, column):
    step, base = int(4 * column["H_up"]), int(4 * column["H"])
    return [
        {"kind": "vertical_top", "N": rng.uniform(20, 90), "e": rng.choice([-3, -1, 2]) / 16},
        {
            "kind": "vertical_lower",
            "N": rng.uniform(20, 90),
            "e": rng.choice([-0.75, 0.75]),
            "x": rng.choice([step, rng.randrange(step, base)]) / 4,
        },
        {"kind": "horizontal", "T": rng.uniform(-4, 4), "x": rng.randrange(1, base) / 4},
        {"kind": "uniform", "q": rng.uniform(-0.8, 0.8)},
    ]


def add_column(model, origin, column, loads):
    """Adds a column with a fixed base, its eccentric loads on real brackets. Returns its top and base points."""
    H, H_up, offset = column["H"], column["H_up"], column["e_axis"]
    depths = sorted({0, H_up, H, *(load["x"] for load in loads if "x" in load)})
    q = sum(load.get("q", 0) for load in loads)
    for above, below in pairwise(depths):
        shift, h = (offset, column["h_up"]) if below <= H_up else (0, column["h_low"])
        ends = [[origin + shift, H - below], [origin + shift, H - above]]
        element = model.add_element(ends, EA=STIFF, EI=E_B[column["grade"]] * column["b"] * h**3 / 12)
        if q:
            model.q_load(q=q, element_id=element, direction="x")
    if offset:
        model.add_element([[origin, H - H_up], [origin + offset, H - H_up]], EA=1e8, EI=1e9)
    for load in loads:
        if load["kind"] == "uniform":
            continue
        depth = load.get("x", 0)
        point = [origin + (offset if depth < H_up else 0), H - depth]
        if load["kind"] == "horizontal":
            model.point_load(model.find_node_id(point), Fx=load["T"])
        else:
            tip = [point[0] + load["e"], point[1]]
            model.add_element([point, tip], EA=1e5, EI=1e5)
            model.point_load(model.find_node_id(tip), Fy=-load["N"])
    model.add_support_fixed(model.find_node_id([origin, 0]))
    return [origin + offset, H], [origin, 0]


def reaction(model, point):
    return model.get_node_results_system(model.find_node_id(point))


@pytest.mark.parametrize("seed", range(12))
def test_held_column_matches_finite_elements(seed):
    rng = random.Random(seed)
    column = random_column(rng, H=rng.randint(32, 60) / 4)
    for load in random_loads(rng, column):
        model = SystemElements()
        top, base = add_column(model, 0, column, [load])
        model.add_support_roll(model.find_node_id(top), direction="y")
        model.solve()
        result = run("stepped_column", **column, loads=[load], R_sway=0, x_section=column["H"])
        # anastruct reports the forces that the structure puts on its supports.
        assert result["R_0"].to("tf") == pytest.approx(-reaction(model, top)["Fx"], abs=1e-3)
        assert result["Q"].to("tf") == pytest.approx(reaction(model, base)["Fx"], abs=1e-3)
        assert result["M"].to("tf*m") == pytest.approx(-reaction(model, base)["Tz"], abs=1e-2)


@pytest.mark.parametrize("seed", range(8))
def test_frame_sway_matches_finite_elements(seed):
    rng = random.Random(seed)
    H, W = rng.randint(32, 60) / 4, rng.uniform(2, 12)
    columns = [random_column(rng, H) for _ in range(rng.randint(2, 5))]
    loads = [random_loads(rng, column) for column in columns]
    model = SystemElements()
    points = [add_column(model, 24 * i, *pair) for i, pair in enumerate(zip(columns, loads, strict=True))]
    for (left, _), (right, _) in pairwise(points):
        model.add_truss_element([left, right], EA=STIFF)
    corner = model.find_node_id(points[0][0])
    model.point_load(model.find_node_id(points[-1][0]), Fx=W)
    model.solve()

    cases = [{**column, "loads": own, "x_section": H} for column, own in zip(columns, loads, strict=True)]
    held = [run("stepped_column", **case, R_sway=0) for case in cases]
    groups = [{"count": 1, "r": one["r"].to("tf/m"), "R_0": one["R_0"].to("tf")} for one in held]
    frame = run("frame_wind", height_steps=False, W=W, columns=groups)
    assert frame["u"].to("m") == pytest.approx(model.get_node_displacements(corner)["ux"], rel=1e-3, abs=1e-5)
    for i, (case, (_, base)) in enumerate(zip(cases, points, strict=True), start=1):
        swayed = run("stepped_column", **case, R_sway=frame[f"columns[{i}].R_sway"].to("tf"))
        assert swayed["M"].to("tf*m") == pytest.approx(-reaction(model, base)["Tz"], abs=2e-2)


def printed_cells(name):
    with (DATA / name).open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            for heading, cell in row.items():
                if heading.startswith("n_J=") and cell:
                    yield row, float(heading.removeprefix("n_J=")), float(cell)


def unit_column(row, n_J, load):
    sizes = {"H": 1, "H_up": float(row["lambda_H"]), "b": 1, "h_up": n_J ** (1 / 3), "h_low": 1}
    return run("stepped_column", **sizes, loads=[load])


def test_closed_forms_match_the_printed_tables():
    errors = []
    for row, n_J, printed in printed_cells("column-table-3-4.csv"):
        depth = 1 - float(row["z/H_low"]) * (1 - float(row["lambda_H"]))
        result = unit_column(row, n_J, {"kind": "vertical_lower", "N": 1, "e": 1, "x": depth})
        errors.append(abs(result["R_0"].to("tf") + printed))
    for row, n_J, printed in printed_cells("column-table-3-6.csv"):
        errors.append(abs(unit_column(row, n_J, {"kind": "uniform", "q": 1})["R_0"].to("tf") + printed))
    errors.sort()
    assert len(errors) == 203
    assert errors[-2] < 0.006
    assert errors[-1] < 0.011  # one cell prints 0.58 for 0.590


def test_a_case_in_si_gives_the_same_result():
    g = 9.80665
    si = {
        "m": (1000, "mm"),
        "cm^2": (100, "mm^2"),
        "tf": (g, "kN"),
        "kgf/m^2": (g, "Pa"),
        "tf/m^3": (g, "kN/m^3"),
        "degC": (1, "degC"),
    }
    case = tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))
    given = dict(case["given"])
    for key, value in given.items():
        if match := re.fullmatch(r"(-?[\d.]+) (\S+)", str(value)):
            factor, unit = si[match[2]]
            given[key] = f"{float(match[1]) * factor} {unit}"
    assert not any("tf" in str(value) or "kgf" in str(value) for value in given.values())
    technical, metric = normtrace.run(case), normtrace.run({**case, "given": given})
    for section in ("above_step", "below_step", "base"):
        moment, force = f"sections[{section}].M_min", f"sections[{section}].N_max"
        assert metric[moment].to("kN*m") == pytest.approx(g * technical[moment].to("tf*m"), rel=1e-9)
        assert metric[force].to("kN") == pytest.approx(g * technical[force].to("tf"), rel=1e-9)
    assert metric.governing.utilisation == pytest.approx(technical.governing.utilisation, rel=1e-9)
