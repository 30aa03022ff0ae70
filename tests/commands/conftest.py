import json

import pytest

from support import TOY


@pytest.fixture
def tie():
    return TOY / "toy" / "cases" / "tie.toml"


@pytest.fixture
def toy_cli(cli, toy_db):
    return lambda *arguments: cli(*arguments, "--db", toy_db)


@pytest.fixture
def toy_json(toy_cli):
    def not_json(constant):
        raise ValueError(f"{constant} is not JSON")

    return lambda *arguments: json.loads(toy_cli(*arguments, "--json").stdout, parse_constant=not_json)


@pytest.fixture
def case(tmp_path):
    """Writes a case of the toy tie whose `[given]` starts at line 4."""

    def written(given, head='code = "toy"\nsubject = "tie"\n[given]\n', encoding="utf-8"):
        path = tmp_path / "case.toml"
        path.write_bytes((head + given).encode(encoding))
        return path

    return written
