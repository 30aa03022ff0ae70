"""No column that could change a verdict is passed over in silence."""

import pytest

import normtrace
from support import EXAMPLES


@pytest.mark.parametrize(
    ("heading", "cell", "mapping"),
    [
        ("Axial [kN]", "580", "Axial=-N"),
        ("Axial [kN]", "580", "Axial [kN]=-N"),
        ("Axial", "0.58", "Axial=-N [MN]"),
        ("Axial", "580 kN", "Axial=-N"),
        ("Axial", "-59.14354", "Axial=N [tf]"),
        ("N [kN]", "580", "N=-N"),
        ("Сжатие, т", "59.14354", "Сжатие=- N"),
    ],
)
def test_a_mapped_column_takes_its_sign_and_unit(batch, heading, cell, mapping):
    (row,) = batch(f"bar;{heading}\na;{cell}\n", "--column", mapping, "--find", "N").rows
    assert (float(row["N [kN]"]), row["governing"]) == (pytest.approx(-580), "buckling")


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        ("Axiall=N", "no column 'Axiall'"),
        ("Axial=l", "wrong dimension"),
        ("Axial=NN", "NN"),
        ("Axial=-section", "only a number can change its sign"),
        ("Axial", "must be written like"),
    ],
)
def test_an_unusable_mapping_stops_the_run(batch, mapping, cause):
    done = batch("role,Axial [kN]\nweb,-580\n", "--column", mapping)
    assert (done.exit_code, done.rows, cause in done.stderr) == (2, None, True)


@pytest.mark.parametrize("heading", ["L [M]", "L [m]", "L, м", "L (М)", "L", "l [M]", "L [MM]"])
def test_a_look_alike_of_the_length_is_never_passed_over(batch, heading):
    done = batch(f"N [kN];{heading}\n-580;9\n")
    assert (done.exit_code, done.rows) == (2, None) or done.rows[0]["status"] != "pass"
    assert batch(f"N [kN];{heading}\n-580;9\n", "--column", f"{heading}=l [m]").rows[0]["status"] == "fail"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *((heading, 40) for heading in ("M [kNm]", "M, кНм", "M (тм)", "М, тс·м", "Момент [кН м]", "M [KN-M]")),
        *((heading, 40) for heading in ("Мх [кН*м]", "m_x [kN*m]", "M x [kN*m]", "M_x kN*m", "M_x, кН.м")),
        ("M", "40 kN*m"),
        ("M", 40),
        ("М", 40),
    ],
)
def test_a_moment_however_headed_is_read_or_stops_the_run(batch, heading, cell):
    assert batch(f"N [kN];{heading}\n-520;{cell}\n").exit_code in (1, 2)


@pytest.mark.parametrize("heading", ["Section", "SECTION", "Сечение", "сечение", "Профиль"])
def test_a_label_is_a_heading(batch, heading):
    done = batch(f"{heading};N [kN]\n76x3;-580\n")
    assert (done.rows[0]["status"], f"{heading} -> section" in done.stdout) == ("fail", True)


def test_a_column_overrides_what_the_case_gives_under_a_label():
    case = {"code": "steel-truss", "subject": "member"}
    case["given"] = {"role": "web", "shape": "round_tube", "l": "3 m", "steel": "C245", "Сечение": "159x7"}
    assert normtrace.batch(case, {"section": ["76x3"], "N [kN]": [-300]}).status.tolist() == ["fail"]


WARNING = "Column 'Volume [m^3]' has a unit, but was not read."


@pytest.mark.parametrize("options", [[], ["--worst-by", "bar"]])
def test_an_unread_column_with_a_unit_is_warned_of_in_every_output(batch, options):
    rows = "bar,N [kN],Volume [m^3]\na,-10,100\na,-580,100\n"
    done = batch(rows, *options)
    assert WARNING in done.stdout and WARNING in done.rows[0]["warnings"]
    assert WARNING in [row["message"] for row in batch(rows, *options, output="out.xlsx").sheets["warnings"]]
    assert WARNING not in batch(rows, "--column", "Volume=", *options).stdout


@pytest.mark.parametrize("heading", ["length", "Длина", "ДЛИНА", "Длина [м]"])
def test_an_unread_column_headed_by_the_word_for_an_input_is_warned_of(batch, heading):
    (row,) = batch(f"N [kN];{heading}\n-580;9\n").rows
    assert f"Column '{heading}'" in row["warnings"] and "If it is an input (l, " in row["warnings"]


@pytest.mark.parametrize("heading", ["member", "Элемент", "combination", "Сочетание", "note", "group", "station"])
def test_a_column_of_labels_gets_no_warning(batch, heading):
    assert "was not read" not in batch(f"N [kN];{heading}\n-580;9\n").stdout


def test_columns_in_python_are_held_to_the_same_rules(tube):
    result = normtrace.batch(tube, {"N [kN]": [-580], "Volume [m^3]": [100]})
    assert WARNING in [caveat.message("en") for caveat in result.caveats]
    with pytest.raises(normtrace.InputError, match="these forces are not read"):
        normtrace.batch(tube, {"N [kN]": [-520], "M [kN*m]": [40]})


def test_a_load_left_in_the_case_is_warned_of(batch):
    assert "to every row alike: N." in batch("M_x [kN*m]\n1\n").stdout


@pytest.mark.parametrize("heading", ["Момент", "moment"])
def test_a_column_headed_by_the_word_for_a_force_stops_the_run(heading):
    with pytest.raises(normtrace.InputError, match="seems to hold forces"):
        normtrace.batch(EXAMPLES / "tube-member.toml", {"N [kN]": [-520], heading: [40]})


def test_a_unit_that_overrules_the_heading_is_warned_of():
    found = normtrace.batch(EXAMPLES / "tube-member.toml", {"N (т)": [-90]}, columns={"N": "N [kN]"})
    assert any("against its own heading" in caveat.message("en") for caveat in found.caveats)
