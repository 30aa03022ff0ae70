import json
from unittest.mock import ANY

import openpyxl
import pytest

import normtrace
from normtrace_loaders import sheets

FORCES = "bar,role,N [kN]\n007,web,-580\nb,web,-725.5\nc,web,x\nd,top_chord,-100\n"
FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "-2+3+cmd|' /C calc'!A0"]


def test_columns_are_the_inputs_then_the_verdict_then_what_was_asked_for_then_remarks(batch):
    rows = batch(FORCES, *("--find", "A_req", "--find", "curve", "--find", "strength")).rows
    verdict = "status,governing,utilisation,message"
    assert ",".join(rows[0]) == f"bar,role,N [kN],{verdict},A_req [cm^2],curve,strength,skipped,warnings"
    assert [row["status"] for row in rows] == ["pass", "fail", "refused", "incomplete"]
    assert [rows[0][name] for name in ("bar", "N [kN]", "governing", "curve")] == ["007", "-580", "buckling", "a"]
    assert [float(rows[0][name]) for name in ("A_req [cm^2]", "strength")] == pytest.approx([31.52, 0.7544], rel=1e-3)


def test_a_found_value_does_not_replace_the_input_of_its_name(batch):
    (row,) = batch("l [cm]\n410\n", "--find", "l").rows
    assert (row["l [cm] (input)"], float(row["l [cm]"])) == ("410", pytest.approx(410))


@pytest.mark.parametrize(("rows", "code"), [([1], 0), ([1, 4], 3), ([1, 2, 4], 1), ([1, 2, 3, 4], 2)])
def test_the_exit_code_is_that_of_the_worst_row(batch, rows, code):
    assert batch("\n".join(FORCES.splitlines()[at] for at in [0, *rows])).exit_code == code


def test_the_summary_counts_the_rows_and_carries_the_caveats(batch):
    summary = json.loads(batch(FORCES, "--json").stdout)
    assert summary["counts"] == {"pass": 1, "fail": 1, "refused": 1, "incomplete": 1}
    assert summary["passed_through"] == ["bar"]
    assert ("pinned", "f_yd") in [(caveat["kind"], caveat["name"]) for caveat in summary["caveats"]]
    assert "End connections" in summary["not_checked"]


def test_csv_for_russian_excel_has_a_mark_semicolons_and_decimal_commas(batch):
    done = batch(FORCES, "--semicolons")
    assert done.path.read_bytes().startswith(b"\xef\xbb\xbfbar;role;")
    assert done.rows[0]["utilisation"].startswith("0,9007")


def test_xlsx_has_numbers_a_frozen_header_and_coloured_failures(batch):
    sheet = openpyxl.load_workbook(batch(FORCES, output="out.xlsx").path).active
    assert sheet.freeze_panes == "A2"
    assert [cell.value for cell in sheet[2]] == [
        "007",
        "web",
        -580,
        "pass",
        "buckling",
        pytest.approx(0.9008, 1e-4),
        None,
        "diameter_ratio (needs D_chord)",
        ANY,
    ]
    assert sheet["I2"].value == "not given, so assumed: A_n, M_x, M_y, N_t"
    fills = [cell.fill.fgColor.rgb if cell.fill.fill_type else None for cell in sheet["A"][1:]]
    assert fills[0] is None
    assert len(set(fills)) == 4


@pytest.mark.parametrize("text", FORMULAS)
def test_text_is_no_formula_in_csv(batch, text):
    (row,) = batch(f'"{text}",N [kN]\n"{text}",-580\n').rows
    assert list(row.items())[:2] == [(f"'{text.strip()}", f"'{text}"), ("N [kN]", "-580")]


def test_text_after_a_semicolon_is_no_formula_in_csv(batch):
    assert batch("bar,N [kN]\na;=1+1,-580\n").rows[0]["bar"] == "a;'=1+1"


@pytest.mark.parametrize("text", [*FORMULAS, "{=1+1}", "<r></r></is></c><c><f>1+1</f></c><c><is><r></r>"])
def test_text_is_no_formula_in_xlsx(batch, text):
    sheet = openpyxl.load_workbook(batch(f"{text},N [kN]\n{text},-580\n", output="out.xlsx").path).active
    assert [(cell.data_type, cell.value.strip()) for cell in sheet["A"]] == [("s", text.strip())] * 2


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_run_that_fails_midway_leaves_the_earlier_output(batch, tmp_path, monkeypatch, name):
    monkeypatch.setattr(sheets, "_QUOTED_ROWS", 2)
    (tmp_path / name).write_bytes(b"earlier")
    assert "Check the quotes" in batch(FORCES + 'e,web,"-1', output=name).stderr
    assert (tmp_path / name).read_bytes() == b"earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == [name, "rows.csv"]


