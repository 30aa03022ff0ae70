"""Tables as they come from frame programs, through to a verdict."""

import json

import pytest

import normtrace
from support import EXAMPLES, ROOT


def verdicts(done, *columns):
    return [(*(row[name] for name in columns), row["status"], round(float(row["utilisation"]), 3)) for row in done.rows]


@pytest.mark.parametrize(
    ("name", "member", "expected"),
    [
        ("lira-weak-axis.csv", "member", [("T1", "fail", pytest.approx(1.57, abs=0.005))]),
        ("robot-compression-positive.csv", "Bar", [("1", "fail", 1.052)]),
        ("etabs-tonf.csv", "Brace", [("D1", "pass", 0.688)]),
        # 5000 / 750 times Robot's row.
        ("sap2000-units-row.csv", "Frame", [("1", "fail", pytest.approx(7.01, abs=0.005))] * 2),
    ],
)
def test_a_programs_table_gives_the_right_verdict(batch, bar, data, name, member, expected):
    assert verdicts(batch(data / name, case=bar), member) == expected


def test_a_blank_element_under_a_header_of_two_rows_is_the_one_above(batch, bar, data):
    done = batch(data / "scad-two-row-header.xls", "--worst-by", "member", case=bar)
    assert verdicts(done, "Элем.")[0] == ("10", "fail", 1.238)
    assert [row["Элем."] for row in done.rows] == ["10", "11"]


@pytest.mark.parametrize("options", [[], ["--sheet", "1", "--sheet", "2"]])
def test_every_sheet_of_load_cases_is_read_with_a_warning(batch, bar, data, options):
    done = batch(data / "sheet-per-load-case.xls", *options, case=bar)
    assert [(row["sheet"], row["№ элем"]) for row in done.rows] == [("1", "1"), ("1", "2"), ("2", "1"), ("2", "2")]
    assert all("load cases, not combinations" in text for text in (done.stdout, done.rows[0]["warnings"]))


def test_sections_come_from_a_second_sheet(batch, bar, data):
    done = batch(data / "sections-on-a-sheet.xlsx", "--join", "Sections", case=bar)
    assert verdicts(done, "member", "section")[1] == ("B", "76x3", "fail", 3.757)
    assert (done.rows[0]["section"], done.rows[0]["status"]) == ("159x7", "pass")


def test_an_envelope_gets_one_section_that_passes_all_its_rows(batch, bar_to_choose, data):
    (row,) = batch(data / "envelope.csv", "--find", "section", "--worst-by", "member", case=bar_to_choose).rows
    assert row["section"] == normtrace.run(bar_to_choose, given={"N": "-300 kN"}).values["section"].value
    assert (row["comb"], row["status"]) == ("1", "pass")
    assert batch(data / "envelope.csv", "--set", f"section={row['section']}", case=bar_to_choose).exit_code == 0


@pytest.mark.parametrize(
    ("name", "heading", "symbol"), [("unread-moment.csv", "M", "M_x"), ("unread-force.csv", "Axial", "N")]
)
def test_an_unread_force_stops_the_run_until_it_is_mapped_or_waived(batch, data, name, heading, symbol):
    stopped = batch(data / name)
    assert (stopped.exit_code, stopped.rows) == (2, None)
    assert f"--column '{heading}='" in stopped.stderr and symbol in stopped.stderr
    assert batch(data / name, "--column", f"{heading}={symbol}").rows[0]["status"] == "fail"
    assert batch(data / name, "--column", f"{heading}=").rows[0]["status"] == "pass"


def test_ordinary_rows_all_get_a_verdict(batch, bar, data):
    small, no_force, noise, tube = verdicts(batch(data / "ordinary-rows.csv", case=bar))
    assert small == ("pass", pytest.approx(0.18, abs=0.005))
    # A = 33.43 cm², W = 121.7 cm³, f_yd = 240 MPa.
    assert no_force == ("pass", pytest.approx(5e3 / 121.7 / 240, abs=1e-3))
    assert tube == ("fail", pytest.approx((5880 / 33.43 + 24.5e3 / 121.7) / 240, abs=1e-3))
    assert [noise] == verdicts(batch("N [kN]\n-392\n", case=bar))


