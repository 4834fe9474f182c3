"""What to say about a name that nobody knows."""

from __future__ import annotations

import difflib
from collections.abc import Collection


def suggest(word: str, known: Collection[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them all."""
    folded = {name.casefold(): name for name in known}
    if near := difflib.get_close_matches(word.casefold(), folded, n=1):
        return f"Did you mean {folded[near[0]]!r}?"
    return f"Choose from: {', '.join(known)}." if known else "There are none."
