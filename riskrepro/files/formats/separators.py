"""What separates the cells of a text file, judged by the shape of its first lines."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence

from riskrepro.errors import InputError
from riskrepro.files.wording import quoted

# A mark that is rarer inside cells comes first, and wins a tie.
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_SIGNS = r"[^\w;|,\t]{0,4}"
_NUMERIC = re.compile(
    rf"(?:[A-Za-z]{{1,3}}(?=[ .$]))?{_SIGNS}\d(?:[\d.,'’ \xa0\u202f]{{0,40}}\d)?(?:[eE][-+]?\d+)?"
    rf"{_SIGNS}(?:[^\W\d]{{1,3}})?"
)


def character_of(separator: str) -> str:
    mark = SEPARATORS.get(separator.lower(), separator).replace("\\t", "\t")
    if len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0':
        raise InputError(
            f"--separator {quoted(separator)} must be one character, or one of the words "
            f"{', '.join(SEPARATORS)}."
        )
    return mark


def word_for(mark: str) -> str:
    return next((word for word, known in SEPARATORS.items() if known == mark), quoted(mark))


def best_separator(splits: Mapping[str, Sequence[Sequence[str]]]) -> str:
    """The mark that gives a header above rows with numbers, and leaves most standing as numbers.

    `splits` has the first rows as each mark splits them. Spaces split any line, so they count only
    where no other mark gives a header, and only for rows that have no other mark.
    """

    def rank(mark: str) -> tuple[int, ...]:
        rows = [[cell.strip() for cell in row if cell.strip()] for row in splits[mark]]
        if mark == " ":
            rows = [[] if re.search(r"[;|\t]|[^\d\s],|,(?!\d)", " ".join(r)) else r for r in rows]
        rows = [row for row in rows if any(map(str.isalnum, "".join(row)[:500]))]
        digits = [_numeric_length(row) if len(row) > 1 else 0 for row in rows]
        # The longest stretch of rows with numbers is the data, if this is the mark.
        stretches = itertools.groupby(range(len(rows)), lambda i: digits[i] > 0)
        data = max((list(run) for numeric, run in stretches if numeric), key=len, default=[0])
        headed = data[0] > 0 and len(rows[data[0] - 1]) > 1
        widest = 0 if any(digits) or mark == " " else max(map(len, splits[mark]), default=0)
        return headed and mark != " ", headed, sum(digits), widest, widest == 1 and mark == ","

    return max(splits, key=rank)


def _numeric_length(cells: Sequence[str]) -> int:
    return sum(len(cell.replace(" ", "")) for cell in cells if _NUMERIC.fullmatch(cell))
