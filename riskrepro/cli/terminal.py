"""Lines of text for a terminal or a pipe."""

from __future__ import annotations

import re

import typer


def examples(*commands: str) -> str:
    """The end of a help page. The backspace keeps its lines from being filled as a paragraph."""
    return "\n  ".join(["\b\nExamples:", *commands])


def say(text: str, *, err: bool = False) -> None:
    """Print text that may come from a file: its control characters are shown, never obeyed."""
    typer.echo(visible(text), err=err)


def visible(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: ascii(match[0])[1:-1], text)
