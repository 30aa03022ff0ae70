import pytest
from click.testing import CliRunner
from hypothesis import settings

import normtrace
from normtrace.cli import commands
from support import TOY

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=100)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def toy_db(tmp_path_factory):
    path = tmp_path_factory.mktemp("toy") / "toy.db"
    normtrace.build_database(TOY, path)
    return path


@pytest.fixture
def cli():
    """Runs the command line in this process. Any exception other than an exit fails the test."""
    return lambda *arguments: CliRunner().invoke(commands, [str(each) for each in arguments], catch_exceptions=False)
