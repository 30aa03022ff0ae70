import math

import pytest


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("root(x, 0, 5, x^2 == 2)", math.sqrt(2)),
        ("root(x, 5, 0, x^2 - 2 == 0)", math.sqrt(2)),
        ("root(x, 2, 5, x^2 == 4)", 2),
        ("root(x, -1, 2, x^3 + x == 0)", 0),
        ("root(x, 0, 1e6, x^5 - 1e-10 == 0)", 0.01),
        ("root(x, 0, 3, sign(x^2 - 2) * sqrt(abs(x^2 - 2)) == 0)", math.sqrt(2)),
        ("root(x, 1, 10, sin(x) == 0, 20)", math.pi),
        ("root(x, 1, 4, tan(x) == 0, 7)", math.pi),
        ("least(x, 0, 10, x^2 >= 2)", math.sqrt(2)),
        ("least(x, 10, 0, x^2 <= 2)", math.sqrt(2)),
        ("least(x, 3, 10, x^2 >= 2)", 3),
        ("least(x, 0, 10, 2 <= x <= 3, 10)", 2),
        ("fixpoint(x, 1, cos(x))", 0.7390851332),
        ("fixpoint(x, 1, 2 / x)", math.sqrt(2)),
        ("fixpoint(x, [0, 0], [1 + x[2] / 2, x[1] / 2])[1]", 4 / 3),
    ],
)
def test_iteration_finds_the_known_answer(formula, text, expected):
    assert formula(text)()["y"].value == pytest.approx(expected, rel=1e-8, abs=1e-11)


@pytest.mark.parametrize(
    "text",
    [
        "root(x, 0, 1, x^2 == 2)",
        "root(x, 0, 3, floor(x) == 1.5)",
        "root(x, 0, 10000, if(x < 1, 0, x^3) == 0.5)",
        "root(x, 1e-6, 10, if(x < 1, 1 / x^2, 0) == 0.5)",
        "root(x, 1, 2, tan(x) == 0)",
        "least(x, 0, 1, x > 2)",
        "fixpoint(x, 1, x + 1)",
        "fixpoint(x, 1, if(x > 0, -1, 1))",
    ],
)
def test_no_answer_a_jump_or_a_pole_refuses_naming_the_symbol(formula, text):
    assert formula(text)().refused.symbol == "y"


@pytest.mark.parametrize("a", [1, 2, 3, 7])
def test_least_lands_on_the_edge_within_the_tolerance_of_rounding(formula, a):
    rules = formula("[ceil(least(x, 0, 10, x >= a)), floor(least(x, 0, 10, x >= a))]", type="list")(a=a)
    assert (rules["y[1]"].value, rules["y[2]"].value) == (a, a)


def test_what_least_finds_passes_when_typed_back_in_another_unit(toy):
    rules = toy("""
    [inputs]
    N = { unit = "kN" }
    [A]
    unit = "cm^2"
    input = true
    formula = "least(x, 1 [mm^2], 1 [m^2], passes(with(it, A = x)))"
    [check.c]
    formula = "N / A <= 230 [MPa]"
    """)
    for N in ("1 kN", "77 kN", "580 kN"):
        again = rules(N=N, A=f"{rules(N=N)['A'].to('mm^2')!r} mm^2")
        assert (again.status, again.governing.utilisation) == ("pass", pytest.approx(1))


def test_a_missing_input_leaves_the_root_unknown(formula):
    assert formula("otherwise(root(x, 0, 5, x == a), 0)")().missing == ["a"]


def test_the_step_of_a_root_gives_the_bracket_and_the_residual(formula):
    (detail,) = formula("root(x, 0, 5 [m], x^2 == l * 1 [m])", unit="m")(l="2 m").steps("y")[-1]["details"]
    assert detail["text"].startswith("root x = 1.414 m between 0 m and 5 m, residual")
    assert (detail["unit"], detail["residual"]) == ("m^2", pytest.approx(0, abs=1e-10))


def test_the_step_of_a_fixed_point_gives_the_count_and_the_residual(formula):
    (detail,) = formula("fixpoint(x, 1, cos(x))")().steps("y")[-1]["details"]
    assert detail["iterations"] > 1
    assert detail["residual"] < 1e-10


def test_the_step_of_least_shows_the_condition(formula):
    (detail,) = formula("least(x, 0, 10, x^2 >= 2)")().steps("y")[-1]["details"]
    assert (detail["kind"], detail["expression"]) == ("least", "_1^2 >= 2")
