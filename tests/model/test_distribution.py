import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskrepro as rr
from tests.references import assert_promise, fixed_amounts, gerber

weights = st.lists(st.integers(0, 5), min_size=1, max_size=9).filter(any)
quarters = st.integers(0, 40).map(lambda k: Fraction(k, 4))


def both(weights, unit=1):
    """A Distribution, and the same as {total: probability} in fractions."""
    law = {k * unit: Fraction(w, sum(weights)) for k, w in enumerate(weights) if w}
    return rr.Distribution(np.divide(weights, sum(weights)), unit=float(unit)), law


def expect(law, function):
    return float(sum(function(x) * mass for x, mass in law.items()))


@given(weights, quarters, quarters, st.sampled_from([1, Fraction(1, 10), 1000]))
def test_every_function_against_fractions(weights, point, width, unit):
    S, law = both(weights, unit)
    x, limit = (point - 1) * unit, width * unit
    assert S.pmf(float(x)) == pytest.approx(float(law.get(x, 0)))
    assert S.cdf(float(x)) == pytest.approx(expect(law, lambda s: s <= x))
    assert S.sf(float(x)) == pytest.approx(expect(law, lambda s: s > x))
    assert S.stop_loss(float(x)) == pytest.approx(expect(law, lambda s: max(s - x, 0)))
    layer = expect(law, lambda s: min(max(s - point * unit, 0), limit))
    assert S.layer(float(point * unit), float(limit)) == pytest.approx(layer)
    mean = expect(law, lambda s: s)
    assert (S.mean(), S.var()) == pytest.approx(
        (mean, expect(law, lambda s: (s - mean) ** 2)), abs=1e-8
    )


@given(weights, st.integers(1, 45))
def test_quantiles_and_tail_means_also_where_the_level_is_a_step(weights, k):
    S, law = both(weights)
    p = Fraction(k % sum(weights) + 1, sum(weights))
    risk = min(x for x in law if sum(m for s, m in law.items() if s <= x) >= p)
    assert S.ppf(float(p)) == S.isf(float(1 - p)) == risk
    if risk < max(law):
        excess = expect(law, lambda s: max(s - risk, 0))
        assert S.tvar(float(p)) == pytest.approx(risk + excess / (1 - p))
        assert S.cte(float(p)) == pytest.approx(risk + excess / expect(law, lambda s: s > risk))
    else:
        assert S.tvar(float(p)) == S.cte(float(p)) == risk


def test_tvar_is_not_cte():
    S = rr.Distribution([0.2] * 5)
    assert (S.tvar(0.75), S.cte(0.75), S.tvar(0)) == pytest.approx((3.8, 4, 2))


def test_a_level_that_was_rounded_still_meets_its_step():
    assert rr.exact(rr.Portfolio(1e-6, 5)).ppf(0.999999) == 0
    S = rr.exact(100 * gerber())
    x = np.arange(200, 760)
    assert np.array_equal(S.ppf(S.cdf(x)), x)
    assert np.array_equal(S.isf(S.sf(x + 200)), x + 200)


def test_decimal_points_are_exact():
    S = rr.Distribution([0, 0, 0, 0.5, 0, 0, 0, 0.5], unit=0.1)
    assert S.ppf([0.5, 1]).tolist() == [0.3, 0.7]
    assert S.cdf([0.3, 0.1 * 3, 0.7 - 0.4, 0.2999999]).tolist() == [0.5, 0.5, 0.5, 0]


def test_a_thin_layer_keeps_its_digits():
    S = rr.exact(rr.Portfolio([0.3, 1e-3], [7, 10**6]))
    assert S.layer(2.5, 1e-9) == pytest.approx(S.sf(2.5) * 1e-9, rel=1e-14, abs=0)
    assert S.layer([10, 10.5], 3) == pytest.approx(3e-3, rel=1e-14, abs=0)


def test_infinite_arguments_and_shapes():
    S = rr.compound(stats.poisson(3), [0, 1])
    assert S.cdf([[-np.inf], [np.inf]]).tolist() == [[0], [1]]
    assert S.stop_loss([-np.inf, np.inf]).tolist() == [np.inf, 0]
    assert S.layer(2, None) == S.layer(2, np.inf) == pytest.approx(S.stop_loss(2))
    assert (S.pmf(np.inf), S.tvar(1), S.cte(1)) == (0, np.inf, np.inf)
    assert type(S.sf(2)) is type(S.ppf(0.5)) is type(S.layer(1, 2)) is float


