"""Totals of continuous claims against closed forms and a Laplace inversion in 40 digits."""

import math
import warnings

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import riskrepro as rr
from tests import continuous_references as references

LEVELS = np.array([1e-3, 0.5, 0.999, 1 - 1e-6])
SUMS = {
    "singular gamma": (stats.gamma(0.25), references.gamma_sum(0.25)),
    "narrow gamma": (stats.gamma(400), references.gamma_sum(400)),
    "inverse Gaussian": (stats.invgauss(2), references.inverse_gaussian_sum(2)),
    "Lévy": (stats.levy(), references.levy_sum),
}
COUNTS = {
    "rare": stats.poisson(0.001),
    "few": stats.poisson(2),
    "a million": stats.poisson(1e6),
    "negative binomial": stats.nbinom(0.3, 0.01),
    "large negative binomial": stats.nbinom(1e4, 0.01),
    "binomial": stats.binom(10, 0.4),
    "large binomial": stats.binom(2 * 10**6, 0.5),
    "fixed": stats.binom(10**6, 1),
    "logarithmic": stats.logser(0.9),
    "geometric": stats.geom(0.1),
    "shifted": stats.poisson(5000, loc=5),
    "uniform": stats.randint(0, 300),
    "listed": [0.2, 0, 0.5, 0, 0, 0.3],
}
CASES = [
    *((count, "inverse Gaussian") for count in COUNTS),
    *((count, "Lévy") for count in ("rare", "a million", "fixed", "logarithmic")),
    *((count, "singular gamma") for count in ("rare", "few", "binomial", "listed")),
    *((count, "narrow gamma") for count in ("few", "geometric")),
]


def assert_keeps_the_promise(S, reference):
    """`reference` gives P(S > x) and the premiums. Any warning fails the test."""
    levels = LEVELS[S.pmf(0) < LEVELS]
    x = S.ppf(levels)
    (above, premium), n = reference(np.r_[x, x * (1 - 1e-7), x * (1 + 1e-7)]), len(x)
    assert (above[n : 2 * n] >= 1 - levels).all()
    assert (above[2 * n :] <= 1 - levels).all()
    assert S.sf(x) == pytest.approx(above[:n], rel=1e-6, abs=0)
    assert S.cdf(x) == pytest.approx(1 - above[:n], rel=1e-6, abs=0)
    assert S.stop_loss(x) == pytest.approx(premium[:n], rel=1e-6, abs=0)
    assert S.tvar(levels[-1]) == pytest.approx(x[-1] + premium[n - 1] / (1 - levels[-1]), rel=1e-6)


@pytest.mark.parametrize(("count", "law"), CASES)
def test_closed_forms(count, law):
    count, (law, both) = COUNTS[count], SUMS[law]
    assert_keeps_the_promise(rr.compound(count, law), lambda x: references.mixed(count, both, x))


@pytest.mark.parametrize(("rate", "zero"), [(0.01, 0), (3, 0.4), (1e5, 0.3)])
def test_counts_that_are_modified_at_zero(rate, zero):
    count, (law, both) = stats.poisson(rate), SUMS["inverse Gaussian"]
    S, weight = rr.compound(rr.zero_modified(count, zero), law), (1 - zero) / count.sf(0)
    assert S.pmf(0) == S.cdf(0) == zero
    assert_keeps_the_promise(S, lambda x: weight * references.mixed(count, both, x))


def poisson(rate):
    return stats.poisson(rate), lambda z: mp.exp(rate * (z - 1))


@pytest.mark.parametrize(
    ("count", "law", "transform"),
    [
        (poisson(100), stats.lomax(1.5), references.lomax_transform(1.5)),
        (poisson(1e6), stats.lomax(0.7), references.lomax_transform(0.7)),
        (
            (stats.nbinom(2, 0.5), lambda z: (2 - z) ** -2),
            stats.weibull_min(0.5),
            references.root_weibull_transform,
        ),
    ],
)
def test_heavy_tails_against_a_laplace_inversion(count, law, transform):
    S, mean = rr.compound(count[0], law), count[0].mean() * law.mean()
    for x in S.ppf([0.5, 1 - 1e-6]):
        assert S.sf(x) == pytest.approx(references.by_laplace(count[1], transform, x), rel=1e-8)
    if mean < math.inf:
        premium = references.by_laplace(count[1], transform, x, mean)
        assert S.stop_loss(x) == pytest.approx(premium, rel=1e-8)


@pytest.mark.parametrize(
    ("count", "law", "level", "figure", "half_a_digit"),
    [
        (stats.poisson(0.1), stats.lognorm(2), 0.999, 105.36281, 5e-6),
        (stats.poisson(100), stats.lognorm(2), 0.999, 5853.060, 5e-4),
        (stats.poisson(10_000), stats.lognorm(2), 0.999, 108_353.5, 0.05),
        (stats.poisson(1), stats.genpareto(1), 0.999, 1004.892, 5e-4),
        (stats.poisson(1000), stats.genpareto(1), 0.999, 1_012_812, 0.5),
        (stats.poisson(100), stats.lomax(1.5, scale=1e4), 0.999, 23_529_320, 5),
        (stats.binom(100_000, 1), stats.pareto(0.5), 0.5, 3.453e10, 5e6),
    ],
)
def test_known_quantiles(count, law, level, figure, half_a_digit):
    assert rr.compound(count, law).ppf(level) == pytest.approx(figure, abs=half_a_digit)


