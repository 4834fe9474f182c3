"""Numbers as papers print them: 1,234.5, −0.5, 12%, 3.1×10⁻⁹. The last digit is kept in view."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from riskrepro.errors import InputError

_PLAIN = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻−–‐‑·", "0123456789+-----.")
_SIGN = "[-+−–‐‑]"
_NUMERAL = re.compile(
    rf"""
    (?P<sign>{_SIGN})?\s?[$€£]?
    (?=[.·]?[0-9])
    (?P<whole>[1-9][0-9]{{0,2}}(?:[,'’\s][0-9]{{3}})+|[0-9]*)
    (?P<fraction>[.·](?:(?:[0-9]{{3}}\s)+[0-9]{{1,3}}|[0-9]*))?
    (?P<scale>
        (?:[eE](?P<e>{_SIGN}?[0-9]{{1,3}})
         | \s?[×x*·⋅]\s?10(?P<ten>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{{1,3}}
                             |\^[{{(]?{_SIGN}?[0-9]{{1,3}}[)}}]?|{_SIGN}[0-9]{{1,3}}))?
        (?:\s?(?P<per>[%‰]))?
    )
    """,
    re.VERBOSE,
)
_PER = {None: 0, "%": -2, "‰": -3}


def is_number(text: str) -> bool:
    return _NUMERAL.fullmatch(text) is not None


def value(printed: str) -> Decimal:
    """The number, with just the digits that were printed: "12.0%" is Decimal("0.120")."""
    parts = _parts(printed)
    digits = re.sub(r"[,'’\s]", "", f"{parts['whole']}{parts['fraction'] or ''}")
    return Decimal(f"{parts['sign'] or ''}{digits}e{_power(parts)}".translate(_PLAIN))


def last_unit(printed: str) -> Decimal:
    """One unit of the last printed digit: 0.01 for "35.52" or "12%", 1e-12 for "101.020e-9"."""
    return Decimal(1).scaleb(int(value(printed).as_tuple().exponent))


def settled(printed: str, computed: float) -> Decimal:
    """`computed` without its binary noise, so that an exact tie falls the same way everywhere.

    It keeps thirteen digits, and more where the printed number is nearly as long.
    """
    digits = max(13, len(value(printed).as_tuple().digits) + 3)
    return Decimal(f"{computed:.{digits - 1}e}")


def written_like(printed: str, computed: float, more_digits: int = 3) -> str:
    """`computed` on the printed number's scale, such as % or e-9, with further digits."""
    if not math.isfinite(computed):
        return ""
    parts = _parts(printed)
    places = sum(map(str.isdigit, parts["fraction"] or "")) + more_digits
    commas = "," * ("," in parts["whole"])
    scaled = settled(printed, computed).scaleb(-_power(parts))
    return f"{scaled:z{commas}.{places}f}{parts['scale']}"


def _parts(printed: str) -> re.Match[str]:
    if parts := _NUMERAL.fullmatch(printed):
        return parts
    raise InputError(
        f"{printed!r} is not a number such as 1,234.5, −0.5, 12% or 3.1×10⁻⁹. "
        "Write decimals with a point, and leave out units and footnote marks."
    )


def _power(parts: re.Match[str]) -> int:
    power = (parts["e"] or parts["ten"] or "0").translate(_PLAIN).strip("^{}()")
    return int(power) + _PER[parts["per"]]
