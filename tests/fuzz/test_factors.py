"""Policies that claim together, and their contributions, against a fine grid over the factors."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import special

import riskrepro as rr
from tests import strategies as users
from tests.fuzz.oracles import fuzz, neighbours, outcome
from tests.references import worst_error

REFUSALS = "lattice points|unit"
books = users.books(most=10**6 if users.LONG else 100)


def scenarios(q, factors):
    """Weights, a row of claim probabilities for each, and the accuracy of that grid."""
    weights, q, accuracy = np.ones(1), q[None], 2e-9
    for name, size, *effect in factors:
        if name == "shock":
            raised = effect[0] * q + effect[1]
            # A cap that binds in some scenarios only is a kink, which the grid meets badly.
            accuracy = (
                1e-2 if len(q) > 2 and weights @ (raised > 1).any(axis=1) > 1e-14 else accuracy
            )
            chances, q = np.array([1 - size, size]), np.array([q, np.minimum(raised, 1)])
        elif name == "vasicek":
            z = np.arange(-12, 12, 0.06 * math.sqrt(1 - size))
            chances = np.exp(-z * z / 2)
            q = special.ndtr((special.ndtri(q) + size**0.5 * z[:, None, None]) / (1 - size) ** 0.5)
        else:
            v = size * size
            t = np.arange(-12 * size - 45 * v, math.log1p(12 * size + 60 * v), size / 14)
            chances = np.exp((t - np.expm1(t)) / v)
            with np.errstate(divide="ignore"):
                q = -np.expm1(-np.exp(t)[:, None, None] * np.expm1(-v * np.log1p(-q)) / v)
        weights, q = np.outer(chances / chances.sum(), weights).ravel(), q.reshape(-1, q.shape[-1])
    return weights, q, accuracy


def mixed(weights, q, amounts, unit):
    """The masses of the total of single policies, each with a column of `q`."""
    law = weights[:, None]
    for chance, below, share in zip(q.T[:, :, None], *neighbours(amounts, unit), strict=True):
        new = np.pad(law * (1 - chance), ((0, 0), (0, below + 1)))
        new[:, below:-1] += chance * (1 - share) * law
        new[:, below + 1 :] += chance * share * law
        law = new
    return law.sum(axis=0)


@fuzz
@given(users.books(most=24 if users.LONG else 9, large=False), users.factors, users.levels)
def test_a_small_book_and_its_contributions(book, factors, level):
    q, amount, count = book.columns()
    row, level = np.repeat(np.arange(len(q)), count.astype(int)), level - 1e-6 * math.pi
    with outcome(REFUSALS) as warned:
        portfolio, factor = book.portfolio(), users.factor(factors)
        assume(amount[row].sum() <= (20_000 if users.LONG else 1000) * portfolio.unit)
        S = rr.exact(portfolio, factor=factor)
        table = rr.contributions(portfolio, level, factor=factor)
        draws = portfolio.simulate(4000, seed=0, factor=factor)
    weights, chances, accuracy = scenarios(q[row], factors)
    masses = mixed(weights, chances, amount[row], S.unit)
    assert S.tail <= 1e-9 or rr.AccuracyWarning in warned
    assert worst_error(S, 0, masses, max(S.tail, 1e-9)) < accuracy
    risk = round(S.ppf(level) / S.unit)
    assert np.mean(draws < (risk + 0.5) * S.unit) == pytest.approx(
        masses[: risk + 1].sum(), abs=0.06
    )
    if portfolio.rounded or rr.AccuracyWarning in warned:
        return
    for i in {0, len(row) - 1}:
        # The total's masses where policy i claims.
        chance, forced = chances[:, i], np.where(np.arange(len(row)) == i, 1, chances)
        joint = (
            amount[row[i]] * count[row[i]] * mixed(weights * chance, forced, amount[row], S.unit)
        )
        at = joint[risk] / masses[risk]
        beyond = (joint[risk + 1 :].sum() + (1 - level - masses[risk + 1 :].sum()) * at) / (
            1 - level
        )
        true = [joint.sum(), at, beyond]
        assert table.iloc[row[i]].tolist() == pytest.approx(
            true, rel=max(1e-7, accuracy), abs=1e-9 * true[0]
        )


@fuzz
@given(books.filter(lambda book: book.rows <= 10_000), users.factors)
def test_a_book_of_any_size_by_its_transform(book, factors):
    q, amount, count = book.columns()
    with outcome(REFUSALS):
        S = rr.exact(book.portfolio(), factor=users.factor(factors))
    weights, chances, accuracy = scenarios(q, factors)
    assert S.mean() == pytest.approx(weights @ chances @ (count * amount), rel=accuracy)
    below, share = neighbours(amount, S.unit)
    angle = 0.5 * S.unit / (S.std() + S.unit)
    claim = np.exp(1j * angle * below) * (1 + share * np.expm1(1j * angle)) - 1
    true = weights @ np.exp(np.log(1 + chances * claim) @ count)
    assert abs(S.masses @ np.exp(1j * angle * S.points / S.unit) - true) < accuracy + 1e-9 * S.tail


@fuzz
@given(books, users.one_of(0, 0.05, 0.5), users.levels, st.booleans())
def test_contributions_of_frequencies_and_of_many_policies(book, cv, level, poisson):
    q, amount, count = book.columns()
    with outcome(REFUSALS) as warned:
        portfolio = (
            rr.Portfolio.from_frequencies(q * count, amount) if poisson else book.portfolio()
        )
        factor = rr.frailty(cv) if cv else None
        S, table = (
            rr.exact(portfolio, factor=factor),
            rr.contributions(portfolio, level, factor=factor),
        )
    assume(rr.AccuracyWarning not in warned)
    assert table["mean"].to_numpy() == pytest.approx(q * count * amount, rel=1e-9)
    assert table[["VaR", "TVaR"]].sum().tolist() == pytest.approx(
        [S.ppf(level), S.tvar(level)], rel=1e-7, abs=1e-9 * S.mean()
    )
    assert (table["TVaR"] >= table["mean"] * (1 - 1e-7)).all()
    if poisson and not portfolio.rounded:
        assert S.var() == pytest.approx((q * count) @ amount**2 + (cv * S.mean()) ** 2, rel=1e-8)
        if not cv:
            risk = S.ppf(level)
            true = q * count * amount * S.pmf((risk - amount).round(9)) / S.pmf(risk)
            assert table["VaR"].to_numpy() == pytest.approx(true, rel=1e-7, abs=1e-9 * S.mean())
