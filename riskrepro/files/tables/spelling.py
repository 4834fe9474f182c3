"""The ways a number can be written in one cell.

A cell is judged by its *shape*: its text with every digit turned to 9, but for a 0 that begins a
run of digits. A million cells have a few dozen shapes, so the grammar can afford to be careful.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

DROP = b"\0"
# East Asian forms of ASCII. Unicode's own folding would make a digit of the footnote in 500¹.
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}

# A list, not any three capitals: "5 MIO" must not pass for five of some currency.
CURRENCY_CODES = (
    "AED|ARS|AUD|BGN|BHD|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|"
    "KES|KRW|KWD|MXN|MYR|NGN|NOK|NZD|PHP|PKR|PLN|QAR|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|"
    "VND|ZAR"
)
CURRENCY_SIGNS = "$£¥€₹₩₪₫₱₺₽₴₦฿￥"
_CURRENCY = (
    rf"(?:US|AU|CA|HK|NZ|NT|MX|[ACRS])\$|[{CURRENCY_SIGNS}]|(?i:{CURRENCY_CODES})"
    r"|[Kk]r\.?|S?Fr\.?|Rs\.?|RM|Rp|R|zł|Kč|Ft|lei|円|元"
)
_SAME_CURRENCY = {"€": "EUR", "£": "GBP", "$": "USD", "US$": "USD"}
_PER = {"%": 100, "‰": 1000, "‱": 10_000, "bp": 10_000, "bps": 10_000}

_CELL = re.compile(
    rf"""(?:=?"|')?\s*
    (?P<lead>[-−+(]?)\s* (?P<before>{_CURRENCY})?\s* (?P<sign>[-−+(]?)
    (?P<digits>[.,]?[09](?:[09.,'’\s]*[09])?(?:[.,][-–—]{{0,2}})?)
    (?P<exponent>[eE][-−+]?[09]{{1,3}})? \s*
    (?P<close>\)?)\s* (?:(?P<per>bps?|[%‰‱])|(?P<after>{_CURRENCY}))? \s*(?P<trail>[-)]?)"?""",
    re.VERBOSE,
)
_PLAIN = {mark: re.compile(rf"[09]*(?:[{mark}](?:[09]*|[-–—]+))?") for mark in ".,"}
_GROUPED = {
    mark: re.compile(
        # In threes, or the Indian way: 12,34,567.
        rf"(?:9{{1,3}}([{other}'’\s])[09]9{{2}}(?:\1[09]9{{2}})*|99?(?:[{other}][09]9)+[{other}][09]99)"
        rf"(?:[{mark}](?:[09]*|[-–—]+))?"
    )
    for mark, other in (".,", ",.")
}
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), "\u2009")


@dataclass(frozen=True)
class Spelling:
    """What a shape means. With no `templates` it is not a number.

    A template, one for each decimal mark under which the shape can be read, has a byte for each
    byte of the cell: 9 to keep the cell's digit, DROP to leave the byte out, or what to put there.
    """

    templates: Mapping[str, bytes] = field(default_factory=dict)
    negative: bool = False
    per: int = 0
    currency: str = ""
    unmistakable: bool = False  # No date, code or list looks like this.

    @property
    def ambiguous(self) -> bool:
        return len(set(self.templates.values())) > 1

    @property
    def only_mark(self) -> str | None:
        """The decimal mark, if the shape can be read with just one."""
        return next(iter(self.templates)) if len(self.templates) == 1 else None


NO_NUMBER = Spelling()


def spelling_of(shape: str) -> Spelling:
    """Read a shape.

    >>> spelling_of("9.999").ambiguous, spelling_of("0.999").only_mark
    (True, '.')
    """
    if len(shape) > 400:
        return NO_NUMBER
    # Each stand-in has as many bytes as the invisible character that it replaces.
    shape = shape.translate(_INVISIBLE)
    cell = _CELL.fullmatch(shape, len(shape) - len(shape.lstrip()), len(shape.rstrip()))
    if cell is None or (cell["before"] and (cell["after"] or cell["per"])):
        return NO_NUMBER
    signs = "".join(cell.group("lead", "sign", "close", "trail"))
    if signs not in ("", "+", "-", "−", "()"):
        return NO_NUMBER
    digits, per = cell["digits"], _PER.get(cell["per"], 0)
    may_group = not cell["exponent"] and per != 100
    grouped = {mark for mark in ".," if may_group and _GROUPED[mark].fullmatch(digits)}
    marks = [mark for mark in ".," if mark in grouped or _PLAIN[mark].fullmatch(digits)]
    currency = (cell["before"] or cell["after"] or "").upper().rstrip(".")
    return Spelling(
        {mark: _template(shape, cell, mark) for mark in marks},
        negative=signs not in ("", "+"),
        per=per,
        currency=_SAME_CURRENCY.get(currency, currency),
        unmistakable=bool(currency or per or digits[0] == "0" or (grouped and len(digits) > 7)),
    )


def _template(shape: str, cell: re.Match[str], mark: str) -> bytes:
    kept = {
        i: {"0": "0", "9": "9", mark: "."}.get(shape[i], "") for i in range(*cell.span("digits"))
    }
    kept |= {i: shape[i].replace("−", "-") for i in range(*cell.span("exponent"))}
    return b"".join(
        kept.get(i, "").encode().ljust(len(char.encode()), DROP) for i, char in enumerate(shape)
    )
