import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskrepro.study.comparison import compare, matches
from riskrepro.study.numerals import written_like
from riskrepro.study.paper import Erratum, Table

PLACE = ("row", "column")


def judged(printed, value=None, erratum=None, redone=None, unverified=None):
    table = Table(
        "T",
        "",
        frozenset(),
        "",
        ("row",),
        ("column",),
        {PLACE: printed},
        {PLACE: erratum} if erratum else {},
        {PLACE: unverified} if unverified else {},
    )
    computed = {} if value is None else {PLACE: value}
    (cell,) = compare(table, computed, {} if redone is None else {PLACE: redone})
    return cell


@pytest.mark.parametrize(
    ("printed", "value", "expected"),
    [
        ("0.16", 0.1649, True),
        ("0.16", 0.1651, False),
        ("0.16", 0.165, True),
        ("0.17", 0.165, True),
        ("0.160", 0.1649, False),
        ("0", 0.49, True),
        ("0.00", 0.006, False),
        ("-0.00446", 0.00446, False),
        ("101.020e-9", 1.010204e-7, True),
        ("101.020e-9", 1.010206e-7, False),
        ("06", 6.0, True),
        ("12%", 0.1249, True),
        ("12%", 12.0, False),
        ("12.0%", 0.1206, False),
        ("1,234.5", 1234.54, True),
        ("−3.1×10⁻⁹", -3.16e-9, False),
        ("3.14159265358979", math.pi, True),
        ("3.14159265358978", math.pi, False),
        ("1.0", math.nan, False),
        ("1.0", math.inf, False),
    ],
)
def test_a_match_is_within_half_a_unit_of_the_last_printed_digit(printed, value, expected):
    assert matches(printed, value) is expected


@given(st.integers(-(10**6), 10**6), st.integers(0, 6), st.integers(-1500, 1500))
def test_the_rule_agrees_with_rational_arithmetic(digits, places, thousandths):
    printed = f"{digits / 10**places:.{places}f}"
    value = Fraction(1000 * digits + thousandths, 10 ** (places + 3))
    assert matches(printed, float(value)) is (abs(thousandths) <= 500)


@pytest.mark.parametrize(
    ("printed", "value", "expected"),
    [
        ("0.16", 0.159163, "0.15916"),
        ("448", 448.0, "448.000"),
        ("36.4155e-9", 3.64155123e-8, "36.4155123e-9"),
        ("0.00000", -3e-17, "0.00000000"),
        ("12%", 0.12345, "12.345%"),
        ("1,234.5", 1234.5, "1,234.5000"),
        ("3.1×10⁻⁹", 3.14159e-9, "3.1416×10⁻⁹"),
    ],
)
def test_computed_has_three_more_digits_than_printed(printed, value, expected):
    assert written_like(printed, value) == expected


def test_an_exact_tie_is_written_the_same_from_either_side():
    tie = 0.12345
    assert len({written_like("0.1", math.nextafter(tie, side)) for side in (0, 1)}) == 1


@pytest.mark.parametrize("value", [None, math.nan])
def test_a_cell_never_computed_fails(value):
    cell = judged("1.0", value)
    assert (cell.status, cell.computed) == ("failed", "")
    assert "never computed" in cell.note


def test_a_difference_that_is_not_listed_fails():
    assert judged("1.00", 1.004).status == "match"
    assert judged("1.00", 1.006).status == "failed"


def test_an_unverified_cell_carries_its_reason():
    cell = judged("0.00217", unverified="No formula.")
    assert (cell.status, cell.note) == ("unverified", "No formula.")


@pytest.mark.parametrize(
    ("printed", "corrected", "redo", "value", "redone", "status"),
    [
        ("35.52", "3.16", "notebook", 3.161, 35.522, "explained"),
        ("35.52", "3.16", "notebook", 3.171, 35.522, "failed"),
        ("35.52", "3.16", "notebook", 35.52, 35.522, "failed"),
        ("35.52", "3.16", "notebook", 3.161, 35.532, "failed"),
        ("35.52", "3.16", "notebook", 3.161, None, "failed"),
        ("3.16", "3.16", None, 3.161, None, "failed"),
        ("30", "300", None, 300.0, None, "explained"),
        ("30", "300", "misspelt", 300.0, None, "failed"),
        ("0.00076", "0.00077", "cut", 0.000767, None, "explained"),
        ("0.076%", "0.077%", "cut", 0.000767, None, "explained"),
        ("0.00075", "0.00077", "cut", 0.000767, None, "failed"),
        ("9.89290e-9", "9.89289e-9", "twice", 9.89289498e-9, None, "explained"),
        ("9.89290e-9", "9.89289e-9", "twice", 9.89289440e-9, None, "failed"),
    ],
)
def test_an_erratum_needs_its_corrected_value_and_its_cause(
    printed, corrected, redo, value, redone, status
):
    assert (
        judged(printed, value, Erratum(corrected, "Why.", redo, "likely"), redone).status == status
    )
