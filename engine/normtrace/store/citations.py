"""A clause's ref as it reads in each language."""

import re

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


def citation(book: Rulebook, code: str, ref: str) -> Text:
    """Where a document numbers nothing, the ref is an English phrase, and Russian has the clause's title instead."""
    russian = re.sub(r"[A-Za-z]{2,}\.?", lambda word: _RUSSIAN.get(word[0].lower(), word[0]), ref)
    clause = book.inherited(Clause, code, ref) if re.search("[a-z]{3}", russian) else None
    return Text(ref, shorten(clause.title_ru, 45) if clause and clause.title_ru else russian)