def test_an_interrupted_run_leaves_nothing(tube, tmp_path):
    def interrupt(rows, share):
        raise KeyboardInterrupt

    (tmp_path / "rows.csv").write_text(FORCES)
    with pytest.raises(KeyboardInterrupt):
        normtrace.batch_file(tube, tmp_path / "rows.csv", tmp_path / "out.csv", progress=interrupt)
    assert [path.name for path in tmp_path.iterdir()] == ["rows.csv"]


@pytest.mark.parametrize(
    ("output", "cause"),
    [("rows.csv", "overwrite an input"), ("out.txt", "must end in .csv or .xlsx"), ("no/out.csv", "Check the folder")],
)
def test_an_unusable_output_is_refused(batch, tmp_path, output, cause):
    assert cause in batch(FORCES, output=output).stderr
    assert (tmp_path / "rows.csv").read_text() == FORCES


def test_a_file_read_in_parts_gives_the_same_output(batch, monkeypatch):
    whole = batch(FORCES).rows
    monkeypatch.setattr(sheets, "_BLOCK", 10)
    assert batch(FORCES).rows == whole


@pytest.mark.parametrize("options", [[], ["--worst-by", "^a$"]])
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_heading_like_a_pattern_is_only_a_heading(batch, name, options):
    done = batch("^a$,*,N [kN]\nb,x,-580\nc,y,-725.5\n", *options, output=name)
    assert [(row["^a$"], row["*"], row["status"]) for row in done.rows] == [("b", "x", "pass"), ("c", "y", "fail")]


LIRA = "№ элем;№ сечен;N (т);№ РСН;x [m]\n1;1;-10;1;0\n1;1;-50;2;0\n2;1;-90;1;0\n2;1;-5;2;0\n3;1;-58;1;0\n"


def forces_in(rows):
    return [row["N (т)"] for row in rows]


def test_a_programs_workbook_has_all_rows_then_the_members_worst_first(batch):
    book = batch(LIRA, output="out.xlsx").sheets
    assert list(book) == ["results", "members", "warnings"]
    assert (forces_in(book["results"]), forces_in(book["members"])) == ([-10, -50, -90, -5, -58], [-90, -58, -50])


def test_a_workbook_by_member_has_the_governing_rows_then_all_rows(batch):
    book = batch(LIRA, "--worst-by", "member", output="out.xlsx").sheets
    assert list(book) == ["results", "all rows", "warnings"]
    assert (forces_in(book["results"]), forces_in(book["all rows"])) == ([-50, -90, -58], [-10, -50, -90, -5, -58])


def test_the_sheet_of_warnings_has_all_that_the_summary_has(batch):
    done = batch(LIRA, "--json", output="out.xlsx")
    summary = json.loads(done.stdout)
    expected = [caveat["message"] for caveat in summary["caveats"]] + summary["not_checked"]
    assert [row["message"] for row in done.sheets["warnings"]] == expected
    assert "Column 'x [m]' has a unit, but was not read." in expected
    assert summary["members"] == {"pass": 2, "fail": 1, "refused": 0, "incomplete": 0}


def test_a_workbook_that_was_written_can_be_checked_again(batch):
    first = batch("bar,N [kN]\na,-580\nb,-725.5\n", output="first.xlsx")
    assert [row["status"] for row in batch(first.path).rows] == ["pass", "fail"]


def test_the_governing_rows_of_a_workbook_do_not_silently_stand_for_all_its_rows(batch):
    """With a longer bar, the row in compression governs, and it is only on the sheet of all rows."""
    first = batch("member,N [kN]\na,700\na,-500\n", "--worst-by", "member", output="first.xlsx")
    again = batch(first.path, "--set", "l=6 m")
    assert again.exit_code == 1 or "all rows" in again.output


def test_a_count_is_written_as_a_whole_number(batch):
    rows = "shape,section,N [kN]\npaired_angles,L100x7,-100\n"
    assert batch(rows, "--find", "n_spacers").rows[0]["n_spacers"].isdecimal()
