"""SciPy's laws as claims: those with a poor survival function, singular ends or kinks too."""

import math

import numpy as np
import pytest
from scipy import stats

import riskrepro as rr

INF = math.inf


class OnlyDensity(stats.rv_continuous):
    def _pdf(self, x):
        return 1.5 / (1 + x) ** 2.5


class OnlyCdf(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - 1 / (1 + x)


@pytest.mark.parametrize(
    "law",
    [
        stats.lognorm(4, scale=1e9),
        stats.lognorm(0.001),
        stats.gamma(0.05),
        stats.gamma(0.5, loc=100),
        stats.weibull_min(0.3, loc=1e4, scale=1e3),
        stats.beta(0.5, 3),
        stats.triang(0.3, 5, 10),
        stats.genpareto(-0.3),
        stats.pareto(3.01),
        stats.norm(100, 5),
        stats.rv_histogram(([3, 0, 2, 5], [0, 1, 2, 4, 9]), density=False)(),
    ],
)
def test_one_claim_is_the_law(law):
    claim, levels = rr.Continuous(law), np.array([1e-3, 0.4, 1 - 1e-6])
    assert claim.ppf(levels) == pytest.approx(law.ppf(levels), rel=1e-7, abs=0)
    assert (claim.mean(), claim.var()) == pytest.approx((law.mean(), law.var()), rel=1e-8)


@pytest.mark.parametrize(
    ("law", "sf"),
    [
        (stats.fisk(2), lambda x: 1 / (1 + x * x)),
        (OnlyDensity(a=0)(), lambda x: (1 + x) ** -1.5),
    ],
)
def test_the_tail_keeps_its_digits_where_scipy_loses_them(law, sf):
    x = np.array([1e3, 1e10, 1e30])
    assert rr.Continuous(law).sf(x) == pytest.approx(sf(x), rel=1e-10, abs=0)


def test_a_law_with_only_a_cdf_says_where_its_digits_end():
    claim = rr.Continuous(OnlyCdf(a=0)())
    assert (claim.sf(999), claim.mean()) == (pytest.approx(1e-3, rel=1e-10), INF)
    with pytest.warns(rr.AccuracyWarning):
        claim.sf(1e14)


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="This SciPy has no new-style laws")
def test_a_new_style_mixture_with_a_spike():
    parts = [stats.Uniform(a=1000, b=1001), stats.exp(stats.Normal(mu=0, sigma=2))]
    claim = rr.Continuous(stats.Mixture(parts, weights=[0.01, 0.99]))
    assert claim.mean() == pytest.approx(10.005 + 0.99 * math.exp(2), rel=1e-10)
    assert claim.sf(1000.5) == pytest.approx(0.005 + 0.99 * stats.lognorm(2).sf(1000.5), rel=1e-10)


@pytest.mark.parametrize(
    ("shape", "moments"),
    [
        (0.5, [INF, INF, math.nan]),
        (1, [INF, INF, math.nan]),
        (1.01, [303, INF, math.nan]),
        (2, [6, INF, math.nan]),
        (3, [4.5, 9, INF]),
        (4, [4, 6, 12 / 6**1.5]),
    ],
)
def test_infinite_moments(shape, moments):
    S = rr.compound(stats.poisson(3), stats.pareto(shape))
    assert [S.mean(), S.var(), S.skew()] == pytest.approx(moments, rel=1e-9, nan_ok=True)


def test_an_infinite_mean_leaves_limited_layers_finite():
    S = rr.compound(stats.binom(2, 1), stats.levy())  # a Lévy law of scale 4
    assert S.tvar(0.9) == S.cte(0.9) == S.stop_loss(1e6) == S.layer(5, None) == INF
    truth = stats.levy(scale=4).expect(lambda x: x - 5, lb=5, ub=105)
    truth += 100 * stats.levy(scale=4).sf(105)
    assert [S.layer(5, 100), S.ceded(5, 100).mean()] == pytest.approx([truth] * 2, rel=1e-9)


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        (stats.norm(1), "negative claim with probability 0.159"),
        (stats.poisson(1), "must be a continuous law"),
        (stats.gamma, "with its parameters"),
        (stats.gamma(-1), "invalid parameters"),
        ([0.5, 0.5], "must be a SciPy law"),
    ],
)
def test_refusals(law, cause):
    with pytest.raises(rr.InputError, match=cause):
        rr.Continuous(law)
