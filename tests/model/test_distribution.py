import copy
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskrepro as rr
from tests.references import gerber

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
    for twin in (pickle.loads(pickle.dumps(S)), copy.deepcopy(S)):
        assert twin.mean() == 0.5
        with pytest.raises(ValueError, match="read-only"):
            twin.masses[0] = 0


def test_a_signed_quantile_past_its_tail_warns():
    with pytest.warns(rr.AccuracyWarning, match="holds only down to"):
        rr.hipp(gerber()).ppf(1 - 1e-15)


def test_observed_losses():
    S = rr.Distribution.from_values([0, 0, 0, 0, 0, 1200.5, 3400, 8000, 15000, 90000])
    assert (S.tvar(0.8), S.pmf(1200.5), S.ppf(1)) == pytest.approx((52_500, 0.1, 90_000))
    S = rr.Distribution.from_values([-0.3, 0.2, math.pi, 0.2], [2, 1, 0, 5])
    assert S.pmf([-0.3, 0.2]).tolist() == [0.25, 0.75]
    assert rr.Distribution.from_values([130], unit=100).masses == pytest.approx([0.7, 0.3])


def test_observed_losses_in_cents_are_split():
    losses = np.random.default_rng(0).lognormal(12, 1.5, 1000).round(2)
    with pytest.warns(rr.RoundingWarning, match="steps of 100"):
        S = rr.Distribution.from_values(losses)
    assert S.mean() == pytest.approx(losses.mean(), rel=1e-13)
    assert S.ppf(np.arange(0.5, 1000) / 1000) == pytest.approx(np.sort(losses), abs=S.unit)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": []}, "at least one"),
        ({"values": [[1, 2], [3, 4]]}, "one column"),
        ({"values": [1, math.nan]}, r"values\[1\] is nan"),
        ({"values": [1, 2], "weights": [1]}, "2 numbers"),
        ({"values": [1, 2], "weights": [0, 0]}, "not all 0"),
        ({"values": [1, 2], "weights": [2, -1]}, r"weights\[1\] is -1"),
        ({"values": [0, 1e9], "unit": 0.01}, "unit=100 or more"),
    ],
)
def test_bad_observations(arguments, message):
    with pytest.raises(rr.InputError, match=message):
        rr.Distribution.from_values(**arguments)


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
        ("__mul__", (math.inf,), "factor is inf"),
        ("__add__", (math.nan,), "shift is nan"),
        ("__add__", (1e20,), "could not tell"),
        ("__truediv__", (0,), "divided by 0"),
        ("rvs", (-1,), "size is -1"),
    ],
)
def test_bad_arguments(method, arguments, message):
    with pytest.raises(rr.InputError, match=message):
        getattr(rr.exact(gerber()), method)(*arguments)
