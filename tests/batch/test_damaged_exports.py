"""A table that was cut, pasted or edited must lose no row and no force in silence."""

import pytest

LIRA = "№ элем;№ сечен;N (кН);My (кН*м);№ РСН;Прим.\n"


@pytest.fixture
def check(batch, bar):
    return lambda rows, *options: batch(rows, *options, case=bar)


def test_forces_above_a_programs_header_stop_the_run(check):
    done = check("7;1;-9000;0;1\n" + LIRA + "1;1;-50;0;1\n")
    assert (done.rows, "row 1 looks like data" in done.stderr) == (None, True)


def test_numbers_above_a_plain_header_are_warned_of(check):
    assert "row 2 looks like data" in check("Ферма 1\n7;-9000\nbar;N [kN]\n1;-50\n").rows[0]["warnings"]


@pytest.mark.parametrize("title", ["1;2;3;4;5;6", "Ферма;24;м", "2026"])
def test_a_title_or_a_count_of_columns_is_not_data(check, title):
    assert check(f"{title}\n{LIRA}1;1;-50;0;1\n").exit_code == 0


def test_a_stray_quote_does_not_swallow_rows(check):
    done = check(LIRA + '1;1;-50;0;1;"у оси А\n2;1;-5000;0;1;\n3;1;-5000;0;1;труба 3"\n')
    assert (done.rows, "rows.csv:2: a quote opens here" in done.stderr) == (None, True)


def test_a_remark_may_have_several_lines(check):
    assert check(LIRA + '1;1;-50;0;1;"у оси А;\nсм. лист 2; узел 3"\n').exit_code == 0


def test_the_units_above_the_header_must_be_those_of_its_headings(check):
    rows = "Единицы измерения усилий: т\n" + LIRA + "1;1;-100;0;1\n"
    assert "state another unit: т" in check(rows).stderr
    assert [check(rows, "--column", f"N=N [{unit}]").rows[0]["status"] for unit in ("т", "кН")] == ["fail", "pass"]
    assert check(rows.replace("усилий: т", "усилий: kN")).exit_code == 0


def test_an_empty_force_is_named_in_its_row(check):
    whole, holed = check(LIRA + "1;1;-50;0;1\n2;1;-50;;1\n").rows
    assert ["an empty cell, so not given: My" in row["warnings"] for row in (whole, holed)] == [False, True]


@pytest.mark.parametrize(
    ("rows", "warns"),
    [
        ("Элемент;Загружение;N, кН\n1;Снег;-50\n", True),
        ("Элемент;Загружение;Сочетание;N, кН\n1;Снег;3;-50\n", False),
        ("№ элем;№ сечен;N (кН);№ загруж;№ РСН\n1;1;-50;2;\n", True),
        ("№ элем;№ сечен;N (кН);№ загруж;№ РСН\n1;1;-50;2;1\n", False),
    ],
)
def test_single_load_cases_are_warned_of(check, rows, warns):
    assert ("single load cases" in check(rows).rows[0]["warnings"]) is warns


def test_an_element_does_not_continue_onto_another_storey(check):
    header = "Story,Column,Unique Name,Output Case,Case Type,P (kN)\n"
    done = check(header + "S1,C1,11,U1,Combination,-50\nS1,,,U2,Combination,-60\nS2,C1,,U1,Combination,-70\n")
    assert [row["Unique Name"] for row in done.rows] == ["11", "11", ""]
    assert "Some rows name no element" in done.stdout


def test_a_programs_header_with_no_rows_is_not_advised_on(check):
    assert "there are no rows" in check(LIRA).stderr


def test_a_remark_may_list_numbers_with_commas(check):
    assert check('bar,N [kN],note\na,-50,"axes 1, 2, 3\nstoreys 4, 5, 6"\n').exit_code == 0


def test_a_row_that_counts_the_columns_is_not_checked(check):
    assert [row["N (кН)"] for row in check(LIRA + "1;2;3;4;5;6\n1;1;-50;0;1\n").rows] == ["-50"]
