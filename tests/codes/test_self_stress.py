"""`self-stress` extends `concrete`: what it overrides, what it inherits, and that its subjects agree."""

import random
from pathlib import Path

import pytest

import normtrace

CASES = Path(__file__).parents[2] / "rules" / "self-stress" / "cases"
BEAM = CASES / "inherited-beam.toml"
MATERIALS = {
    "concrete": "B40",
    "self_stress_grade": "Sp2",
    "cement": "NC-40",
    "axes": 2,
    "steel": "A-III",
    "d": "12 mm",
}
SERVICE = {
    "moisture_regime": "constant",
    "stage": "service",
    "humidity": 80,
    "k_h": 1,
    "curing": "natural",
    "R_bp": "28 MPa",
    "zone": "span",
}


def run(subject, given, code="self-stress"):
    return normtrace.run({"code": code, "subject": subject, "given": given})


def wall(rng):
    return {
        "b": "1000 mm",
        "h": f"{rng.uniform(140, 300)} mm",
        "a": f"{rng.uniform(20, 45)} mm",
        "a_prime": f"{rng.uniform(20, 45)} mm",
        "A_s": f"{rng.uniform(700, 2000)} mm^2",
        "A_s_prime": f"{rng.uniform(700, 2000)} mm^2",
    }


def standing(rules, code, name, state):
    return [rule for rule in rules if (rule.code, rule.name, rule.state) == (code, name, state)]


@pytest.mark.parametrize("case", [CASES / "inherited-bending.toml", BEAM], ids=lambda path: path.stem)
def test_the_manual_overrides_the_tensile_strength_and_inherits_the_strength_rules(case):
    rules = normtrace.clauses(case).rules
    for name in ("R_bt_table", "R_bt", "R_bt_ser", "E_b"):
        overridden = standing(rules, "concrete", name, "overridden")
        assert overridden
        assert any(rule.overridden_by.startswith(f"self-stress/materials.{name}#") for rule in overridden)
        assert not standing(rules, "concrete", name, "applies")
    assert [rule.clause for rule in standing(rules, "self-stress", "R_bt_table", "applies")] == ["Table 1"]
    for name in ("strength", "M_u", "x", "xi_R", "R_b", "R_s"):
        assert standing(rules, "concrete", name, "applies")
        assert not [rule for rule in rules if (rule.code, rule.name) == ("self-stress", name)]


def test_the_base_code_is_left_as_it_was():
    given = {"concrete": "B30", "load_duration": "long", "humidity": 60, "curing": "natural"}
    base, manual = run("materials", given, "concrete"), run("materials", given)
    assert base["R_bt"].to("MPa") == pytest.approx(0.9 * 1.2)
    assert manual["R_bt"].to("MPa") == pytest.approx(0.9 * 1.4)
    assert manual["R_b"].to("MPa") == base["R_b"].to("MPa")


def test_a_result_names_the_old_edition_and_the_unverified_creep_factor():
    text = str(normtrace.run(BEAM))
    assert "СНиП 2.03.01-84 is superseded" in text
    assert "k_phi" in text.partition("unverified provisions")[2]


def test_overstressed_top_bars_fail_a_beam_that_is_strong_enough():
    result = normtrace.run(BEAM, given={"A_s_prime": "157 mm^2"})
    assert result.checks["strength"].status == "pass"
    assert result.checks["prestress_limit_prime"].status == "fail"
    assert result.status == "fail"


def test_a_beam_counts_compression_at_its_supports_only_if_it_is_given():
    without, counted = normtrace.run(BEAM), normtrace.run(BEAM, given={"P_2_support": "10 kN"})
    assert counted["Q_u"].to("kN") > without["Q_u"].to("kN")
    assert counted["M_crc"].to("kN*m") == without["M_crc"].to("kN*m")
    assert normtrace.run(BEAM, given={"P_2_support": "500 kN"}).refused.symbol == "P_2_support"


def test_b70_works_once_its_compressive_strengths_are_given():
    case = CASES / "inherited-refused-b70.toml"
    assert normtrace.run(case, given={"R_b_table": "37 MPa", "R_b_ser": "50 MPa"}).status == "pass"


@pytest.mark.parametrize("seed", range(8))
def test_the_steel_balances_the_compression_of_the_concrete(seed):
    rng = random.Random(seed)
    curving = rng.choice(["calibrated_point", "calibrated_face"])
    place = {"outline": "rectangle", "curving": curving, "l": "6 m", "x_i": f"{rng.uniform(0.5, 3)} m"}
    result = run("self_stress", MATERIALS | wall(rng) | place)
    bottom = result["sigma_con2"].to("MPa") * result["A_s"].to("mm^2")
    top = result["sigma_con2_prime"].to("MPa") * result["A_s_prime"].to("mm^2")
    force = result["sigma_bp"].to("MPa") * result["A"].to("mm^2")
    assert bottom + top == pytest.approx(force)
    moment = bottom * result["e"].to("mm") - top * result["e_prime"].to("mm")
    assert moment == pytest.approx(force * result["e_p"].to("mm"))


@pytest.mark.parametrize("seed", range(12))
def test_both_crack_subjects_give_one_cracking_moment(seed):
    rng = random.Random(seed)
    given = MATERIALS | SERVICE | wall(rng) | {"curving": rng.choice(["free", "prevented"])}
    moment, force = f"{rng.uniform(5, 50)} kN*m", rng.choice([-2500, -300, 40, 400])
    own = run("crack_formation", given | {"outline": "rectangle", "M": moment, "N": f"{force} kN"})
    action = "eccentric_tension" if force > 0 else "eccentric_compression"
    loads = {"action": action, "M_ser": moment, "N_ser": f"{abs(force)} kN"}
    inherited = run("cracking", given | loads | {"shape": "rectangle", "exposure": "watertight"})
    for name in ("M_r", "M_crc"):
        assert inherited[name].to("kN*m") == pytest.approx(own[name].to("kN*m"))


@pytest.mark.parametrize("seed", range(6))
def test_at_the_optimal_depth_self_stress_supplies_the_steel_forces(seed):
    rng = random.Random(seed)
    given = MATERIALS | {"profile": "rectangle", "b": "1 m", "mu_tot": 0.008, "k_e": 1}
    given |= {"delta_sp": 0.15, "delta_sp_prime": 0.85, "delta_N": 0.5, "delta_N_prime": 0.5}
    given |= {name: f"{rng.uniform(10, 60)} kN*m" for name in ("M", "M_prime")}
    given |= {name: f"{rng.uniform(0, 300)} kN" for name in ("N", "N_prime")}
    depth = run("direct_design", given)["h_opt"].to("mm")
    result = run("direct_design", given | {"h": f"{depth} mm"})
    assert result["N_sp"].to("kN") + result["N_sp_prime"].to("kN") == pytest.approx(
        result["sigma_bp"].to("MPa") * depth
    )


def test_a_design_subject_leaves_self_stress_out():
    given = {"concrete": "B30", "load_duration": "long", "humidity": 60, "steel": "A-III", "d": "20 mm", "n_bars": 4}
    given |= {"b": "400 mm", "h": "400 mm", "l_0": "4 m", "N": "3000 kN", "N_l": "1500 kN", "bar_layout": "faces"}
    base, manual = (run("axial_compression_design", given, code) for code in ("concrete", "self-stress"))
    assert manual["A_s_tot_req"].to("mm^2") == pytest.approx(base["A_s_tot_req"].to("mm^2"))
