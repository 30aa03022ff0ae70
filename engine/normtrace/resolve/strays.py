"""A user's rules that name a code, subject or symbol which is not there, and so would go unnoticed."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

from normtrace.resolve.scope import Scope, subject_scope
from normtrace.store.records import Check, Code, Limit, Provision
from normtrace.store.rulebook import Rulebook
from normtrace_loaders.messages import InputError, Text, suggest


class Stray(NamedTuple):
    error: InputError
    # The code and subject whose verdict it was probably meant to change.
    meant_for: tuple[str, str] | None


def _nearest(name: str, known: Iterable[str]) -> str:
    folded = {each.casefold(): each for each in known}
    return next((folded[near] for near in get_close_matches(name.strip().casefold(), folded, 1, 0.5)), "")


def _unknown_part(scope: Scope | None, path: list[str]) -> bool:
    if scope is None or path[0] not in scope.symbols:
        return True
    return len(path) > 1 and _unknown_part(scope.symbols[path[0]].inner, path[1:])


def _stray(book: Rulebook, rule: Provision | Check | Limit) -> Stray | None:
    codes = [each.code for each in book.records(Code)]
    code = rule.code if rule.code in codes else _nearest(rule.code, codes)
    subjects = book.subjects(code) if code else {}
    subject = rule.subject if rule.subject in subjects else _nearest(rule.subject, subjects)
    target = rule.name.rpartition(".")[0] if isinstance(rule, Check) else rule.symbol
    if code != rule.code:
        cause = Text(f"unknown code '{rule.code}'.", f"неизвестный документ «{rule.code}».")
        cause += suggest(rule.code, codes, 0)
    elif subject != rule.subject:
        cause = Text(f"unknown subject '{rule.subject}'.", f"объект расчёта «{rule.subject}»: не существует.")
        cause += suggest(rule.subject, subjects, 0)
    elif target and _unknown_part(scope := subject_scope(book, code, subject), target.split(".")):
        cause = Text(f"unknown symbol '{target}'.", f"величина «{target}»: не существует.")
        cause += suggest(target, scope.symbols, 0)
    else:
        return None
    bears_on_verdict = not isinstance(rule, Provision) or bool(rule.overrides)
    return Stray(InputError(cause, rule.place), (code, subject) if bears_on_verdict else None)


def strays(book: Rulebook) -> list[Stray]:
    if "strays" not in book.derived:
        found = []
        for rule in (r for s in book.sources for kind in (Provision, Check, Limit) for r in s.unchecked(kind)):
            assert isinstance(rule, Provision | Check | Limit)
            try:
                found.append(_stray(book, rule))
            except InputError:
                continue  # its code or subject is broken, and says so when it is used
        book.derived["strays"] = list(filter(None, found))
    listed: list[Stray] = book.derived["strays"]
    return listed


def stray_in(scope: Scope) -> InputError | None:
    for stray in strays(scope.book):
        if any((layer.code, layer.subject) == stray.meant_for for layer in scope.layers):
            return stray.error
    return None
