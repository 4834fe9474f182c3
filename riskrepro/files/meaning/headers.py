"""What a header says: the role of its column, and the scale of its numbers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from riskrepro.files.tables.spelling import CURRENCY_CODES, CURRENCY_SIGNS

# Spaces, punctuation and case do not count. Words that have other meanings in a policy file are
# left out on purpose: "rate" (of premium), "n" (a term), "number" (of the policy).
NAMES = {
    "q": "q|qx|prob|probability|claim prob|claim probability|probability of claim|pd"
    "|default probability|probability of default|default rate|mortality|mortality rate"
    "|death rate|death probability|probability of death|claim rate|incidence rate",
    "amount": "amount|amt|sum insured|sums insured|sum assured|sums assured|insured sum"
    "|insured amount|amount insured|sum at risk|amount at risk|net amount at risk|face amount"
    "|face amt|face value|benefit|benefit amount|death benefit|claim amount|cover amount"
    "|coverage amount|exposure|exposure at default|ead",
    "count": "count|lives|life count|lives count|number of lives|no of lives|num lives|n lives"
    "|policies|policy count|number of policies|no of policies|num policies|n policies|headcount",
    "share": "share|retained share|our share|lgd|loss given default",
}
_UNIT_WORDS = {"years", "yrs", "y", "p", "a", "no", "number", "count", "lives", "units", "text"}
_YEARLY = {"q": "(?:annual|(?:1|one)y(?:ea)?r?|12m)?"}
_ROLE = {
    role: re.compile("{0}(?:{1}){{1,2}}{0}".format(_YEARLY.get(role, ""), names.replace(" ", "")))
    for role, names in NAMES.items()
}
_LAST_WORDS = re.compile("|".join(re.findall(r"(\w+)(?:\||$)", "|".join(NAMES.values()))))
_MONEY = rf"(?:{CURRENCY_CODES.lower()}|euros?|dollars|pounds|us\$|[{CURRENCY_SIGNS}])"
_THREE = r"[ ,.'’]?000"
_NUMBER = rf"(?<![\d.,])(?:1{_THREE}{_THREE}|100{_THREE}|10{_THREE}|1{_THREE})(?![\d,.]\d|\d)"
_RATE_SCALES = (
    (rf"(?:per ?|/ ?|\bx ?|[×*] ?)?({_NUMBER})", 0),
    (r"(?:per|/|\bx|[×*]) ?100\b|%|\bper ?cent(?:age)?\b|\bpct\b|\bper hundred\b", 100),
    (r"‰|\b(?:per|pro) ?mille?\b|\bper ?mil\b|\bper thousand\b", 1000),
    (r"‱|\bbps?\b|\bbasis points?\b", 10_000),
    (r"\bper million\b|\bppm\b", 10**6),
)
_SIZE_SCALES = (
    (rf"(?:/ ?|\bx ?|[×*] ?)?({_NUMBER})(?: ?'?s\b)?", 0),
    (r"(?<![\d.,])(?<!\d )000(?: ?'?s\b|\b)|\bthousands?\b|\btsd\b|\bk$", 1000),
    (rf"\b[kt] ?{_MONEY}(?![a-z])|(?<![a-z]){_MONEY} ?k\b|\(k\)", 1000),
    (rf"\b(?:millions?|mio|mln)\b|\bm ?{_MONEY}(?![a-z])|(?<![a-z]){_MONEY} ?m[mn]?\b", 10**6),
    (r"\(m[mn]\)", 10**6),
    (r"\b(?:billions?|bn)\b", 10**9),
    (r"\blakhs?\b", 10**5),
    (r"\bcrores?\b", 10**7),
)
_TITLE_SCALES = {
    "q": re.compile(
        rf"‰|\bper (?:{_NUMBER}|100\b|thousand|mille|cent)|\bin (?:%|percent)|(?<!\d)(?<!\d )%"
    ),
    "amount": re.compile(
        rf"\b(?:thousands|millions|billions|lakhs|crores|[kt]{_MONEY})(?![a-z])"
        rf"|(?:{_MONEY}|\(|\bin|(?<!\d)['’]) ?(?:000|1{_THREE})(?![\d,.]\d|\d)"
        rf"|{_MONEY} ?(?:k|m[mn]?|thousand|million)\b"
    ),
}


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """Lower case, with a space for each underscore and each change of case."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header[:300]))
    return " ".join(text.casefold().replace("_", " ").split())


def squeezed(header: str) -> str:
    """Only the letters and digits, by which two headers are taken to be the same."""
    return "".join(filter(str.isalnum, plain(header)))


def split_scale(header: str, role: str) -> tuple[str, set[int]]:
    """The header without its scale, and the scales it states: 1000 for "per 1000" or "$000s".

    >>> split_scale("Mortality rate per 1,000", "q")
    ('mortality rate', {1000})
    """
    text, scales = plain(header), set()
    for pattern, scale in _RATE_SCALES if role in ("q", "share") else _SIZE_SCALES:
        if found := re.search(pattern, text):
            scales.add(scale or int(re.sub(r"\D", "", found[1])))
            text = f"{text[: found.start()]} {text[found.end() :]}"
    return text.strip(), scales


def title_with_scale(titles: Iterable[str], role: str) -> str | None:
    """A title such as "All amounts in thousands", which may or may not mean this role's column."""
    pattern = _TITLE_SCALES.get(role)
    return next((title for title in titles if pattern and pattern.search(plain(title))), None)


def core_words(header: str, role: str) -> list[str]:
    """A header's words but for its scale and currency."""
    words = re.findall(r"[^\W_]+", split_scale(header, role)[0].replace("us$", ""))
    return [word for word in words if word not in ("in", "as") and not re.fullmatch(_MONEY, word)]


def words_of(header: str) -> set[str]:
    """A header's words, with any digits apart from the letters."""
    return set(re.findall(r"[^\W\d_]+|\d+", plain(header)))


def is_unit(cell: str) -> bool:
    """Whether a cell says no more than a unit, as in a row of "years", "per 1000" and "EUR"."""
    if not re.search(r"[^\d\s.,+-]", cell) or re.fullmatch(rf"{_MONEY}? ?[1-9].*", plain(cell)):
        return not re.search(r"\d", cell)
    return any(set(core_words(cell, role)) <= _UNIT_WORDS for role in ("q", "amount"))


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """The role that a header names.

    >>> role_of("SUM_ASSURED (€'000)"), role_of("Policy number")
    ('amount', None)
    """
    if not _LAST_WORDS.search(squeezed(header)):
        return None
    text = header.replace("#", " number of " if header.startswith("#") else " number ")
    for role, pattern in _ROLE.items():
        for spelt in (header, text.replace("of  of", "of")):
            if pattern.fullmatch("".join(core_words(spelt, role))):
                return None if role == "count" and header.endswith("#") else role
    return None
