"""`truss_design` against the subjects that it joins, each run alone."""

import csv
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import normtrace

ROOT = Path(__file__).parents[2]
truss_case = runpy.run_path(str(ROOT / "benchmarks" / "truss_case.py"))["truss_case"]
CASE = truss_case(8)
NODES, BARS = CASE["given"]["nodes"], CASE["given"]["bars"]
WELDING = {key: CASE["given"][key] for key in ("steel", "welding", "consumable")}
ONE_CHORD_GROUP = [{**bar, "group": "chords"} if "chord" in bar["role"] else bar for bar in BARS]


def run(subject, **given):
    return normtrace.run({"code": "steel-truss", "subject": subject, "given": given})


def design(**changes):
    given = CASE["given"] | changes
    return run("truss_design", **{key: value for key, value in given.items() if value is not None})


def field(result, bar, name):
    return result[f"bars[{bar['name']}].{name}"]


def alone(result, bar, **more):
    """`member` on one bar of a designed truss."""
    tension, compression = (field(result, bar, name).to("kN") for name in ("N_tension", "N_compression"))
    given = {"role": bar["role"], "steel": WELDING["steel"], "l": f"{field(result, bar, 'l').to('m')} m"}
    given["N"] = f"{compression or tension} kN"
    if compression and tension:
        given["N_t"] = f"{tension} kN"
    if "l_1" in bar:
        given["l_1"] = bar["l_1"]
    return run("member", **given, **more)


def angles(result):
    return {"shape": "paired_angles", "t_g": f"{result['t_g'].to('mm')} mm"}


