import pytest

import normtrace

ROWS = "Ферма\nЭлемент;Усилие, т;l, м;section\nР1;-50;4,1;159x7\n\nР2;-30,5;3,125;114х5\nР3;x;4;159x7\nР4;-1;;159x7\n"


@pytest.fixture
def rows(tmp_path):
    (tmp_path / "forces.csv").write_bytes(ROWS.encode("cp1251"))
    return tmp_path / "forces.csv"


def test_a_row_alone_gives_what_the_batch_gave(batch, tube, rows):
    for number, row in enumerate(batch(rows, "--column", "Усилие=N").rows[:2], 1):
        alone = normtrace.run(normtrace.case_of_row(tube, rows, number, columns={"Усилие": "N"}))
        assert alone.governing.utilisation == pytest.approx(float(row["utilisation"]), rel=1e-12)


def test_explain_leads_to_the_cells_of_the_row(cli, tube, rows):
    text = cli("explain", tube, "buckling", "--rows", rows, "--row", 2, "--column", "Усилие=N").stdout
    assert all(line in text for line in ("N = -299.103 kN", "l = 312.5 cm", "section = 114x5"))


def test_the_note_names_the_file_and_the_row(cli, tube, rows, tmp_path):
    done = cli("report", tube, "--rows", rows, "--row", 1, "--column", "Усилие=N", "-o", tmp_path / "note.md")
    assert done.exit_code == 0
    assert "forces.csv, #1" in (tmp_path / "note.md").read_text(encoding="utf-8").replace("\\", "")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--row", 3], "row 3: N: 'x' is not a number"),
        (["--row", 4], "row 4: l: the cell is empty"),
        (["--row", 5], "no row 5: the rows are 1 to 4"),
        (["--row", 0], "no row 0"),
        ([], "--rows and --row go together"),
    ],
)
def test_a_row_that_cannot_be_audited_says_why(cli, tube, rows, options, cause):
    done = cli("explain", tube, "phi", "--rows", rows, "--column", "Усилие=N", *options)
    assert done.exit_code == 2
    assert cause in done.stderr
