import pytest

from normtrace import InputError

LAYERS = [{"name": "sand", "k": 3}, {"name": "clay", "k": 5}]
BARS = '[bars]\nstart = { of = "layers" }\nk = { formula = "start.k + parent.a + b" }'


@pytest.mark.parametrize("text", ["layers[2].k", "layers['clay'].k", "[3, 4, 5][(0.1 + 0.2) * 10]"])
def test_an_item_is_found_by_number_or_name(formula, text):
    assert formula(text)(layers=LAYERS)["y"].value == 5


@pytest.mark.parametrize("a", [0, -1, 1.5, 3])
def test_a_number_that_names_no_item_refuses(formula, a):
    assert "layers has no item" in formula("layers[a].k")(layers=LAYERS, a=a).refused.message.en


def test_a_field_sees_its_item_its_references_and_its_subject(formula):
    result = formula("1", BARS)(layers=LAYERS, bars=[{"start": "clay"}], a=10, b=100)
    assert (result["bars[1].k"].value, result["bars[1].start"].value) == (115, "clay")
    assert {"layers[clay].k", "a", "b"} <= set(result.steps("bars[1].k")[-1]["needs"])


def test_a_reference_to_no_item_refuses_with_the_nearest_name(formula):
    message = formula("1", BARS)(layers=LAYERS, bars=[{"start": "caly"}], a=1, b=1).refused.message.en
    assert "bars[1].start" in message
    assert "Did you mean clay?" in message


def test_items_with_equal_fields_are_different_items(formula):
    assert formula("layers[1] == layers[2]", type="flag")(layers=[{"k": 1}, {"k": 1}])["y"].value is False


def test_symbols_may_be_named_like_units_and_sympy_constants(toy):
    names = ["m", "t", "N", "E", "I", "S", "gamma", "lambda"]
    inputs = "".join(f"{name} = {{}}\n" for name in names)
    rules = toy(f'[inputs]\n{inputs}[y]\nunit = "m"\nformula = "{" * ".join(names)} * 1 [m]"')
    assert rules(**dict.fromkeys(names, 2))["y"].value == 256


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rol", "Did you mean role"),
        ("layers[1].kk", r"Did you mean layers\[1\]\.k"),
        ("sqr(a)", "Did you mean sqrt"),
        ("1 [kM]", "unknown unit"),
        ("parent.a", "only in the rules of an item"),
        ("role + 1", "must be a number"),
        ("none", "for arguments and checks"),
        ("1e999", "too large"),
    ],
)
def test_a_wrong_name_or_literal_stops_the_build(formula, text, message):
    with pytest.raises(InputError, match=message):
        formula(text)


@pytest.mark.parametrize(
    ("text", "keys"), [("if(a > 5, 'web', 'chrod')", {"choices": ["web", "chord"]}), ("a / 2", {"type": "integer"})]
)
def test_a_formula_cannot_give_what_its_symbol_cannot_hold(formula, text, keys):
    assert formula(text, **keys)(a=3).refused.symbol == "y"
