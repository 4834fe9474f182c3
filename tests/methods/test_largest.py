"""The largest claim, against the product over the policies in many digits."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import riskrepro as rr
from riskrepro.methods.largest import largest_claim

LONG = stats.binom.pmf(np.arange(71), 70, 0.2)
SHORT = [0.25, 0, 0.5, 0.25]
SPREAD = np.linspace(0.01, 0.99, 70)
# Each policy is (q, count, masses at 0, 1, 2, ...); a count of None makes q a frequency.
BOOKS = {
    "fixed": (
        rr.Portfolio([0.3, 1e-40, 0.999, 0], [2, 5, 1, 7], [10, 3, 20, 1]),
        [(0.3, 10, [0, 0, 1]), (1e-40, 3, [0] * 5 + [1]), (0.999, 20, [0, 1])],
    ),
    "certain": (rr.Portfolio([1, 0.5], [2, 3]), [(1, 1, [0, 0, 1]), (0.5, 1, [0, 0, 0, 1])]),
    "split": (
        rr.Portfolio([1, 0.2, 0.1], [1.25, 0.5, 3], [2, 4, 1], unit=1),
        [(1, 2, [0, 0.75, 0.25]), (0.2, 4, [0.5, 0.5]), (0.1, 1, [0, 0, 0, 1])],
    ),
    "laws": (
        rr.Portfolio.from_severities([1, 0.4, 1], [SHORT, LONG, LONG], [3, 2, 1]),
        [(1, 3, SHORT), (0.4, 2, LONG), (1, 1, LONG)],
    ),
    "one law": (rr.Portfolio.from_severities(SPREAD, [LONG]), [(q, 1, LONG) for q in SPREAD]),
    "Poisson and not": (
        rr.Portfolio.from_frequencies([300, 1e-20], [1, 80])
        + rr.Portfolio.from_frequencies(2.5, rr.Distribution(LONG))
        + rr.Portfolio(0.1, 4),
        [
            (300, None, [0, 1]),
            (1e-20, None, [0] * 80 + [1]),
            (2.5, None, LONG),
            (0.1, 1, [0] * 4 + [1]),
        ],
    ),
    "no claims": (rr.Portfolio(0, 5), []),
}


def at_most(policies, k):
    product = mpmath.mpf(1)
    for q, count, masses in policies:
        above = q * mpmath.fsum(masses[k + 1 :]) / mpmath.fsum(masses)
        product *= mpmath.exp(-above) if count is None else (1 - above) ** count
    return product


@pytest.mark.parametrize("name", BOOKS)
def test_both_tails_have_their_digits(name):
    book, policies = BOOKS[name]
    found, sizes = largest_claim(book), [*range(8), 20, 40, 69, 70, 80]
    with mpmath.workdps(90):
        cdf = [at_most(policies, k) for k in sizes]
        sf = [float(1 - each) for each in cdf]
    assert found.cdf(sizes) == pytest.approx(list(map(float, cdf)), rel=1e-11, abs=0)
    assert found.sf(sizes) == pytest.approx(sf, rel=1e-11, abs=0)


def test_the_least_and_greatest_are_right_where_their_chances_underflow():
    assert largest_claim(rr.Portfolio(0.5, [3, 9], 10**6)).ppf([0, 1]).tolist() == [0, 9]
    assert largest_claim(rr.Portfolio([1, 0.5], [3, 9], 10**6)).ppf(0) == 3


def test_an_event_loss_table():
    events = rr.Portfolio.from_frequencies([0.5, 0.2, 0.05], [1e6, 3e6, 10e6])
    assert largest_claim(events).sf(2e6) == pytest.approx(-math.expm1(-0.25), rel=1e-14)


def test_what_is_no_portfolio_or_too_fine_is_refused():
    with pytest.raises(rr.InputError, match="must be a Portfolio"):
        largest_claim([0.1, 0.2])
    with pytest.raises(rr.InputError, match="unit="):
        largest_claim(rr.Portfolio(0.1, [1, 1e12], unit=1))


def test_under_factors():
    """A gamma frailty has a Laplace transform in closed form; the shock wakes the last row."""
    q, sizes, factors = (
        np.array([0.3, 1e-4, 0]),
        [0, 1, 2],
        [rr.frailty(0.5), rr.shock(0.1, plus=0.2)],
    )
    book = rr.Portfolio.from_frequencies(2, 1) + rr.Portfolio(q, [1, 2, 3])
    hazard = ((1 - q) ** -0.25 - 1) / 0.25
    calm = (1 + 0.25 * np.array([2 + hazard.sum(), hazard[1], 0])) ** -4
    assert largest_claim(book, factor=factors[0]).sf(sizes) == pytest.approx(1 - calm, rel=1e-9)
    assert largest_claim(book, factor=factors).sf(2) == pytest.approx(0.1 * 0.2, rel=1e-9)
    together = largest_claim(rr.Portfolio(q, [1, 2, 3], 10), factor=rr.vasicek(1))
    assert together.sf(sizes) == pytest.approx(q, rel=1e-9)


def test_a_fault_does_not_pass_the_closed_form(monkeypatch):
    monkeypatch.setattr("riskrepro.methods.largest.ROUNDOFF", 1e-3)  # cuts the series short
    with pytest.warns(rr.AccuracyWarning, match="closed form"):
        found = largest_claim(rr.Portfolio.from_severities(SPREAD / 20, [LONG]))
    assert found.tail == 1
