import pytest

from normtrace import InputError

FUNCTION = """
[f]
params = { x = { range = "x >= 0" }, z = { unit = "m" } }
rules = [{ when = "x > 1", formula = "double + b" }, { formula = "z / 1 [m]" }]
[f.double]
formula = "2 * x"
"""


def test_a_function_sees_its_own_symbols_and_the_subjects_and_reads_arguments_lazily(formula):
    assert formula("f(a, l) + f(2 * a, l)", FUNCTION)(a=3, b=100)["y"].value == 218


def test_each_call_has_its_own_steps(formula):
    steps = formula("f(a, l) + f(2 * a, l)", FUNCTION)(a=3, b=100).steps("y")
    assert {step["id"]: step["value"] for step in steps if step["symbol"] == "double"} == {
        "y/f.double": 6,
        "y/f(2).double": 12,
    }


def test_an_argument_out_of_range_names_the_callers_symbol(formula):
    assert formula("f(a, l)", FUNCTION)(a=-1, l="1 m").refused.symbol == "a"


@pytest.mark.parametrize(("call", "message"), [("f(a, N)", "dimension mismatch"), ("f(a)", "takes 2 arguments")])
def test_a_wrong_call_stops_the_build(formula, call, message):
    with pytest.raises(InputError, match=message):
        formula(call, FUNCTION)


PART = """
[inputs]
M = {}
k = { default = 1 }
n = { type = "integer", default = 1 }
t = { range = "t <= 40", default = 1 }
role = { choices = ["chord", "web"], default = "web" }
[M_u]
rules = [{ when = "role == 'chord'", formula = "5 * k" }, { formula = "10 * k * n" }]
[check.strength]
formula = "M <= M_u"
"""


@pytest.fixture
def caller(toy):
    def rules(call, beside="", keys=""):
        return toy(f'[F]\nunit = ""\n{beside}\n[p]\nof = "part"\nformula = "{call}"\n{keys}', part=PART)

    return rules


def test_the_checks_of_a_part_join_the_verdict(caller):
    result = caller("part(M = 2 * F)")(F=6)
    assert (result.status, result.governing.name, result["p.M_u"].value) == ("fail", "p.strength", 10)
    assert result.steps("p.M")[-1]["substituted"] == "2 * 6"


def test_a_part_may_be_taken_without_its_checks(caller):
    assert not caller("part(M = 2 * F)", keys="checks = false")(F=6).checks


def test_a_part_asks_for_inputs_by_the_callers_names(caller):
    assert (caller("part(M = 2 * F)")().missing, caller("part(...)")().missing) == (["F"], ["M"])


def test_a_part_that_may_apply_keeps_the_case_incomplete(caller):
    rules = caller("part(M = 99)", '[check.c]\nformula = "1 <= 2"', 'when = "F > 0"')
    assert [rules(F=F).status for F in (1, -1, None)] == ["fail", "pass", "incomplete"]


def test_an_argument_that_is_none_is_not_given(caller):
    rules = caller("part(M = 1, k = if(F > 0, F, none))")
    assert [rules(F=F)["p.k"].value for F in (3, -3)] == [3, 1]


@pytest.mark.parametrize(
    ("call", "beside", "given", "M_u"),
    [
        ("part(...)", "", {"k": 2}, 20),
        ("part(...)", "", {"M_u": 7}, 7),
        ("part(...)", "[k]\ndefault = 3", {}, 30),
        ("part(...)", '[k]\nformula = "4"', {}, 40),
        ("part(...)", '[k]\nunit = ""', {}, 10),
        ("part(...)", '[M_u]\nformula = "99"', {}, 10),
        ("part(k = 5, ...)", '[k]\nunit = ""', {"k": 2}, 50),
        ("part(k = none, ...)", '[k]\nunit = "m"', {"k": "2 m"}, 10),
        ("part(M = 1)", '[k]\nunit = ""', {"k": 2}, 10),
    ],
)
def test_what_the_rest_passes(caller, call, beside, given, M_u):
    assert caller(call, beside)(**given)["p.M_u"].value == M_u


def test_a_callers_value_that_lacks_an_input_does_not_fall_back_on_the_parts_default(caller):
    assert caller("part(M = 1, ...)", '[k]\nformula = "2 * F"')().missing == ["F"]


def test_a_namesake_of_another_dimension_stops_the_build(caller):
    with pytest.raises(InputError, match="k means another thing"):
        caller("part(...)", '[k]\nunit = "m"')


