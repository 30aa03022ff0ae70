import pytest

from normtrace import InputError

LAYERS = [{"h": "1 m", "k": 3}, {"h": "200 cm", "k": -1}, {"h": "6 m", "k": 2}]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(x.h for x in layers)", 9),
        ("sum(x.h for x in layers if x.k > 0)", 7),
        ("sum(x.h for x in layers if x.k > 9)", 0),
        ("mean(x.h for x in layers)", 3),
        ("min(x.h * x.k for x in layers)", -2),
        ("max([x.h for x in layers], 700 [cm])", 7),
    ],
)
def test_one_value_from_many(formula, text, expected):
    assert formula(text, unit="m")(layers=LAYERS)["y"].value == pytest.approx(expected)


@pytest.mark.parametrize("name", ["min", "max", "mean"])
def test_an_empty_list_has_no_extreme_or_mean(formula, name):
    assert "the list is empty" in formula(f"{name}(x.k for x in layers)")(layers=[]).refused.message.en


def test_a_field_missing_in_some_items_leaves_the_sum_unknown(formula):
    result = formula("sum(x.k for x in layers)")(layers=[{}, {"k": 1}, {"name": "sand"}])
    assert (result.status, result.missing) == ("incomplete", ["layers[1].k", "layers[sand].k"])


def test_a_collection_that_is_not_given_is_not_empty(formula):
    assert formula("sum(x.k for x in layers)")().missing == ["layers"]


def test_clip_holds_both_ends(formula):
    assert [formula("clip(a, 1, 2)")(a=a)["y"].value for a in (0, 1.5, 3)] == [1, 1.5, 2]


def test_clip_refuses_ends_that_cross(formula):
    assert formula("clip(a, 5, b)")(a=4, b=3).refused.symbol == "y"


def test_arguments_must_share_a_dimension(formula):
    with pytest.raises(InputError, match="dimension mismatch"):
        formula("max(l, 2)", unit="m")


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        *[("all", *case) for case in [([], True), ([1, 1], True), ([None, -1], False), ([None, 1], None)]],
        *[("any", *case) for case in [([], False), ([-1, -1], False), ([None, 1], True), ([None, -1], None)]],
    ],
)
def test_quantifiers_have_three_values(formula, name, values, expected):
    result = formula(f"{name}(x.k > 0 for x in layers)", type="flag")(layers=[{"k": k} for k in values])
    assert (result["y"].value if "y" in result.values else None) is expected


def test_the_step_writes_a_sum_out(formula):
    step = formula("sum(x.h * x.k for x in layers)", unit="m")(layers=LAYERS).steps("y")[-1]
    assert step["substituted"] == "sum(1 [m] * 3, 2 [m] * (-1), 6 [m] * 2)"
    assert "layers[2].k" in step["needs"]


def test_the_step_of_all_shows_the_item_that_fails(formula):
    assert formula("all(x.k > 0 for x in layers)", type="flag")(layers=LAYERS).steps("y")[-1]["substituted"] == "-1 > 0"
