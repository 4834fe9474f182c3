from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import riskrepro as rr
from riskrepro.bounds import stop_loss_lemmas as lemmas
from riskrepro.bounds.stop_loss import smallest_r

SLACK = 1e-12

laws = (
    st.lists(st.integers(0, 9), min_size=1, max_size=6)
    .filter(any)
    .map(lambda weights: [Fraction(weight, sum(weights)) for weight in weights])
)
retentions = st.integers(0, 60).map(lambda quarters: Fraction(quarters, 4))
depths = st.integers(0, 7)


def floats(*pmfs):
    return [np.array(pmf, dtype=float) for pmf in pmfs]


def transform(pmf, x):
    return sum(mass * max(k - x, 0) for k, mass in enumerate(pmf))


def of_claims(h, n, x):
    total = np.array([Fraction(1)])
    for _ in range(n):
        total = np.convolve(total, np.array(h))
    return transform(total, x)


def premium(count, h, x, cap=99):
    return sum(mass * of_claims(h, min(n, cap), x) for n, mass in enumerate(count))


def definition(p, q, h, x, r):
    """B_r by (2), in rational arithmetic."""
    priced = transform(h, 0) * transform(p, r) - transform(h, x) * transform(q, r)
    return premium(p, h, x, r) - premium(q, h, x, r) + priced


def near(value):
    return pytest.approx(np.array(value, dtype=float), abs=SLACK)


@given(laws, laws, laws, retentions, depths)
def test_both_theorems_are_the_papers_formulas_and_bracket_the_truth(p, q, h, x, r):
    lower, upper = -definition(q, p, h, x, r), definition(p, q, h, x, r)
    shared = sum(1 - max(sum(p[: k + 1]), sum(q[: k + 1])) for k in range(r, 8))
    gain = (transform(h, 0) - transform(h, x)) * shared
    assert lower + gain <= premium(p, h, x) - premium(q, h, x) <= upper - gain
    arguments = (*floats(p, q, h), float(x), r)
    assert rr.stop_loss_bounds(*arguments, improved=False) == near([lower, upper])
    assert rr.stop_loss_bounds(*arguments) == near([lower + gain, upper - gain])


@given(laws, laws, retentions, depths, st.integers(0, 3))
def test_lemmas_1_and_2_bracket_the_truth(p, h, x, r, more):
    lower, upper = lemmas.lemma_1(*floats(h), float(x), r, r + more)
    assert lower - SLACK <= float(of_claims(h, r + more, x) - of_claims(h, r, x)) <= upper + SLACK
    assert [lower, upper] == near([more * transform(h, x), more * transform(h, 0)])
    lower, upper = lemmas.lemma_2(*floats(p, h), float(x), r)
    assert lower - SLACK <= float(premium(p, h, x) - premium(p, h, x, r)) <= upper + SLACK
    assert [lower, upper] == near([transform(p, r) * transform(h, at) for at in (x, 0)])


@given(laws, laws, laws, retentions, depths)
def test_the_recursion_steps_down_by_at_least_lemma_3(p, q, h, x, r):
    arguments = (*floats(p, q, h), float(x), r)
    step = definition(p, q, h, x, r) - definition(p, q, h, x, r + 1)
    floor = (transform(h, 0) - transform(h, x)) * (1 - max(sum(p[: r + 1]), sum(q[: r + 1])))
    assert step >= floor
    assert lemmas.step(*arguments) == near(step)
    assert lemmas.lemma_3(*arguments) == near(floor)
    assert lemmas.upper_by_recursion(*arguments) == near(definition(p, q, h, x, r))


@given(laws, laws, laws, retentions, depths)
def test_corollary_1_is_theorem_2_for_counts_that_cross_once(p, q, h, x, r):
    gaps = [sum(p[: k + 1]) - sum(q[: k + 1]) for k in range(6)]
    assume(any(min(gaps[:s], default=0) >= 0 >= max(gaps[s:]) for s in range(6)))
    arguments = (*floats(p, q, h), float(x), r)
    assert lemmas.corollary_1(*arguments) == near(rr.stop_loss_bounds(*arguments))


def test_corollary_1_finds_the_crossing_of_counts_that_barely_differ():
    assert lemmas.crossing(stats.poisson(1.4), stats.binom(10**10, 1.4e-10)) == 2


def test_corollary_1_refuses_counts_that_cross_the_other_way():
    poisson, binomial = stats.poisson(1.4), stats.binom(31, 1.4 / 31)
    assert lemmas.crossing(poisson, binomial) == 2
    with pytest.raises(rr.InputError, match="Swap p and q"):
        lemmas.corollary_1(binomial, poisson, [0, 1], 1, 1)