@given(weights, quarters, quarters | st.none(), st.sampled_from([0, 0.3, 1]))
def test_cover_against_fractions(weights, deductible, limit, share):
    S, law = both(weights)
    cap = None if limit is None else float(limit)

    def paid(s):
        return min(max(s - deductible, 0), math.inf if limit is None else limit)

    for result, function in (
        (S.cover(float(deductible), cap, share), lambda s: share * paid(s)),
        (S.ceded(float(deductible), cap), paid),
        (S.retained(float(deductible), cap), lambda s: s - paid(s)),
    ):
        values = [float(function(s)) for s in law]
        masses = [expect(law, lambda s, f=function, v=v: float(f(s)) == v) for v in values]
        assert result.pmf(values) == pytest.approx(masses)
        assert result.ppf([0, 1]) == pytest.approx([min(values), max(values)])


def test_the_sum_of_distributions_is_that_of_the_joined_portfolios():
    a, b = rr.Portfolio(0.1, 0.4, 3000), rr.Portfolio(0.02, [0.6, 3], 500)
    S = sum([rr.exact(a), rr.exact(b)])
    assert S.unit == 0.2
    assert_promise(S, fixed_amounts([0.1, 0.02, 0.02], [2, 3, 15], [3000, 500, 500]))


def test_the_sum_of_long_distributions():
    half = rr.compound(stats.poisson(2e7), [0, 1])
    whole = rr.compound(stats.poisson(4e7), [0, 1])
    assert_promise(half + half, (int(whole.points[0]), whole.masses))


def test_lattices_that_do_not_fit():
    S = rr.exact(gerber())
    with pytest.raises(rr.InputError, match="do not fit"):
        S + rr.Distribution([0, 1], unit=math.pi)
    with pytest.raises(rr.InputError, match="does not fit"):
        S.ceded(math.pi)


def test_draws_are_seeded_and_follow_the_law():
    S = rr.exact(rr.Portfolio([0.1, 0.4], [0.1, 0.3], [5, 3]))
    draws = S.rvs(100_000, seed=1)
    assert np.array_equal(draws, S.rvs(100_000, seed=1))
    assert S.pmf(draws).min() > 0
    assert np.abs((draws[:, None] <= S.points).mean(axis=0) - S.cdf(S.points)).max() < 0.006


def test_it_is_immutable_and_survives_pickling():
    masses = np.array([0.5, 0.5])
    S = rr.Distribution(masses)
    masses[0] = 0
    with pytest.raises(ValueError, match="read-only"):
        S.masses[0] = 0
    with pytest.raises(AttributeError):
        S.unit = 2
    assert pickle.loads(pickle.dumps(S)).mean() == 0.5


def test_frame_and_display():
    S = rr.Distribution([0.5, 0, 0.5], unit=1000)
    assert S.to_frame().to_dict("list") == {
        "x": [0, 1000, 2000],
        "pmf": [0.5, 0, 0.5],
        "cdf": [0.5, 0.5, 1],
        "sf": [0.5, 0.5, 0],
        "stop_loss": [1000, 500, 0],
    }
    assert "mean 1,000; std 1,000; VaR 99.5% 2,000" in repr(S)
    assert "<td>2,000</td>" in S._repr_html_()


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("ppf", (99.5,), "p is 99.5"),
        ("tvar", ([0.5, math.nan],), r"p\[1\] is nan"),
        ("cdf", (math.nan,), "x is nan"),
        ("stop_loss", ("100",), "real number"),
        ("layer", (1, -1), "limit is -1"),
        ("layer", ([1, 2], [1, 2, 3]), "one length"),
        ("ceded", (-1,), "attachment is -1"),
        ("cover", (0, None, 50), "share is 50"),
        ("rvs", (-1,), "size is -1"),
    ],
)
def test_bad_arguments(method, arguments, message):
    with pytest.raises(rr.InputError, match=message):
        getattr(rr.exact(gerber()), method)(*arguments)
