"""A clause's ref as it reads in each language."""

import re
from functools import lru_cache

from normtrace.store.records import Clause
from normtrace.store.rulebook import Rulebook
from normtrace_loaders.messages import Text, shorten

_RUSSIAN = {
    **{
        "table": "табл.",
        "tables": "табл.",
        "example": "пример",
        "examples": "примеры",
        "figure": "рис.",
        "fig.": "рис.",
    },
    **{"annex": "прил.", "section": "разд.", "clause": "п.", "cl.": "п.", "note": "примеч.", "item": "поз."},
    **{"geometry": "геометрия", "statics": "статика", "snip": "СНиП"},
}


@lru_cache(maxsize=4096)
def _in_russian(ref: str) -> tuple[str, bool]:
    """The ref with its stock words translated, and whether English remains."""
    russian = re.sub(r"[A-Za-z]{2,}\.?", lambda word: _RUSSIAN.get(word[0].lower(), word[0]), ref)
    return russian, bool(re.search("[a-z]{3}", russian))


def citation(book: Rulebook, code: str, ref: str) -> Text:
    """Where a document numbers nothing, the ref is an English phrase, and Russian has the clause's title instead."""
    russian, is_phrase = _in_russian(ref)
    clause = book.inherited(Clause, code, ref) if is_phrase else None
    return Text(ref, shorten(clause.title_ru, 45) if clause and clause.title_ru else russian)
