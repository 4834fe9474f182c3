import math

import pytest
from scipy import stats

import riskrepro as rr


def test_between_lattices_the_gap_is_found_at_the_points_of_either():
    a, b = rr.Distribution([0.1, 0.8, 0.1]), rr.Distribution([0.2, 0.7, 0.1], unit=math.pi / 3)
    assert rr.kolmogorov(a, b) == rr.kolmogorov(b, a) == pytest.approx(0.7)


def test_points_that_differ_by_rounding_error_are_one_point():
    a, b = rr.Distribution([0.5, 0, 0, 0.5], unit=0.1), rr.Distribution([0.5, 0.5], unit=0.1 * 3)
    assert rr.kolmogorov(a, b) == 0


@pytest.mark.parametrize(("masses", "gap"), [([0, 0.9, 0.1], 0.65), ([0, 0.1, 0, 0.9], 0.65)])
def test_from_a_continuous_law_both_sides_of_a_jump_count(masses, gap):
    assert rr.kolmogorov(stats.uniform(0, 4), rr.Distribution(masses)) == pytest.approx(gap)


def test_one_must_be_a_distribution():
    with pytest.raises(rr.InputError, match="needs a Distribution"):
        rr.kolmogorov(stats.norm(), stats.expon())
