"""Options that commands share, and the one place where errors become messages and exit codes."""

import errno
import gc
import json
import os
import sys
import traceback
from collections.abc import Callable, Mapping
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol, TypeVar

import click

from normtrace.cli.languages import Command
from normtrace_loaders.messages import InputError, Text, shorten
from normtrace_loaders.output import takes_any_text

if TYPE_CHECKING:
    from normtrace.cases.case import Case

EXIT_CODES = {"pass": 0, "fail": 1, "refused": 2, "incomplete": 3}
OWN_FAULT, INTERRUPTED, PIPE_CLOSED = 4, 130, 141
Units = Literal["si", "technical"] | None
PATH = click.Path(path_type=Path)
F = TypeVar("F", bound=Callable[..., object])

db_option = click.option("--db", type=PATH, help="A rule database: your own layer, or a full copy.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
units_option = click.option(
    "--units", type=click.Choice(["si", "technical"]), help="Show kN and MPa, or tf and kgf/cm^2."
)
set_option = click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Override an input.")
find_option = click.option("--find", multiple=True, metavar="SYMBOL", help="A value to show. May be repeated.")


def print_json(data: object) -> None:
    click.echo(json.dumps(data, ensure_ascii=not takes_any_text(sys.stdout), indent=1, default=str))


class Answer(Protocol):
    def to_dict(self, lang: str) -> Mapping[str, object]: ...
    def to_text(self, lang: str) -> str: ...


def print_answer(answer: Answer, as_json: bool, lang: str) -> None:
    if as_json:
        print_json(answer.to_dict(lang))
    else:
        click.echo(answer.to_text(lang))


def pairs(typed: tuple[str, ...], example: str) -> dict[str, str]:
    found = {}
    for pair in typed:
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            raise InputError(
                Text(f"'{pair}' must be written like {example}.", f"«{pair}» нужно записать как {example}.")
            )
        found[name.strip()] = value.strip()
    return found


def given_from(settings: tuple[str, ...]) -> dict[str, str]:
    return {name: value.strip("\"'") for name, value in pairs(settings, '--set "N=-580 kN"').items()}


def _error(message: Text, lang: str) -> None:
    click.echo((Text("error: ", "ошибка: ") + message)(lang), err=True)


def _own_fault(error: BaseException) -> Text:
    last = traceback.extract_tb(error.__traceback__)[-1]
    what = f"{type(error).__name__}: {shorten(error, 200)}; {Path(last.filename).name}:{last.lineno}"
    return Text(
        f"normtrace itself has failed ({what}). There is no verdict. Please report it with the command and its files; "
        "NORMTRACE_DEBUG=1 prints the details.",
        f"сбой в самой программе normtrace ({what}). Вывода о проверках нет. Сообщите о нём, приложив команду и файлы; "
        "подробности выводит NORMTRACE_DEBUG=1.",
    )


def _exit_code(work: Callable[[], int | None], lang: str, as_json: bool) -> int:
    """Only a check that fails may exit with 1."""
    try:
        return work() or 0
    except InputError as error:
        if as_json:
            from normtrace.cases.saved import refusal_json

            print_json(refusal_json(error.text(lang)))
        _error(error.text, lang)
        return EXIT_CODES["refused"]
    except KeyboardInterrupt:
        click.echo(
            Text("Interrupted; no file was left half written.", "Прервано; недописанных файлов нет.")(lang), err=True
        )
        return INTERRUPTED
    except BrokenPipeError:
        # Python would meet the same error again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except SystemExit:
        raise
    except BaseException as error:  # a panic in a library written in Rust is no Exception
        if os.environ.get("NORMTRACE_DEBUG"):
            raise
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            _error(Text("the disk is full. Free some space.", "на диске нет места. Освободите его."), lang)
            return EXIT_CODES["refused"]
        _error(_own_fault(error), lang)
        return OWN_FAULT


def collect_garbage_as_usual() -> None:
    """For long work, in which a few objects in a cycle can hold whole columns or cases."""
    gc.set_threshold(700)


def command(name: str) -> Callable[[Callable[..., int | None]], click.Command]:
    """A command with `--lang`, whose function returns its exit code. Bad input exits with 2."""

    def decorate(function: Callable[..., int | None]) -> click.Command:
        @wraps(function)
        def guarded(**options: object) -> None:
            sys.exit(_exit_code(partial(function, **options), str(options["lang"]), bool(options.get("as_json"))))

        languages = click.Choice(["en", "ru"])
        with_lang = click.option(
            "--lang", type=languages, default="en", envvar="NORMTRACE_LANG", help="Language of the output."
        )
        return click.command(name, cls=Command)(with_lang(guarded))

    return decorate


def table_options(function: F) -> F:
    """How a table of rows is read."""
    programs = click.Choice(["lira", "scad", "sap2000", "etabs", "robot", "plain"], case_sensitive=False)
    for option in (
        click.option("--worst-by", metavar="COLUMN", help="One governing row, and one section, for each value."),
        click.option("--join", metavar="FILE", help="A table of members, or its sheet: sections, lengths, groups."),
        click.option("--program", type=programs, help="The frame program, where its layout is not recognised."),
        click.option("--sheet", multiple=True, help="The workbook's sheet, by name or number. May be repeated."),
        click.option("--column", multiple=True, metavar="HEADING=SYMBOL", help="Read a column as this input."),
    ):
        function = option(function)
    return function


def mapped_columns(column: tuple[str, ...]) -> dict[str, str]:
    return pairs(column, "--column 'Force=N'")


def case_with(path: Path, settings: tuple[str, ...]) -> "Case":
    from normtrace.cases.case import load_case

    return load_case(path).with_given(given_from(settings))
