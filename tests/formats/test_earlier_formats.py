"""Files as earlier releases stored them. Never change a numbered folder: a new format gets a new one.

Each layer.db is `db init`, then `db add` of the files beside it, less the empty copies of shipped tables.
"""

import shutil
from pathlib import Path

import pytest

import normtrace
from normtrace.store.reading import FORMAT


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request, tmp_path):
    return shutil.copytree(Path(__file__).with_name(str(request.param)), tmp_path / str(request.param))


def failures(folder, db):
    (outcome,) = normtrace.check_cases([folder / "case.toml"], db=db)
    return [str(failure) for failure in outcome.failures]


def test_a_stored_layer_gives_its_values_and_is_not_changed(stored):
    before = (stored / "layer.db").read_bytes()
    assert failures(stored, stored / "layer.db") == []
    assert normtrace.run(stored / "case.toml", db=stored / "layer.db", given={"outdoors": True}).status == "fail"
    assert normtrace.run(stored / "case.toml", db=stored / "layer.db", given={"d": "28 mm"}).status == "refused"
    assert (stored / "layer.db").read_bytes() == before


def test_a_stored_rule_file_is_still_read_and_a_stored_layer_still_takes_it(stored):
    added = normtrace.add_to_database(stored / "layer.db", [stored / "hanger.toml", stored / "case.toml"])
    assert added.cases == 1
    assert failures(stored, stored / "layer.db") == []
