import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from normtrace import InputError


@pytest.fixture
def system(formula):
    def rules(equations, read="s('x')"):
        return formula(read, f'[s]\ntype = "system"\nformula = "solve({equations})"')

    return rules


PAIR = "unknown('x') + unknown('z') == a, 2 - unknown('x') / 2 == -(unknown('z') * b)"


def test_unknowns_may_stand_on_both_sides(system):
    assert system(PAIR)(a=7, b=1)["y"].value == pytest.approx(6)


def test_the_step_gives_the_residual_and_the_equations_with_their_solution(system):
    summary, first, _ = system(PAIR)(a=7, b=1).steps("s")[-1]["details"]
    assert (summary["equations"], summary["unknowns"], summary["residual"]) == (2, 2, pytest.approx(0))
    assert [operand["value"] for operand in first["operands"]] == pytest.approx([6, 1, 7])


def test_missing_inputs_of_every_equation_are_named(system):
    assert system(PAIR)().missing == ["a", "b"]


@pytest.mark.parametrize("b", [-0.5, -0.5 + 1e-13])
def test_a_singular_or_nearly_singular_system_refuses(system, b):
    assert "1 of 2 equations are independent" in system(PAIR)(a=7, b=b).refused.message.en


@pytest.mark.parametrize(
    ("equations", "expected"),
    [("unknown(1) + unknown(2) == 1", 10), ("unknown(1) == 1, unknown(1) == 2", 1), ("unknown(1) == 1", 0)],
)
def test_too_few_and_too_many_equations_are_told_apart(system, equations, expected):
    assert system(equations, "10 * free_unknowns(s) + surplus_equations(s)")()["y"].value == expected


@pytest.mark.parametrize("side", ["{0} * {0}", "1 / {0}", "abs({0})", "max({0}, 0)", "if({0} > 0, 1, 2)", "{0}^2"])
def test_an_equation_that_is_not_linear_refuses(system, side):
    assert "not linear" in system(side.format("unknown('x')") + " == 1")().refused.message.en


def test_a_solution_that_overflows_refuses(system):
    assert "too large" in system("unknown('x') * 1e-300 == 1e300")().refused.message.en


def test_an_unknown_that_the_equations_lack_is_not_zero(system):
    assert "no such unknown" in system("unknown('z') == 1")().refused.message.en


def test_equations_are_checked_for_dimensions(system):
    with pytest.raises(InputError, match="dimension mismatch"):
        system("unknown('x') == l")


@settings(max_examples=25)
@given(st.lists(st.floats(1, 9), min_size=1, max_size=8))
def test_one_equation_for_each_item_agrees_with_numpy(formula, ks):
    equations = "[x.k * unknown(x) + sum(unknown(o) for o in layers) == index(x) for x in layers]"
    rules = formula("[s(x) for x in layers]", f'[s]\ntype = "system"\nformula = "solve({equations})"', type="list")
    result, positions = rules(layers=[{"k": k} for k in ks]), range(1, len(ks) + 1)
    expected = np.linalg.solve(np.diag(ks) + 1, positions)
    assert [result[f"y[{n}]"].value for n in positions] == pytest.approx(expected, abs=1e-10)
