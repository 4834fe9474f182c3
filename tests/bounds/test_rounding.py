"""The brackets, against the total of the unrounded amounts on a lattice that holds them."""

import numpy as np
import pytest
from scipy import stats

import riskrepro as rr
from riskrepro.bounds.rounding import DEEPER, bracket

TAIL = 1e-9


def brackets(q, amount, count, unit, *, down_and_up=False):
    book = rr.Portfolio(q, amount, count, unit=unit)
    claims = rr.exact(rr.Portfolio(q, amount % unit > 0, count), tail=TAIL * DEEPER)
    ways = ("down", "up") if down_and_up else ()
    ends = tuple(rr.exact(book.with_lattice(rounding=way), tail=TAIL) for way in ways)
    return bracket(rr.exact(book, tail=TAIL), claims, ends)


def questions(truth):
    levels = [1e-6, 0.01, 0.5, 0.9, 0.995, 1 - 1e-6]
    asked = [(name, level) for name in ("ppf", "tvar") for level in levels]
    for x in (0, *truth.ppf(levels), *(truth.ppf(levels) - 0.5)):
        asked += [("sf", x), ("stop_loss", x)]
        asked += [("layer", max(x, 0), width) for width in (0.25, truth.std() + 1)]
    return asked


@pytest.mark.parametrize("seed", range(24))
def test_every_bracket_holds_the_figure_of_the_unrounded_amounts(seed):
    generator = np.random.default_rng(seed)
    rows, unit = generator.choice([1, 2, 5, 40]), generator.choice([2, 7, 30, 400])
    q = generator.choice([1e-4, 0.02, 0.3, 0.9, 1], rows)
    amount = np.ceil(generator.lognormal(3, 1, rows))
    count = generator.choice([1, 3, 200], rows)
    truth = rr.exact(rr.Portfolio(q, amount, count))
    found = brackets(q, amount, count, unit, down_and_up=seed % 2)
    for name, *arguments in questions(truth):
        low, high = getattr(found, name)(*arguments)
        assert low <= getattr(truth, name)(*arguments) <= high, (name, arguments)


@pytest.mark.parametrize("claims", [1, 4, 30, 2000])
def test_the_bounds_on_the_rounding_error_hold_where_it_is_largest(claims):
    """Certain claims of half a unit, for which the error is a centred binomial."""
    found = brackets(1, np.array([1.0]), claims, 2)
    heads = np.arange(claims + 1)
    error, mass = 2 * heads - claims, stats.binom.pmf(heads, claims, 0.5)
    beyond = error > found.shift[:, None]
    assert np.all(beyond @ mass <= found.chance)
    assert np.all(2 * beyond @ (mass * error) <= found.excess)


def test_with_many_claims_they_are_far_narrower_than_rounding_down_and_up():
    generator = np.random.default_rng(1)
    q, amount = generator.uniform(0.02, 0.3, 100), np.ceil(generator.lognormal(5, 0.7, 100))
    truth, found = rr.exact(rr.Portfolio(q, amount, 1000)), brackets(q, amount, 1000, 4)
    low, high = found.stop_loss(retention := truth.mean() + 2 * truth.std())
    assert low <= truth.stop_loss(retention) <= high < 1.03 * low
    low, high = found.ppf(0.995)
    assert low <= truth.ppf(0.995) <= high < low + 0.2 * 4 * 1000 * q.sum()


def test_with_one_claim_rounding_down_and_up_is_the_sharper():
    assert brackets(0.5, np.array([13.0]), 1, 10, down_and_up=True).ppf(0.9) == (10, 20)
