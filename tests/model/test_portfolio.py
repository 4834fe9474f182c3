import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import riskrepro as rr
from tests.references import gerber, log_uniform

rows = st.lists(
    st.tuples(st.floats(0.01, 1), st.floats(0, 20), st.integers(1, 9)), min_size=1, max_size=5
)


@pytest.mark.parametrize(
    ("amounts", "unit"),
    [
        ([250_000, 100_000, 0], 50_000),
        ([0.1, 9.2], 0.1),
        ([0.1 * 3, 0.6], 0.3),
        ([1.15, 2.3, 34.5], 1.15),
        ([1 / 3, 2 / 3, 5], 1 / 3),
        ([2 * math.pi, 3 * math.pi], math.pi),
        ([2e12, 3e12], 1e12),
        ([10] * 70_000 + [15] + [20] * 99, 5),
    ],
)
def test_the_unit_is_the_greatest_common_divisor(amounts, unit):
    book = rr.Portfolio(0.001, amounts)
    assert book.unit == pytest.approx(unit, rel=1e-15)
    assert not book.rounded
    assert book.mean() == pytest.approx(0.001 * sum(amounts), rel=1e-12)


def test_rows_that_cannot_claim_have_no_say_in_the_lattice():
    assert rr.Portfolio([0.1, 0.1, 0], [25_000, 10, 7], [1, 0, 1]).unit == 25_000
    assert not rr.Portfolio([0.1, 0], [25_000, 10], unit=25_000).rounded


def test_a_tiny_amount_is_not_taken_for_zero_in_silence():
    with pytest.warns(rr.RoundingWarning):
        assert rr.Portfolio(0.1, [1, 3e13]).rounded


def test_a_certain_claim_does_not_widen_the_lattice():
    S = rr.exact(rr.Portfolio([1, 0.1], [1e12, 1], [1, 10]))
    assert S.pmf(1e12) == pytest.approx(0.9**10)


def test_too_fine_a_divisor_gives_a_round_unit_and_says_so():
    g = np.random.default_rng(0)
    q, amount = log_uniform(g, 1e-4, 3e-2, 5000), np.round(g.lognormal(12, 1, 5000), 2)
    with pytest.warns(rr.RoundingWarning, match="multiples of [125]0+ "):
        book = rr.Portfolio(q, amount)
    assert book.rounded
    assert book.mean() == pytest.approx(q @ amount, rel=1e-12)
    assert book.var() == pytest.approx((q * (1 - q)) @ amount**2, rel=1e-6)


@given(rows)
def test_roundings_bracket_the_truth(rows):
    q, amount, count = np.array(rows).T
    amount = np.round(amount, 1)
    truth, split = rr.exact(rr.Portfolio(q, amount, count)), rr.Portfolio(q, amount, count, unit=2)
    down, up = (rr.exact(split.with_lattice(rounding=way)) for way in ("down", "up"))
    p, d = np.linspace(0, 1, 21), np.linspace(0, amount @ count, 20)
    assert np.all((down.ppf(p) <= truth.ppf(p) + 1e-9) & (truth.ppf(p) <= up.ppf(p) + 1e-9))
    assert split.mean() == pytest.approx(truth.mean())
    assert np.all(rr.exact(split).stop_loss(d) >= truth.stop_loss(d) * (1 - 1e-9) - 1e-11)


@pytest.mark.parametrize("top", [254.5, 255.5, 65_535.5])
@pytest.mark.parametrize(("rounding", "move"), [("down", -0.5), ("split", 0), ("up", 0.5)])
def test_amounts_at_the_edge_of_an_integer_type(top, rounding, move):
    assert rr.Portfolio(1, [3, top], unit=1, rounding=rounding).mean() == 3 + top + move


@given(rows)
def test_moments_are_those_of_the_distribution(rows):
    book = rr.Portfolio(*zip(*rows, strict=True), unit=1.5)
    book += rr.Portfolio.from_severities(0.3, [0.1, 0.2, 0.7], unit=1.5)
    S = rr.exact(book)
    assert (book.mean(), book.var(), book.skew()) == pytest.approx(
        (S.mean(), S.var(), S.skew()), abs=1e-8
    )
    assert book.expected_claims() * book.severity().mean() == pytest.approx(book.mean())
    assert (book.count * book.q) @ book.moment(1) == pytest.approx(book.mean())
    assert book.count @ book.largest() * 1.5 == S.ppf(1)


def test_adding_and_repeating():
    book = gerber()
    assert (book + book).size == (2 * book).size == (np.int64(2) * book).size == 62
    assert rr.kolmogorov(rr.exact(sum([book] * 3)), rr.exact(book * 3)) < 1e-15
    mixed = rr.Portfolio(0.1, 250) + rr.Portfolio.from_severities(0.2, [0, 0.5, 0.5], unit=100)
    assert (mixed.unit, mixed.mean()) == (50, pytest.approx(55))


