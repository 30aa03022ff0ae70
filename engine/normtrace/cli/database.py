"""Commands that make, extend, check and compare rule databases."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import normtrace
from normtrace.cli.common import PATH, command
from normtrace_loaders.messages import Text

if TYPE_CHECKING:
    from normtrace.maintain.problems import Problem


@click.group()
def db() -> None:
    """Make, extend, check and compare rule databases."""


def _print_problems(problems: "list[Problem]", lang: str, with_notes: bool = False) -> None:
    for problem in problems:
        if with_notes or problem.severity != "note":
            click.echo(problem.text(lang))


@command("build")
@click.argument("rules", type=PATH, nargs=-1)
@click.option(
    "-o", "--output", "--db", type=PATH, default="clauses.db", show_default=True, help="The database to write."
)
def build(rules: tuple[Path, ...], output: Path, lang: str) -> None:
    """Check the rule files in RULES (default: rules) and write a complete database."""
    _print_problems(normtrace.build_database(rules or "rules", output), lang)
    click.echo(Text(f"Wrote {output}", f"Записано: {output}")(lang))


for each in (build,):
    db.add_command(each)
