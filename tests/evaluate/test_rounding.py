import pytest

from normtrace import InputError


@pytest.mark.parametrize(
    ("text", "a", "expected"),
    [
        *[("floor(a)", a, y) for a, y in [(2.9, 2), (-2.1, -3), (3 - 1e-12, 3), (3 - 1e-7, 2), (0, 0)]],
        *[("ceil(a)", a, y) for a, y in [(2.1, 3), (-2.9, -2), (3 + 1e-12, 3), (3 + 1e-7, 4), (1e-12, 1)]],
        *[("round(a)", a, y) for a, y in [(2.5, 3), (3.5, 4), (-2.5, -2), (2.5 - 1e-12, 3), (2.49, 2)]],
        *[("sign(a)", a, y) for a, y in [(-3, -1), (0, 0), (1e-20, 1)]],
    ],
)
def test_only_the_last_bits_are_forgiven(formula, text, a, expected):
    assert formula(text)(a=a)["y"].value == expected


@pytest.mark.parametrize(("name", "expected"), [("floor_to", 10), ("ceil_to", 15), ("round_to", 15)])
def test_rounding_to_a_step(formula, name, expected):
    assert formula(f"{name}(l, 5 [mm])", unit="mm")(l="1.25 cm")["y"].value == pytest.approx(expected)


def test_a_product_that_lands_on_a_step_stays_there(formula):
    rules = formula("ceil_to(1.2 * l, 1 [mm])", unit="mm")
    assert [rules(l=f"{5 * n} mm")["y"].value for n in range(1, 40)] == pytest.approx(range(6, 240, 6))


def test_a_step_that_is_not_positive_refuses(formula):
    assert "must be positive" in formula("ceil_to(a, b)")(a=1, b=0).refused.message.en


def test_a_quantity_cannot_be_rounded_without_a_step(formula):
    with pytest.raises(InputError, match="dimension mismatch"):
        formula("ceil(l)", unit="m")


def test_the_step_shows_a_value_just_past_the_edge_with_enough_figures(formula):
    assert formula("ceil(a)")(a=3.00002).steps("y")[-1]["substituted"] == "ceil(3.00002)"
