"""Bar forces of `truss` against a finite-element package, and its refusals."""

import math
import random

import pytest
from anastruct import SystemElements

import normtrace


def random_truss(seed):
    """A determinate truss: each new node hangs on two earlier ones, well off their line."""
    rng = random.Random(seed)
    points, bars = [(0.0, 0.0), (rng.randint(6, 12), rng.randint(-2, 2) / 2)], [(0, 1)]
    for new in range(2, rng.randint(5, 12)):
        while True:
            # Quarters of a metre are exact in the single precision that anastruct keeps coordinates in.
            point = (rng.randint(-8, 56) / 4, rng.randint(-16, 24) / 4)
            ends = rng.sample(range(new), 2)
            first, second = (math.atan2(points[k][1] - point[1], points[k][0] - point[0]) for k in ends)
            if abs(math.sin(first - second)) > 0.4 and all(math.dist(point, p) > 1 for p in points):
                break
        points.append(point)
        bars += [(ends[0], new), (new, ends[1])]
    loads = [(0, 0), (0, 0)] + [(rng.uniform(-20, 20), rng.uniform(-20, 90)) for _ in points[2:]]
    return points, bars, loads


def run_truss(points, bars, loads, **more):
    supports = {0: "pin", 1: "roller"}
    nodes = [
        {"name": f"n{k}", "x": f"{x} m", "y": f"{y} m", "F_x": f"{right} kN", "F": f"{down} kN"}
        | {"support": supports.get(k, "none")}
        for k, ((x, y), (right, down)) in enumerate(zip(points, loads, strict=True))
    ]
    members = [{"start": f"n{start}", "end": f"n{end}"} for start, end in bars]
    given = {"nodes": nodes, "members": members, **more}
    return normtrace.run({"code": "steel-truss", "subject": "truss", "given": given})


def forces(result, bars, symbol="N"):
    return [result[f"members[{k + 1}].{symbol}"].to("kN") for k in range(len(bars))]


def finite_element_forces(points, bars, loads):
    """Tension is positive."""
    stiffness = 1e6
    model = SystemElements(EA=stiffness)
    for start, end in bars:
        model.add_truss_element([points[start], points[end]], EA=stiffness)
    ids = [model.find_node_id(point) for point in points]
    model.add_support_hinged(ids[0])
    model.add_support_roll(ids[1], direction="x")
    for node, (right, down) in zip(ids, loads, strict=True):
        model.point_load(node, Fx=right, Fy=-down)
    model.solve()
    return [model.get_element_results(k + 1)["Nmax"] for k in range(len(bars))]


@pytest.mark.parametrize("seed", range(20))
def test_forces_agree_with_finite_elements(seed):
    points, bars, loads = random_truss(seed)
    expected = finite_element_forces(points, bars, loads)
    tolerance = 1e-4 * max(map(abs, expected))
    assert forces(run_truss(points, bars, loads), bars) == pytest.approx(expected, abs=tolerance)


def test_support_moments_act_as_couples():
    points = [(0, 0), (8, 0), (0, 2), (4, 3), (8, 2.5)]
    bars = [(0, 1), (0, 2), (2, 3), (3, 4), (4, 1), (0, 3), (3, 1)]
    corners = {"left_bottom": "n0", "right_bottom": "n1", "left_top": "n2", "right_top": "n4"}
    moments = {"M_l": "-100 kN*m", "M_r": "50 kN*m", "N_r": "0 kN"}
    result = run_truss(points, bars, [(0, 0)] * 5, connection="rigid", **corners, **moments)
    couples = [(50, 0), (20, 0), (-50, 0), (0, 0), (-20, 0)]
    assert forces(result, bars, "N_M") == pytest.approx(finite_element_forces(points, bars, couples), abs=1e-3)


def refusal(result):
    assert result.status == "refused"
    assert result.refused.symbol == "members"
    return result.refused.message.en


@pytest.mark.parametrize("seed", range(5))
def test_a_missing_bar_is_a_mechanism(seed):
    points, bars, loads = random_truss(seed)
    del bars[random.Random(seed).randrange(len(bars))]
    message = refusal(run_truss(points, bars, loads))
    assert "mechanism" in message
    assert "redundant" not in message


@pytest.mark.parametrize("seed", range(5))
def test_an_extra_bar_is_redundant(seed):
    points, bars, loads = random_truss(seed)
    last = len(points) - 1
    extra = next((k, last) for k in range(last) if (k, last) not in bars and (last, k) not in bars)
    message = refusal(run_truss(points, [*bars, extra], loads))
    assert "redundant" in message
    assert "mechanism" not in message


def test_the_right_number_of_bars_in_the_wrong_places_is_a_mechanism():
    points = [(0, 0), (6, 0), (3, 0), (0, 2), (3, 2), (6, 2)]
    braced_twice = [(0, 2), (2, 4), (4, 3), (3, 0), (0, 4), (2, 3)]
    unbraced = [(2, 1), (1, 5), (5, 4)]
    assert "mechanism" in refusal(run_truss(points, braced_twice + unbraced, [(0, 10)] * 6))


def test_a_bar_of_no_length_is_refused():
    points, bars, loads = random_truss(0)
    assert "two different points" in refusal(run_truss(points, [*bars[:-1], (2, 2)], loads))
