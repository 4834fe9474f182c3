import math
import re

import numpy as np
import pytest
from scipy import special, stats

import riskrepro as rr
from riskrepro.kernels.dependence import prices
from riskrepro.methods import dependent
from tests import factor_references as brute
from tests.references import gerber, log_uniform, worst_error

ROWS = [
    (0.02, 3, {1: 1.0}, False),
    (0.0, 1, {4: 1.0}, False),
    (1.0, 1, {2: 1.0}, False),
    (0.5, 1, {3: 1.0}, False),
    (0.9, 2, {0: 0.3, 1: 0.5, 5: 0.2}, False),
    (1e-5, 1, {40: 1.0}, False),
]
PANDEMIC = ("shock", 0.01, 2.5, 0.0015)
CHAINS = {
    "weak frailty": [("frailty", 0.001)],
    "strong frailty": [("frailty", 2.0)],
    "correlation": [("vasicek", 0.3)],
    "high correlation": [("vasicek", 0.95)],
    "comonotonic": [("vasicek", 1.0)],
    "a correlation for each row": [("vasicek", [0.1, 0.2, 0.3, 1.0, 0.0, 0.6])],
    "shock": [PANDEMIC],
    "a shock that lifts chances to 1": [("frailty", 0.5), PANDEMIC],
    "a shock first": [PANDEMIC, ("vasicek", 0.2)],
    "comonotonic, then a shock": [("vasicek", 1.0), PANDEMIC],
}


@pytest.fixture(params=["as priced", "by transforms"])
def route(request, monkeypatch):
    if request.param == "by transforms":
        monkeypatch.setattr(prices, "alone", lambda *_: 1e3)


def assert_nine_digits(S, masses, tail=1e-9):
    assert S.tail == tail
    assert S.masses.min() >= 0
    assert worst_error(S, 0, masses, tail) < 1e-9


@pytest.mark.parametrize("name", CHAINS)
def test_a_small_book_against_brute_force(name, route):
    S = rr.exact(brute.portfolio(ROWS), factor=brute.factors(CHAINS[name]))
    assert_nine_digits(S, brute.brute_force(ROWS, CHAINS[name]))


def test_two_continuous_factors():
    rows, chain = ROWS[:1] + ROWS[3:4], [("frailty", 0.3), ("vasicek", 0.2)]
    S = rr.exact(brute.portfolio(rows), factor=brute.factors(chain))
    assert_nine_digits(S, brute.brute_force(rows, chain, panels=8))


def test_poisson_and_ordinary_rows_together(route):
    rows = [*ROWS[:4], (0.7, 2, {1: 0.6, 2: 0.4}, True), (0.0, 1, {3: 1.0}, True)]
    chain = [("frailty", 0.3), PANDEMIC]
    S = rr.exact(brute.portfolio(rows), factor=brute.factors(chain))
    assert_nine_digits(S, brute.brute_force(rows, chain, size=150, panels=12))
    assert S.ppf(1) == math.inf


def test_the_factor_acts_on_the_claim_before_it_is_rounded_or_covered():
    book = rr.Portfolio([0.3, 0.1, 0.2], [1.25, 3.5, 0.5], [4, 2, 1], unit=1).cover(deductible=1)
    rows = [(0.3, 4, {0: 0.75, 1: 0.25}, False), (0.1, 2, {2: 0.5, 3: 0.5}, False)]
    S = rr.exact(book, factor=rr.vasicek(0.4))
    assert_nine_digits(S, brute.brute_force(rows, [("vasicek", 0.4)]))


@pytest.mark.parametrize(
    ("count", "q", "spec", "tail"),
    [
        (1000, 0.01, ("vasicek", 0.2), 1e-9),
        (1000, 0.01, ("vasicek", 0.2), 1e-30),
        (30_000, 0.002, ("frailty", 0.2), 1e-9),
        (30_000, 0.002, ("vasicek", 1e-5), 1e-40),
        (400, 0.7, ("frailty", 1.0), 1e-9),
    ],
)
def test_like_policies_are_a_binomial_mixture(count, q, spec, tail, route):
    weights, rates = brute.scenarios([spec], [q], np.array([False]), 70, tail * 1e-13)
    claims = np.arange(min(count, 1000) + 1)
    masses = weights @ stats.binom.pmf(claims, count, np.maximum(rates, 1e-200))
    S = rr.exact(rr.Portfolio(q, 1, count), factor=brute.factors([spec]), tail=tail)
    assert_nine_digits(S, masses, tail)


