"""Putting a file's own text into messages, so that it stays text."""

from __future__ import annotations

from collections.abc import Iterable


def printable(text: str) -> str:
    """Spell out whatever a terminal would act on or hide: escapes, breaks, direction marks."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(text: str, most: int = 60) -> str:
    text = " ".join(text[:500].split())
    return f"'{printable(text if len(text) <= most else text[: most - 3] + '...')}'"


def listed(items: Iterable[object], most: int = 12) -> str:
    """Join items as in a sentence.

    >>> listed("abc"), listed("abcd", most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def option(flag: str, value: str) -> str:
    """An option as it would be typed, with quotes if a shell needs them."""
    value = printable(" ".join(value.split()))
    if all(c.isalnum() or c in "=_.-" for c in value):
        return f"{flag} {value}"
    if any(c in value for c in '$`"\\!'):
        return "{} '{}'".format(flag, value.replace("'", "'\\''"))
    return f'{flag} "{value}"'