def test_sections_are_known_by_their_usual_names(batch, bar, data):
    rows = batch(data / "section-names.csv", "--find", "section", "--set", "N_support=100 kN", case=bar).rows
    assert [row["section"] for row in rows] == ["100x4", "L75x6", "L40x4", "159x7", "L75x6"]
    assert {row["status"] for row in rows} <= {"pass", "fail"}


# Each has the slots of the axial force, the major and minor moments and shears, and the torque, in kN and m.
LAYOUTS = {
    "lira": "Таблица усилий (стержни)\n№ элем;№ сечен;N (кН);Mk (кН*м);My (кН*м);Qz (кН);Mz (кН*м);Qy (кН);№ РСН\n"
    "7;1;{N};{T};{M};{Q};{m};{q};1\n",
    "scad": "Единицы измерения:\n- Силы: кН\n- Единицы длины для силовых факторов: м\n"
    "УНГ;Элем.;Сеч.;Значение;;;;;\n;;;N;Mk;My;Qz;Mz;Qy\n--;7;1;{N};{T};{M};{Q};{m};{q}\n",
    "sap2000": "TABLE:  Element Forces - Frames\nFrame,Station,OutputCase,CaseType,P,V2,V3,T,M2,M3\n"
    "Text,m,Text,Text,KN,KN,KN,KN-m,KN-m,KN-m\n7,0,ULS,Combination,{N},{Q},{q},{T},{m},{M}\n",
    "etabs": "Story,Column,Unique Name,Output Case,Case Type,Station,P,V2,V3,T,M2,M3\n"
    ",,,,,m,kN,kN,kN,kN-m,kN-m,kN-m\nStory1,C1,7,ULS,Combination,0,{N},{Q},{q},{T},{m},{M}\n",
    "robot": "Bar/Node/Case;FX (kN);FY (kN);FZ (kN);MX (kNm);MY (kNm);MZ (kNm)\n7/ 1/ 3 (C);{N};{q};{Q};{T};{M};{m}\n",
}
CONCRETE_COLUMN = ROOT / "rules" / "sp63" / "cases" / "compression--large-eccentricity.toml"


@pytest.fixture
def column(batch, write):
    """Checks a concrete column, whose long-term forces come from a table of members."""
    members = write("members.csv", "element,N_l [kN],M_l [kN*m]\n7,600,120\n8,600,120\n")
    return lambda rows, *options: batch(rows, "--join", members, *options, case=CONCRETE_COLUMN)


def test_a_long_term_load_of_the_case_does_not_stand_for_every_row(batch):
    done = batch(table("lira", -800, M=250), case=CONCRETE_COLUMN)
    assert (done.exit_code, done.rows, "the case gives N_l, M_l" in done.stderr) == (2, None, True)


def table(program, tension, **others):
    axial = -tension if program == "robot" else tension
    return LAYOUTS[program].format(N=axial, **dict.fromkeys("MmQqT", 0) | others)


@pytest.mark.parametrize("program", LAYOUTS)
def test_each_force_reaches_its_input_where_tension_is_positive(batch, program):
    case = EXAMPLES / "sp16-brace.toml"
    given = {"N": "-90 kN", "M_x": "7 kN*m", "M_y": "2 kN*m", "Q_x": "11 kN", "Q_y": "5 kN", "M_t": "1 kN*m"}
    fixed = {"section": "160x5", "loading": "static", "restraint": "ends"}
    options = [*(f"--find={name}" for name in given), *(f"--set={name}={value}" for name, value in fixed.items())]
    done = batch(table(program, -90, M=7, m=2, Q=11, q=5, T=1), "--json", *options, case=case)
    (row,), alone = done.rows, normtrace.run(case, given=given | fixed)
    found = [float(row[f"{name} [{value.split()[1]}]"]) for name, value in given.items()]
    assert (json.loads(done.stdout)["program"], found) == (program, pytest.approx([-90, 7, 2, 11, 5, 1]))
    assert (row["status"], float(row["utilisation"])) == ("pass", pytest.approx(alone.governing.utilisation))


@pytest.mark.parametrize("program", LAYOUTS)
def test_a_force_that_a_tie_carries_buckles_a_strut(batch, bar, program):
    assert verdicts(batch(table(program, -750), case=bar)) == [("fail", 1.052)]
    assert verdicts(batch(table(program, 750), case=bar)) == [("pass", pytest.approx(7500 / 33.43 / 240, abs=1e-3))]


