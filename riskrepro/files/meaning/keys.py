"""The keys of a rate table: when two headers, or two cells, mean the same."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from decimal import Context, Decimal

import numpy as np

from riskrepro.files.formats import arrow
from riskrepro.files.formats.cells import Column, Rows, encode
from riskrepro.files.meaning.headers import core_words, plain, squeezed
from riskrepro.files.tables.shapes import NO_VALUE
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Mask

_OLDEST = 130
_SAME_HEADER = {
    "gender": "sex",
    "smoking": "smoker",
    "tobacco": "smoker",
    "smokerstatus": "smoker",
    "smokingstatus": "smoker",
    "attainedage": "age",
    "agex": "age",
    "ageband": "age",
    "agegroup": "age",
    "creditrating": "rating",
}
# Headers that mean an age only where nothing else does.
_LIKE_AGE = re.compile(
    "x|xy|rowcolumn|alter|âge|edad|leeftijd|exactage|age(in)?y(ea)?rs|age(exact|last)"
)
_SEXES = {
    "male": "m male males man men männer männlich homme hommes hombres mannen",
    "female": "f female females w woman women frauen weiblich femme femmes mujeres vrouwen",
}
_HABITS = {
    "yes": "s sm smoker smokers smoking tobacco",
    "no": "ns nonsmoker nonsmokers nonsmoking nontobacco",
}
_SAME_CELL = {
    "sex": {word: sex for sex, words in _SEXES.items() for word in words.split()},
    "smoker": {word: habit for habit, words in _HABITS.items() for word in words.split()},
}
_TRAITS = {word: {key: value} for key, words in _SAME_CELL.items() for word, value in words.items()}
_TRAITS |= {s + h: _TRAITS[s] | _TRAITS[h] for s in "mf" for h in ("s", "sm", "ns")}
_SAME_CELL["smoker"] |= {
    "y": "yes",
    "yes": "yes",
    "true": "yes",
    "n": "no",
    "no": "no",
    "false": "no",
}


def key_name(header: str) -> str:
    return _SAME_HEADER.get(squeezed(header), squeezed(header))


def is_age(header: str) -> bool:
    return key_name(header) == "age" or bool(_LIKE_AGE.fullmatch(squeezed(header)))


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


def traits_of(text: str, *, is_header: bool = False) -> dict[str, str]:
    """The sex and smoking habit that a text speaks of, where it speaks of just one.

    Initials count only in a header, since a title may hold any letter.

    >>> traits_of("Table 3: Non-smoking women"), traits_of("qx_MS", is_header=True)
    ({'smoker': 'no', 'sex': 'female'}, {'sex': 'male', 'smoker': 'yes'})
    """
    found: dict[str, set[str]] = {}
    for word in trait_words(text):
        if is_header or len(word) > 3 or word == "men":
            for key, value in _TRAITS.get(word, {}).items():
                found.setdefault(key, set()).add(value)
    return {key: values.pop() for key, values in found.items() if len(values) == 1}


def without_traits(header: str) -> str:
    """What a header says besides its scale, a sex and a smoking habit."""
    words = trait_words(" ".join(core_words(header, "q")))
    return "".join(word for word in words if word not in _TRAITS)


def trait_words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"\bnon\W+", "non", plain(text)))


def is_issue_age(header: str) -> bool:
    return bool(re.fullmatch("age(at)?(entry|issue)|(entry|issue|select)age", squeezed(header)))


def groups_of(
    columns: Sequence[Column], names: Sequence[str], rows: int
) -> tuple[list[tuple[str, ...]], Rows]:
    """The combinations of key values that occur, and each row's index among them."""
    groups: list[tuple[str, ...]] = [()]
    codes = np.zeros(rows, dtype=np.int64)
    for column, name in zip(columns, names, strict=True):
        cells, which = column.distinct
        values = [key_value(cell, name) for cell in cells]
        pairs, codes = encode(arrow.from_numbers(codes * len(values) + which))
        groups = [(*groups[pair // len(values)], values[pair % len(values)]) for pair in pairs]
    return groups, codes


def values_in(column: Column, rows: Mask) -> list[str]:
    """The different values in some rows, as they are compared; at most a thousand."""
    texts, codes = column.distinct
    present = np.flatnonzero(np.bincount(codes[rows]))[:1000]
    values = (key_value(texts[i], key_name(column.name)) for i in present)
    return [value for value in dict.fromkeys(values) if not NO_VALUE.fullmatch(value)]


def key_text(keys: Sequence[Column], row: int) -> str:
    cells = [f"{column.label} = {quoted(column.cell(row))}" for column in keys]
    return f"column{'s' * (len(cells) > 1)} {', '.join(cells)}"
