from pathlib import Path

import pytest
import xlsxwriter

CLEAN = "Элемент,N [кН],l [м]\nРаскос 1,-580,4.1\nСтойка,-725.5,4.1\n"
RUSSIAN = "Элемент;N, кН;l, м\r\nРаскос 1;-580;4,1\r\nСтойка;-725,5;4,1\r\n"
CELLS = [["Элемент", "N [кН]", "l [м]"], ["Раскос 1", -580, 4.1], ["Стойка", -725.5, 4.1]]
SAVED = {
    "utf-8": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": RUSSIAN.replace(";", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1251": RUSSIAN.encode("cp1251"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "separator line": "sep=;\r\n" + RUSSIAN,
    "titles": "Ферма Ф-1, усилия;;\r\nsteel;C245;\r\n;;\r\n" + RUSSIAN,
    "empty rows": RUSSIAN.replace("\r\n", "\r\n;;\r\n\r\n"),
    "empty columns": RUSSIAN.replace("\r\n", ";;;\r\n"),
    "quoted": '"Элемент","N, кН","l (м)"\n"Раскос 1","-580","4,1"\n"Стойка","-725,5","4,1"\n',
    "typeset minus and spaces": RUSSIAN.replace("-", " −"),
    "units in the cells": "Элемент,N,l\nРаскос 1,-580 кН,410 cm\nСтойка,-0.7255 MN,4.1 м\n",
    "tonnes": "Элемент,N (т),l [mm]\nРаскос 1,-59.14354,4100\nСтойка,-73.98041,4100\n",
}


def assert_read_as_clean(done):
    assert [(row["Элемент"], row["status"]) for row in done.rows] == [("Раскос 1", "pass"), ("Стойка", "fail")]
    assert [float(row["utilisation"]) for row in done.rows] == pytest.approx([0.9008, 1.1268], abs=1e-4)


@pytest.mark.parametrize("form", SAVED)
def test_a_csv_file_as_people_save_it_reads_like_a_clean_one(batch, form):
    assert_read_as_clean(batch(SAVED[form]))


def test_text_exported_under_the_name_xls_is_read(batch, tmp_path):
    (tmp_path / "export.xls").write_bytes(SAVED["utf-16 with tabs"])
    assert_read_as_clean(batch(tmp_path / "export.xls"))


def test_a_workbook_is_read_past_its_cover_titles_and_margins(batch, workbook):
    rows = [["Ферма"], [], *([None, *row] for row in CELLS)]
    assert_read_as_clean(batch(workbook(cover=[["Проект"]], forces=rows)))


def test_xls_is_read_with_its_merged_and_error_cells(batch):
    rows = batch(Path(__file__).parent / "data" / "forces.xls").rows
    assert [row["Элемент"] for row in rows] == ["Раскос 1", "Раскос 1", "Стойка"]
    assert [row["status"] for row in rows] == ["pass", "fail", "refused"]
    assert float(rows[0]["utilisation"]) == pytest.approx(0.9008, abs=1e-4)
    assert rows[2]["message"].startswith("M_x: '#ERROR'")


def test_several_sheets_of_inputs_need_a_choice(batch, workbook):
    path = workbook(first=[["N [kN]"], [-1]], second=CELLS)
    assert "--sheet: first, second" in batch(path).stderr
    assert "no sheet 'secnod'. Did you mean second?" in batch(path, "--sheet", "secnod").stderr
    assert_read_as_clean(batch(path, "--sheet", "second"))
    assert_read_as_clean(batch(path, "--sheet", "2"))


def test_a_merged_cell_holds_for_each_of_its_rows(batch, workbook):
    rows = [["N [kN]", "M_x [kN*m]"], [], [-500, 20], [-500, None]]
    done = batch(workbook(merged=["A1:A2", "B1:B2", "B3:B4"], forces=rows))
    assert [row["status"] for row in done.rows] == ["fail", "fail"]


@pytest.mark.parametrize(("cell", "shown"), [("#DIV/0!", "#ERROR"), ("#N/A", "#ERROR"), ("=4*5", "#NOT CALCULATED")])
def test_a_cell_with_no_value_does_not_pass_for_a_default(batch, workbook, cell, shown):
    rows = batch(workbook(forces=[["N [kN]", "M_x [kN*m]"], [-500, cell], [cell, cell]])).rows
    assert [(row["status"], shown in row["message"]) for row in rows] == [("refused", True)] * 2


def test_a_formula_is_read_by_its_saved_result_but_not_by_a_placeholder(batch, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "rows.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["N [kN]"])
        sheet.write_formula(1, 0, "=-2*400", None, -800)
        sheet.write_formula(2, 0, "=-2*400")
    assert [row["status"] for row in batch(tmp_path / "rows.xlsx").rows] == ["fail", "refused"]


def test_small_numbers_in_a_workbook_keep_their_digits(batch, workbook):
    done = batch(workbook(forces=[["I_x [m^4]"], [9.6741234e-6]]), "--find", "I_x")
    assert float(done.rows[0]["I_x [cm^4]"]) == pytest.approx(967.41234, rel=1e-12)


def test_data_that_spells_symbols_is_not_taken_for_the_header(batch):
    done = batch("from,to,N [kN]\n1,2,-725.5\nA,E,-580\n")
    assert [row["status"] for row in done.rows] == ["fail", "pass"]


def test_other_headings_are_mapped_or_passed_through_and_the_summary_names_them(batch):
    done = batch(
        "Элемент;Усилие, кН;Длина;l\nР1;-580;4,1;x\n", *("--column=Усилие=N", "--column=Длина=l [m]"), "--column=l="
    )
    assert float(done.rows[0]["utilisation"]) == pytest.approx(0.9008, abs=1e-4)
    assert "Columns read: Усилие, кН -> N, Длина -> l" in done.stdout
    assert "Passed through, not read: Элемент, l" in done.stdout


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("N\n-580\n", "Head the column 'N [kN]'"),
        ("N [m]\n-580\n", "column 'N [m]': 'm' has the wrong dimension"),
        ("N [kN],N [tf]\n-580,-58\n", "gives N too"),
        ("N [kN],Mx [kN*m]\n-580,20\n", "looks like the input M_x"),
        ("N [kN],L [cm]\n-580,900\n", "looks like the input l"),
        ("Force,Length\n-580,410\n", "no column is named after an input (role, shape, section, N, l"),
        ("", "no column is named after an input"),
        ("N [kN]\n", "no rows under the header"),
        ('N [kN],note\n-580,"open\n-900,x\n', "Check the quotes"),
        (b"N [kN]\n-580\x00\x98", "Save it as UTF-8"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0 cut short", "not a readable workbook"),
    ],
)
def test_an_unusable_file_is_refused_by_name_with_its_cause(batch, content, cause):
    done = batch(content)
    assert (done.exit_code, done.rows) == (2, None)
    assert "rows.csv" in done.stderr
    assert cause in done.stderr


def test_results_of_an_earlier_run_are_not_read_as_inputs(batch):
    edited = (
        batch("N [kN]\n-580\n", "--find", "u_buckling", output="first.csv").path.read_bytes().replace(b"-580", b"-700")
    )
    assert "u_buckling is a result of an earlier run" in batch(edited).stderr
    (row,) = batch(edited, "--column", "u_buckling=").rows
    assert (row["status (input)"], row["status"]) == ("pass", "fail")
