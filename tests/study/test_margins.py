import numpy as np
import pytest

from riskrepro.study import agree, at_most, printed


@pytest.mark.parametrize(
    ("small", "large", "expected"),
    [
        (0.1 + 0.2, 0.3, True),
        (0.3 + 1e-8, 0.3, False),
        ([1, 3], 2, False),
        (1e-11, 0, False),
        (np.nan, 1, False),
        (1, np.inf, True),
        ([], 1, False),
    ],
)
def test_at_most_forgives_rounding_error_only(small, large, expected):
    assert at_most(small, large) is expected


def test_every_link_of_a_chain_must_hold():
    assert at_most(0, [1, 2], 2)
    assert not at_most(0, [1, 3], 2)
    assert not at_most(1)
    assert agree(1, [1, 1], 1)
    assert not agree(1, 1, 2)


def test_a_difference_of_large_numbers_gets_their_margin():
    assert not agree(1e6 + 0.1 - 1e6 - 0.1, 0)
    assert agree(1e6 + 0.1 - 1e6 - 0.1, 0, scale=1e6)
    assert not agree(1, 2)
    assert not agree(2, 1)


def test_printed_gives_values_and_half_units():
    values, halves = printed("sundt", "Table 7")
    assert values.loc[40, "exact"] == 5.72441e-9
    assert halves.loc[[0, 40], "Poisson"].tolist() == [5e-6, 5e-13]
    assert printed("sundt", "Table 7", corrected=True)[0].loc[40, "exact"] == 5.72551e-9
