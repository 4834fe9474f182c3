"""Every call that takes a portfolio of independent policies."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import riskrepro as rr
from tests import strategies as users
from tests.fuzz.oracles import (
    assert_masses,
    assert_transform,
    excess,
    fuzz,
    log1p,
    neighbours,
    outcome,
    policy_by_policy,
)

AFFORDABLE = 10**8 if users.LONG else 10**6  # steps of a convolution policy by policy


def assert_individual(S, q, amount, count):
    if count.sum() * (count @ amount / S.unit + count.sum()) <= AFFORDABLE:
        assert_masses(S, policy_by_policy(q, amount, count, S.unit))
    else:
        claim = excess(q, amount, S.unit)
        assert_transform(S, lambda z: count @ log1p(claim(z)), tails=1 + (q.max() < 1))


@fuzz
@given(users.books(), st.none() | users.covers, st.none() | users.books(most=1000))
def test_exact_with_a_cover_and_a_second_book(book, terms, second):
    q, amount, count = book.columns()
    with outcome() as warned:
        portfolio = book.portfolio()
        if terms:
            typical = float(np.median(amount))
            portfolio, amount = terms.of(portfolio, typical), terms.pays(amount, typical)
        if second:
            portfolio += second.portfolio()
            q, amount, count = map(np.append, (q, amount, count), second.columns())
        S = rr.exact(portfolio)
    assert portfolio.size == count.sum()
    assert rr.RoundingWarning in warned or not portfolio.rounded
    assert S.tail == 1e-30 or rr.AccuracyWarning in warned
    assert portfolio.mean() == pytest.approx(count @ (q * amount), rel=1e-11)
    assert_individual(S, q, amount, count)


@fuzz
@given(users.books(), st.none() | users.books(most=1000))
def test_frequencies_and_the_largest_claim(events, lives):
    frequency, loss, _ = events.columns()
    q, amount, count = lives.columns() if lives else np.zeros((3, 1))
    with outcome():
        portfolio = rr.Portfolio.from_frequencies(*events.given()[:2])
        portfolio = portfolio + lives.portfolio() if lives else portfolio
        S, largest = rr.exact(portfolio), rr.largest_claim(portfolio)
    event, claim = excess(frequency, loss, S.unit), excess(q, amount, S.unit)
    assert_transform(S, lambda z: event(z).sum() + count @ log1p(claim(z)), tails=1 + (q.max() < 1))
    for x in largest.ppf([0.01, 0.5, 0.999]):
        over = [
            np.clip(sum(neighbours(a, S.unit)) - round(x / S.unit), 0, 1) for a in (loss, amount)
        ]
        with np.errstate(divide="ignore"):
            none = count @ np.log1p(-q * over[1]) - frequency @ over[0]
        assert [largest.cdf(x), largest.sf(x)] == pytest.approx(
            [math.exp(none), -math.expm1(none)], rel=1e-9, abs=0
        )


@fuzz
@given(users.books(most=10**5), st.lists(users.severities, min_size=1, max_size=3), st.booleans())
def test_rows_with_a_severity(book, laws, poisson):
    q, _, count = book.columns()
    kind = np.arange(len(q)) % len(laws)
    with outcome():
        if poisson:
            claims = [rr.Distribution.from_values(*law.atoms()) for law in laws]
            portfolio = rr.Portfolio.from_frequencies(q * count, [claims[k] for k in kind])
        else:
            claims = [law.given() for law in laws]
            rows = claims[0] if len(laws) == 1 else [claims[k] for k in kind]
            portfolio = rr.Portfolio.from_severities(book.given()[0], rows, count)
        S = rr.exact(portfolio)

    def cumulant(z):
        claim = np.array([excess(*law.atoms()[::-1], S.unit)(z).sum() for law in laws])[kind]
        return count @ (q * claim if poisson else log1p(q * claim))

    assert_transform(S, cumulant, tails=1 + (q.max() < 1))


@fuzz
@given(
    users.books(),
    users.one_of("poisson", "binomial", "negative_binomial"),
    users.one_of("standard", "modified"),
)
def test_collective_models(book, family, link):
    q, amount, count = book.columns()
    with outcome("lattice points|γ > 0"):
        portfolio = book.portfolio()
        S = rr.collective(portfolio, family, link=link)
    assert S.mean() == pytest.approx(count @ (q * amount), rel=1e-9)
    if link == "modified":
        assert S.var() == pytest.approx(portfolio.var(), rel=1e-8)
    else:
        claim, n = excess(q, amount, S.unit), count.sum()
        size = {"poisson": 1e30, "binomial": n, "negative_binomial": -n}[family]
        assert_transform(
            S, lambda z: size * log1p(count @ claim(z) / size), tails=1 + (q.max() < 1)
        )


@fuzz
@given(
    users.books(risks=("young", "rare", "old")),
    users.one_of(rr.hipp, rr.kornya, rr.de_pril),
    users.one_of({"order": 1}, {"order": 2}, {"order": 5}, {"tolerance": 1e-6}),
)
def test_series_keep_their_bounds_and_their_definitions(book, method, option):
    q, amount, count = book.columns()
    with outcome("lattice points|too far from probabilities|No order"):
        portfolio = book.portfolio()
        S, truth = method(portfolio, **option), rr.exact(portfolio, tail=1e-6)
    x = np.append(S.points, truth.points)
    distance = np.abs(S.cdf(x) - truth.cdf(x)).max()
    assert distance <= S.error_bound * (1 + 1e-9) + 1e-9 <= option.get("tolerance", math.inf) + 2e-9
    assert rr.kolmogorov(S, truth) == pytest.approx(distance, rel=1e-12, abs=1e-15)
    if method is rr.hipp:
        claim, orders = excess(q, amount, S.unit), range(1, S.order + 1)
        assert_transform(S, lambda z: -sum(count @ (-claim(z)) ** k / k for k in orders), tails=0)


@fuzz
@given(users.books(most=10**5))
def test_compare_keeps_its_bounds_and_says_why_a_method_is_missing(book):
    with outcome():
        table = rr.compare(book.portfolio())
    assert not (table["distance"] > table["bound"] + 1e-9).any()
    assert (table["distance"].notna() | (table["note"] != "")).all()
    assert (table["distance"].dropna() >= 0).all()


@fuzz
@given(users.books(most=1000), users.seeds)
def test_simulation_follows_the_exact_distribution(book, seed):
    with outcome():
        portfolio = book.portfolio()
        S, draws = rr.exact(portfolio, tail=1e-6), portfolio.simulate(4000, seed=seed)
    x = S.ppf([0.1, 0.5, 0.9])
    slop = S.unit * (portfolio.size * portfolio.rounded + 1e-6)
    found = (draws[:, None] <= x + 1e-6 * S.unit).mean(axis=0)
    # Hoeffding's inequality gives a miss of 0.06 a chance below 1e-12.
    assert np.all(
        (S.cdf(x - slop * portfolio.rounded) - 0.06 < found) & (found < S.cdf(x + slop) + 0.06)
    )
