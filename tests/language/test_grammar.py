from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from normtrace import InputError
from normtrace.language.grammar import parse
from normtrace.language.printer import digits, show
from normtrace.language.tree import Node, dump_tree, load_tree, number


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("a - b - c", "(a - b) - c"),
        ("a / b * c", "(a / b) * c"),
        ("a + b * c", "a + (b * c)"),
        ("a^b^c", "a^(b^c)"),
        ("-a^b", "-(a^b)"),
        ("a^-b * c", "(a^(-b)) * c"),
        ("a / -b * c", "(a / (-b)) * c"),
        ("-a.b[1].c", "-(((a.b)[1]).c)"),
        ("R / 1 [MPa] * 2", "(R / (1 [MPa])) * 2"),
        ("not a < b and c or d", "((not (a < b)) and c) or d"),
        ("a + 1 not  in b or c", "((a + 1) not in b) or c"),
        ("note + order\n* index", "(note) + (order * index)"),
    ],
)
def test_precedence(text, bracketed):
    assert parse(text) == parse(bracketed)


@pytest.mark.parametrize(
    "text", ["a * (b + c)", "a - (b - c)", "a / (b * c)", "(a^b)^c", "(-a)^2", "a^(-2)", "0.50 * 1e-5", "(a < b) == c"]
)
def test_a_formula_is_printed_as_written(text):
    assert show(parse(text)) == text


@pytest.mark.parametrize(
    ("text", "column"), [("a + * b", 4), ("2 mm", 2), ("(a + b", 6), ("0,5", 1), ("a = b", 2), ("2 [mm", 5), ("", 0)]
)
def test_a_syntax_error_has_a_caret_at_the_fault(text, column):
    with pytest.raises(InputError, match="syntax error") as error:
        parse(text)
    assert str(error.value).splitlines()[-1] == " " * (4 + column) + "^"


@pytest.mark.parametrize(
    "text",
    ["a" * 4001, "(" * 31 + "a" + ")" * 31, "+".join("a" * 122), "-" * 3999 + "a", "^".join("a" * 2000)],
    ids=["length", "brackets", "sum", "signs", "powers"],
)
def test_a_formula_past_the_limits_is_refused(text):
    with pytest.raises(InputError, match="Split it"):
        parse(text)


def test_a_formula_may_reach_the_limits():
    assert parse("f(" * 30 + "a" + ")" * 30).kind == "call"
    assert parse("+".join("a" * 120)).kind == "binary"


def node(kind, values, *args):
    return st.builds(Node, st.just(kind), st.sampled_from(values), st.tuples(*args))


def compounds(inner):
    loop = node("for", ["k"], inner) | node("for", ["j"], inner, node("by", [""], inner), node("if", [""], inner))
    each = node("each", [""], inner, loop)
    return st.one_of(
        node("binary", "+-*/^", inner, inner),
        *(node(kind, [""], inner) for kind in ("negate", "not")),
        *(node(kind, [""], inner, inner) for kind in ("and", "or", "index")),
        node("compare", ["<", ">=", "!="], inner, inner),
        node("compare", ["< <="], inner, inner, inner),
        node("in", ["in", "not in"], inner, inner),
        node("call", ["f", "if"], inner, node("keyword", ["x"], inner), st.just(Node("rest"))),
        node("call", ["sum"], each),
        node("field", ["e1"], inner),
        node("list", "([", inner, inner),
        each,
    )


ATOMS = st.one_of(
    st.builds(number, st.sampled_from(["2", "0.50", "-1e-5"]), st.sampled_from(["", "kN*m", "m^-1"])),
    node("name", ["a", "notch", "λ_1"]),
    node("text", ["web", "it's", ""]),
)


@settings(max_examples=200)
@given(st.recursive(ATOMS, compounds, max_leaves=10))
def test_what_is_printed_or_stored_reads_back_as_the_same_tree(tree):
    assert parse(show(tree)) == tree
    assert load_tree(dump_tree(tree)) == tree


TOKENS = [*"a1()[],.+-*/^<='\"\n\0é", "...", "==", "1e", "f(", "[mm]", " for ", " in ", " if ", " by ", "not ", " and "]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(TOKENS), max_size=10).map("".join) | st.binary().map(lambda b: b.decode(errors="ignore"))
)
def test_any_text_is_a_formula_or_an_input_error(text):
    with suppress(InputError):
        assert parse(show(tree := parse(text))) == tree


@given(st.floats(-1e30, 1e30, allow_subnormal=False), st.sampled_from([4, 6, 17]))
def test_displayed_digits_keep_sign_and_size(value, figures):
    assert float(digits(value, figures)) == pytest.approx(value, rel=5.001 * 10**-figures, abs=0)
