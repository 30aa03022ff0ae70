import itertools

import pytest

from normtrace import InputError

TABLE = '[table.curve]\nkeys = ["linear x"]\ncsv = "x, y\\n0, 0\\n10, 10"\n'


def truth(result):
    return result["y"].value if "y" in result.values else None


@pytest.mark.parametrize("text", ["a > 0 and b > 0", "a > 0 or b > 0", "not (a > 0 and not b > 0)"])
def test_a_condition_is_settled_exactly_when_no_missing_input_could_change_it(formula, text):
    rules = formula(text, type="flag")
    for a, b in itertools.product([-1, 1, None], repeat=2):
        completions = itertools.product(*([each] if each else [-1, 1] for each in (a, b)))
        possible = {eval(text, {"a": x, "b": y}) for x, y in completions}
        assert truth(rules(a=a, b=b)) is (possible.pop() if len(possible) == 1 else None), (a, b)


def test_only_inputs_that_can_change_the_answer_are_asked_for(formula):
    assert formula("(a > 0 and b > 0) or l > 0", type="flag")(a=-1).missing == ["l"]


def test_a_guard_keeps_the_rest_from_being_evaluated(formula):
    assert truth(formula("a != 0 and 1 / a > 2", type="flag")(a=0)) is False


def test_an_unknown_guard_leaves_the_condition_undecided_rather_than_refused(formula):
    result = formula("b > 0 and 1 / a > 2", type="flag")(a=0)
    assert (result.status, result.missing) == ("incomplete", ["b"])


@pytest.mark.parametrize("b", [0.3, -250])
@pytest.mark.parametrize("sign", ["<", "<=", ">", ">=", "==", "!="])
def test_comparisons_forgive_a_part_in_a_billion(formula, sign, b):
    rules = formula(f"a {sign} b", type="flag")
    for offset, side in [(-2e-9, -1), (-5e-10, 0), (0, 0), (5e-10, 0), (2e-9, 1)]:
        assert truth(rules(a=b + offset * abs(b), b=b)) is eval(f"{side} {sign} 0"), offset


def test_a_chain_needs_every_link(formula):
    rules = formula("0 < a <= 1", type="flag")
    assert [truth(rules(a=a)) for a in (0, 0.5, 1, 1.1)] == [False, True, True, False]


@pytest.mark.parametrize(
    ("text", "expected"),
    [("role in ('web')", True), ("role not in ('web', 'chord')", False), ("l in (100 [cm], 3 [m])", True)],
)
def test_membership(formula, text, expected):
    assert truth(formula(text, type="flag")(role="web", l="1 m")) is expected


@pytest.mark.parametrize("text", ["role == 'wbe'", "'wbe' != role", "role in ('chord', 'wbe')"])
def test_a_misspelt_choice_stops_the_build(formula, text):
    with pytest.raises(InputError, match="Did you mean web"):
        formula(text, type="flag")


def test_if_evaluates_and_shows_only_the_branch_taken(formula):
    result = formula("if(a > 0, b / a, 2 * l / 1 [m])")(a=0, l="3 m")
    step = result.steps("y")[-1]
    assert (step["value"], step["substituted"], result.missing) == (6, "2 * 3 [m] / 1 [m]", [])
    assert [detail["kind"] for detail in step["details"]] == ["branch"]


def test_a_failed_check_is_not_shown_as_an_equality(toy):
    result = toy('[inputs]\na = {}\n[check.c]\nformula = "a <= 1"')(a=1.00001)
    assert result.steps("c")[-1]["substituted"] == "1.00001 <= 1"
    assert "utilisation 1.00001" in result.to_text()


def test_a_default_does_not_count_as_given(formula):
    rules = formula("given(c)", "[c]\ndefault = 1", type="flag")
    assert (truth(rules()), truth(rules(c=1))) == (False, True)


REFUSING = """
[inputs]
a = {{}}
[y]
rules = [{{ when = "a > 5", title = "too thick", formula = "{}(a)" }}, {{ formula = "1" }}]
[check.c]
formula = "a <= 10"
"""


def test_refuse_names_the_symbol_and_gives_the_rules_title(toy):
    refused = toy(REFUSING.format("refuse"))(a=6).refused
    assert refused.symbol == "a"
    assert "too thick: a > 5 (6 > 5)" in refused.message.en


def test_unavailable_refuses_only_when_the_value_is_needed(toy):
    rules = toy(REFUSING.format("unavailable"))
    assert (rules(a=6).status, rules(a=6, find=["y"]).status) == ("pass", "refused")


def test_otherwise_stands_in_for_a_missing_row_but_not_for_a_missing_input(formula):
    rules = formula("otherwise(curve(a).y, -1)", TABLE)
    assert (rules(a=4)["y"].value, rules(a=11)["y"].value, rules().missing) == (4, -1, ["a"])


def test_otherwise_does_not_hide_a_division_by_zero(formula):
    assert formula("otherwise(1 / a, 0)")(a=0).status == "refused"


def test_defined_tells_whether_a_rule_gives_the_symbol(formula):
    rules = formula("defined(c)", '[c]\nwhen = "a > 0"\nformula = "1"', type="flag")
    assert [truth(rules(a=a)) for a in (1, -1, None)] == [True, False, None]


@pytest.mark.parametrize("total", ["last(layers).s", "otherwise(max(x.q for x in layers), 0)"])
def test_an_item_outside_a_table_is_not_taken_for_no_item(formula, total):
    fields = """
    [layers.q]
    hidden = true
    formula = "curve(k).y"
    [layers.s]
    hidden = true
    formula = "otherwise(previous(it).s, 0) + q"
    """
    assert formula(total, fields + TABLE)(layers=[{"k": 50}, {"k": 1}]).refused.path == "layers[1].k"


@pytest.mark.parametrize("word", ["{0}", "}{", "{x"])
def test_braces_in_a_word_stay_text_in_a_derivation(toy, word):
    rules = toy("""
        [inputs]
        mark = { type = "text" }
        a = { unit = "" }
        [y]
        type = "flag"
        formula = "mark != '{1}' and a > 1"
    """)
    assert f"= '{word}' != '{{1}}' and 2 > 1" in rules(mark=word, a=2).explain("y")
