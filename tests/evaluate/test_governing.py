"""Which rule governs, and what `clauses` says of the others."""

import pytest

from normtrace import InputError

BASE = """
[inputs]
a = {}
b = {}
[k]
rules = [{ when = "a > 10", formula = "1" }, { when = "a > 0", formula = "2", clause = "2" }]
[check.c]
formula = "k <= 1.5"
"""
USES = '[subject]\nuses = ["base"]\n'
EXCEPTION = USES + '[k]\nwhen = "b > 0"\nformula = "0.5"\nclause = "3"\noverrides = "{}"'


def states(rules, **given):
    return {name: rule.state for name, rule in rules.standings(**given).items() if rule.name == "k"}


def test_the_first_rule_that_holds_governs(toy):
    assert [toy(BASE)(a=a)["k"].value for a in (11, 10)] == [1, 2]
    assert states(toy(BASE), a=11) == {"main.k#1": "applies", "main.k#2": "overridden"}


def test_the_step_says_why_this_rule_and_not_its_rival(toy):
    rivals = toy(BASE)(a=5).steps("k")[-1]["rivals"]
    assert [(rival["state"], rival["reason"]) for rival in rivals] == [
        ("does not apply", "fails: a > 10 (5 > 10)"),
        ("applies", "a > 0 (5 > 0)"),
    ]


def test_a_check_on_a_symbol_that_no_rule_gives_stays_open(toy):
    result = toy(BASE)(a=-1)
    assert (result.status, result.checks["c"].status, result.missing) == ("incomplete", "open", ["k"])


def test_a_default_is_taken_only_when_every_rule_is_known_not_to_apply(formula):
    rules = formula("1", when="a > 0", default=7)
    assert (rules(a=-1)["y"].value, rules().missing) == (7, ["a"])


def test_an_exception_overrides_where_it_holds(toy):
    rules = toy(EXCEPTION.format("k"), base=BASE)
    assert [rules(a=5, b=b)["k"].value for b in (1, -1)] == [0.5, 2]
    assert rules.standings(a=5, b=1)["base.k#2"].overridden_by.startswith("toy/main.k#1")


def test_an_exception_that_holds_needs_no_inputs_of_the_rules_it_overrides(toy):
    assert toy(EXCEPTION.format("k"), base=BASE)(b=1).status == "pass"


def test_an_undecided_exception_leaves_the_general_rule_undecided(toy):
    rules = toy(EXCEPTION.format("k"), base=BASE)
    assert (rules(a=11).status, rules(a=11).missing) == ("incomplete", ["b"])
    assert states(rules, a=11) == {"main.k#1": "undecided", "base.k#1": "undecided", "base.k#2": "overridden"}


def test_two_rules_left_that_disagree_refuse_and_both_are_cited(toy):
    rules = toy(EXCEPTION.format("base.k#2"), base=BASE, checked=False)
    assert rules(a=5, b=1)["k"].value == 0.5
    message = rules(a=11, b=1).refused.message.en
    assert "toy/main.k#1 (clause 3) gives 0.5" in message
    assert "toy/base.k#1 (clause 1) gives 1" in message


def test_two_rules_left_that_agree_do_not_conflict(toy):
    assert toy(EXCEPTION.format("base.k#2").replace("0.5", "1"), base=BASE, checked=False)(a=11, b=1).status == "pass"


def test_declaring_a_symbol_again_replaces_its_rules_for_the_used_checks_too(toy):
    rules = toy(USES + '[k]\nformula = "3"', base=BASE)
    assert rules(a=11).checks["c"].utilisation == 2
    assert states(rules, a=11)["base.k#1"] == "overridden"


def test_an_exception_may_switch_a_check_off(toy):
    rules = toy(USES + '[check.c]\nwhen = "b > 0"\nformula = "none"\noverrides = "c"', base=BASE)
    assert not rules(a=5, b=1).checks
    assert [rules(a=5, b=b).checks["c"].status for b in (-1, None)] == ["fail", "open"]


def test_symbols_may_be_taken_without_checks(toy):
    result = toy(USES + 'without_checks = ["base"]', base=BASE)(a=5)
    assert (result.checks, result["k"].value) == ({}, 2)


def test_a_pinned_value_is_used_and_reported(toy):
    result = toy(BASE)(a=5, k=1.2)
    assert (result.status, result.to_dict()["pinned"]) == ("pass", ["k"])
    assert "given by the user instead of clause 2" in result.explain("k")


def test_a_rule_outside_its_validity_refuses_and_does_not_fall_through(toy):
    rules = toy(BASE.replace('formula = "1"', 'formula = "1", valid = "a < 20"'))
    assert rules(a=25).refused.symbol == "a"
    assert "`a < 20`, as a = 25" in rules(a=25).refused.message.en


CIRCLE = '[p]\nformula = "2 * q"\n[q]\nformula = "p / 2"'


def test_a_cycle_refuses_with_its_path_until_one_value_is_given(toy):
    rules = toy(CIRCLE, checked=False)
    assert "p -> q -> p" in rules().refused.message.en
    assert rules(q=4)["p"].value == 8


def test_a_cycle_counts_only_among_rules_that_apply(toy):
    rules = toy("""
    [inputs]
    a = {}
    [p]
    rules = [{ when = "a > 0", formula = "q" }, { formula = "1" }]
    [q]
    rules = [{ when = "a > 0", formula = "2" }, { formula = "p" }]
    """)
    assert [rules(a=a)["p"].value for a in (1, -1)] == [2, 1]


def test_an_override_of_nothing_stops_the_build(toy):
    with pytest.raises(InputError, match="rule to override"):
        toy(EXCEPTION.format("base.k#9"), base=BASE)


def test_a_broken_rule_stops_only_what_needs_it(toy):
    rules = toy(BASE + '[z]\nformula = "nothing"', checked=False)
    assert (rules(a=11).status, rules(a=11, find=["z"]).status) == ("pass", "refused")
    assert "broken" in [caveat.kind for caveat in rules(a=11).caveats]
