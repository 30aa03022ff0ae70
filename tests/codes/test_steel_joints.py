"""Joint rules against geometry and mechanics that the rules do not contain."""

import math
import random
from itertools import pairwise

import normtrace


def run(subject, **given):
    return normtrace.run({"code": "steel-truss", "subject": subject, "given": given})


def intersection_length(d, chord, alpha):
    points = []
    for step in range(721):
        turn = math.tau * step / 720
        y = d / 2 * math.sin(turn)
        z = math.sqrt((chord / 2) ** 2 - y**2)
        points.append(((d / 2 * math.cos(turn) + z * math.cos(alpha)) / math.sin(alpha), y, z))
    return sum(math.dist(a, b) for a, b in pairwise(points))


def test_weld_of_a_round_brace_is_as_long_as_the_true_intersection():
    rng = random.Random(1)
    for _ in range(30):
        d, alpha = rng.uniform(60, 170), rng.uniform(30, 90)
        result = run("tube_joint", d=f"{d} mm", D="200 mm", alpha=f"{alpha} deg")
        assert math.isclose(result["l_w"].to("mm"), intersection_length(d, 200, math.radians(alpha)), rel_tol=0.02)


def test_a_square_chord_gains_no_sudden_strength_as_the_brace_widens():
    chord = {"joint": "t_joint", "D": "160 mm", "t": "5 mm", "f_yd": "240 MPa", "m": 1, "alpha": "90 deg"}
    capacities = [run("box_joint", d=f"{d} mm", **chord)["P"].to("kN") for d in range(110, 161)]
    assert all(1 <= wider / narrower < 1.1 for narrower, wider in pairwise(capacities))
