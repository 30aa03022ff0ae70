import pytest


@pytest.fixture
def lookup(formula):
    def rules(call, keys, csv, **declared):
        return formula(call, f"[table.t]\nkeys = {keys}\ncsv = '''{csv}'''", **declared)

    return rules


def answers(rules, keys):
    """None for each key that is refused."""
    return [None if (result := rules(a=a)).refused else result["y"].value for a in keys]


BANDS = "low, high, y\n0, 10, 1\n10, 20, 2"
CURVE = "x, y\n4, 0\n0, 8\n2, 2"
GRID = "x, z, y\n0, 0, 0\n0, 10, 10\n1, 0, 100\n1, 10, 310"


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("low < _ <= high", [None, None, 1, 1, 2, 2, None]),
        ("low <= _ < high", [None, 1, 2, 2, 2, None, None]),
        ("low <= _ <= high", [None, 1, 1, 1, 2, 2, None]),
        ("_ <= high", [1, 1, 1, 1, 2, 2, None]),
        ("low <= _", [None, 1, 2, 2, 2, 2, 2]),
    ],
)
def test_band_edges(lookup, key, expected):
    assert answers(lookup("t(a).y", [key], BANDS), [-1, 0, 10, 10 + 1e-10, 10.0001, 20, 20.0001]) == expected


def test_an_empty_end_of_a_band_is_open(lookup):
    rules = lookup("t(a).y", ["low < _ <= high"], "low, high, y\n, 10, 1\n10, , 2")
    assert answers(rules, [-1e9, 1e9]) == [1, 2]


def test_an_edge_is_met_in_any_unit(lookup):
    rules = lookup("t(l).y", ["_ <= high"], "high [mm], y\n700, 1\n900, 2")
    assert [rules(l=l)["y"].value for l in ("0.7 m", "70 cm", "7 dm", "700.001 mm")] == [1, 1, 1, 2]


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("linear x", [None, 8, 5, 3.5, 2, 0, 0, None]),
        ("nearest x", [None, 8, 8, 2, 2, 0, 0, None]),
        ("x", [None, 8, None, None, 2, 0, 0, None]),
    ],
)
def test_rows_in_any_order_are_never_extrapolated(lookup, key, expected):
    assert answers(lookup("t(a).y", [key], CURVE), [-0.001, 0, 1, 1.5, 2, 4, 4 + 1e-12, 4.001]) == expected


def test_a_key_outside_names_the_symbol_and_the_range(lookup):
    refused = lookup("t(a).y", ["linear x"], CURVE)(a=5).refused
    assert refused.symbol == "a"
    assert "from 0 up to 4" in refused.message.en


def test_two_keys_interpolate_in_turn_and_the_step_gives_cells_and_weights(lookup):
    step = lookup("t(a, b).y", ["linear x", "linear z"], GRID)(a=0.5, b=2.5).steps("y")[-1]
    cells = [(cell["row"]["y"], cell["weight"]) for cell in step["details"][0]["cells"]]
    assert cells == [(0, 0.375), (10, 0.125), (100, 0.375), (310, 0.125)]
    assert step["value"] == 77.5


def test_a_missing_corner_refuses_unless_the_key_is_on_the_other_row(lookup):
    rules = lookup("t(a, b).y", ["linear x", "linear z"], GRID.replace("310", ""))
    assert (rules(a=0.5, b=5).refused.symbol, rules(a=0, b=5)["y"].value) == ("b", 5)


def test_a_word_with_no_row_refuses(lookup):
    rules = lookup("t(role).y", ["role"], "role, y [cm]\nweb, 5", unit="mm")
    assert (rules(role="web")["y"].value, rules(role="chord").refused.symbol) == (50, "role")


def test_words_are_not_interpolated(lookup):
    assert answers(lookup("t(a).y", ["linear x"], "x, y\n0, p\n1, p\n2, q", type="text"), [0.5, 1.5]) == ["p", None]


def test_a_result_is_unverified_only_if_it_reads_an_unverified_cell(lookup):
    rules = lookup("t(a).y", ["linear x"], "x, y, z, unverified\n0, 1, 1, z\n1, 1, 1,\n2, 1, 1, y")
    assert [bool(rules(a=a).to_dict()["unverified"]) for a in (0.5, 1, 1.5)] == [False, False, True]


def test_rows_lists_the_table(lookup):
    assert lookup("sum(r.x * r.y for r in rows(t))", ["x"], CURVE)()["y"].value == 4
