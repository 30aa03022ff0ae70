"""Commands that run a case many times."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import normtrace
from normtrace.cli.common import (
    EXIT_CODES,
    PATH,
    case_with,
    collect_garbage_as_usual,
    command,
    db_option,
    find_option,
    json_option,
    mapped_columns,
    print_json,
    set_option,
    table_options,
    units_option,
)
from normtrace.cli.progress import ProgressBar
from normtrace.text.words import aligned, word
from normtrace_loaders.messages import InputError, Text, counted, join

if TYPE_CHECKING:
    from normtrace.batch.files import BatchSummary


def _summary(summary: "BatchSummary", output: Path, lang: str) -> str:
    from normtrace.text.terminal import caveat_lines
    from normtrace_loaders.programs import program_named

    def by_status(counts: Mapping[str, int]) -> str:
        return ", ".join(f"{count} {word(status)(lang)}" for status, count in counts.items() if count)

    total, counts = sum(summary.counts.values()), by_status(summary.counts)
    lines = [
        Text(f"{counted(total, 'row')}: {counts}. Wrote {output}", f"Строк: {total}; {counts}. Записано: {output}")
    ]
    if summary.members:
        total, counts = sum(summary.members.values()), by_status(summary.members)
        lines.append(Text(f"Governing rows: {total}; {counts}.", f"Определяющих строк: {total}; {counts}."))
    if summary.joined_by:
        lines.append(Text("Members joined by: ", "Элементы сопоставлены по столбцам: ") + " = ".join(summary.joined_by))
    if summary.program:
        lines.append(Text("Layout: ", "Формат таблицы: ") + program_named(summary.program).title)
    lines.append(Text("Columns read: ", "Прочитаны столбцы: ") + join(", ", summary.mapping()))
    if summary.passed_through:
        lines.append(Text("Passed through, not read: ", "Перенесены без чтения: ") + ", ".join(summary.passed_through))
    caveats = caveat_lines(summary.caveats, summary.not_checked, lang)
    return "\n".join([*(line(lang) for line in lines), *summary.worst_lines(lang), *caveats])


@command("batch")
@click.argument("case", type=PATH)
@click.argument("rows", type=PATH)
@click.option("-o", "--output", type=PATH, required=True, help="The .csv or .xlsx file to write.")
@click.option("--semicolons", is_flag=True, help="Write CSV with semicolons and decimal commas, for Russian Excel.")
@find_option
@table_options
@set_option
@units_option
@db_option
@json_option
def batch(
    case: Path,
    rows: Path,
    output: Path,
    column: tuple[str, ...],
    settings: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> int:
    """Run CASE once for each row of ROWS (CSV, xlsx or xls), whose columns override its inputs.

    Exits as `run` does for the worst row: refused, then failed, then incomplete.
    """
    lang = options["lang"]
    collect_garbage_as_usual()
    with ProgressBar(lang) as progress:
        summary = normtrace.batch_file(
            case_with(case, settings), rows, output, columns=mapped_columns(column), progress=progress, **options
        )
    if as_json:
        caveats = [caveat.to_dict(lang) for caveat in summary.caveats]
        public = {key: value for key, value in vars(summary).items() if not key.startswith("_")}
        print_json({"format": 1, **public, "caveats": caveats, "not_checked": [t(lang) for t in summary.not_checked]})
    else:
        click.echo(_summary(summary, output, lang))
    return EXIT_CODES[[status for status, count in summary.counts.items() if count][-1]]


@command("sweep")
@click.argument("case", type=PATH)
@click.option("--vary", required=True, metavar="NAME=FROM..TO", help="The input and its range: 'l=2 m..6 m'.")
@click.option("--find", multiple=True, required=True, metavar="SYMBOL", help="A value or check. May be repeated.")
@click.option("--points", type=int, default=101, show_default=True, help="How many values to take.")
@click.option("-o", "--output", type=PATH, help="A table (.csv, .xlsx) or a plot (.png, .svg, .pdf). Default: print.")
@set_option
@units_option
@db_option
def sweep(case: Path, vary: str, output: Path | None, settings: tuple[str, ...], lang: str, **options: Any) -> None:
    """Tabulate or plot results against one input, with their limits."""
    from normtrace.batch.curves import sweep_columns

    collect_garbage_as_usual()
    name, _, span = vary.partition("=")
    start, dots, end = span.partition("..")
    if not dots:
        raise InputError(Text("write --vary like 'l=2 m..6 m'.", "запишите --vary как 'l=2 м..6 м'."))
    found = normtrace.sweep(case_with(case, settings), name.strip(), start, end, **options)
    if output:
        found.save(output, lang)
        click.echo(Text(f"Wrote {output}", f"Записано: {output}")(lang))
    else:
        columns = sweep_columns(found, lang)
        cells = [
            [f"{cell:.5g}".replace("nan", "-") if isinstance(cell, float) else str(cell) for cell in row]
            for row in zip(*columns.values(), strict=True)
        ]
        click.echo("\n".join(aligned([list(columns), *cells], "")))


COMMANDS = (batch, sweep)
