import pytest

from normtrace_loaders import sheets

FORCES = """member,load,role,N [kN]
a,1,web,-100
b,1,web,-700
a,2,web,-580
b,2,web,-900
a ,3,web,-580
c,1,web,-900
c,2,web,x
d,1,web,-600
d,2,top_chord,-1
,1,web,-1
,2,web,-2
"""


@pytest.mark.parametrize("block", [2**20, 20])
def test_each_member_keeps_its_governing_row_and_no_doubt_hides_behind_a_pass(batch, monkeypatch, block):
    monkeypatch.setattr(sheets, "_BLOCK", block)
    done = batch(FORCES, "--worst-by", "member")
    assert [(row["member"], row["load"], row["status"]) for row in done.rows] == [
        ("a", "2", "pass"),
        ("b", "2", "fail"),
        ("c", "2", "refused"),
        ("d", "2", "incomplete"),
        ("", "1", "pass"),
        ("", "2", "pass"),
    ]
    assert done.stdout.startswith("11 rows")


def test_an_input_column_may_be_named_by_its_symbol(batch):
    done = batch("l [cm],N [kN]\n410,-1\n410,-580\n300,-1\n", "--worst-by", "l")
    assert [row["N [kN]"] for row in done.rows] == ["-580", "-1"]


def test_an_unknown_column_is_refused(batch):
    assert "no column 'membr'. Did you mean member?" in batch(FORCES, "--worst-by", "membr").stderr


def test_a_value_that_a_row_does_not_have_changes_no_verdict(batch):
    rows = "member,N [kN]\na,100\na,-580\n"
    assert [(row["status"], row["phi"][:5]) for row in batch(rows, "--find", "phi").rows] == [
        ("pass", ""),
        ("pass", "0.837"),
    ]
    assert batch(rows, "--find", "phi", "--worst-by", "member").rows[0]["N [kN]"] == "-580"
