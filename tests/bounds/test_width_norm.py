import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import riskrepro as rr
from riskrepro.bounds import classical, width_norm
from riskrepro.kernels import costs

severities = (
    st.lists(st.integers(0, 3), min_size=1, max_size=6)
    .filter(any)
    .map(lambda weights: np.array([0, *weights]) / sum(weights))
)
books = st.lists(
    st.tuples(st.floats(1e-3, 0.35), severities, st.integers(1, 25)), min_size=1, max_size=4
).map(lambda rows: rr.Portfolio.from_severities(*zip(*rows, strict=True)))
THEOREMS = [(rr.hipp, width_norm.hipp_bound), (rr.kornya, width_norm.kornya_bound)]


@given(books, st.integers(1, 4))
def test_theorems_1_1_to_1_6_hold_and_the_sharper_ones_are_sharper(book, order):
    truth, x = rr.exact(book), np.arange(-2, 400)
    for method, bound in THEOREMS:
        S = method(book, order)
        error = np.abs(S.cdf(x) - truth.cdf(x))
        plain, sharp = (bound(book, S, order, by_amount=by, at=x) for by in (False, True))
        assert np.all(error <= sharp + 1e-14)
        assert np.all(sharp <= plain * (1 + 1e-12))
        assert plain.max() <= bound(book, S, order) * (1 + 1e-12)


@pytest.mark.parametrize(("method", "bound"), THEOREMS)
def test_the_formulas_term_by_term(method, bound):
    q, order = np.array([0.3, 0.2]), 2
    book = rr.Portfolio(q, [1, 3])
    S, x = method(book, order), np.arange(100)
    widths = np.array([np.abs(S.cdf(x) - S.cdf(x - size)).max() for size in (1, 3)])
    epsilon = -S.masses[S.masses < 0].sum()
    terms, factor = (2 * q) ** 3 / (1 - 2 * q) / 3, 1 / 4
    if method is rr.kornya:
        terms, factor = 2 * (1 - q) / (1 - 2 * q) * (q / (1 - q)) ** 3 / 3, 3 / 2
    grown = math.expm1(terms.sum())
    assert epsilon > 1e-3
    assert bound(book, S, order) == pytest.approx(factor * grown * (widths[1] + 2 * epsilon))
    assert bound(book, S, order, by_amount=True) == pytest.approx(
        factor * (terms @ widths + (grown - terms.sum()) * widths[1] + 2 * grown * epsilon)
    )


def test_pooling_similar_amounts_loosens_the_bound_a_little(monkeypatch):
    book = rr.Portfolio(0.01, np.arange(1, 400))
    S = rr.hipp(book)
    sharp = width_norm.hipp_bound(book, S, 2, by_amount=True)
    monkeypatch.setattr(costs, "WIDTH_PRODUCTS", 0)
    assert sharp < width_norm.hipp_bound(book, S, 2, by_amount=True) < 1.1 * sharp


@given(books, st.integers(1, 4))
def test_the_classical_bounds_hold(book, order):
    truth, x = rr.exact(book), np.arange(1500)
    variation = np.abs(rr.de_pril(book, order).pmf(x) - truth.pmf(x)).sum()
    assert variation <= classical.de_pril(book, order) + 1e-13
    difference = truth.cdf(x) - rr.collective(book).cdf(x)
    lower, upper = classical.de_pril_dhaene(book)
    assert lower - 1e-14 <= difference.min() <= difference.max() <= upper + 1e-14
    assert np.abs(difference).max() <= classical.poisson_distance(book) + 1e-14


@given(st.lists(st.floats(1e-3, 0.9), min_size=1, max_size=5), st.integers(1, 500))
def test_hipp_roos_holds_for_claim_counts(q, count):
    book = rr.Portfolio(q, 7, count)
    assert rr.kolmogorov(rr.exact(book), rr.collective(book)) <= classical.hipp_roos(book)


def test_a_tiny_q_keeps_its_digits():
    bounds = classical.de_pril_dhaene(rr.Portfolio(1e-10, 1))
    assert bounds == pytest.approx((-5e-21, 5e-21), rel=1e-9, abs=0)


def test_hipp_roos_refuses_unequal_amounts():
    with pytest.raises(rr.InputError, match="equal amounts"):
        classical.hipp_roos(rr.Portfolio(0.1, [1, 2]))
