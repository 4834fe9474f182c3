import math

import numpy as np
import pytest
from scipy import stats

import riskrepro as rr
from riskrepro.model import algebra
from tests.references import assert_promise, fixed_amounts, gerber, worst_error

pytestmark = pytest.mark.filterwarnings("error::riskrepro.errors.RoundingWarning")


def lives():
    generator = np.random.default_rng(0)
    return rr.Portfolio(0.01, 1000 * generator.integers(10, 500, 1000))


def test_the_sum_of_distributions_is_that_of_the_joined_portfolios():
    a, b = rr.Portfolio(0.1, 0.4, 3000), rr.Portfolio(0.02, [0.6, 3], 500)
    S = sum([rr.exact(a), rr.exact(b)])
    assert S.unit == 0.2
    assert_promise(S, fixed_amounts([0.1, 0.02, 0.02], [2, 3, 15], [3000, 500, 500]))


def test_the_sum_of_long_distributions():
    half = rr.compound(stats.poisson(2e7), [0, 1])
    whole = rr.compound(stats.poisson(4e7), [0, 1])
    assert_promise(half + half, (int(whole.points[0]), whole.masses))


@pytest.mark.parametrize("kind", ["lumpy", "slowly falling"])
def test_long_sums_that_are_hard_on_a_transform(kind, monkeypatch):
    generator = np.random.default_rng(0)
    masses = np.arange(1.0, 3000) ** -9
    if kind == "lumpy":
        masses = np.exp(-np.arange(3000) / 50) * (generator.random(3000) < 0.05)
    S = rr.Distribution(masses / masses.sum())
    monkeypatch.setattr(algebra, "_PRODUCTS", 0)
    true = np.convolve(S.masses, S.masses)
    assert worst_error(S + S, 2 * S.points[0], true, 1e-30) < 1e-9
    assert worst_error(-S + -S, -2 * S.points[-1], true[::-1], 1e-30) < 1e-9


def test_a_share_keeps_all_its_digits():
    S = rr.exact(rr.Portfolio(0.01, 1000, 10**8)).cover(share=1 / 6).cover(limit=1e10)
    assert S.pmf(167_094_000) == pytest.approx(stats.binom.pmf(1_002_564, 10**8, 0.01), rel=1e-9)
    assert rr.Distribution([0, 1], unit=300).cover(share=1 / 3).unit == 100


def test_thirds_have_a_common_step():
    assert rr.Distribution.from_values(np.array([1, 2, 7]) * 1000 / 6).unit == pytest.approx(
        1000 / 6, rel=1e-15
    )


@pytest.mark.parametrize("link", [None, "modified"])
def test_a_layer_off_the_lattice_is_split_and_keeps_its_premium_and_its_atoms(link):
    S = rr.collective(lives(), link=link) if link else rr.exact(lives())
    d, limit = round(1.2 * S.mean(), 2), 1_234_567.89
    with pytest.warns(rr.RoundingWarning, match="split"):
        ceded, kept = S.ceded(d, limit), S.retained(d)
    assert ceded.mean() == pytest.approx(S.layer(d, limit), rel=1e-12)
    assert kept.mean() == pytest.approx(S.mean() - S.stop_loss(d), rel=1e-12)
    assert ceded.pmf([0, limit]) == pytest.approx([S.cdf(d), S.sf(d + limit)], rel=1e-9)
    assert kept.pmf(d) == pytest.approx(S.sf(d), rel=1e-9)
    assert ceded.ppf(0.9) == pytest.approx(S.ppf(0.9) - d, abs=ceded.unit)
    assert ceded.unit < S.unit / 50


def test_long_results_stay_exact_while_a_lattice_can_hold_them():
    far = rr.Distribution(np.r_[0.5, np.zeros(9999), 0.5], unit=1000)
    assert (far + rr.Distribution([0.5, 0.5], unit=7)).pmf(10_000_007) == 0.25
    assert far.ceded(1).pmf(9_999_999) == 0.5


def test_a_premium_keeps_its_digits_over_millions_of_empty_points():
    losses = rr.Distribution.from_values([0, 0.01, 80_000])
    assert losses.stop_loss(1) == pytest.approx(79_999 / 3, rel=1e-12)


def test_a_sum_on_unlike_lattices_is_split():
    S, T = rr.exact(lives()), rr.collective(lives() + rr.Portfolio(0.3, 7000), link="modified")
    with pytest.warns(rr.RoundingWarning, match="split"):
        total = S + T
    assert total.mean() == pytest.approx(S.mean() + T.mean(), rel=1e-12)
    for x in (5e6, 1e7, 3e7):
        low, high = (S.masses @ T.sf(x + step - S.points) for step in (total.unit, -total.unit))
        assert low <= total.sf(x) <= high


def test_a_result_net_of_premium():
    S = rr.compound(stats.poisson(3), [0, 1], unit=1000)
    profit = np.float64(3456.78) - S
    assert profit.unit == 1000
    assert profit.cdf(-543.22) == pytest.approx(stats.poisson.sf(3, 3), rel=1e-12)
    assert profit.ppf([0, 0.005, 1]).tolist() == [-math.inf, -4543.22, 3456.78]
    assert (profit.mean(), profit.tvar(0), profit.cte(0)) == pytest.approx([456.78] * 3)
    assert profit.skew() == pytest.approx(-(3**-0.5))
    assert profit.pmf(profit.rvs(100, seed=1)).min() > 0


def test_a_signed_law_is_shifted_with_the_mass_that_it_has():
    S = rr.de_pril(gerber(), 1)
    moved = 2 * S - 7.5
    mean = S.masses @ (2 * S.points - 7.5)
    assert moved.mean() == pytest.approx(mean, rel=1e-13)
    assert moved.var() == pytest.approx(S.masses @ (2 * S.points - 7.5 - mean) ** 2, rel=1e-13)


def test_a_franchise():
    claim = rr.discretize(stats.expon(scale=1000), 1, method="up", limit=50_000)
    paid = claim.cover(500, franchise=True)
    assert paid.mean() == pytest.approx((1500 + 0.5) * math.exp(-0.5), rel=1e-6)
    with pytest.raises(rr.InputError, match="True or False"):
        claim.cover(franchise=500)


def test_the_sum_of_long_signed_laws(monkeypatch):
    monkeypatch.setattr(algebra, "_PRODUCTS", 0)
    half, whole = rr.kornya(gerber()), rr.kornya(2 * gerber())
    assert (half + half).cdf(whole.points) == pytest.approx(whole.cdf(whole.points), abs=1e-13)


@pytest.mark.parametrize(
    "mean",
    [
        lambda X: rr.compound([0, 1], X).mean(),
        lambda X: rr.Portfolio.from_severities(1, X).mean(),
        lambda X: rr.Portfolio.from_frequencies(1, [X]).mean(),
        lambda X: rr.stop_loss_bounds([0, 1], [1], X, 0, r=1)[0],
    ],
)
def test_a_claim_may_be_shifted_but_not_negative(mean):
    X = rr.Distribution([0, 0.75, 0.25], unit=100)
    assert [mean(X - 99.5), mean(250 - X), mean((X - 150).cover())] == pytest.approx(
        [25.5, 125, 12.5]
    )
    for negative in (X - 100.5, -X, rr.Distribution.from_values([-1, 5])):
        with pytest.raises(rr.InputError, match="cannot be negative"):
            mean(negative)
