"""From the text of `analyze`'s flags to the parameters of the `portfolio` notebook."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from riskrepro.errors import InputError
from riskrepro.files.options import rate_sources
from riskrepro.summary import typed

_NUMBERS = ("per_life_limit", "unit", "rates_per", "amounts_in", "shares_per", "years")
_FRACTIONS = ("frailty", "correlation")
_LISTS: dict[str, Callable[[Sequence[str]], object]] = {
    "rates": rate_sources,
    "levels": lambda texts: [typed.fraction(p, "--level") for p in ",".join(texts).split(",")],
    "retentions": lambda texts: [typed.number(text, "--retention") for text in texts],
    "layers": lambda texts: [typed.layer(text) for text in texts],
    "columns": lambda texts: _pairs(texts, "--column", "amount=INSAMT"),
    "keys": lambda texts: _pairs(texts, "--key", "entry_age=Age"),
}


def parameters(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The values of the flags that were given. What needs no parsing is passed on as typed."""
    return {name: _parsed(name, text) for name, text in flags.items() if text not in (None, (), [])}


def _parsed(name: str, text: Any) -> object:
    flag = f"--{name.replace('_', '-')}"
    if name in _NUMBERS:
        return typed.number(text, flag)
    if name in _FRACTIONS:
        return typed.fraction(text, flag)
    return _LISTS.get(name, list)(text) if isinstance(text, tuple | list) else text


def _pairs(texts: Sequence[str], flag: str, model: str) -> dict[str, str | None]:
    pairs: dict[str, str | None] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        name = name.lower() if flag == "--column" else name
        if not equals:
            raise InputError(f"{flag} {text!r} has no equals sign. Write it as in {flag} {model}.")
        if name in pairs:
            raise InputError(f"{flag} is given twice for {name!r}. Give it once.")
        pairs[name] = value or None
    return pairs