def angle_areas():
    with (ROOT / "rules/steel-truss/tables/angles.csv").open(encoding="utf-8") as file:
        return {row["section"]: float(row["A [cm^2]"]) for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def grouped():
    return design()


def test_design_forces_envelope_the_load_cases():
    # A light roof, so that snow on half the span reverses the middle braces.
    dead, snow = 5, 40
    loaded = [node | {"F_G": f"{dead} kN", "F_S": f"{snow} kN"} if "F_G" in node else node for node in NODES]
    result = design(nodes=loaded)

    def forces(load):
        nodes = [
            {key: node[key] for key in ("name", "x", "y", "support") if key in node}
            | {"F": f"{load(float(node['x'].split()[0])) if 'F_G' in node else 0} kN"}
            for node in NODES
        ]
        members = [{key: bar[key] for key in ("name", "start", "end")} for bar in BARS]
        solved = run("truss", nodes=nodes, members=members)
        return [solved[f"members[{bar['name']}].N"].to("kN") for bar in BARS]

    def left(x):
        return 0.5 if x == 12 else float(x < 12)

    patterns = [lambda x: 0, lambda x: 1, left, lambda x: 1 - left(x)]
    cases = [forces(lambda x, k=k, on=on: k * dead + snow * on(x)) for k in (0.8, 1) for on in patterns]
    reversed_bars = 0
    for bar, values in zip(BARS, zip(*cases, strict=True), strict=True):
        assert field(result, bar, "N_tension").to("kN") == pytest.approx(max(0, *values), abs=1e-6)
        assert field(result, bar, "N_compression").to("kN") == pytest.approx(min(0, *values), abs=1e-6)
        reversed_bars += min(values) < 0 < max(values)
    assert reversed_bars >= 2


def test_a_bar_without_a_group_gets_the_section_that_member_chooses():
    result = design(bars=[{key: value for key, value in bar.items() if key != "group"} for bar in BARS])
    assert result.status == "pass"
    for bar in BARS:
        assert field(result, bar, "section").value == alone(result, bar, **angles(result))["section"].value


def test_a_group_passes_in_every_bar_and_the_next_lighter_section_does_not(grouped):
    areas = angle_areas()
    for group in sorted({bar["group"] for bar in BARS}):
        bars = [bar for bar in BARS if bar["group"] == group]
        (section,) = {field(grouped, bar, "section").value for bar in bars}
        assert all(alone(grouped, bar, **angles(grouped), section=section).status == "pass" for bar in bars)
        if lighter := max((name for name in areas if areas[name] < areas[section]), key=areas.get, default=None):
            assert any(alone(grouped, bar, **angles(grouped), section=lighter).status == "fail" for bar in bars)


def test_gusset_welds_and_mass_agree_with_their_subjects(grouped):
    support = next(bar for bar in BARS if bar["role"] == "support_brace")
    force = f"{field(grouped, support, 'N_compression').to('kN')} kN"
    assert grouped["t_g"].to("mm") == run("gusset", N_support=force)["t_g"].to("mm")
    for bar in (bar for bar in BARS if "chord" not in bar["role"]):
        larger = max(abs(field(grouped, bar, name).to("kN")) for name in ("N_tension", "N_compression"))
        legs = {name: f"{field(grouped, bar, name).to('mm')} mm" for name in ("k_f_heel", "k_f_toe")}
        section = field(grouped, bar, "section").value
        t_g = grouped["t_g"].to("mm")
        gussets = [t_g, t_g + 2] if {"b0", "b8"} & {bar["start"], bar["end"]} else [t_g]
        ends = [
            run("angle_joint", N=f"{larger} kN", section=section, t_g=f"{t} mm", **legs, **WELDING) for t in gussets
        ]
        assert {end.status for end in ends} == {"pass"}
        for name in ("l_heel", "l_toe"):
            assert field(grouped, bar, name).to("mm") == pytest.approx(max(end[name].to("mm") for end in ends))
    areas = angle_areas()
    volume = sum(2e-4 * areas[field(grouped, bar, "section").value] * field(grouped, bar, "l").to("m") for bar in BARS)
    assert grouped["mass"].to("kg") == pytest.approx(1.04 * 7850 * volume)


@pytest.mark.parametrize(("shape", "subject"), [("round_tube", "tube_joint"), ("square_tube", "box_joint")])
def test_tubes_pass_alone_and_at_their_joints(shape, subject):
    result = design(shape=shape, c="20 mm", bars=ONE_CHORD_GROUP)
    assert result.status == "pass"
    members = {
        bar["name"]: alone(result, bar, shape=shape, section=field(result, bar, "section").value) for bar in BARS
    }
    assert {member.status for member in members.values()} == {"pass"}

    brace, chord = members["b0_t1"], members["b0_b2"]
    sizes = {"d": brace["d"], "t_d": brace["t"], "D": chord["d"], "t": chord["t"]}
    sizes["k_f"] = result["bars[b0_t1].joints[1].k_f"]
    given = {name: f"{size.to('mm')} mm" for name, size in sizes.items()}
    if shape == "square_tube":
        given |= {"joint": "t_joint", "N_chord": f"{chord['N'].to('kN')} kN", "A": f"{chord['A'].to('cm^2')} cm^2"}
    joint = run(subject, N=f"{brace['N'].to('kN')} kN", alpha="46.397 deg", **given, **WELDING)
    assert joint.status == "pass"
    assert result["bars[b0_t1].joints[1].l_w"].to("mm") == pytest.approx(joint["l_w"].to("mm"), rel=1e-4)


def test_a_given_section_is_checked_and_can_fail():
    result = design(bars=[{**bar, "section": "L90x6"} if bar["group"] == "top" else bar for bar in BARS])
    assert result.status == "fail"
    assert result.checks["bars[t3_t4].bar.buckling"].status == "fail"


@pytest.mark.parametrize(
    "changes",
    [
        {"steel": None},
        {"welding": None},
        {"shape": "square_tube", "bars": ONE_CHORD_GROUP},
        {"bars": [{key: value for key, value in bar.items() if key != "l_1"} for bar in BARS]},
    ],
    ids=["steel", "welding", "gap", "restraints"],
)
def test_a_missing_input_never_passes(changes):
    assert design(**changes).status == "incomplete"


def test_a_mechanism_is_refused():
    assert "mechanism" in design(bars=BARS[:-1]).refused.message.en


def test_a_weld_length_leads_back_to_the_nodal_loads():
    command = [sys.executable, "-X", "utf8", "-m", "normtrace", "explain", str(ROOT / "examples/truss-24m.toml")]
    text = subprocess.run([*command, "bars[brace_2].l_heel"], capture_output=True, encoding="utf-8", check=True).stdout
    for step in ("bars[brace_2].N_tension", "nodes[t3].F_G = 45 kN", "nodes[t3].F_S = 27 kN"):
        assert step in text


@pytest.mark.parametrize("panels", [2, 20])
def test_the_benchmark_truss_passes(panels):
    assert normtrace.run(truss_case(panels)).status == "pass"
