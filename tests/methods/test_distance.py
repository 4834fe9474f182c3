import math

import numpy as np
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


@pytest.mark.parametrize("name", ["binom", "Binomial"])
def test_a_discrete_scipy_law_is_discrete(name):
    if not hasattr(stats, name):
        pytest.skip("needs SciPy 1.16")
    law = getattr(stats, name)(n=10, p=0.3)
    S = rr.exact(rr.Portfolio(0.3, 1, 10, unit=1 / 3))
    assert rr.kolmogorov(law, S) < 1e-14
    assert rr.kolmogorov(S + 0.5, law) == pytest.approx(stats.binom.pmf(3, 10, 0.3), rel=1e-12)


def test_a_law_with_bad_parameters():
    with pytest.raises(rr.InputError, match="invalid parameters"):
        rr.kolmogorov(rr.Distribution([0.5, 0.5]), stats.norm(0, -1))


def test_skipping_stretches_misses_no_gap():
    S = rr.exact(rr.Portfolio(0.1, np.arange(1, 400) * 7 % 1000))
    law = stats.gamma(30, scale=600)
    gaps = np.abs([S.cdf(S.points), S.cdf(S.points - 1)] - law.cdf(S.points))
    assert rr.kolmogorov(S, law) == pytest.approx(gaps.max(), rel=1e-13)
    for T in (
        1.01 * S,
        S + 0.5,
        S + S,
        S.ceded(15_000, 10),
        S + rr.Distribution([0, 0.5, 0.5]),
        1.01 * rr.hipp(rr.Portfolio(0.1, 450, 400)),
    ):
        x = np.append(S.points, T.points)
        true = np.abs(S.cdf(x) - T.cdf(x)).max()
        assert (rr.kolmogorov(S, T), rr.kolmogorov(T, S)) == pytest.approx([true] * 2, rel=1e-12)


def test_continuous_results():
    S = rr.compound([0, 0, 1], stats.expon())
    assert rr.kolmogorov(stats.gamma(2), S) < 1e-7
    assert rr.kolmogorov(S, rr.Continuous(stats.expon())) == pytest.approx(math.exp(-1), rel=1e-6)
    assert rr.kolmogorov(S.cover(limit=1), rr.Distribution([0, 1])) == pytest.approx(1 - 2 / math.e)
    assert rr.kolmogorov(S, stats.bernoulli(1)) == pytest.approx(2 / math.e)
