"""The `[given]` of a case: collections, tables, and what is refused or left unused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

TOTAL = "sum(x.h for x in layers)"


@pytest.mark.parametrize(
    "layers",
    [
        [{"h": "1.5 m"}, {"h": "200 cm"}],
        "h [m], k\n1.5, 1\n2,",
        "\n  h (см); k\n  150,0; 1\n\n  200; 1\n",
        "h, мм\tk\r\n1 500\t1\r\n2 000\t1",
        "| h [m] | k |\n| 1.5 | 1 |\n| 2 | 1 |",
        "Layers\nh [m], k\n1.5, 1\n2, 1",
        "h [m], k\n150 cm, 1\n2, 1",
        "h [m]\n1.5\n2",
        "h [m]\n2\n1,5",
        "h [m]\n1,5\n1,5\n0,5",
        "h [m]\n3,5",
        "h [m]; k\n1\n1\n1,5",
    ],
)
def test_a_collection_may_be_a_table(formula, layers):
    assert formula(TOTAL, unit="m")(layers=layers)["y"].value == 3.5


@pytest.mark.parametrize(
    ("layers", "cause"),
    [
        ("h, k\n1, 1", "layers[1].h: the number has no unit"),
        ("h [kN], k\n1, 1", "wrong dimension"),
        ("h [m], k\n1,5, 1", "more cells than the header"),
        ("h [m], h [cm]\n1, 1", "two columns of one name"),
        ("h [m], kk\n1, 1", "Did you mean k?"),
        ("1.5, 1", "no header"),
        ({"h": "1 m"}, "write [[given.layers]]"),
        ([{"name": "sand", "h": "deep"}], "layers[sand].h: 'deep' is not a number"),
    ],
)
def test_a_faulty_collection_is_refused(formula, layers, cause):
    assert cause in formula(TOTAL, unit="m")(layers=layers).refused.message.en


def test_an_empty_cell_is_a_missing_input(formula):
    assert formula(TOTAL, unit="m")(layers="h [m], k\n1, 1\n, 1").missing == ["layers[2].h"]


def test_one_field_of_one_item_may_be_set(formula):
    rules, layers = formula(TOTAL, unit="m"), "name, h [m]\nsand, 1\nclay, 2"
    assert rules(layers=layers, **{"layers[clay].h": "5 m"})["y"].value == 6
    assert "Did you mean clay?" in rules(layers=layers, **{"layers[caly].h": "5 m"}).refused.message.en


@pytest.mark.parametrize("typed", [["1,5 m", "200 cm"], "1,5 m; 200 cm"])
def test_a_list_of_numbers(formula, typed):
    assert formula("sum(c)", '[c]\ntype = "list"\nunit = "m"', unit="m")(c=typed)["y"].value == 3.5


@pytest.mark.parametrize(("name", "typed"), [("a", [1]), ("a", True), ("a", {"value": 1}), ("n", 1.5), ("rol", "web")])
def test_a_value_of_the_wrong_kind_is_refused_by_name(formula, name, typed):
    assert formula("1", '[n]\ntype = "integer"')(**{name: typed}).refused.symbol == name


def test_inputs_that_nothing_reads_are_reported(formula):
    result = formula(TOTAL, unit="m")(layers=[{"h": "1 m", "k": 1}], b=2)
    assert result.to_dict()["unused"] == ["layers.k", "b"]


FORCES = {"N": 1, "кН": 1e3, "MN": 1e6, "кгс": 9.80665, "tf": 9806.65, "т": 9806.65, "kip": 4448.2216152605}
LENGTHS = {"mm": 1e-3, "см": 1e-2, "m": 1, "km": 1e3, "inch": 0.0254, "ft": 0.3048}


@settings(max_examples=60)
@given(st.integers(1, 999), st.integers(1, 60), st.sampled_from(sorted(FORCES)), st.sampled_from(sorted(LENGTHS)))
def test_the_units_of_the_input_do_not_change_the_result_even_on_an_edge(formula, kN, dm, force, length):
    rules = formula("if(l <= 3 [m], 1, 2) * ceil_to(N, 1 [kN]) * floor_to(l, 1 [dm])", unit="kN*m")
    result = rules(N=f"{kN * 1e3 / FORCES[force]!r} {force}", l=f"{dm / 10 / LENGTHS[length]!r} {length}")
    assert result["y"].value == pytest.approx((1 if dm <= 30 else 2) * kN * dm / 10)
