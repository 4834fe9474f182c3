from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskrepro.files.formats.cells import Column
from riskrepro.files.tables.numbers import read_numbers, scaled
from riskrepro.files.tables.table import Table


def numbers(*cells, decimal=None):
    column = Column.of_values("x", 0, cells)
    table = Table("file", (column,), np.arange(len(cells)), {"format": "text"})
    return read_numbers(table, column, decimal).values


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234,567.89", 1234567.89),
        ("1.234.567,89", 1234567.89),
        ("1'234'567.89", 1234567.89),
        ("1’234", 1234),
        ("1 234,5", 1234.5),
        ("1\u00a0234\u00a0€", 1234),
        ("1\u202f000\u202f000", 1e6),
        ("12,34,567", 1234567),
        ("0,001", 0.001),
        ("0.100", 0.1),
        ("1234.567", 1234.567),
        (".5", 0.5),
        ("5.", 5),
        ("9,500E-04", 0.00095),
        ("9,5E−04", 0.00095),
        ("1.250e+03", 1250),
        ("EUR 500", 500),
        ("500 eur", 500),
        ("R$ 1.000,50", 1000.5),
        ("CHF 50'000.–", 50000),
        ("50.000,- €", 50000),
        ('="500"', 500),
        ("'500", 500),
        ("\u200e500\u200b", 500),
        ("５００．５", 500.5),
        ("+7", 7),
        ("-$7", -7),
        ("$(7)", -7),
        ("(7 €)", -7),
        ("7-", -7),
        ("−7", -7),
    ],
)
def test_a_cell_that_leaves_no_doubt(cell, value):
    assert numbers(cell).tolist() == [value]


NOT_NUMBERS = (
    "|-|n/a|nan|inf|1e999|0x10|1_000|1,23,4|1.2.3|31.12.2026|12 34|1,234,56|1.234,567.8|0,001,000"
    "|5 MIO|50k|5m|500¹|1/2|(5|--5|5-6|$5€|1 000e3|TRUE|=1+1|5%%"
)


@pytest.mark.parametrize("cell", NOT_NUMBERS.split("|"))
def test_what_is_no_number(cell):
    assert np.isnan(numbers(cell)).all()
    assert np.isnan(numbers("1", cell)).tolist() == [False, True]


@given(
    st.lists(st.tuples(st.integers(0, 10**13), st.integers(0, 6)), min_size=1, max_size=8),
    st.sampled_from([".", ","]),
    st.sampled_from(["", "other", "'", "’", " ", "\u00a0", "\u2009", "\u202f"]),
    st.sampled_from(["{}", " {} ", "${}", "{} €", "£ {}", "{} EUR", "kr. {}", "{}\u00a0zł"]),
)
def test_any_spelling_reads_back_to_the_last_bit_or_not_at_all(pairs, mark, group, frame):
    exact = [Decimal(digits).scaleb(-places) for digits, places in pairs]
    marks = {ord("."): mark, ord(","): {".": ",", ",": "."}[mark] if group == "other" else group}
    cells = [frame.format(f"{value:,f}".translate(marks)) for value in exact]
    wanted = np.array([float(value) for value in exact])
    assert numbers(*cells, decimal=mark).tolist() == wanted.tolist()
    unaided = numbers(*cells)
    if len(unaided):
        assert ((unaided == wanted) | np.isnan(unaided)).all()


@given(st.lists(st.floats(0, 1e300), min_size=1, max_size=8), st.sampled_from([".", ","]))
def test_exponents_read_back(values, mark):
    assert numbers(*(f"{v:.17E}".replace(".", mark) for v in values)).tolist() == values


@given(st.lists(st.text("0123456789.,'e-+ %€()\u00a0０", max_size=9), min_size=1, max_size=20))
def test_a_cell_reads_the_same_alone_as_among_others(cells):
    for cell, value in zip(cells, numbers(*cells, decimal="."), strict=True):
        assert np.isnan(value) or value == numbers(cell, decimal=".")[0]


@given(st.integers(1, 10**9), st.integers(0, 6), st.sampled_from([100, 1000, 10**6]))
def test_scaling_is_decimal(digits, places, scale):
    value = Decimal(digits).scaleb(-places)
    assert scaled(np.array([float(value)]), times=scale)[0] == float(value * scale)
    assert scaled(np.array([float(value)]), per=scale)[0] == float(value / scale)


@pytest.mark.parametrize(
    ("text", "amount", "reason"),
    [
        ("q;amount\n1%;1.250\n1%;1.200.000", 1250, None),
        ("q;amount\n1%;1.250\n1%;2.5", 1.25, None),
        ("q;amount\n0,01;1.250", 1250, "column 'q'"),
        ("q;amount\n0.01;1.250", 1.25, "column 'q'"),
        ("q;amount;salary\n1%;1.250;2.100,50", 1250, "column 'salary'"),
        ("q;amount\n1%;$1,250", 1250, "its currency"),
        ("q;amount\n0,01;1.250\n0,01;2.5", 1.25, "the rest of its column"),
    ],
)
def test_the_column_decides_and_then_the_file(read, text, amount, reason):
    rows = read(text)
    assert rows.amount[0] == amount
    assert [reason in note for note in rows.notes] == ([True] if reason else [])


@pytest.mark.parametrize(
    "text",
    [
        "q;amount;product\n1%;1.250;1.1",
        "q;amount;share\n0,01;1.250;0.5",
        "q;amount\n0.01;1.250 €",
        "q;amount (thousands)\n1%;1.250 €",
    ],
)
def test_a_file_that_does_not_decide_is_refused(refusal, text):
    assert "could be 1.25 or 1250" in refusal(text)


def test_a_doubtful_number_is_not_also_judged_by_one_of_its_readings(refusal):
    assert "100%" not in refusal("q per 1000;amount\n1,250;50")


def test_the_option_settles_doubt_and_leaves_clear_columns_alone(triples, refusal):
    assert triples("q;amount\n0.01;1.250", decimal="comma") == [(0.01, 1250, 1)]
    assert triples("q;amount\n0,01;1.250", decimal="point") == [(0.01, 1.25, 1)]
    assert "'2.5' does not fit" in refusal("q;amount\n1%;1.250\n1%;2.5", decimal="comma")


def test_two_marks_in_a_column_name_the_odd_one(refusal):
    message = refusal("q;amount\n0,01;1\n0.02;1\n0,03;1")
    assert "line 3, column 'q': '0.02' does not fit the column's decimal comma" in message
