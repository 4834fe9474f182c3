"""The keys of a rate table: when two headers, or two cells, mean the same."""

from __future__ import annotations

import re
import unicodedata
from decimal import Context, Decimal

from riskrepro.files.headers import core_words, plain, role_of, squeezed

_OLDEST = 130
_SAME_HEADER = {
    "gender": "sex",
    "smoking": "smoker",
    "smokerstatus": "smoker",
    "smokingstatus": "smoker",
    "attainedage": "age",
    "agex": "age",
    "ageband": "age",
    "agegroup": "age",
    "creditrating": "rating",
}
_SEXES = {
    **dict.fromkeys(("m", "male", "males", "man", "men"), "male"),
    **dict.fromkeys(("f", "female", "females", "w", "woman", "women"), "female"),
}
_SAME_CELL = {
    "sex": _SEXES,
    "smoker": {
        **dict.fromkeys(("y", "yes", "true", "s", "sm", "smoker"), "yes"),
        **dict.fromkeys(("n", "no", "false", "ns", "nonsmoker"), "no"),
    },
}
_RATE_WORDS = ("", "rate", "rates")


def key_name(header: str) -> str:
    return _SAME_HEADER.get(squeezed(header), squeezed(header))


def key_value(cell: str, key: str) -> str:
    """A cell in the form in which it is compared.

    >>> key_value(" 035.0", "age"), key_value("Female", "sex") == key_value("f", "sex")
    ('35', True)
    """
    text = " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).removeprefix("'")
    # Not with three decimals, as 1.000 may be a thousand; nor as 1E2, which may be a code.
    if re.fullmatch(r"\+?[0-9]{1,25}([.,](?![0-9]{3}$)[0-9]{0,20})?(e[-+][0-9]{1,2})?", text):
        return f"{Decimal(text.replace(',', '.')).normalize(Context(prec=50)):f}"
    return _SAME_CELL[key].get(squeezed(text), text) if key in _SAME_CELL else text


def covered(value: str, key: str) -> list[str]:
    """The values that a rate table's cell stands for: itself, and each age in a band.

    >>> covered("20-22", "age")
    ['20-22', '20', '21', '22']
    """
    ages = range(0)
    if key == "age":
        if band := re.fullmatch(r"(\d{1,3}) ?(?:[-–]|to) ?(\d{1,3})", value):
            ages = range(int(band[1]), int(band[2]) + 1)
        elif band := re.fullmatch(r"(\d{1,3}) ?(?:\+|and over)", value):
            ages = range(int(band[1]), _OLDEST + 1)
        elif band := re.fullmatch(r"(?:<|under) ?(\d{1,3})", value):
            ages = range(int(band[1]))
    return [value, *map(str, ages)]


def is_rate(header: str) -> bool:
    """In a rate table, a bare "rate" or "per 1000" can mean nothing else."""
    bare = "".join(core_words(header, "q")) in _RATE_WORDS
    return role_of(header) == "q" or (bare and any(map(str.isalpha, header)))


def sex_of(header: str) -> str | None:
    """The sex whose rates a column holds, for headers such as "Male" or "qx_F per 1000"."""
    words = core_words(plain(header), "q")
    sexes = [word for word in words if word in _SEXES]
    rest = "".join(word for word in words if word not in _SEXES)
    known = rest in (*_RATE_WORDS, "qy") or role_of(rest) == "q"
    return _SEXES[sexes[0]] if len(sexes) == 1 and known else None
