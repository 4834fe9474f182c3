"""What separates the cells of a text file, judged by the shape of its first lines."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence

from riskrepro.errors import InputError
from riskrepro.files.wording import quoted

# A mark that is rarer inside cells comes first, and wins a tie.
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_OTHER_MARKS = re.compile(r"[;|\t]|[^\d\s],|,(?!\d)")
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
    """The mark that leaves most of the text standing as numbers. `splits` has the first rows."""
    return max(splits, key=lambda mark: _rank(mark, splits[mark]))


def _rank(mark: str, split: Sequence[Sequence[str]]) -> tuple[float, ...]:
    """A mark weighs more if it splits the header too. Spaces, which split any line, weigh less."""
    rows = [row for row in split if re.search(r"^(?!# |//).*\w", "".join(row)[:500].strip())]
    if mark == " ":
        rows = [[] if _OTHER_MARKS.search(" ".join(row)) else row for row in rows]
    numbers = [
        [c for c in map(str.strip, row) if row[1:] and _NUMERIC.fullmatch(c)] for row in rows
    ]
    # The longest stretch of rows with numbers is the data, and may begin with the header.
    stretches = itertools.groupby(reversed(range(len(rows))), lambda i: bool(numbers[i]))
    data = max((sorted(run) for numeric, run in stretches if numeric), key=len, default=[])
    if not data:
        widest = 0 if mark == " " else max(map(len, split), default=0)
        return 0, widest, widest == 1 and mark == ","
    most = max((len(numbers[i]) for i in data[1:][:3]), default=0)
    is_headed = len(numbers[data[0]]) < most or (data[0] > 0 and len(rows[data[0] - 1]) > 1)
    length = sum(len(cell.replace(" ", "")) for row in numbers for cell in row)
    return (length * (10 if is_headed else 1) / (4 if mark == " " else 1),)
