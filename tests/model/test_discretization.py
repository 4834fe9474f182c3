import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import riskrepro as rr
from riskrepro.model import discretization

coarse = pytest.mark.filterwarnings("ignore::riskrepro.errors.RoundingWarning")


@coarse
@pytest.mark.parametrize(
    ("method", "offset"), [("down", 1), ("round", 0.5), ("up", 0), ("mean", None)]
)
def test_exponential_claims_keep_their_digits_far_out(method, offset):
    claim, k = rr.discretize(stats.expon(scale=10), 2, method=method), np.arange(345)
    factor = -math.expm1(-0.2) / 0.2 if offset is None else math.exp(-0.2 * offset)
    assert claim.sf(2 * k) == pytest.approx(factor * np.exp(-0.2 * k), rel=1e-12, abs=0)
    assert (claim.tail, claim.ppf(1), claim.cdf(math.inf)) == (1e-30, math.inf, 1)


@coarse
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


@coarse
@pytest.mark.parametrize("limit", [100, 100.4])
def test_a_limit_takes_the_rest_of_the_mass(limit):
    law = stats.lomax(1.5, scale=10)
    claim = rr.discretize(law, 1, limit=limit)
    assert claim.mean() == pytest.approx(20 * (1 - (1 + limit / 10) ** -0.5), rel=1e-12)
    assert claim.ppf(1) == math.ceil(limit)
    down, up = (rr.discretize(law, 1, method=way, limit=limit) for way in ("down", "up"))
    assert (down.ppf(1), down.pmf(100)) == (100, pytest.approx(law.sf(100)))
    assert up.pmf(math.ceil(limit)) == pytest.approx(law.sf(math.ceil(limit) - 1))


class OnlyCdf(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x)


class OnlyDensity(stats.rv_continuous):
    def _pdf(self, x):
        return np.exp(-x)


class Both(OnlyCdf, OnlyDensity):
    pass


@pytest.mark.parametrize(
    ("law", "unit", "limit", "x", "true"),
    [
        (stats.fisk(4, scale=1000), 1000, 1e8, 2e7, 1 / (1 + 2e4**4)),
        (stats.burr(3, 2), 1, 2e5, 1e5, -math.expm1(-2 * math.log1p(1e-15))),
        (stats.triang(0.5, scale=1e5), 1, None, 99_999, 2e-10),
        (Both(a=0)(), 0.5, None, 60, math.exp(-60)),
        (OnlyDensity(a=0)(), 0.5, None, 60, math.exp(-60)),
    ],
)
@coarse
@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
def test_a_survival_function_without_digits_is_mended(law, unit, limit, x, true):
    claim = rr.discretize(law, unit, limit=limit, method="up")
    assert (claim.tail, claim.sf(x)) == (1e-30, pytest.approx(true, rel=1e-10, abs=0))


def test_a_mended_law_keeps_its_premiums():
    claim = rr.discretize(stats.fisk(4, scale=20), 1, limit=20_000)
    true = mpmath.quad(lambda x: 1 / (1 + (x / 20) ** 4), [10_000, 20_000])
    assert claim.stop_loss(10_000) == pytest.approx(float(true), rel=1e-10, abs=0)


def test_one_that_cannot_be_mended_is_announced():
    with pytest.warns(rr.AccuracyWarning, match="1 - cdf"):
        assert rr.discretize(OnlyCdf(a=0)(), 0.05).tail == 1e-6


@pytest.mark.parametrize(
    ("law", "unit", "options", "message"),
    [
        (stats.lognorm(1.5, scale=73_000), 1e9, {}, "100.0% of the claims become 0"),
        (stats.gamma(0.25, scale=1000), 10, {}, "unit of 10 .* 27.9% of the claims become 0"),
        (stats.uniform(10, 10), 5, {"method": "up"}, r"mean changes by \+16.7%"),
        (stats.lomax(3, scale=100), 1, {"limit": 100}, "limit of 100 .* mean changes by -25.0%"),
        (stats.lomax(1.5, scale=1e4), 500, {"limit": 1e7}, "-3.2% and the mean square by -100.0%"),
    ],
)
def test_a_distortion_is_announced_with_its_size(law, unit, options, message):
    with pytest.warns(rr.RoundingWarning, match=message):
        rr.discretize(law, unit, **options)


@pytest.mark.filterwarnings("error")
def test_a_unit_is_advised_only_if_it_does_no_harm(monkeypatch):
    with pytest.raises(rr.InputError, match="compound") as refusal:
        rr.discretize(stats.lognorm(1.5, scale=73_000), 1000)
    assert "take a unit" not in str(refusal.value)
    monkeypatch.setattr(discretization, "MOST_POINTS", 2**12)
    with pytest.raises(rr.InputError, match="take a unit of 50"):
        rr.discretize(stats.gamma(2, scale=1000), 1)
    assert rr.discretize(stats.gamma(2, scale=1000), 50).mean() == pytest.approx(2000)


def test_new_style_laws():
    claim = rr.discretize(stats.Mixture([stats.Uniform(a=1, b=3), stats.Uniform(a=5, b=9)]), 0.25)
    assert claim.mean() == pytest.approx(4.5, rel=1e-12)
    with pytest.raises(rr.InputError, match="discrete"):
        rr.discretize(stats.Binomial(n=10, p=0.3), 1)


@pytest.mark.parametrize(
    ("law", "options", "message"),
    [
        (stats.lognorm(2), {}, "rr.compound.count, law.*capped at 2097152 or less"),
        (stats.pareto(0.5), {"limit": 1e9}, "capped at 2097152 or less"),
        (stats.norm(3), {}, "negative claim with probability 0.00135"),
        (stats.poisson(3), {}, "continuous"),
        (stats.gamma, {}, "with its parameters"),
        (stats.gamma(-1), {}, "invalid parameters"),
        (stats.expon(), {"method": "upper"}, "method must be one of"),
        (stats.expon(), {"limit": -1}, "limit is -1"),
    ],
)
def test_bad_input(law, options, message):
    with pytest.raises(rr.InputError, match=message):
        rr.discretize(law, 1, **options)
