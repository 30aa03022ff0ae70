import pytest

LAYERS = [{"h": "1 m", "k": 3}, {"h": "2 m", "k": 1}, {"h": "4 m", "k": 3}]


def listed(result, pattern="y[{}]"):
    return [result[path].value for n in range(1, 20) if (path := pattern.format(n)) in result.values]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[index(x) for x in layers if x.k > 1]", [1, 3]),
        ("[index(x) for x in layers by x.k]", [2, 1, 3]),
        ("[index(x) for x in layers by (x.k, -x.h)]", [2, 3, 1]),
        ("[10 * i + j for i in (1, 2) for j in sequence(i, 2)]", [11, 12, 22]),
        ("sequence(3, 2)", []),
        ("sequence(1, 2.6)", [1, 2]),
        ("sequence(1, 0.3 / 0.1)", [1, 2, 3]),
        ("concat([1], [x.k for x in layers], [])", [1, 3, 1, 3]),
        ("distinct([0.3, 0.1 + 0.2, 1])", [0.3, 1]),
        ("[sum(s) for s in subsets([1, 2, 4])]", [0, 1, 2, 4, 3, 5, 6, 7]),
        ("[count(layers), first(layers).k, index(last(layers))]", [3, 3, 3]),
        ("[10 * count(before(x)) + count(after(x)) for x in layers]", [2, 11, 20]),
    ],
)
def test_lists(formula, text, expected):
    result = formula(text, type="list")(layers=LAYERS)
    assert (result.status, listed(result)) == ("pass", expected)


def test_an_undecided_filter_does_not_drop_the_item(formula):
    assert formula("count(x for x in layers if x.k > 0)")(layers=[{"k": 1}, {}]).missing == ["layers[2].k"]


RECURRENCES = """
[layers.down]
unit = "m"
formula = "otherwise(previous(it).down, 0) + h"
[layers.up]
unit = "m"
formula = "otherwise(next(it).up, 0) + h"
"""


def test_recurrences_run_both_ways(formula):
    result = formula("1", RECURRENCES)(layers=LAYERS)
    assert (listed(result, "layers[{}].down"), listed(result, "layers[{}].up")) == ([1, 3, 7], [7, 6, 4])


def test_a_recurrence_does_not_restart_after_a_missing_input(formula):
    result = formula("last(layers).down", RECURRENCES, unit="m")(layers=[{}, {"h": "1 m"}])
    assert result.missing == ["layers[1].h"]


def test_the_step_of_a_recurrence_leads_to_the_neighbour(formula):
    step = formula("1", RECURRENCES)(layers=LAYERS).steps("layers[3].down")[-1]
    assert step["substituted"] == "3 [m] + 4 [m]"
    assert {"layers[2].down", "layers[3].h"} <= set(step["needs"])


def test_each_item_has_its_own_check(formula):
    result = formula("1", '[check."layers.thin"]\nformula = "h <= 3 [m]"')(layers=LAYERS)
    assert [check.status for check in result.checks.values()] == ["pass", "pass", "fail"]
    assert (result.status, result.governing.name) == ("fail", "layers[3].thin")


def test_checks_of_a_collection_that_is_not_given_stay_open(formula):
    result = formula("1", '[check."layers.thin"]\nformula = "h <= 3 [m]"')()
    assert (result.status, result.missing) == ("incomplete", ["layers"])


def test_two_items_of_one_name_are_refused(formula):
    assert "two items are named '2'" in formula("count(layers)")(layers=[{"name": 2}, {}]).refused.message.en


COPIES = """
[copies]
formula = "[item(x, k = 10 * x.k) for x in layers]"
k = { unit = "" }
h = { unit = "m" }
a = { default = 0 }
N = { unit = "kN", formula = "parent.N * k" }
"""


def test_a_derived_item_takes_what_it_is_not_given_from_its_source(formula):
    result = formula("1", COPIES)(layers=LAYERS)
    assert (listed(result, "copies[{}].k"), listed(result, "copies[{}].h")) == ([30, 10, 30], [1, 2, 4])


def test_a_derived_item_does_not_take_the_subjects_namesakes_for_its_fields(formula):
    result = formula("1", COPIES)(layers=LAYERS, N="2 kN", a=5)
    assert (result["copies[1].N"].value, result["copies[1].a"].value) == (60, 0)


def test_an_item_may_be_a_whole_subject(toy):
    main = '[inputs]\nF = { unit = "kN" }\n[bars]\nuses = ["bar"]\n[bars.N]\nformula = "F"\nclause = "1"'
    bar = '[inputs]\nN = { unit = "kN" }\nN_u = { unit = "kN" }\n[check.c]\nformula = "N <= N_u"'
    result = toy(main, bar=bar)(F="6 kN", bars=[{"N_u": "12 kN"}, {"N_u": "4 kN"}])
    assert {name: check.utilisation for name, check in result.checks.items()} == {"bars[1].c": 0.5, "bars[2].c": 1.5}


NETWORK = """
[nodes]
x = { unit = "", optional = true }
[nodes.degree]
formula = "count(b for b in bars if it in (b.start, b.end))"
[nodes.weight]
formula = "sum(b.w for b in bars if b.tag == name and b.w > 1)"
[bars]
start = { of = "nodes" }
end = { of = "nodes" }
tag = { type = "text" }
w = { unit = "" }
[y]
formula = "sum(n.degree + n.weight for n in nodes)"
"""
ENDS = ["ab", "bc", "ca", "aa", "ad", "db", "cb", "ab", "ba", "cd"]


def network(**changes_to_last):
    bars = [{"start": start, "end": end, "tag": end, "w": w} for w, (start, end) in enumerate(ENDS)]
    bars[-1] = {key: value for key, value in (bars[-1] | changes_to_last).items() if value is not None}
    return {"nodes": [{"name": name} for name in "abcde"], "bars": bars}


def test_a_filter_on_a_field_of_a_long_collection_finds_each_match_once(toy):
    result = toy(NETWORK)(**network())
    for name in "abcde":
        assert result[f"nodes[{name}].degree"].value == sum(name in ends for ends in ENDS)
        assert result[f"nodes[{name}].weight"].value == sum(
            w for w, ends in enumerate(ENDS) if ends[1] == name and w > 1
        )


def test_a_missing_field_in_a_long_collection_is_asked_for_only_if_it_matters(toy):
    assert toy(NETWORK)(**network(tag=None)).missing == ["bars[10].tag"]
    assert toy(NETWORK)(**network(tag=None, w=0)).status == "pass"