def test_the_atom_at_zero_is_exact():
    S = rr.compound(stats.poisson(2), stats.gamma(0.25, scale=1000))
    assert S.pmf(0) == S.cdf(0) == math.exp(-2)
    assert S.ppf([0, math.exp(-2)]).tolist() == [0, 0]
    assert rr.compound(stats.poisson(600), stats.expon()).pmf(0) == math.exp(-600)


@pytest.mark.parametrize(
    ("count", "capped"),
    [
        (stats.binom(2, 1), 0),
        (stats.binom(3, 0.5), 0),
        (stats.poisson(3), 0.3),
        (stats.nbinom(2, 0.5), 0.1),
    ],
)
def test_bounded_claims_with_kinks_and_an_atom_at_the_limit(count, capped):
    claim = rr.Continuous(stats.uniform(0, 1 / (1 - capped))).cover(limit=1)
    masses = count.pmf(np.arange(90))
    S = rr.compound(count, claim)
    assert_keeps_the_promise(S, lambda x: references.capped_uniform(masses, capped, x))
    assert S.pmf([1, 2, 1.5]) == pytest.approx([*masses[1:3] * capped ** np.arange(1, 3), 0])


@pytest.mark.parametrize(
    "count", [stats.poisson(60).pmf(np.arange(200)), rr.zero_modified(stats.poisson(60), 1e-30)]
)
def test_slight_atoms_under_a_count_of_no_family(count):
    claim = rr.Continuous(stats.uniform(0, 10)).cover(5, limit=2)
    S, T = rr.compound(count, claim), rr.compound(stats.poisson(60), claim)
    assert S.pmf(0) == pytest.approx(math.exp(-30), rel=1e-10, abs=0)
    assert S.pmf(36) == pytest.approx(math.exp(-12) * stats.poisson.pmf(18, 18), rel=1e-8, abs=0)
    assert S.sf(60) == pytest.approx(T.sf(60), rel=1e-6)


def test_a_singular_density_with_a_limit_at_that_limit():
    law, n = stats.gamma(0.4), np.arange(1, 40)
    S = rr.compound(stats.poisson(2), rr.Continuous(law).cover(limit=3))
    atom = 2 * math.exp(-2) * law.sf(3)  # below the limit, the total is as it is without one
    above = stats.poisson.pmf(n, 2) @ stats.gamma.sf(3, 0.4 * n) - atom
    assert (S.pmf(3), S.sf(3)) == pytest.approx((atom, above), rel=1e-6)


def test_ripples_that_a_coarse_tile_cannot_see():
    count = stats.poisson(600)
    x = np.array([600.25, 600.75])
    above, _ = references.mixed(count, references.inverse_gaussian_sum(1e-4), x * 1e-4)
    S = rr.compound(count, stats.invgauss(1e-4, scale=1e4))
    assert S.sf(x) == pytest.approx(above, rel=1e-7)


def test_ripples_of_claims_that_nearly_all_reach_the_limit():
    count, x = stats.poisson(100), np.array([144.5])
    S = rr.compound(count, rr.Continuous(stats.uniform(0, 100)).cover(limit=1))
    above, _ = references.capped_uniform(count.pmf(np.arange(230)), 0.99, x)
    assert S.sf(x) == pytest.approx(above, rel=1e-6, abs=0)


@pytest.mark.parametrize("law", ["singular gamma", "inverse Gaussian"])
@pytest.mark.parametrize("count", [stats.poisson(2), stats.poisson(3000)])
def test_beyond_the_promise_an_answer_is_right_or_comes_with_its_error(count, law):
    law, both = SUMS[law]
    S, warned = rr.compound(count, law), 0
    totals = S.mean() + S.std() * np.geomspace(4, 150, 12)
    for x, *truths in zip(totals, *references.mixed(count, both, totals), strict=True):
        for method, truth in zip((S.sf, S.stop_loss), truths, strict=True):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                value = method(x)
            allowed = 1e-6 * truth
            if caught:
                warned += 1
                allowed = 2 * float(str(caught[0].message).split("± ")[1].split(",")[0])
            assert abs(value - truth) <= allowed
    assert 0 < warned < 24


def test_a_cover_beyond_the_digits_of_a_total_brings_a_warning():
    ceded = rr.compound(stats.poisson(100), stats.expon()).ceded(400)
    with pytest.warns(rr.AccuracyWarning, match="mean"):
        ceded.mean()


def test_levels_out_of_reach_bring_a_warning():
    S = rr.compound(stats.poisson(100), stats.expon())
    for method in S.isf, S.ppf:
        with pytest.warns(rr.AccuracyWarning, match="fewer than six digits"):
            method(1e-20)


@pytest.mark.parametrize("option", [{"unit": 10}, {"method": "fft"}, {"tail": 1e-9}])
def test_the_options_of_a_lattice_are_refused(option):
    with pytest.raises(rr.InputError, match=f"needs no {next(iter(option))}"):
        rr.compound(stats.poisson(1), stats.expon(), **option)
