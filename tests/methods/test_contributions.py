import numpy as np
import pytest
from scipy import stats

import riskrepro as rr
from riskrepro.kernels.dependence import leaving_out
from tests import factor_references as brute
from tests.references import fixed_amounts, gerber, log_uniform

ROWS = [
    (0.02, 3, {1: 1.0}, False),
    (0.0, 1, {4: 1.0}, False),
    (1.0, 1, {2: 1.0}, False),
    (0.5, 1, {3: 1.0}, False),
    (0.9, 2, {0: 0.3, 1: 0.5, 5: 0.2}, False),
    (0.004, 1, {30: 1.0}, False),
    (0.3, 0, {7: 1.0}, False),
]
EVENTS = (0.4, 2, {1: 0.6, 2: 0.4}, True)


def assert_shares(found, expected):
    assert list(found.columns) == ["mean", "VaR", "TVaR"]
    assert np.all(np.abs(found.to_numpy() - expected) <= 1e-7 * expected + 1e-14 * expected[:, :1])


def test_three_policies():
    book = rr.Portfolio([0.1, 0.05, 0.01], [100, 200, 500])
    assert_shares(
        rr.contributions(book, 0.995), np.array([[10, 0, 20], [10, 0, 20], [5, 500, 500]])
    )


@pytest.mark.parametrize(
    ("chain", "rows", "levels"),
    [
        ([], [*ROWS, EVENTS], [0.001, 0.3, 0.995, 0.999, 1 - 1e-10]),
        ([("frailty", 0.3)], [*ROWS, EVENTS], [0.999]),
        ([("shock", 0.01, 2.5, 0.0015)], [*ROWS, EVENTS], [0.3, 0.995]),
        ([("vasicek", [0.1, 0.2, 0.3, 0.4, 0.0, 0.5, 0.9])], ROWS, [0.995]),
        ([("vasicek", 1.0)], ROWS, [0.3, 0.6, 0.999]),
    ],
    ids=["independent", "frailty", "shock", "correlations", "comonotonic"],
)
def test_every_kind_of_row_against_brute_force(chain, rows, levels):
    masses, parts = brute.brute_force(rows, chain, size=120, shares=True, panels=12)
    for level in levels:
        found = rr.contributions(brute.portfolio(rows), level, factor=brute.factors(chain))
        assert_shares(found, brute.contributions(masses, parts, level))


def test_split_amounts_are_shared_as_they_lie_on_the_lattice():
    book = rr.Portfolio([0.05, 0.2, 0.7], [0.25, 3.5, 2], [20, 2, 1], unit=1)
    rows = [(0.05, 20, {0: 0.75, 1: 0.25}), (0.2, 2, {3: 0.5, 4: 0.5}), (0.7, 1, {2: 1.0})]
    found = brute.brute_force([(*row, False) for row in rows], [], shares=True)
    assert_shares(rr.contributions(book, 0.99), brute.contributions(*found, 0.99))


@pytest.mark.parametrize("level", [0.01, 0.995])
def test_a_large_book_with_any_q_and_jumbos_against_leaving_each_row_out(level):
    q = np.array([1e-3, 0.03, 0.3, 0.5, 0.51, 0.97, 1, 0.004, 0.6, 1e-7])
    amount = np.array([7, 2, 3, 1, 4, 5, 6, 900, 700, 5000])
    count = np.array([3000, 2000, 300, 400, 200, 100, 5, 2, 1, 1])
    start, law = fixed_amounts(q, amount, count)
    masses, parts = np.append(np.zeros(start), law), []
    for i in range(len(q)):
        start, law = fixed_amounts(q, amount, count - (np.arange(len(q)) == i))
        part = np.concatenate([np.zeros(start + amount[i]), law, np.zeros(len(masses))])
        parts.append(count[i] * q[i] * amount[i] * part[: len(masses)])
    found = rr.contributions(rr.Portfolio(q, amount, count), level)
    assert_shares(found, brute.contributions(masses, np.array(parts), level))


def test_poisson_rows_of_one_amount_share_in_proportion_under_a_frailty():
    frequency = np.random.default_rng(1).random(400)
    found = rr.contributions(
        rr.Portfolio.from_frequencies(frequency, 50), 0.99, factor=rr.frailty(0.1)
    )
    law = stats.nbinom(100, 1 / (1 + frequency.sum() / 100))
    risk = law.ppf(0.99)
    tail = risk + law.sf(np.arange(risk, 1000)).sum() / 0.01
    assert_shares(found, 50 * np.outer(frequency / frequency.sum(), [law.mean(), risk, tail]))


@pytest.mark.parametrize(("copies", "factor"), [(50, rr.vasicek(0.02)), (1500, rr.frailty(0.02))])
def test_pooled_rows_get_what_they_get_as_counts(copies, factor):
    generator = np.random.default_rng(2)
    q, amount = log_uniform(generator, 1e-3, 0.1, 8), generator.uniform(1, 9, 8)
    order = generator.permutation(np.repeat(np.arange(8), copies))
    counted = rr.contributions(rr.Portfolio(q, amount, copies, unit=1), 0.995, factor=factor)
    single = rr.contributions(rr.Portfolio(q[order], amount[order], unit=1), 0.995, factor=factor)
    assert_shares(single, counted.to_numpy()[order] / copies)


@pytest.mark.parametrize("highest", [0.03, 1])
def test_many_rows_add_up(highest):
    generator = np.random.default_rng(3)
    book = rr.Portfolio(generator.random(20_000) * highest, generator.integers(1, 100, 20_000))
    S, found = rr.exact(book), rr.contributions(book, 0.995)
    assert found.sum().tolist() == pytest.approx([S.mean(), S.ppf(0.995), S.tvar(0.995)], rel=1e-9)


def test_a_book_that_cannot_claim():
    assert (
        rr.contributions(rr.Portfolio([0, 0.5], [5, 0]), 0.9).to_numpy().tolist() == [[0] * 3] * 2
    )


@pytest.mark.parametrize("level", [0, 1, 99.5, [0.9, 0.99], "high"])
def test_a_bad_level_is_refused(level):
    with pytest.raises(rr.InputError, match="level"):
        rr.contributions(gerber(), level)


def test_shares_that_do_not_add_up_are_noticed(monkeypatch):
    right = leaving_out.by_series
    monkeypatch.setattr(
        leaving_out, "by_series", lambda *a: leaving_out.Estimate(right(*a).values * 1.00001)
    )
    with pytest.warns(rr.AccuracyWarning, match="add up to"):
        rr.contributions(gerber(), 0.99)


def test_rows_that_nothing_could_settle_are_owned_up_to(monkeypatch):
    monkeypatch.setattr("riskrepro.kernels.dependence.shares.costs.PATIENCE", 0.0)
    with pytest.warns(rr.AccuracyWarning, match="1 of the rows"):
        rr.contributions(rr.Portfolio([0.01, 0.5], [2, 3]), 0.9)
