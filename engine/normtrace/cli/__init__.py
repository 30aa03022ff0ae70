"""The command line: a thin front on the Python API. Commands import what they need late, to start fast."""

import sys
from contextlib import suppress

import click

from normtrace.cli import browse, calculate, database


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="normtrace")
def commands() -> None:
    """Structural design codes as data: which clauses govern, every number, and its derivation.

    Start with `normtrace list`, then `normtrace new CODE SUBJECT -o case.toml` and `normtrace run case.toml`.
    """


for command in (*calculate.COMMANDS, *browse.COMMANDS, database.db):
    commands.add_command(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console or pipe that lacks a character gets a question mark rather than a crash.
        with suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    commands(prog_name="normtrace")
