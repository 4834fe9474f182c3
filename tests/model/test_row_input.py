"""The containers that users bring, and Poisson rows."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskrepro as rr
from tests import references
from tests.references import assert_promise, log_uniform

FRAME = pd.DataFrame({"q": [0.1, 0.2, 0.3], "amount": [100, 200, 500]})


def test_a_frame_of_one_column_is_that_column_and_a_numpy_grid_is_a_grid():
    assert rr.Portfolio(FRAME[["q"]], FRAME["amount"]).mean() == pytest.approx(200)
    assert rr.Portfolio(FRAME[["q"]].to_numpy(), FRAME["amount"].to_numpy()).size == 9
    with pytest.raises(rr.InputError, match=r"give q\.ravel"):
        rr.Portfolio(FRAME[["q"]].to_numpy(), FRAME["amount"])
    with pytest.raises(rr.InputError, match="grid of 10,000,000,000 rows"):
        rr.Portfolio(np.zeros((10**5, 1)), np.ones(10**5))


def test_columns_in_unlike_orders_are_not_paired_in_silence():
    q, amount = FRAME["q"], FRAME["amount"][::-1]
    with pytest.warns(UserWarning, match=r"give amount\.loc\[q\.index\]"):
        rr.Portfolio(q, amount)
    assert rr.Portfolio(q, amount.loc[q.index]).mean() == pytest.approx(200)


@pytest.mark.parametrize(
    ("severities", "mean"),
    [
        ({0: 0.5, 1: 0.5}, 0.05),
        ([{0: 0.5, 1: 0.5}, {7: 1}], 0.75),
        (pd.Series([100, 100, 200, 500]).value_counts(normalize=True), 22.5),
        (pd.Series([[0, 1], [0, 0, 1]]), 0.3),
        (np.float32([[0.1, 0.2, 0.7], [0.3, 0.3, 0.4]]), 0.27),
        (np.float32([0.1, 0.2, 0.7]), 0.16),
    ],
)
def test_severities_in_any_container(severities, mean):
    assert rr.Portfolio.from_severities(0.1, severities).mean() == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize("k", ["a", None, [1, 2], math.nan])
def test_a_moment_needs_a_number(k):
    with pytest.raises(rr.InputError, match="k "):
        rr.Portfolio(0.1, 100).moment(k)


def panjer(frequency, amount, points):
    """Compound Poisson masses in extended precision."""
    weights = np.bincount(amount, frequency).astype(np.longdouble)
    masses = np.zeros(points, np.longdouble)
    masses[0] = np.exp(-weights[1:].sum())
    sizes = np.flatnonzero(weights[1:]) + 1
    for x in range(1, points):
        within = sizes[sizes <= x]
        masses[x] = (within * weights[within] * masses[x - within]).sum() / x
    return masses.astype(float)


def test_an_event_loss_table():
    S = rr.exact(rr.Portfolio.from_frequencies([0.5, 0.2, 0.05], [1e6, 3e6, 10e6]))
    assert_promise(S, (0, panjer([0.5, 0.2, 0.05], [1, 3, 10], 400)))
    assert (S.ppf(0.999), S.ppf(1), round(S.sf(14e6), 8)) == (20e6, math.inf, 0.00275465)


@pytest.mark.parametrize(("rows", "low", "high"), [(5, 20, 900), (3000, 1e-6, 0.01), (40, 1e-9, 3)])
def test_frequencies_keep_the_promise(rows, low, high):
    generator = np.random.default_rng(rows)
    frequency = log_uniform(generator, low, high, rows)
    amount = np.ceil(generator.lognormal(1, 1, rows)).astype(int)
    S = rr.exact(rr.Portfolio.from_frequencies(frequency, amount, unit=1))
    assert_promise(S, (0, panjer(frequency, amount, int(1.4 * S.points[-1]))))


def test_frequencies_with_severities_add_to_policies():
    claim = rr.Distribution([0.25, 0.25, 0, 0.5], unit=10)
    events = rr.Portfolio.from_frequencies([2, 0.5], [claim, {20: 1}])
    book = 3 * events + rr.Portfolio(0.3, 50, 4)
    lives = references.fixed_amounts(0.3, 5, 4)[1]
    masses = np.convolve(panjer([1.5, 3, 1.5], [1, 3, 2], 400), lives)
    assert_promise(rr.exact(book), (0, masses))
    assert (book.size, book.q.tolist()) == (10, [2, 0.5, 0.3])
    assert events.skew() == pytest.approx((0.5 + 27 + 4) / (0.5 + 9 + 2) ** 1.5)
    assert events.cover(limit=10).mean() == pytest.approx(20)


def test_a_billion_claims_are_poisson_to_nine_digits():
    S, x = rr.exact(rr.Portfolio.from_frequencies(1e9, 1)), 10**9 + 300_000
    exact = references.mpmath.exp(x * references.mpmath.log(1e9) - 1e9)
    assert S.pmf(x) == pytest.approx(float(exact / references.mpmath.factorial(x)), rel=1e-9, abs=0)


def test_rounded_frequencies_keep_their_mean():
    book = rr.Portfolio.from_frequencies([3, 0.1], [130, 40], unit=100)
    assert rr.exact(book).mean() == pytest.approx(394)
    assert rr.exact(book.with_lattice(rounding="down")).sf(250) == pytest.approx(
        stats.poisson.sf(2, 3)
    )


@pytest.mark.parametrize(
    ("frequency", "amount", "message"),
    [
        (-1, 100, "frequency is -1"),
        ([1, 2], [1, 2, 3], "frequency 2"),
        ([1, 2], [[0, 1], [0.5, 0.5]], "rr.Distribution"),
        ([1, 2], [rr.Distribution([0, 1]), 5], r"amount\[1\]"),
    ],
)
def test_bad_frequencies(frequency, amount, message):
    with pytest.raises(rr.InputError, match=message):
        rr.Portfolio.from_frequencies(frequency, amount)
