"""Rows that name something which is not there, and tables whose rows cannot be used."""

from collections import Counter
from collections.abc import Iterable, Iterator

from normtrace.maintain.problems import Problem
from normtrace.store.records import (
    STATUSES,
    Alternative,
    Cited,
    Clause,
    Code,
    Erratum,
    Record,
    Rule,
    Subject,
    Symbol,
    Table,
    formulas,
    names,
)
from normtrace.store.rulebook import Rulebook
from normtrace_loaders.messages import InputError, Text, suggest

_RESERVED = {"it", "parent", "pi", "true", "false", "none", "and", "or", "not", "in", "for", "by", "if"}


def dangling(record: Record, what: Text, name: str, known: Iterable[str]) -> Problem:
    cause = Text(f"unknown {what('en')} '{name}'.", f"{what('ru')} «{name}»: не существует.")
    return Problem("error", record.place, cause + suggest(name, known, 0))


def _cites(book: Rulebook, record: Record) -> Iterator[Problem]:
    chain = [each.code for each in book.chain(record.code)]
    refs = record.clauses if isinstance(record, Cited) else [getattr(record, "clause", "")]
    for ref in filter(None, refs):
        if not book.inherited(Clause, record.code, ref):
            known = (clause.ref for code in chain for clause in book.records(Clause, code))
            yield dangling(record, Text("clause", "пункт"), ref, known)
    if isinstance(record, Rule) and not record.clause:
        cause = Text("cites no clause. Add `clause`.", "нет ссылки на пункт. Добавьте `clause`.")
        yield Problem("error" if isinstance(record, Alternative) else "warning", record.place, cause)
    for ref in names(record.errata) if isinstance(record, Cited) else ():
        if not book.inherited(Erratum, record.code, ref):
            yield dangling(record, Text("erratum", "опечатка"), ref, [])
    if getattr(record, "status", "") not in ("", *STATUSES):
        yield dangling(record, Text("status", "статус"), getattr(record, "status", ""), STATUSES)


def _table(book: Rulebook, record: Table) -> Iterator[Problem]:
    table = book.table(record)
    yield from (Problem.of(cell) for row in table.values for cell in row.values() if isinstance(cell, InputError))
    columns = [name for axis in table.axes for name in (axis.low, axis.column) if name]
    keys = Counter(
        (origin, *(str(row.get(name)) for name in columns))
        for row, origin in zip(table.rows, table.origins, strict=True)
    )
    for key in [key for key, count in keys.items() if count > 1 and columns]:
        listed = ", ".join(key[1:])
        yield Problem(
            "error", record.place, Text(f"several rows have the keys {listed}.", f"несколько строк с ключами {listed}.")
        )
    if any(book.find(Table, base.code, record.name) for base in book.chain(record.code)[1:]):
        cause = Text(
            "an extended code has a table of this name.", "в дополняемом документе уже есть таблица с таким именем."
        )
        yield Problem("error", record.place, cause)


def record_problems(book: Rulebook, record: Record) -> Iterator[Problem]:
    try:
        book.chain(record.code)
        if isinstance(record, Symbol | Rule) and not book.inherited(Subject, record.code, record.subject):
            yield dangling(record, Text("subject", "объект расчёта"), record.subject, book.subjects(record.code))
        if isinstance(record, Symbol) and not all(
            p.isidentifier() and p not in _RESERVED for p in record.name.split(".")
        ):
            cause = Text("this cannot be a symbol's name. Rename it.", "так величину назвать нельзя. Переименуйте её.")
            yield Problem("error", record.place, cause)
        if not isinstance(record, Code):
            yield from _cites(book, record)
        if isinstance(record, Table):
            yield from _table(book, record)
        for text in formulas(record):
            book.tree(text)
    except InputError as error:
        yield Problem.of(error if error.place else error.at(record.place))
