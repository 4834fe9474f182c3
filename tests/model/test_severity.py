import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import riskrepro as rr


@pytest.mark.parametrize(
    ("method", "offset"), [("down", 1), ("round", 0.5), ("up", 0), ("mean", None)]
)
def test_exponential_claims_keep_their_digits_far_out(method, offset):
    claim, k = rr.discretize(stats.expon(scale=10), 2, method=method), np.arange(345)
    factor = -math.expm1(-0.2) / 0.2 if offset is None else math.exp(-0.2 * offset)
    assert claim.sf(2 * k) == pytest.approx(factor * np.exp(-0.2 * k), rel=1e-12, abs=0)
    assert (claim.tail, claim.ppf(1), claim.cdf(math.inf)) == (1e-30, math.inf, 1)


@pytest.mark.parametrize("unit", [0.013, 1, 1e4])
@pytest.mark.parametrize(
    "law",
    [stats.gamma(0.3, scale=5), stats.uniform(2.2, 5), stats.lognorm(0.3), stats.beta(0.5, 0.5)],
)
def test_the_mean_is_kept(law, unit):
    assert rr.discretize(law, unit).mean() == pytest.approx(law.mean(), rel=1e-11)


def test_the_lower_tail_comes_from_the_cdf():
    claim = rr.discretize(stats.gamma(60), 1, method="up")
    true = mpmath.gammainc(60, 0, 10, regularized=True)
    assert claim.cdf(10) == pytest.approx(float(true), rel=1e-10, abs=0)


@pytest.mark.parametrize("limit", [100, 100.4])
def test_a_limit_takes_the_rest_of_the_mass(limit):
    law = stats.lomax(1.5, scale=10)
    claim = rr.discretize(law, 1, limit=limit)
    assert claim.mean() == pytest.approx(20 * (1 - (1 + limit / 10) ** -0.5), rel=1e-12)
    assert claim.ppf(1) == math.ceil(limit)
    down, up = (rr.discretize(law, 1, method=way, limit=limit) for way in ("down", "up"))
    assert (down.ppf(1), down.pmf(100)) == (100, pytest.approx(law.sf(100)))
    assert up.pmf(math.ceil(limit)) == pytest.approx(law.sf(math.ceil(limit) - 1))


def test_a_survival_function_without_digits_is_announced():
    class Plain(stats.rv_continuous):
        def _cdf(self, x):
            return -np.expm1(-x)

        def _pdf(self, x):
            return np.exp(-x)

    with pytest.warns(rr.AccuracyWarning, match="1 - cdf"):
        assert rr.discretize(Plain(a=0)(), 0.5).tail == 1e-6


@pytest.mark.parametrize(
    ("law", "options", "message"),
    [
        (stats.lognorm(2), {}, "Give a limit"),
        (stats.pareto(0.5), {"limit": 1e9}, "Lower the limit"),
        (stats.norm(3), {}, "negative claim with probability 0.00135"),
        (stats.poisson(3), {}, "continuous"),
        (stats.gamma, {}, "with its parameters"),
        (stats.gamma(-1), {}, "does not allow"),
        (stats.expon(), {"method": "upper"}, "method must be one of"),
        (stats.expon(), {"limit": -1}, "limit is -1"),
    ],
)
def test_bad_input(law, options, message):
    with pytest.raises(rr.InputError, match=message):
        rr.discretize(law, 1, **options)