def test_a_thousand_loans():
    loans = rr.Portfolio(0.01, 1, 1000)
    assert rr.exact(loans, factor=rr.vasicek(0.2)).ppf(0.999) == 147
    assert rr.exact(loans).ppf(0.999) == 21


@pytest.mark.parametrize(("mean", "cv"), [(0.01, 3.0), (40, 0.5), (20_000, 0.05)])
def test_poisson_rows_under_a_frailty_are_negative_binomial(mean, cv):
    frequencies = np.random.default_rng(1).dirichlet(np.ones(300)) * mean
    S = rr.exact(rr.Portfolio.from_frequencies(frequencies, 1), factor=rr.frailty(cv))
    law = stats.nbinom(cv**-2, 1 / (1 + mean * cv**2))
    assert_nine_digits(S, law.pmf(np.arange(2 * len(S.masses) + int(mean))))


def mixed_independently(q, amount, spec, panels):
    """The sum over a plain quadrature of the totals of independent policies."""
    masses = np.zeros(int(np.ceil(amount).sum()) + 1)
    for weight, rates in zip(*brute.scenarios([spec], q, q < 0, panels, 1e-21), strict=True):
        given = rr.exact(rr.Portfolio(rates, amount, unit=1), tail=1e-9)
        masses[given.points.astype(int)] += weight * given.masses
    return masses


@pytest.mark.parametrize("kind", ["whole", "split", "many amounts", "Basel", "a jumbo"])
def test_many_unlike_policies(kind, monkeypatch):
    """These are pooled: by chance, by the share of a split amount, and by ranges of amounts."""
    monkeypatch.setattr(prices, "alone", lambda *_: 1e3)
    generator = np.random.default_rng(2)
    q, amount = log_uniform(generator, 0.01, 0.2, 3000), generator.integers(1, 6, 3000) * 1.0
    spec = ("vasicek", 0.0004 + 0.0004 * np.exp(-50 * q)) if kind == "Basel" else ("frailty", 0.03)
    if kind == "split":
        amount -= generator.random(3000)
    elif kind == "many amounts":
        amount = generator.uniform(1, 300, 3000)
    elif kind == "a jumbo":
        q[0], amount[0] = 1e-4, 3000
    S = rr.exact(rr.Portfolio(q, amount, unit=1), factor=brute.factors([spec]))
    assert_nine_digits(S, mixed_independently(q, amount, spec, 5))


@pytest.mark.parametrize("split", [False, True])
def test_unlike_loans_have_the_closed_forms_of_no_claim_and_of_one_unit(split):
    """Here few claims make every frequency matter."""
    generator = np.random.default_rng(3)
    q = log_uniform(generator, 1e-4, 0.02, 1500)
    amount = generator.integers(1, 120, 1500) + split * generator.random(1500)
    weights, rates = brute.scenarios([("vasicek", 0.1)], q, q < 0, 20)
    none = weights * np.exp(np.log1p(-rates).sum(axis=1))
    one = none @ (rates / (1 - rates)) @ np.maximum(2 - amount, 0)
    S = rr.exact(rr.Portfolio(q, amount, unit=1), factor=rr.vasicek(0.1))
    assert S.cdf([0, 1]) == pytest.approx([none.sum(), none.sum() + one], rel=1e-9)
    means = rates @ amount
    within = (rates * (1 - rates)) @ amount**2 + rates @ (amount % 1 * (1 - amount % 1))
    assert S.var() == pytest.approx(weights @ (within + (means - q @ amount) ** 2), rel=1e-9)


def test_a_tiny_chance_of_no_claim_keeps_its_digits():
    q = 1 - 4e-9
    S = rr.exact(rr.Portfolio(q, 1), factor=rr.vasicek(0.01))
    assert S.cdf(0) == pytest.approx(1 - q, rel=1e-9, abs=0)


def test_two_policies_claim_together_as_the_bivariate_normal_says():
    mark, correlation = special.ndtri(0.03), 0.35
    both = 0.03 - 2 * special.owens_t(mark, math.sqrt((1 - correlation) / (1 + correlation)))
    S = rr.exact(rr.Portfolio(0.03, 1, 2), factor=rr.vasicek(correlation))
    assert S.pmf(2) == pytest.approx(both, rel=1e-10)


