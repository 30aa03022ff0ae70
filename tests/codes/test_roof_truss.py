"""`roof_truss` against the truss typed node by node, and against statics done here."""

import tomllib

import numpy as np
import pytest

import normtrace
from support import EXAMPLES

KAZAN = tomllib.loads((EXAMPLES / "roof-truss.toml").read_text(encoding="utf-8"))["given"]


def run(**changes):
    given = {name: value for name, value in (KAZAN | changes).items() if value is not None}
    return normtrace.run({"code": "steel-truss", "subject": "roof_truss", "given": given})


def items(result, collection, field):
    paths = [path for path in result.values if path.startswith(f"{collection}[") and path.endswith(f"].{field}")]
    return [path[len(collection) + 1 : path.index("]")] for path in paths]


@pytest.fixture(scope="module")
def kazan():
    return run()


def test_it_gives_the_forces_of_the_truss_typed_node_by_node():
    typed = normtrace.run(EXAMPLES / "truss-24m.toml")
    loads = {"layers": None, "town": None, "g_roof": "2.5 kPa", "s_roof": "1.5 kPa", "add_self_weight": False}
    laid_out = run(span="24 m", n_panels=8, **loads)
    bars = items(typed, "bars", "N_tension")
    assert len(bars) == len(items(laid_out, "bars", "N_tension")) == 25
    for bar in bars:
        for force in ("N_tension", "N_compression"):
            expected = typed[f"bars[{bar}].{force}"].to("kN")
            assert laid_out[f"bars[{bar}].{force}"].to("kN") == pytest.approx(expected, abs=1e-6)
        assert laid_out[f"bars[{bar}].section"].value == typed[f"bars[{bar}].section"].value
    assert laid_out["mass"].to("kg") == pytest.approx(typed["mass"].to("kg"))


def test_explain_on_a_weld_leads_back_to_the_towns_snow(kazan):
    text = kazan.explain("bars[brace_2].l_heel", depth=30)
    assert "snow_towns('kazan')" in text
    assert "roof_loads.S_g = 2.3 kPa" in text


def test_the_nodes_carry_the_roof_the_snow_and_the_trusss_own_weight(kazan):
    roof = (0.03 * 1.3 + 0.18 * 1.4 * 0.981 * 1.2 + 0.26 * 1.05) * np.hypot(1, 0.015)
    own = kazan["g_truss"].to("kPa")
    assert kazan["F_G"].to("kN") == pytest.approx((roof + 1.05 * own) * 18)
    assert kazan["F_S"].to("kN") == pytest.approx(1.4 * 1.1 * 2.3 * 18)
    assert 1.25 <= own * 180 / (kazan["mass"].to("t") * 9.81) < 1.25 * 1.5


def test_the_own_weight_is_raised_where_its_estimate_is_too_low():
    shallow = run(h_0="1.2 m", span="24 m", n_panels=8, town="moscow")
    estimate = 24 * (0.0013 * (shallow["g_roof"].to("kPa") + shallow["s_roof"].to("kPa")) + 0.025 / 6)
    assert estimate + 0.01 < shallow["g_steel"].to("kPa") <= shallow["g_truss"].to("kPa")


def test_the_steel_list_adds_up_to_the_truss(kazan):
    sections = items(kazan, "steel_list", "mass")
    assert sum(kazan[f"steel_list[{name}].mass"].to("kg") for name in sections) == pytest.approx(kazan["mass"].to("kg"))
    assert sum(kazan[f"steel_list[{name}].n_bars"].value for name in sections) == 31


def influence(result, bars):
    """Each bar's force under a unit load at each top node, by the method of joints."""
    nodes = items(result, "nodes", "x")
    at = np.array([[result[f"nodes[{node}].{axis}"].to("m") for axis in "xy"] for node in nodes])
    matrix = np.zeros((2 * len(nodes), len(bars) + 3))
    for column, bar in enumerate(bars):
        start, end = (nodes.index(str(result[f"bars[{bar}].{side}"].value)) for side in ("start", "end"))
        along = (at[end] - at[start]) / np.linalg.norm(at[end] - at[start])
        matrix[2 * start : 2 * start + 2, column], matrix[2 * end : 2 * end + 2, column] = along, -along
    pin, roller = ([result[f"nodes[{node}].support"].value for node in nodes].index(kind) for kind in ("pin", "roller"))
    matrix[[2 * pin, 2 * pin + 1, 2 * roller + 1], [-3, -2, -1]] = 1
    return np.linalg.inv(matrix)[: len(bars), 1:14:2]


def level(left, right):
    return lambda x: np.where(x < 9, left, right)


def beside_the_ridge(x):
    return np.where((x > 4.5) & (x < 9), 1.4, 0.6)


def below_the_step(x):
    """A step of 3 m under a roof 12 m long, with 1.5 kPa of ground snow."""
    return np.interp(x, [0, 6 * 4.8 / 3.8], [4, 0.2])


STEP = {"obstacle": "step", "obstacle_side": "at_eaves", "h_step": "3 m", "l_upper": "12 m", "l_roof": "48 m"}
STEP |= {"upper_profile": "gentle", "lower_parapets": False}


@pytest.mark.parametrize(
    ("changes", "peak", "diagrams"),
    [
        ({"lattice": "warren_with_posts", "slope": "30 %", "ridge_walkway": True}, 1.4, [beside_the_ridge]),
        ({"lattice": "pratt", "slope": "30 %", "ridge_walkway": False}, 1.25, [level(0.75, 1.25)]),
        ({"lattice": "warren", **STEP}, 1.1, [below_the_step, level(0.9, 1.1)]),
    ],
    ids=["ridge", "heavier slope", "step"],
)
def test_each_bar_takes_the_worst_of_the_snow_schemes(changes, peak, diagrams):
    site = {"town": None, "snow_region": "III", "mountain": False}
    result = run(span="18 m", n_panels=6, h_0="1.8 m", gamma_n=1.1, **site, **changes)
    bars = items(result, "bars", "N_tension")
    lines = influence(result, bars)
    x = (np.arange(1800) + 0.5) / 100
    snow = [
        lines @ np.bincount(np.rint(x / 3).astype(int), diagram(side)) * 0.01 * 1.1 * 1.4 * 1.5 * 6
        for diagram in (level(0, 0), level(peak, peak), level(peak, 0), *diagrams)
        for side in (x, 18 - x)
    ]
    dead = lines @ np.array([0.5, 1, 1, 1, 1, 1, 0.5]) * result["F_G"].to("kN")
    totals = np.array([factor * dead + each for factor in (1, result["k_G"].value) for each in snow])
    for force, expected in (("N_tension", totals.max(0).clip(0)), ("N_compression", totals.min(0).clip(max=0))):
        for owner in ("bars", "design.bars"):
            assert [result[f"{owner}[{bar}].{force}"].to("kN") for bar in bars] == pytest.approx(expected, abs=0.01)


def test_snow_given_as_an_area_load_names_the_schemes_that_it_does_not_cover():
    result = run(span="18 m", n_panels=6, h_0="0.9 m", slope="30 %", town=None, s_roof="2 kPa")
    assert "s_roof" in [caveat.name for caveat in result.caveats if caveat.kind == "warning"]


def test_without_its_depth_it_is_incomplete():
    assert run(h_0=None).status == "incomplete"
