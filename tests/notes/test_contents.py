import re
from xml.etree import ElementTree

import pytest

import normtrace
from support import EXAMPLES, TOY

TIE = {"code": "toy", "subject": "tie", "given": {"N": "50 kN", "l": "1 m", "role": "web"}}
FRAME = TOY / "toy" / "cases" / "frame.toml"


@pytest.fixture
def text(note_text):
    return lambda result, lang="en", **options: " ".join(note_text(result, "html", lang, **options).split())


@pytest.fixture(scope="module")
def truss():
    return normtrace.run(EXAMPLES / "truss-24m.toml")


def test_a_note_has_its_parts_in_reading_order(toy_db, text):
    result = normtrace.run(TIE | {"title": "Tie T1", "project": "Shop 4", "author": "A. Ivanova"}, toy_db)
    parts = [
        "Tie T1 Project: Shop 4 Author: A. Ivanova",
        "PASS",
        "Strength (strength) 1 0.722 pass",
        "Force N 50 kN given",
        "200 MPa default",
        "u = N k · A · f = 50 kN 0.866 · 4 cm² · 200 MPa = 0.7217",
        "u ≤ 1 : 0.7217 ≤ 1",
        "Rests on unverified provisions sizes",
        "Not checked Joints",
        result.to_dict()["fingerprint"],
    ]
    assert re.search(".*".join(map(re.escape, parts)), text(result))
    assert "Clauses that govern Clause Meaning Status 1 Everything read" in text(result)


def test_an_interpolation_shows_its_cells_and_weights(toy_db, text):
    assert "x y weight 0 m 1 0.5 2 m 0.5 0.5 " in text(normtrace.run(TIE, toy_db))


def test_a_russian_note_has_russian_units_and_decimal_commas(toy_db, text):
    shown = text(normtrace.run(TIE, toy_db), "ru")
    assert "50 кН 0,866 · 4 см² · 200 МПа = 0,7217" in shown
    assert re.findall(r"\d\.\d|kN|MPa|cm", shown) == []


def test_pinned_values_and_errata_are_warned_of(toy_db, text):
    warnings = text(normtrace.run(TIE, toy_db, given={"A": "5 cm^2", "l": "4 m", "size": "s8"})).partition("Warnings")[
        2
    ]
    assert "A: given by the user instead of clause 1" in warnings
    assert "E1: The factor is misprinted" in warnings


def test_a_superseded_code_is_named_beside_the_verdict(text):
    assert "is superseded" in text(normtrace.run(EXAMPLES / "concrete-column.toml")).partition("Checks")[0]


def test_an_incomplete_case_says_what_is_missing(toy_db, text):
    shown = text(normtrace.run(TIE, toy_db, given={"l": None}))
    assert "INCOMPLETE Still to be given: l" in shown and "PASS" not in shown


def test_a_narrow_failure_never_reads_as_a_utilisation_of_one(toy_db, text):
    shown = text(normtrace.run(TIE, toy_db, given={"size": "s4", "l": 0, "N": "80.0008 kN"}))
    assert "1.00001 ≤ 1" in shown
    assert set(re.findall(r"utilisation ([\d.]*\d)", shown)) == {"1.00001"}


def test_each_symbol_links_to_its_own_step(toy_db, tmp_path):
    normtrace.run(TIE, toy_db).report(tmp_path / "note.html")
    html = (tmp_path / "note.html").read_text(encoding="utf-8")
    for name, found in {"k": "Factor", "A": "Area", "N": "50"}.items():
        (anchor,) = set(re.findall(rf'<a href="#(\w+)"><math><mi>{name}</mi>', html))
        assert found in html.partition(f'id="{anchor}"')[2][:200]


def test_a_truss_is_worked_for_its_governing_bars_and_in_full_on_request(truss, text):
    def worked(shown):
        return set(re.findall(r"\(bars\[(\w+)\]\.bar\) ", shown))

    bars = {path[5:-3] for path in truss.values if re.fullmatch(r"bars\[\w+\]\.u", path)}
    short = text(truss)
    assert re.match(r"bars\[(\w+)", truss.governing.name)[1] in worked(short)
    assert len(worked(short)) < len(bars) / 3 and all(f" {bar} " in short for bar in bars)
    assert worked(text(truss, full=True)) == bars


def test_a_truss_is_drawn_and_coloured_by_utilisation(truss, tmp_path):
    truss.report(tmp_path / "note.html")
    lines = re.findall(r'<line [^>]*stroke="(#\w+)"[^>]*><title>(\w+)', (tmp_path / "note.html").read_text("utf-8"))
    scale = {0.5: "#2c7bb6", 0.8: "#1a9850", 0.95: "#d9a400", 1: "#e66101"}
    assert len(lines) == 25
    for colour, bar in lines:
        assert colour == scale[min(top for top in scale if truss[f"bars[{bar}].u"].value <= top)]


@pytest.mark.parametrize(("options", "more"), [(("--depth", 1), set()), ((), {"l", "size", "k/reduced"})])
def test_explain_draws_what_a_value_rests_on(cli, toy_db, tmp_path, options, more):
    done = cli("explain", FRAME.with_name("tie.toml"), "u", "--db", toy_db, "-o", tmp_path / "u.svg", *options)
    boxes = {title.text.partition(": ")[0] for title in ElementTree.parse(tmp_path / "u.svg").findall(".//{*}title")}
    assert done.exit_code == 0
    assert boxes & {"u", "N", "k", "A", "f", "l", "size", "k/reduced", "N_u"} == {"u", "N", "k", "A", "f"} | more


def test_a_graph_must_go_to_an_svg_file(cli, toy_db, tmp_path):
    done = cli("explain", FRAME, "total", "--db", toy_db, "-o", tmp_path / "u.png")
    assert done.exit_code == 2 and "u.png" in done.output and ".svg" in done.output
