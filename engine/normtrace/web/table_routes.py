"""A force table beside a form: the mapping to confirm, then the members, worst first."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

import tomli_w
from fastapi import APIRouter
from fastapi.responses import Response

from normtrace.batch.auditing import case_of_checked_row
from normtrace.batch.checking import Checked, TableCheck, governing_rows, member_numbers
from normtrace.batch.files import write_checked
from normtrace.batch.forces import force_words
from normtrace.batch.overview import member_lines, outline
from normtrace.batch.results import STATUSES
from normtrace.batch.tables import Reading, RowTable
from normtrace.cases.forms import input_groups
from normtrace.text.summary import caveat_groups
from normtrace.text.words import CAVEATS
from normtrace.web.case_routes import Filled
from normtrace.web.forms import Form
from normtrace.web.requests import Lang, Posted, Posting, download, page
from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.programs import program_named

routes = APIRouter(include_in_schema=False)
_LISTED = 300
_COLUMN, _SKIP = "case.column.", "-"


def _saved(posted: Posting, key: str, folder: Path) -> Path | None:
    if key not in posted.files:
        return None
    name, content = posted.files[key]
    plain = "".join(c if c.isalnum() or c in " .-()" else "_" for c in PureWindowsPath(name).name)[-60:].strip(". ")
    path = folder / key / (plain or "table")
    path.parent.mkdir()
    path.write_bytes(content)
    return path


@contextmanager
def _opened(form: Form, posted: Posting) -> Iterator[RowTable]:
    """The files are on disk only while the request lasts."""
    with TemporaryDirectory() as folder:
        rows, members = _saved(posted, "rows", Path(folder)), _saved(posted, "members", Path(folder))
        if rows is None:
            raise InputError(Text("choose the file of forces.", "выберите файл с усилиями."))
        chosen = {key.removeprefix(_COLUMN): name for key, name in posted.items() if key.startswith(_COLUMN) and name}
        reading = Reading(
            columns={heading: "" if name == _SKIP else name for heading, name in chosen.items()},
            sheet=[name.strip() for name in posted.get("case.sheets", "").split(";") if name.strip()],
            program=posted.get("case.program") or None,
            join=members or posted.get("case.members_sheet", "").strip() or None,
            worst_by=posted.get("case.worst_by") or None,
        )
        try:
            if reading.join and not members and Path(reading.join).exists():
                raise InputError(Text("name a sheet of the workbook.", "укажите лист книги."))
            yield RowTable(form.case(), form.scope, rows, reading)
        except InputError as error:
            place = error.place.removeprefix(f"{rows.parent}").removeprefix(f"{Path(folder, 'members')}")
            raise InputError(error.cause, place.lstrip("/\\")) from None


@routes.post("/case/{code}/{subject}/table/mapping")
def mapping(form: Filled, posted: Posted, lang: Lang) -> Response:
    inputs = [entry for group in input_groups(form.scope) for entry in group.entries]
    with _opened(form, posted) as table:
        first = table.block_of_text(next(table.parts()))
        return page(
            "mapping.html",
            lang,
            table=table,
            samples=[next(iter(column.drop_nulls().head(1)), "") for column in first],
            inputs=[entry for entry in inputs if entry.symbol.type in ("number", "integer", "text", "flag")],
            program=program_named(table.sheet.program).title if table.sheet.program else "",
            force_words=force_words,
            posted=posted,
        )


def _case_file(check: TableCheck, checked: Checked, row: int, name: str) -> str:
    """Empty if the row cannot be read."""
    try:
        return tomli_w.dumps(case_of_checked_row(check, checked, row, row + 1, name).to_dict())
    except InputError:
        return ""


@routes.post("/case/{code}/{subject}/table/members")
def members(form: Filled, posted: Posted, lang: Lang) -> Response:
    with _opened(form, posted) as table:
        check = TableCheck(table)
        checked = check.check(table.whole())
        names = check.member_names_in(checked.block)
        worst = governing_rows(member_numbers(names), checked.results.severity())
        groups = caveat_groups(check.caveats(), titled=True)
        statuses = checked.results.status[worst].tolist()
        listed = worst[:_LISTED].tolist()
        lines = member_lines(form.scope, outline(check, checked, check.frame(checked, lang), names)[listed])
        return page(
            "members.html",
            lang,
            lines=[
                (line, line.name or f"#{row + 1}", _case_file(check, checked, row, line.name))
                for line, row in zip(lines, listed, strict=True)
            ],
            counts={status: statuses.count(code) for code, status in enumerate(STATUSES) if code in statuses},
            rows=len(checked.block),
            pressing=groups.pop("warning", []),
            remarks={CAVEATS[kind]: lines for kind, lines in groups.items()},
            not_checked=form.scope.not_checked(),
        )


@routes.post("/case/{code}/{subject}/table/workbook")
def workbook(form: Filled, posted: Posted, lang: Lang) -> Response:
    with _opened(form, posted) as table:
        output = table.path.parent.parent / "results.xlsx"
        write_checked(TableCheck(table), output, False, lang)
        return download(output.read_bytes(), "results", "xlsx")