@pytest.mark.parametrize(("name", "value"), [("role", "brace"), ("n", 1.5), ("t", 50)])
def test_what_the_caller_allows_must_also_suit_the_part(caller, name, value):
    rules = caller("part(M = 1, ...)", '[inputs]\nrole = { choices = ["web", "brace"] }\nn = {}\nt = {}')
    assert rules(**{name: value}).refused.symbol == name


def test_a_hidden_part_whose_checks_count_is_kept_in_range(caller):
    assert caller("part(M = 1, ...)", keys="hidden = true")(t=50).refused.symbol == "t"


LOADS = '[loads]\nF = { unit = "" }\ng = { default = 1 }\n[total]\nformula = "sum(x.F * x.g for x in loads)"'


@pytest.mark.parametrize("arguments", ["...", "loads = loads"])
def test_a_collection_reaches_a_part_with_its_derived_fields(toy, arguments):
    main = f'[loads]\nF = {{ unit = "" }}\ng = {{ formula = "1.5" }}\n[y]\nformula = "part({arguments}).total"'
    assert toy(main, part=LOADS)(loads=[{"F": 10}])["y"].value == 15


def test_a_collection_with_a_field_of_another_dimension_is_not_passed(toy):
    with pytest.raises(InputError, match="loads means another thing"):
        toy('[loads]\nF = { unit = "kN" }\n[y]\nformula = "part(...).total"', part=LOADS)


# Each symbol depends on `a` by another route.
ROUTES = {
    "direct": "2 * a",
    "by_function": "f(1)",
    "by_condition": "stepped",
    "by_item": "sum(x.scaled for x in layers)",
    "by_parent": "sum(x.outer for x in layers)",
    "by_reference": "top.scaled",
    "by_part": "part(k = a).M_u",
    "by_system": "forces(1)",
    "by_variant": "with(it, b = 7).product",
}
VARIED = """
[stepped]
rules = [{ when = "a > 2", formula = "1" }, { formula = "0" }]
[product]
formula = "a * b"
[f]
params = { x = "" }
formula = "x * a"
[layers.scaled]
formula = "k * a"
[layers.outer]
formula = "parent.a"
[top]
of = "layers"
formula = "first(layers)"
[forces]
type = "system"
formula = "solve(2 * unknown(1) == a)"
[varied]
of = "it"
formula = "with(it, a = 3 * a)"
""" + "".join(f'[{name}]\nformula = "{text}"\n' for name, text in ROUTES.items())


@pytest.mark.parametrize("name", ROUTES)
def test_a_variant_equals_a_fresh_case_and_leaves_its_origin_alone(toy, name):
    rules = toy('[inputs]\na = {}\nb = {}\n[layers]\nk = { unit = "" }\n' + VARIED, part=PART)
    result, fresh = (rules(a=a, b=1, layers=[{"k": 2}]) for a in (1, 3))
    assert result[f"varied.{name}"] == fresh[name] != result[name]


def test_a_variant_shares_the_steps_that_its_changes_do_not_reach(formula):
    result = formula("with(it, a = 5).z", '[c]\nformula = "2 * b"\n[z]\nformula = "a + c"')(a=1, b=2)
    assert [step["id"] for step in result.steps("y")] == ["y/with.a", "b", "c", "y/with.z", "y"]


def test_a_variant_keeps_pinned_values(formula):
    assert formula("with(it, a = 5).z", '[z]\nformula = "2 * a"')(a=1, z=7)["y"].value == 7


def test_a_variant_is_held_to_ranges_that_mention_what_it_changes(formula):
    assert formula("with(it, a = 1).c", '[c]\nrange = "c <= a"')(a=5, c=3).refused.symbol == "c"


def test_an_item_given_to_a_variant_is_the_variants_own(formula):
    beside = '[layers.scaled]\nformula = "k * a"\n[top]\nof = "layers"\n[z]\nformula = "top.scaled"'
    assert formula("with(it, a = 5, top = layers[1]).z", beside)(a=1, layers=[{"k": 2}])["y"].value == 10


def test_a_default_passed_through_two_callers_is_still_not_given(toy):
    rules = '[x]\ndefault = 1\n[y]\ntype = "flag"\nformula = "{}"'
    outer = toy(rules.format("middle(...).y"), middle=rules.format("part(...).y"), part=rules.format("given(x)"))
    assert (outer()["y"].value, outer(x=1)["y"].value) == (False, True)
