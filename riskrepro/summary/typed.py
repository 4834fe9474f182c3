"""Sums, probabilities, layers and shocks as a user types them."""

from __future__ import annotations

import re

from riskrepro.errors import InputError

_NUMBER = re.compile(
    r"(?i)\s*(-?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+(?:_\d+)*|(?=\.\d))(?:\.\d*)?)"
    r"(?:e([-+]?\d{1,3}))?\s*(k|m|bn|%)?\s*",
    re.ASCII,
)
_SHOCK = re.compile(
    r"(?i)(?P<probability>[^x×*+]+)(?:[x×*](?P<times>[^x×*+]+))?(?:\+(?P<plus>[^x×*+]+))?"
)
_POWERS = {"": 0, "%": -2, "k": 3, "m": 6, "bn": 9}


def number(text: str, flag: str) -> float:
    """A sum or a size.

    >>> number("2.5m", "--unit"), number("2,500", "--unit")
    (2500000.0, 2500.0)
    """
    value = _value(text, "k", "m", "bn")
    if value is None:
        again = " Repeat the option for several." * (flag in ("--retention", "--layer"))
        forms = "1000, 2,500,000, 1e6, 500k or 2.5m"
        raise InputError(f"{flag} takes a number such as {forms}, not {text!r}.{again}")
    return value


def fraction(text: str, flag: str) -> float:
    """A number that may be written in per cent."""
    value = _value(text, "%")
    if value is None:
        forms = "0.995 or 99.5%" if flag == "--level" else "0.05 or 5%"
        raise InputError(f"{flag} takes a number such as {forms}, not {text!r}.")
    if 1 < value < 100 and "%" not in text and flag in ("--frailty", "--correlation"):
        raise InputError(
            f"{flag} {value:g} would be {value:.0%}. Write it with its sign: {value:g}%."
        )
    return value


def layer(text: str) -> tuple[float, float]:
    """The attachment and the limit."""
    limit, between, attachment = text.lower().partition("xs")
    if not between:
        raise InputError(f'--layer takes LIMIT xs ATTACHMENT, as in "2m xs 1m", not {text!r}.')
    return number(attachment.strip(), "--layer"), number(limit.strip(), "--layer")


def shock(text: str) -> dict[str, float]:
    """The arguments of `rr.shock`.

    >>> shock("1% +0.0015")
    {'probability': 0.01, 'times': 1.0, 'plus': 0.0015}
    """
    found = _SHOCK.fullmatch(text)
    if not found or not (found["times"] or found["plus"]):
        raise InputError(
            '--shock takes a probability and an effect, as in "1% +0.0015", "1% x1.5" or '
            f'"1% x1.5 +0.0015", not {text!r}.'
        )
    parts = found.groupdict() | {"times": found["times"] or "1", "plus": found["plus"] or "0"}
    return {name: fraction(part.strip(), "--shock") for name, part in parts.items()}


def _value(text: str, *suffixes: str) -> float | None:
    found = _NUMBER.fullmatch(text)
    if not found or (suffix := (found[3] or "").lower()) not in ("", *suffixes):
        return None
    return float(f"{found[1].replace(',', '')}e{int(found[2] or 0) + _POWERS[suffix]}")
