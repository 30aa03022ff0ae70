import pytest

BAR = """
[inputs]
N = { unit = "kN", range = "N > 0" }
l = { unit = "m", default = "1 m" }
a = {}
[table.sizes]
keys = ["size"]
csv = "size, A [cm^2]\\nbig, 8\\nsmall, 1\\nmiddle, 2"
[size]
choices_from = "sizes.size"
input = true
formula = "first(r.size for r in rows(sizes) by r.A if passes(with(it, size = r.size)))"
[slenderness]
formula = "l / sqrt(sizes(size).A)"
[limit.slender]
symbol = "slenderness"
formula = "slenderness <= 200"
[check.strength]
formula = "N <= sizes(size).A * 100 [MPa]"
"""


@pytest.mark.parametrize(("N", "size"), [("10 kN", "small"), ("10.001 kN", "middle"), ("80 kN", "big")])
def test_the_lightest_candidate_that_passes_is_chosen(toy, N, size):
    result = toy(BAR)(N=N)
    assert (result.status, result["size"].value) == ("pass", size)


def test_the_step_says_why_the_lighter_candidates_failed(toy):
    texts = [detail["text"] for detail in toy(BAR)(N="30 kN").steps("size")[-1]["details"]]
    assert texts[:3] == [
        "big is the first to qualify; 2 rejected before it",
        "small: fails strength 3",
        "middle: fails strength 1.5",
    ]


def test_no_winner_refuses_and_says_why_the_last_failed(toy):
    refused = toy(BAR)(N="100 kN").refused
    assert refused.symbol == "size"
    assert "big: fails strength 1.25" in refused.message.en


def test_a_given_size_is_checked_and_not_chosen(toy):
    result = toy(BAR)(N="30 kN", size="small")
    assert (result.status, result.to_dict()["pinned"]) == ("fail", [])


def test_a_candidate_outside_a_limit_is_passed_over_even_if_no_check_reads_the_value(toy):
    assert toy(BAR)(N="1 kN", l="2.5 m")["size"].value == "middle"


def test_a_bad_input_is_blamed_rather_than_the_candidates(toy):
    assert toy(BAR)(N="-1 kN").refused.symbol == "N"


def test_a_missing_input_chooses_nothing(toy):
    result = toy(BAR)()
    assert (result.status, result.missing, "size" in result.values) == ("incomplete", ["N"], False)


def test_a_candidate_whose_checks_stay_open_is_passed_over_and_the_step_says_so(toy):
    result = toy(BAR + '[check.extra]\nwhen = "size == \'small\'"\nformula = "a <= 1"')(N="1 kN")
    assert result["size"].value == "middle"
    assert "small: stays open for want of a" in result.explain("size")


def test_an_unknown_filter_leaves_the_choice_unknown(formula):
    assert formula("first(x.k for x in layers if x.h > 0)")(layers=[{"k": 1}, {"k": 2, "h": "1 m"}]).missing == [
        "layers[1].h"
    ]


PART = '[inputs]\na = {}\nb = {}\n[check.one]\nformula = "a <= 2"\n[check.two]\nformula = "b <= 4"'
TRIALS = """
[inputs]
a = {}
b = {}
[whole]
type = "flag"
formula = "passes(part(...))"
[one]
type = "flag"
formula = "passes(part(...), 'one')"
[worst]
formula = "utilisation(part(...))"
"""


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"a": 1, "b": 3}, {"whole": True, "one": True, "worst": 0.75}),
        ({"a": 1, "b": 6}, {"whole": False, "one": True, "worst": 1.5}),
        ({"a": 1}, {"one": True}),
        ({"b": 6}, {"whole": False}),
    ],
)
def test_a_trial_with_an_open_check_never_passes(toy, given, expected):
    values = toy(TRIALS, part=PART)(**given).values
    assert {name: value.value for name, value in values.items() if name not in given} == expected


@pytest.mark.parametrize(
    ("search", "position"),
    [("argmax(x.k for", 1), ("argmin(x.k for", 2), ("argmax((x.k, x.h) for", 3)],
)
def test_extremes_break_ties_by_later_keys_and_then_by_order(formula, search, position):
    layers = [{"k": 0.3, "h": "1 m"}, {"k": 0.1, "h": "9 m"}, {"k": 0.1 + 0.2, "h": "2 m"}]
    result = formula(f"{search} x in layers)", of="layers")(layers=layers)
    (detail,) = result.steps("y")[-1]["details"]
    assert (result["y"].value, detail["kind"], detail["candidates"]) == (str(position), "extreme", 3)
