"""Choosing a note's format by a file's ending."""

from importlib.util import find_spec
from pathlib import Path

from normtrace.api.result import Result
from normtrace.report.html import note_html
from normtrace.report.markdown import note_markdown
from normtrace.report.note import NoteWriter
from normtrace_loaders.messages import InputError, Text
from normtrace_loaders.output import write_whole

_NEEDS = {"html": (), "md": (), "pdf": ("typst",), "docx": ("typst", "pypandoc")}
FORMATS = tuple(_NEEDS)


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except ImportError:
        return False


def note_bytes(result: Result, form: str, lang: str, full: bool) -> bytes:
    if form not in _NEEDS:
        raise InputError(
            Text("a note must end in .html, .md, .docx or .pdf.", "допустимы окончания .html, .md, .docx и .pdf.")
        )
    if not all(map(_is_installed, _NEEDS[form])):
        install = 'pip install ".[reports]"'
        raise InputError(
            Text(
                f"Word and PDF need the extra normtrace[reports]. In normtrace's folder, run: {install}",
                f"для Word и PDF нужно дополнение normtrace[reports]. В папке normtrace выполните: {install}",
            )
        )
    note = NoteWriter(result, lang, full).note()
    if form == "pdf":
        from normtrace.report.pdf import note_pdf

        return note_pdf(note)
    if form == "docx":
        from normtrace.report.docx import note_docx

        return note_docx(note)
    return (note_html if form == "html" else note_markdown)(note).encode(errors="replace")


def write_note(result: Result, path: Path, lang: str, full: bool) -> None:
    ending = path.suffix.lower().removeprefix(".")
    write_whole(path, note_bytes(result, {"htm": "html", "markdown": "md"}.get(ending, ending), lang, full))