@pytest.mark.parametrize("program", LAYOUTS)
def test_the_sign_is_turned_where_compression_is_positive(column, program):
    done = column(table(program, -800, M=250), "--find", "M_e", "--json")
    assert (done.rows[0]["status"], float(done.rows[0]["M_e [kN*m]"])) == ("pass", pytest.approx(444.49, abs=0.01))
    assert len(json.loads(done.stdout)["negated"]) == (program != "robot")
    assert column(table(program, 800, M=250)).rows[0]["status"] == "refused"


def test_the_summary_prints_the_mapping(batch, bar):
    text = batch(table("robot", -100), case=bar).stdout
    lines = ["Layout: Robot", "FX (kN) -> -N (axial force)", "MY (kNm) -> M_x (major", "MX (kNm) -> no input (torque)"]
    assert [line for line in lines if line not in text] == []


@pytest.mark.parametrize("mapping", ["FX=N", "FX (kN)=N [kN]", "FX=-N"])
def test_mapping_a_programs_force_to_its_own_input_keeps_its_sign_right(batch, bar, mapping):
    assert verdicts(batch(table("robot", -750), "--column", mapping, case=bar)) == [("fail", 1.052)]


def test_a_doubtful_heading_needs_the_program(batch, bar):
    assert "--program" in batch("bar,FX [kN]\n1,750\n", case=bar).stderr
    assert verdicts(batch("bar,FX [kN]\n1,750\n", "--program", "robot", case=bar)) == [("fail", 1.052)]


def test_a_force_with_no_input_refuses_its_row_until_it_is_waived(column):
    rows = table("lira", -800, M=250, T=3) + "8;1;-800;0;250;0;0;0;1\n"
    done = column(rows)
    assert [row["status"] for row in done.rows] == ["refused", "pass"]
    assert done.rows[0]["message"].startswith("Mk (кН*м): torque. This subject has no input")
    assert column(rows, "--column", "Mk=").exit_code == 0


@pytest.mark.parametrize(
    ("torque", "status"), [(0.079, "pass"), (-0.079, "pass"), (0.081, "refused"), (-0.081, "refused"), ("x", "refused")]
)
def test_noise_is_a_ten_thousandth_of_the_rows_largest_force(column, torque, status):
    rows = table("lira", -800, M=250, T=torque) + "8;1;-80000;0;250;0;0;0;1\n"
    assert column(rows).rows[0]["status"] == status


def test_a_force_that_the_subject_does_not_check_is_named_in_its_row(batch, bar):
    done = batch(table("lira", -100, Q=30, q=0.001, T=2) + "8;1;-100;0;0;0;0;0;1\n", case=bar)
    named = [[name for name in ("Qz", "Qy", "Mk") if name in row["warnings"]] for row in done.rows]
    assert (named, done.exit_code) == ([["Qz", "Mk"], []], 0)
    assert "not checked: major shear Qz" in done.stdout


def test_a_section_added_to_a_programs_table_is_not_passed_over_for_the_cases_own(batch, bar):
    done = batch("№ элем;№ сечен;N (кН);№ РСН;Профиль\n1;1;-300;1;76x3\n", case=bar)
    assert done.exit_code in (1, 2)


def test_a_programs_sign_is_not_guessed_for_a_subject_that_declares_no_forces(batch):
    """LIRA's positive N is tension, and this subject's is compression."""
    case = ROOT / "rules" / "sp63" / "cases" / "local-near-edge.toml"
    assert batch("№ элем;№ сечен;N (кН);№ РСН\n1;1;50;1\n", case=case).exit_code == 2


def test_robots_axial_force_renamed_by_hand_is_not_taken_for_tension_in_silence(batch, bar):
    done = batch("Bar/Node/Case;N (kN);MY (kNm)\n1/ 1/ 3 (C);750;0\n", case=bar)
    assert done.exit_code in (1, 2) or "compression" in done.rows[0]["warnings"]


def test_a_row_names_every_force_that_refuses_it(batch, write):
    case = write("case.toml", 'code = "sp63"\nsubject = "bending"\n')
    rows = "№ элем;№ сечен;N (кН);My (кН*м);Qz (кН);№ РСН\n1;1;-50;10;5;1\n2;1;0;10;5;1\n"
    both, one = (row["message"] for row in batch(rows, case=case).rows)
    assert both.endswith("--column 'N=' --column 'Qz='.") and one.endswith("with --column 'Qz='.")
