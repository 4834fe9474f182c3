import datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskrepro.files.tables.dates import readings

CLEAR = "%Y-%m-%d|%Y/%m/%d|%Y%m%d|%Y-%m-%dT00:00:00Z|%d-%b-%Y|%d%b%Y|%B %d, %Y|%a, %d %b %y"
CLEAR += "|%Y年%m月%d日"


def ages(read, *cells, **options):
    text = "DOB;q\n" + "".join(f"{cell};0.1\n" for cell in cells)
    return read(text, as_of="2026-03-01", set="amount = age", **options).amount.tolist()


@settings(max_examples=60)
@given(st.dates(datetime.date(1927, 6, 1), datetime.date(2026, 12, 31)))
def test_any_usual_spelling_reads_back(day):
    number = int(f"{day:%Y%m%d}")
    serial = str((day - datetime.date(1899, 12, 30)).days)
    for text in [serial, *(day.strftime(form) for form in CLEAR.split("|"))]:
        assert readings(text, 2026) == (number, number)
    assert readings(f"{day.day}.{day.month}.{day:%y}", 2026)[0] == number
    assert readings(f"{day:%m/%d/%Y} 12:00 AM", 2026)[1] == number


@pytest.mark.parametrize(
    "text", ["1985", "2026-02-30", "June 1990", "1/2", "13/13/1990", "5 Foo 1990"]
)
def test_what_is_no_date(text):
    assert readings(text, 2026) == (0, 0)


def test_the_column_decides_between_day_and_month_or_the_user_does(read, advised):
    assert ages(read, "02/04/1990", "13/01/1990") == [35, 36]
    assert ages(read, "02/04/1990", "01/13/1990") == [36, 36]
    with pytest.raises(
        ValueError, match="line 2, column 'DOB': '02/04/1990' could be two"
    ) as doubt:
        ages(read, "02/04/1990", "1990-01-13")
    assert ages(read, "02/04/1990", **advised(str(doubt.value))) == [35]
    with pytest.raises(
        ValueError, match="line 3, column 'DOB': '01/13/1990' does not have the day"
    ):
        ages(read, "13/01/1990", "01/13/1990")


@pytest.mark.parametrize(
    ("basis", "wanted"),
    [
        ("last", [36, 35, 35, 35, 26]),
        ("nearest", [36, 36, 36, 35, 26]),
        ("next", [37, 36, 36, 36, 27]),
    ],
)
def test_ages_on_each_basis(read, basis, wanted):
    births = ["1990-03-01", "1990-03-02", "1990-09-01", "1990-09-02", "2000-02-29"]
    assert ages(read, *births, age_basis=basis) == wanted


def test_a_birth_after_the_day_is_refused(read):
    with pytest.raises(ValueError, match="line 2, column 'DOB': '2026-03-02' is after 2026-03-01"):
        ages(read, "2026-03-02")


def test_durations_and_filters_from_typed_dates(read):
    frame = pd.DataFrame({"Issue date": pd.to_datetime(["2020-01-02", "2020-01-01", "2027-01-01"])})
    options = {"set": {"q": 0.1, "amount": "duration"}, "where": "`Issue date` <= '2026-01-01'"}
    assert read(frame, as_of=datetime.date(2026, 1, 1), **options).amount.tolist() == [5, 6]
