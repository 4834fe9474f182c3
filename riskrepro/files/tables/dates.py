"""A column of cells as dates, with the order of day and month decided by the column."""

from __future__ import annotations

import datetime
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from riskrepro.files.formats.cells import Column
from riskrepro.files.tables.faults import Fault
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Ints

# How each month's name starts in English, German, French, Spanish, Italian and Dutch.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar|mrz|maa|mrt", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott", "nov", "dec|dez|dic",
)  # fmt: skip
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:[T ]\d\d:[-+:.\dZ ]*)?", re.ASCII)
_TIME_OR_DAY = re.compile(
    r"[t :]\s*\d{1,2}:\d\d.*|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b"
    r"|\b(?:of|de)\b"
)
_SERIAL_ZERO = datetime.date(1899, 12, 30)


@dataclass(frozen=True)
class Dates:
    """Each date as the number yyyymmdd, or 0 where `faults` says why there is none."""

    values: Ints
    faults: list[Fault]
    notes: list[str]


def read_dates(column: Column, order: str | None, latest: int) -> Dates:
    """`order` is "day-first" or "month-first". A year of two digits is `latest` or before it."""
    texts, codes = column.distinct
    pairs = np.array([readings(text, latest) for text in texts], dtype=np.int64).reshape(-1, 2)
    rows_of = np.bincount(codes, minlength=len(texts))
    for_day, for_month = (rows_of[(pairs[:, i] > 0) & (pairs[:, 1 - i] == 0)].sum() for i in (0, 1))
    month_first = order == "month-first" if order else for_month > for_day
    chosen = pairs[:, int(month_first)]
    doubtful = (pairs > 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])
    unsettled = doubtful & (not order and bool(for_day) == bool(for_month))
    no_date, words = ~pairs.any(axis=1), "month before the day" if month_first else "day first"
    advice = "Say which comes first: --date-order day-first or --date-order month-first."
    filled = np.array([bool(text.strip()) for text in texts], dtype=bool)
    faults = [
        Fault.of_cells(column, ~filled[codes], "is empty"),
        Fault.of_cells(column, (no_date & filled)[codes], "is not a date"),
        Fault.of_cells(column, (~no_date & (chosen == 0))[codes], f"does not have the {words}"),
    ]
    if not (for_day and for_month):
        faults.append(Fault.of_cells(column, unsettled[codes], "could be two dates", advice))
    chosen = np.where(unsettled, 0, chosen)
    guessed = (
        i for i in np.flatnonzero((chosen > 0) & (rows_of > 0))[:1000]
        if doubtful[i] or str(chosen[i] // 10_000) not in texts[i]
    )  # fmt: skip
    notes = []
    if (i := next(guessed, None)) is not None:
        day = datetime.date(chosen[i] // 10_000, chosen[i] // 100 % 100, chosen[i] % 100)
        notes.append(f"In column {column.label}, {quoted(texts[i])} was read as {day}.")
    return Dates(chosen[codes], faults, notes)


def readings(text: str, latest: int) -> tuple[int, int]:
    """A cell as yyyymmdd if the day comes first, and if the month does; 0 if it is no date then.

    >>> readings("1 Feb 90", 2026), readings("1/2/1990", 2026), readings("13.2.1990", 2026)
    ((19900201, 19900201), (19900201, 19900102), (19900213, 0))
    """
    if iso := _ISO.fullmatch(text):
        return (date := _date(iso[1], iso[2], iso[3], latest)), date
    text = unicodedata.normalize("NFKD", text[:80]).lower().strip(" '=\"\t")
    text = _TIME_OR_DAY.sub(" ", re.sub("[\u0300-\u036f]", "", text)).strip()
    if re.fullmatch(r"[1-7][0-9]{4}([.,][0-9]+)?", text):  # Days, as a spreadsheet counts them.
        return readings(str(_SERIAL_ZERO + datetime.timedelta(int(text[:5]))), latest)
    if re.fullmatch("[0-9]{8}", text):
        if date := _date(text[:4], text[4:6], text[6:], latest):
            return date, date
        text = f"{text[:2]}.{text[2:4]}.{text[4:]}"
    parts = re.findall("[0-9]+|[a-z]+", text)
    numbers = [part for part in parts if part.isdigit()]
    if len(parts) != 3 or len(numbers) < 2 or not re.fullmatch("[-a-z0-9/., '年月日]*", text):
        return 0, 0
    if len(numbers) == 2:
        name = next(part for part in parts if part.isalpha())
        month = next((i + 1 for i, starts in enumerate(_MONTHS) if re.match(starts, name)), 0)
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        parts = [year, str(month), day]
    elif len(parts[0]) != 4:
        first, second, year = parts
        return _date(year, second, first, latest), _date(year, first, second, latest)
    return (date := _date(parts[0], parts[1], parts[2], latest)), date


def _date(year: str, month: str, day: str, latest: int) -> int:
    full = latest - (latest - int(year)) % 100 if len(year) == 2 else int(year)
    try:
        datetime.date(full, int(month), int(day))
    except (ValueError, OverflowError):
        return 0
    return 10_000 * full + 100 * int(month) + int(day) if 1800 <= full < 2300 else 0
