"""Sums, factors, shifts and covers of continuous totals, against laws that they must equal."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import riskrepro as rr

POISSON, EXPONENTIAL = stats.poisson, stats.expon()
CLAIM = rr.Continuous(EXPONENTIAL)
TEN = rr.compound(stats.geom(0.1), EXPONENTIAL)  # exponential, with the mean 10


def assert_same(S, T):
    x = T.ppf([0.3, 1 - 1e-6])
    for name in "sf", "pmf", "stop_loss":
        assert getattr(S, name)(x) == pytest.approx(getattr(T, name)(x), rel=1e-6, abs=0)
    assert [S.mean(), S.var(), S.skew()] == pytest.approx([T.mean(), T.var(), T.skew()], rel=1e-7)


def test_totals_add():
    law = stats.lognorm(2)
    both = rr.compound(POISSON(3), law) + rr.compound(POISSON(7), law)
    assert_same(both, rr.compound(POISSON(10), law))


def test_a_risk_register_adds_up():
    claim = CLAIM.cover(0.5, limit=4)
    register = sum(rr.compound(stats.bernoulli(0.1), claim) for _ in range(4))
    assert_same(register, rr.compound(stats.binom(4, 0.1), claim))


def test_atoms_that_are_too_many_to_list_are_not_lost():
    steps = [rr.Distribution.from_values(unit * np.arange(3000), unit=unit) for unit in (1, 2**0.5)]
    S = CLAIM * 500 + steps[0] + steps[1]
    beyond = math.prod(part.masses @ np.exp(part.points / 500) for part in steps) * math.exp(-16)
    assert S.sf(8000) == pytest.approx(beyond, rel=1e-6)


def test_a_lattice_adds_from_either_side():
    steps = rr.Distribution({0: 0.5, 7: 0.3, 1e6: 0.2}) - 3
    x = np.array([-4, 0, 30, 1e6 + 50])
    away = x[:, None] - [-3, 4, 1e6 - 3]
    above = stats.expon(scale=10).sf(away)
    premiums = 10 * above + np.maximum(-away, 0)
    for S in steps + TEN, TEN + steps:
        assert S.sf(x) == pytest.approx(above @ [0.5, 0.3, 0.2], rel=1e-9)
        assert S.stop_loss(x) == pytest.approx(premiums @ [0.5, 0.3, 0.2], rel=1e-9)


def test_a_total_serves_as_a_claim():
    event = rr.compound(stats.logser(0.7), EXPONENTIAL)
    count = stats.nbinom(-3 / math.log(0.3), 0.3)
    assert_same(rr.compound(POISSON(3), event), rr.compound(count, EXPONENTIAL))


def test_scale_and_shift():
    S = np.float64(2.5) * TEN - 40
    law = stats.expon(-40, 25)
    assert S.ppf([0, 0.2, 0.99]) == pytest.approx(law.ppf([0, 0.2, 0.99]), rel=1e-9)
    assert S.stop_loss([-50, 10]) == pytest.approx([35, 25 * math.exp(-2)], rel=1e-9)
    assert (S.mean(), (S / 5).std(), (0 * S + 3).ppf(0.5)) == pytest.approx((-15, 5, 3))
    assert_same(rr.compound(POISSON(3), CLAIM + 5), rr.compound(POISSON(3), stats.expon(5)))
    with pytest.raises(rr.InputError, match="as low as -40"):
        rr.compound(POISSON(3), S)
    with pytest.raises(rr.InputError, match="negative number"):
        100 - S


def test_a_deductible_thins_the_count():
    S = rr.compound(POISSON(1e6), CLAIM.cover(12, share=0.5))
    assert_same(S, rr.compound(POISSON(1e6 * math.exp(-12)), stats.expon(scale=0.5)))


def test_a_franchise():
    claim = rr.Continuous(stats.expon(scale=1000)).cover(500, franchise=True)
    S = rr.compound(POISSON(3), claim)
    assert S.mean() == pytest.approx(2729.39, abs=0.005)
    assert_same(S, rr.compound(POISSON(3 * math.exp(-0.5)), stats.expon(500, 1000)))
    assert CLAIM.cover(3, limit=2, franchise=True).pmf(2) == pytest.approx(math.exp(-3))


def test_reinstatements():
    S = rr.compound(POISSON(0.5), rr.Continuous(stats.lomax(1.2, scale=100)).cover(0, 100))
    assert S.layer(100, 300) / (1 + S.layer(100, 200) / 100) == pytest.approx(4.31935, abs=5e-6)


def test_cover_on_a_total():
    ceded, kept, reached = TEN.ceded(10, 20), TEN.retained(10, 20), math.exp(-1)
    assert ceded.pmf([0, 20]) == pytest.approx([1 - reached, reached**3], rel=1e-9)
    assert ceded.ppf([0.5, 0.99]).tolist() == [0, 20]
    assert ceded.mean() == pytest.approx(10 * (reached - reached**3), rel=1e-9)
    assert ceded.var() + ceded.mean() ** 2 == pytest.approx(200 * (reached - 3 * reached**3))
    assert ceded.cte(0.5) == pytest.approx(ceded.mean() / reached)
    assert kept.sf([5, 10, 15]) == pytest.approx(np.exp([-0.5, -3, -3.5]), rel=1e-9)
    assert kept.mean() + ceded.mean() == pytest.approx(10, rel=1e-12)
    assert (TEN - 15).retained(5).ppf([0, 0.5, 1]) == pytest.approx([-15, math.log(1024) - 15, 5])
    assert_same(kept + CLAIM, (10 * CLAIM).retained(10, 20) + CLAIM)


def test_the_variance_of_an_unlimited_cover_on_a_heavy_total():
    S = rr.compound(POISSON(100), stats.lomax(2.5))
    low, high = S.cover(limit=90), S.ceded(90)
    covariance = high.mean() * (90 - low.mean())
    assert low.var() + high.var() + 2 * covariance == pytest.approx(800 / 3, rel=1e-9)


@pytest.mark.parametrize(
    "S", [rr.compound(POISSON(0), EXPONENTIAL), rr.compound(POISSON(3), CLAIM.cover(share=0))]
)
def test_a_total_that_is_always_zero(S):
    assert (S.pmf(0), S.ppf(1), S.tvar(0.5), S.var(), S.stop_loss(-2)) == (1, 0, 0, 0, 2)


def test_shapes_ends_and_copies():
    assert TEN.sf([[-np.inf, 0], [np.inf, 10]]) == pytest.approx(np.exp([[0, 0], [-np.inf, -1]]))
    assert TEN.tvar([0, 1]) == pytest.approx([10, np.inf])
    assert TEN.ppf([]).shape == (0,)
    assert pickle.loads(pickle.dumps(TEN)).isf(0.01) == TEN.isf(0.01)
    assert repr(TEN) == "<Continuous: mean 10; std 10; VaR 99.5% 52.9832>"
    assert stats.kstest(TEN.rvs(2000, seed=1), stats.expon(scale=10).cdf).pvalue > 0.01
    assert rr.kolmogorov(TEN, stats.expon(scale=10)) < 1e-10
    assert rr.translated_gamma(TEN).ppf(0.99) == pytest.approx(TEN.ppf(0.99))


def test_it_has_the_methods_of_a_distribution():
    missing = {name for name in dir(rr.Distribution) if name[0] != "_"} - set(dir(rr.Continuous))
    assert missing == {"unit", "masses", "from_values"}
