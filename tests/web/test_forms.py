import re
import tomllib

import pytest

import normtrace
from support import EXAMPLES, ROOT, TOY

SUBJECTS = sorted(
    {
        f"{path.parent.name}/{data['subject'].get('name', path.stem)}"
        for path in ROOT.glob("rules/*/*.toml")
        if "subject" in (data := tomllib.loads(path.read_text(encoding="utf-8")))
    }
)
TIE = {"N": "50", "l": "1", "role": "web"}


def opened(client, content):
    return client.post("/open", files={"file": ("my case.toml", content)})


def same_result(saved, original, db=None):
    again, before = normtrace.run(tomllib.loads(saved.text), db), normtrace.run(original, db)
    return (again.status, again.checks, again.values) == (before.status, before.checks, before.values)


@pytest.mark.parametrize("subject", SUBJECTS)
def test_every_subjects_blank_form_renders_without_errors(client, read, subject):
    page = read(client.get(f"/case/{subject}?lang=ru"))
    assert not page.errors
    assert re.search('id="verdict"[^>]*class="(incomplete|pass)"', page.html)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_gives_in_the_form_the_result_of_its_file(client, read, example):
    assert f'href="/example/{example.stem}?' in client.get("/").text
    page = read(client.get(f"/example/{example.stem}"))
    assert not page.errors
    assert same_result(client.post(f"{page.address}/save", data=page.typed), example)


@pytest.mark.parametrize("name", ["tie", "frame"])
def test_a_case_survives_opening_saving_and_opening_again(toy, toy_db, read, name):
    case = TOY / "toy" / "cases" / f"{name}.toml"
    page = read(opened(toy, case.read_bytes()))
    typed = page.typed | {"case.title": 'Связь "С-1" <b>', "case.author": "Иванова"}
    saved = toy.post(f"{page.address}/save", data=typed)
    assert saved.headers["content-disposition"] == f'attachment; filename="{name}.toml"'
    assert same_result(saved, case, toy_db)
    assert read(opened(toy, saved.content)).typed == typed


@pytest.mark.parametrize(
    ("typed", "newtons"), [("50", 50e3), ("1,250", 1250), ("5 тс", 49033.25), ("1 250,5", 1250500), ("2e3 N", 2e3)]
)
def test_a_bare_number_takes_the_unit_beside_its_field(toy, toy_db, typed, newtons):
    saved = tomllib.loads(toy.post("/case/toy/tie/save", data=TIE | {"N": typed, "size": "s8"}).text)
    assert normtrace.run(saved, toy_db)["N"].value == pytest.approx(newtons / 1000)


@pytest.mark.parametrize(
    ("given", "key"),
    [("N = 50", "N"), ('N = "50"', "N"), ('N = "5E1"', "N"), ('N = "1,250 kN"', "N"), ('N = "5 kN"\nQ = 1', "Q")],
)
def test_a_file_that_run_refuses_is_not_made_good_by_the_form(toy, read, given, key):
    page = read(opened(toy, f'code = "toy"\nsubject = "tie"\n[given]\nl = "1 m"\nrole = "web"\n{given}'))
    assert list(page.errors) == [key]


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        ("N", "fifty", "is not a number"),
        ("N", "50 cm", "wrong dimension"),
        ("N", "-5", "N > 0"),
        ("role", "wed", "web"),
        ("l", '"><b>', "is not a number"),
    ],
)
def test_an_error_stands_beside_its_field_and_nothing_typed_is_lost(toy, read, key, typed, cause):
    page = read(toy.post("/case/toy/tie", data=TIE | {key: typed}))
    assert list(page.errors) == [key] and cause in page.errors[key]
    assert {name: text for name, text in page.typed.items() if text} == TIE | {key: typed}
    assert "<b>" not in page.html and "PASS" not in page.html


def test_every_unreadable_field_is_marked_at_once_and_in_russian(toy):
    fields = toy.post("/case/toy/tie/state?lang=ru", data=TIE | {"N": "x", "l": "y"}).json()["fields"]
    assert [key for key, field in fields.items() if "не число" in field["error"]] == ["N", "l"]


@pytest.mark.parametrize(
    ("key", "typed", "place"),
    [("nodes[2].x", "2 kN", "nodes[2].x"), ("bars[1].end", "d", "bars"), ("nodes[1].held", "no", "bars")],
)
def test_an_error_in_a_collection_stands_in_its_cell_or_under_its_table(toy, read, key, typed, place):
    page = read(opened(toy, (TOY / "toy" / "cases" / "frame.toml").read_bytes()))
    assert list(read(toy.post(page.address, data=page.typed | {key: typed})).errors) == [place]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"code = toy\n", "my case.toml:1"),
        (b'code = "toy"\nsubject = "tye"', "tie"),
        (b"PK\x03\x04\x00\x00", "my case.toml"),
    ],
)
def test_a_file_that_is_no_case_is_explained(toy, content, cause):
    answer = opened(toy, content)
    assert answer.status_code == 400 and cause in answer.text
