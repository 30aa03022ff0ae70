"""A clause's ref as it reads in each language."""

import re

from normtrace_loaders.messages import Text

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


def citation(ref: str) -> Text:
    return Text(ref, re.sub(r"[A-Za-z]{2,}\.?", lambda word: _RUSSIAN.get(word[0].lower(), word[0]), ref))