@given(laws, laws, st.floats(0.2, 5), st.floats(0.1, 10), st.floats(0, 30), depths)
def test_gamma_claims_are_bracketed(p, q, shape, scale, x, r):
    def of_gammas(n):
        a, y = n * mpmath.mpf(shape), x / mpmath.mpf(scale)
        return scale * (mpmath.gammainc(a + 1, y) - y * mpmath.gammainc(a, y)) / mpmath.gamma(a)

    each = [0.0, *(float(of_gammas(n)) for n in range(1, 6))]
    p, q = floats(p, q)
    truth = p @ each[: len(p)] - q @ each[: len(q)]
    lower, upper = rr.stop_loss_bounds(p, q, stats.gamma(shape, scale=scale), x, r)
    assert lower - 1e-10 <= truth <= upper + 1e-10
    assert r < 5 or lower == upper


def test_geometric_counts_of_exponential_claims_have_a_closed_form():
    x = np.array([[0, 1.5], [10, 80]])
    p, q = stats.nbinom(1, 0.25), stats.nbinom(1, 0.5)
    truth = 6 * np.exp(-x / 8) - 2 * np.exp(-x / 4)
    lower, upper = rr.stop_loss_bounds(p, q, stats.expon(scale=2), x, tolerance=1e-12)
    assert lower == pytest.approx(truth, rel=1e-7)
    assert upper == pytest.approx(truth, rel=1e-7)


def test_a_shifted_gamma_claim_is_priced_by_integration():
    two = stats.gamma(6, loc=4)
    for x in (1, 5, 14):
        bounds = rr.stop_loss_bounds([0, 0, 1], [1], stats.gamma(3, loc=2), x, 2)
        assert bounds == pytest.approx([two.expect(lambda s, x=x: s - x, lb=max(x, 4))] * 2)


def test_a_far_tail_keeps_its_digits():
    with mpmath.workdps(50):
        truth = mpmath.nsum(lambda n: (n - 25) * mpmath.exp(-1) / mpmath.factorial(n), [26, 99])
    bounds = rr.stop_loss_bounds(stats.poisson(1), [1], [0, 1], 25, 10**9)
    assert bounds == pytest.approx([float(truth)] * 2, rel=1e-9, abs=0)


def test_a_distribution_brings_its_unit():
    p, q, pmf = stats.poisson(3), stats.binom(10, 0.3), [0, 0, 0.5, 0.2, 0.3]
    in_units = rr.stop_loss_bounds(p, q, pmf, [0, 3, 7.5, 1e12], 4)
    in_money = rr.stop_loss_bounds(p, q, rr.Distribution(pmf, unit=0.1), [0, 0.3, 0.75, 1e11], 4)
    assert np.array(in_money) == near(0.1 * np.array(in_units))


@pytest.mark.parametrize("improved", [False, True])
@pytest.mark.parametrize("tolerance", [1e-1, 1e-4, 1e-9])
def test_a_tolerance_picks_the_least_r_that_serves_every_retention(tolerance, improved):
    arguments = stats.poisson(4), stats.nbinom(8, 2 / 3), [0, 0.5, 0.5]
    x, r = np.arange(40), smallest_r(*arguments, tolerance, improved=improved)
    lower, upper = rr.stop_loss_bounds(*arguments, x, tolerance=tolerance, improved=improved)
    assert np.array_equal([lower, upper], rr.stop_loss_bounds(*arguments, x, r, improved=improved))
    assert np.max(upper - lower) < tolerance
    lower, upper = rr.stop_loss_bounds(*arguments, x, r - 1, improved=improved)
    assert np.max(upper - lower) >= tolerance


def test_large_counts_agree_with_the_compound_distributions():
    p, q, pmf, x = stats.poisson(2000), stats.binom(10000, 0.2), [0, 0.5, 0.3, 0.2], 3500
    truth = rr.compound(p, pmf).stop_loss(x) - rr.compound(q, pmf).stop_loss(x)
    assert rr.stop_loss_bounds(p, q, pmf, x, tolerance=1e-9) == pytest.approx([truth] * 2, abs=1e-8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"r": -1}, "whole number"),
        ({"r": 1.5}, "whole number"),
        ({"r": None}, "either r or tolerance"),
        ({"tolerance": 0.1}, "not both"),
        ({"r": None, "tolerance": 0}, "above 0"),
        ({"r": None, "tolerance": np.nan}, "above 0"),
        ({"x": [1, -2]}, "at least 0, not -2"),
        ({"x": np.nan}, "finite"),
        ({"x": "high"}, "retention"),
        ({"severity": stats.lognorm(1)}, "discretize"),
        ({"severity": stats.gamma(2, loc=-1)}, "loc"),
        ({"severity": stats.gamma(-2)}, "invalid parameters"),
        ({"severity": [0.5, 0.48]}, "0.98"),
        ({"p": [0.5, 0.6]}, "1.1"),
        ({"q": stats.norm()}, "q must be a discrete law"),
        ({"p": stats.poisson(1e12)}, "still has mass beyond"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"p": [0.5, 0.5], "q": [0, 1], "severity": [0, 1], "x": 1, "r": 1}
    with pytest.raises(rr.InputError, match=message):
        rr.stop_loss_bounds(**{**good, **change})
