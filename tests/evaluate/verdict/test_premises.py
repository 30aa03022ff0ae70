"""Symbols whose rules all begin with a condition that fails are passed over, and nothing else is."""

import pytest

RULES = """
[inputs]
N = { unit = "kN" }
e = { unit = "m", optional = true }
a = { unit = "" }
[ratio]
unit = ""
rules = [
  { when = "N < 0 and e > 0 and a > 5", formula = "1" },
  { when = "N < 0 and e > 0", formula = "1 / a" },
]
[margin]
unit = ""
when = "N < 0 and e > 0"
formula = "a"
range = "margin < 9"
[spare]
unit = ""
when = "N < 0 and e > 0"
formula = "1"
default = 2
range = "spare < a + 10"
[check.strength]
formula = "N <= 10 [kN]"
"""


@pytest.mark.parametrize(
    ("given", "refused"),
    [
        ({"N": "-1 kN", "e": "1 m", "a": 0}, "ratio"),
        ({"N": "-1 kN", "e": "1 m", "a": 9}, "margin"),
        ({"N": "1 kN", "e": "1 m", "a": 1, "margin": 9}, "margin"),
        ({"N": "1 kN", "e": "1 m", "a": -8.5}, "spare"),
        ({"N": "1 kN", "e": "1 m", "a": 0}, None),
        ({"N": "-1 kN", "e": "0 m", "a": 9}, None),
        ({"N": "-1 kN", "a": 0}, None),
    ],
)
def test_a_value_that_no_check_needs_refuses_only_where_it_exists(toy, given, refused):
    result = toy(RULES)(**given)
    assert (result.refused and result.refused.symbol) == refused


def test_a_broken_condition_is_named_even_where_its_beginning_fails(toy):
    result = toy(RULES.replace("a > 5", "a > 5 [m]"), checked=False)(N="1 kN", a=1)
    assert "broken" in [caveat.kind for caveat in result.caveats]