def test_comonotonic_quantiles_add_up_however_many_the_policies():
    generator = np.random.default_rng(4)
    q, amount = generator.random(20_000), generator.integers(1, 9, 20_000)
    S = rr.exact(rr.Portfolio(q, amount), factor=rr.vasicek(1))
    for level in (0.1, 0.5, 0.99):
        assert S.ppf(level) == amount[q > 1 - level].sum()


@pytest.mark.parametrize(
    "idle",
    [[], rr.frailty(0), rr.vasicek(0), rr.vasicek([0] * 20), rr.shock(0, plus=1), rr.shock(0.5)],
    ids=repr,
)
def test_a_factor_of_nothing_is_independence(idle):
    assert np.array_equal(rr.exact(gerber(), factor=idle).masses, rr.exact(gerber()).masses)


def test_the_least_and_greatest_totals():
    book = rr.Portfolio([0, 0.6, 1], [1, 10, 100])
    for factor, ends in (
        (rr.frailty(1), [100, 110]),
        (rr.shock(0.1, plus=0.1), [100, 111]),
        (rr.shock(1, times=2), [110, 110]),
        ([rr.frailty(1), rr.shock(1, times=2)], [100, 110]),
        (rr.shock(0.1, times=0.5), [0, 110]),
        (rr.shock(1, times=0), [0, 0]),
    ):
        assert rr.exact(book, factor=factor).ppf([0, 1]).tolist() == ends
    assert rr.exact(rr.Portfolio(0, 5), factor=rr.frailty(1)).ppf(1) == 0


def test_a_row_that_only_a_shock_can_hit_is_not_rounded():
    S = rr.exact(rr.Portfolio([0.5, 0], [1000, 250]), factor=rr.shock(0.5, plus=0.25))
    assert S.pmf(250) == pytest.approx(0.5 * 0.25 * 0.25)


def test_too_large_a_lattice_is_refused_with_a_unit_that_does(monkeypatch):
    book = rr.Portfolio(0.01, [1_000_001, 2_000_000], 200, unit=1)
    monkeypatch.setattr(dependent, "LONGEST", 2.0)
    with pytest.raises(rr.InputError, match="lattice points") as refusal:
        rr.exact(book, factor=rr.vasicek(0.3))
    unit = float(re.search(r"unit=([\d.]+) ", str(refusal.value))[1])
    assert unit == refusal.value.unit
    S = rr.exact(book.with_lattice(unit), factor=rr.vasicek(0.3))
    assert S.mean() == pytest.approx(book.mean())


def test_too_long_a_computation_is_refused(monkeypatch):
    monkeypatch.setattr(dependent, "LONGEST", 0.5)
    book = rr.Portfolio(0.02, np.random.default_rng(5).integers(1, 100_000, 60))
    with pytest.raises(rr.InputError, match=r"would take about .* unit=\d+ or more"):
        rr.exact(book, factor=rr.vasicek(0.3))


def test_too_many_scenarios_are_refused():
    book = rr.Portfolio(np.linspace(0.01, 0.5, 6000), 1)
    for factor in ([rr.vasicek(1), rr.shock(0.1, plus=0.1)], rr.vasicek(1 - 1e-9)):
        with pytest.raises(rr.InputError, match="more scenarios than can be computed"):
            rr.exact(book, factor=factor)


def test_very_many_kinks_are_owned_up_to(monkeypatch):
    monkeypatch.setattr("riskrepro.kernels.dependence.scenarios._MOST_KINKS", 3)
    rows = [(q, 1, {1: 1.0}, False) for q in np.linspace(0.2, 0.21, 12)]
    chain = [("frailty", 0.25), ("shock", 0.1, 2, 0)]
    with pytest.warns(rr.AccuracyWarning, match="nine digits"):
        S = rr.exact(rr.Portfolio([row[0] for row in rows], 1), factor=brute.factors(chain))
    assert 1e-9 < worst_error(S, 0, brute.brute_force(rows, chain), 1e-9) < 1e-3
    assert S.tail > 1e-9


def test_the_self_check_sees_a_faulty_density(monkeypatch):
    monkeypatch.setattr(type(rr.vasicek(0)), "density", lambda _, t: stats.norm.pdf(t, 1e-7))
    with pytest.warns(rr.AccuracyWarning, match="closed form"):
        rr.exact(gerber(), factor=rr.vasicek(0.5))