def test_portfolios_on_unlike_lattices_add_up_with_their_original_amounts():
    rounded = rr.Portfolio(0.1, 130, unit=100)
    assert (rounded + rr.Portfolio(0.1, 300)).unit == 100
    for other in (rr.Portfolio(0.1, 250), rr.Portfolio(0.1, 130, unit=50)):
        with pytest.warns(rr.RoundingWarning, match="unrounded, on multiples of 1[03]"):
            both = rounded + other
        assert rr.exact(both).pmf(130 + 10 * other.mean()) == pytest.approx(0.01)
    cents = np.random.default_rng(1).lognormal(12, 1, (2, 50)).round(2)
    with pytest.warns(rr.RoundingWarning, match="were put on multiples"):
        both = rr.Portfolio(0.1, cents[0], unit=700) + rr.Portfolio(0.1, cents[1], unit=300)
    assert both.mean() == pytest.approx(0.1 * cents.sum(), rel=1e-12)


def test_cover_applies_to_each_claim():
    book = rr.Portfolio(1, [100, 1000.3, 5000]).cover(1000.1, limit=2000, share=0.5)
    assert (book.unit, book.mean()) == (0.1, pytest.approx(1000.1))
    random = rr.Portfolio.from_severities(0.5, [0, 0.2, 0.3, 0.5], unit=10).cover(10, 15)
    assert rr.exact(random).pmf([0, 10, 15]) == pytest.approx([0.6, 0.15, 0.25])
    assert rr.Portfolio(0.1, 130, unit=100).cover(share=0.3).unit == 30


def test_severities_in_every_form():
    table = np.array([[0, 1, 0], [0.5, 0.25, 0.25]])
    forms = [table, pd.DataFrame(table), [[0, 1], table[1]], [rr.Distribution(r) for r in table]]
    for severities in forms:
        S = rr.exact(rr.Portfolio.from_severities([0.1, 0.2], severities, [2, 1]))
        assert S.pmf([0, 4]) == pytest.approx([0.81 * 0.9, 0.01 * 0.05])


def test_later_changes_to_the_arrays_do_not_reach_it():
    q, amount = np.array([0.1, 0.2]), np.array([1.0, 2.0])
    book = rr.Portfolio(q, amount)
    q[:], amount[:], book.q[:] = 1, 1, 1
    assert book.cover().mean() == 0.5


@pytest.mark.parametrize(
    "book",
    [
        gerber(),
        rr.Portfolio(np.linspace(0, 0.2, 300), np.arange(300) % 7 * 0.1),
        rr.Portfolio.from_severities(
            [0.05, 0.9, 1], [[0, 0.3, 0.7], [0.2, 0.2, 0.2, 0.2, 0.2], [0, 1]], [1, 40, 2]
        ),
    ],
)
def test_simulation_bears_out_the_exact_distribution(book):
    draws, S = book.simulate(50_000, seed=3), rr.exact(book)
    assert np.array_equal(draws, book.simulate(50_000, seed=3))
    observed = np.searchsorted(np.sort(draws), S.points, side="right") / len(draws)
    assert np.abs(observed - S.cdf(S.points)).max() < 1.95 / math.sqrt(len(draws))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rr.Portfolio([0.1, 1.2, 3], 1), r"q\[1\] is 1.2, .* 1 more entry is"),
        (lambda: rr.Portfolio([0.1, math.nan], 1), r"q\[1\] is nan"),
        (lambda: rr.Portfolio([0.1, None], 1), r"q\[1\] is nan"),
        (lambda: rr.Portfolio(np.ma.array([0.1, 0.2], mask=[0, 1]), 1), "real number"),
        (lambda: rr.Portfolio(0.1, [5, -5]), r"amount\[1\] is -5"),
        (lambda: rr.Portfolio(0.1, math.inf), "amount is inf"),
        (lambda: rr.Portfolio(0.1, "100"), "amount must be a real number"),
        (lambda: rr.Portfolio(0.1, 1, [1, 2.5]), r"count\[1\] is 2.5"),
        (lambda: rr.Portfolio([0.1, 0.2], [1, 2, 3]), "q 2, amount 3"),
        (lambda: rr.Portfolio(0.1, 1, unit=-1), "unit is -1"),
        (lambda: rr.Portfolio(0.1, 1e20, unit=1), "larger unit"),
        (lambda: rr.Portfolio(0.1, 1, rounding="nearest"), "rounding must be one of"),
        (lambda: rr.Portfolio.from_severities(0.1, [[1], [0.5, 0.48]]), r"\[1\] sums to 0.98"),
        (lambda: rr.Portfolio.from_severities(0.1, np.eye(2) * [1, 0.98]), r"\[1\] sums to 0.98"),
        (lambda: rr.Portfolio.from_severities([0.1] * 3, [[1], [0, 1]]), "severities 2"),
        (lambda: rr.Portfolio.from_severities(0.1, []), "empty"),
        (lambda: 1.5 * gerber(), "copies is 1.5"),
        (lambda: gerber().simulate(5, seed=-1), "seed"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(rr.InputError, match=message):
        make()
