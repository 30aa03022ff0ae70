"""A column that is meant as an input, and is not read, must not let its rows pass on the case's value."""

import pytest

import normtrace
from support import EXAMPLES

COLUMN, CONCRETE = EXAMPLES / "sp16-column.toml", EXAMPLES / "sp63-column.toml"


@pytest.mark.parametrize(
    ("case", "heading", "cell", "name"),
    [
        (COLUMN, "Сечение", "20К1", "section"),
        (COLUMN, "Жесткость", "20K1", "section"),
        (COLUMN, "Марка стали", "С235", "steel"),
        (COLUMN, "μx", "2", "mu_x"),
        (COLUMN, "µ_y", "2", "mu_y"),
        (CONCRETE, "Класс арматуры", "A240", "steel"),
    ],
)
def test_it_stops_the_run_and_says_how_to_read_it(batch, case, heading, cell, name):
    force = 500 if case is CONCRETE else -500
    rows = f"Элемент;N, кН;{heading}\n1;{force};{cell}\n"
    done = batch(rows, case=case)
    assert (done.exit_code, done.rows, f"--column '{heading}={name}'" in done.stderr) == (2, None, True)
    assert f"{heading} -> {name}" in batch(rows, "--column", f"{heading}={name}", case=case).stdout
    assert batch(rows, "--column", f"{heading}=", case=case).rows


def test_columns_in_python_stop_it_too():
    with pytest.raises(normtrace.InputError, match="look like the input section"):
        normtrace.batch(COLUMN, {"N [kN]": [-500], "Сечение": ["20К1"]})


@pytest.mark.parametrize(("heading", "cell", "name"), [("Трубы", "159x7", "section"), ("Вид", "top_chord", "role")])
def test_a_word_or_the_cases_own_value_only_warns(batch, heading, cell, name):
    (row,) = batch(f"N [kN];{heading}\n-580;{cell}\n").rows
    assert (row["status"], f"--column '{heading}={name}'" in row["warnings"]) == ("pass", True)


def test_marks_of_which_a_few_are_grades_are_only_labels(batch):
    rows = "Балка;N, кН\n" + "".join(f"B{number};500\n" for number in range(1, 26))
    done = batch(rows, case=CONCRETE)
    assert (len(done.rows), "was not read" in done.stdout) == (25, False)


def test_a_greek_name_of_a_derived_value_warns(batch):
    assert "--column 'γc=gamma_c'" in batch("N, кН;γc\n-500;0,7\n", case=COLUMN).rows[0]["warnings"]


def test_an_abbreviated_title_warns(batch):
    assert "(mu_x, mu_y)" in batch("N, кН;Коэф. расч. длины\n-500;2\n", case=COLUMN).rows[0]["warnings"]


def test_the_error_names_the_table_of_members(batch, write):
    members = write("members.csv", "Элемент;l, м;Сечение\n1;4;20К1\n")
    assert "members.csv: column 'Сечение'" in batch("Элемент;N, кН\n1;-500\n", "--join", members, case=COLUMN).stderr


def test_a_programs_station_and_a_members_section_may_share_a_heading(batch, bar, write):
    members = write("members.csv", "Элемент;Сечение\n1;76x3\n")
    forces = "Силы: кН\nЭлемент;Сечение;Комбинация;Значение\n;;;N\n1;2;1;-300\n"
    for options in ([], ["--column", "Сечение=section"]):
        (row,) = batch(forces, "--join", members, *options, case=bar).rows
        assert (row["SCAD: Сечение"], row["Сечение"], row["status"]) == ("2", "76x3", "fail")


@pytest.mark.parametrize(
    "heading",
    ["Mmax", "M_max", "M top", "M1", "MEd", "VEd", "Мрасч", "Mx max", "Nmin", "Bending moment", "Изгибающий момент"],
)
def test_numbers_under_the_name_of_a_force_stop_the_run(batch, heading):
    assert "seems to hold forces" in batch(f"N [kN];{heading}\n-500;400\n", case=COLUMN).stderr
    with pytest.raises(normtrace.InputError, match="seems to hold forces"):
        normtrace.batch(COLUMN, {"N [kN]": [-500], heading: [400.0]})


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("N п/п", "1"), ("Mark", "12"), ("Force type", "design"), ("Стадия", "П"), ("End", "top"), ("Сечение", "верх")],
)
def test_labels_raise_no_alarm(batch, heading, cell):
    done = batch(f"N [kN];{heading}\n-500;{cell}\n", case=COLUMN)
    assert (len(done.rows), "was not read" in done.stdout) == (1, False)


def test_a_mass_is_not_a_force(batch):
    assert "has a unit, but was not read" in batch("N [kN];Масса, т\n-500;2\n", case=COLUMN).rows[0]["warnings"]
