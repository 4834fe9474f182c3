from decimal import Decimal

import pytest

from riskrepro import InputError
from riskrepro.study.numerals import value


@pytest.mark.parametrize(
    ("printed", "digits"),
    [
        ("1,234.5", "1234.5"),
        ("1\u2009234\u2009567", "1234567"),
        ("$1,200", "1200"),
        ("0.123 40", "0.12340"),
        ("−0.5", "-0.5"),
        ("–.50", "-0.50"),
        ("+7.", "7"),
        ("5·30", "5.30"),
        ("12%", "0.12"),
        ("12.0 %", "0.120"),
        ("2.5‰", "0.0025"),
        ("3.1×10⁻⁹", "3.1e-9"),
        ("3.10 x 10^{-9}", "3.10e-9"),
        ("3.1×10−9", "3.1e-9"),
        ("3·10²", "3e2"),
        ("3.1·10^2%", "3.1"),
        ("3.1E+09", "3.1e9"),
    ],
)
def test_a_number_keeps_its_value_and_its_last_digit(printed, digits):
    assert value(printed).as_tuple() == Decimal(digits).as_tuple()


@pytest.mark.parametrize(
    "printed",
    ["", ".", "0,5", "0,123", "1.234,5", "12,34", "1 2", "(0.5)", "0.5*", "<0.01", "3×109", "inf"],
)
def test_what_could_mean_something_else_is_refused(printed):
    with pytest.raises(InputError, match="is not a number"):
        value(printed)
