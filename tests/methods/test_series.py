import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskrepro as rr
from riskrepro.bounds import width_norm
from riskrepro.kernels import costs, exponential
from tests.references import gerber, log_uniform

METHODS = [rr.hipp, rr.kornya, rr.de_pril]
POLICIES = [(0.3, [0, 0.25, 0.75]), (0.05, [0, 0, 0, 1]), (0.45, [0, 0.5, 0, 0.5])]


def by_definition(method, order, points):
    """Taylor coefficients of Kornya's (1.4), (1.20) and (1.29), by a 40-digit Fourier sum."""

    def logarithm(z):
        total = 0
        for q, severity in POLICIES:
            g, q = sum(mass * z**k for k, mass in enumerate(severity)), mpmath.mpf(q)
            for k in range(1, order + 1):
                if method is rr.hipp:
                    total -= (q * (1 - g)) ** k / k
                else:
                    total += (-q / (1 - q)) ** k * (1 - g**k) / k
        return total

    factor = 0.7 * 0.95 * 0.55 / mpmath.exp(logarithm(0)) if method is rr.de_pril else 1
    circle = [mpmath.expjpi(mpmath.mpf(k) / 32) / 2 for k in range(64)]
    values = [factor * mpmath.exp(logarithm(z)) for z in circle]
    return [
        float(sum(v / z**x for v, z in zip(values, circle, strict=True)).real / 64) for x in points
    ]


@pytest.mark.parametrize("recursive", [True, False])
@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize("method", METHODS)
def test_the_masses_are_those_of_the_definition(monkeypatch, method, order, recursive):
    if not recursive:
        monkeypatch.setattr(costs, "SMALLEST_MASSES", 0)
    S = method(rr.Portfolio.from_severities(*zip(*POLICIES, strict=True)), order)
    assert S.order == order
    assert S.pmf(range(25)) == pytest.approx(by_definition(method, order, range(25)), abs=1e-14)


def test_signed_masses_are_neither_clipped_nor_rescaled():
    book = rr.Portfolio(0.3, [1, 2], 2)
    assert rr.hipp(book).masses.min() < -1e-5
    assert rr.de_pril(book, 1).cdf(np.inf) == pytest.approx((0.7 * np.exp(3 / 7)) ** 4)
    assert rr.de_pril(book, 2).ppf(0.99) == np.inf
    with pytest.raises(rr.InputError, match="signed"):
        rr.hipp(book).rvs(3)


@given(
    st.lists(
        st.tuples(st.floats(1e-4, 0.4), st.floats(0.1, 9), st.integers(1, 30)),
        min_size=1,
        max_size=4,
    ),
    st.integers(1, 6),
)
def test_the_error_bound_holds_and_hipp_keeps_its_moments(rows, order):
    book = rr.Portfolio(*zip(*rows, strict=True), unit=1)
    for method in METHODS:
        S = method(book, order)
        assert rr.kolmogorov(S, rr.exact(book)) <= S.error_bound
    S = rr.hipp(book, order)
    found, true = ([law.mean(), law.var(), law.skew()][:order] for law in (S, book))
    assert found == pytest.approx(true, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("copies", [1, 10**4, 10**7])
def test_a_tolerance_gives_the_lowest_order_that_meets_it(method, copies):
    book = copies * gerber()
    S = method(book, tolerance=1e-6)
    assert rr.kolmogorov(S, rr.exact(book)) <= S.error_bound < 1e-6
    assert method(book, S.order - 1).error_bound >= 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_many_rows_with_split_amounts(method):
    g = np.random.default_rng(0)
    book = rr.Portfolio(log_uniform(g, 1e-4, 3e-2, 10**5), g.uniform(1, 100, 10**5), unit=1)
    S = method(book, 6)
    assert rr.kolmogorov(S, rr.exact(book)) <= S.error_bound < 1e-6


def test_hipp_of_order_1_is_the_compound_poisson_model():
    assert rr.kolmogorov(rr.hipp(gerber(), 1), rr.collective(gerber())) < 1e-14


@pytest.mark.parametrize(
    ("book", "options", "message"),
    [
        (rr.Portfolio([0.1, 0.5], 1), {}, r"q\[1\] is 0.5, .* below 1/2"),
        (gerber(), {"order": 0}, "order is 0"),
        (gerber(), {"order": 1.5}, "whole number"),
        (gerber(), {"order": 2, "tolerance": 1e-3}, "not both"),
        (gerber(), {"tolerance": 1e-15}, "at least 1e-12"),
        (rr.Portfolio(0.4999, 1, 100), {"tolerance": 1e-9}, "No order up to 100"),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_bad_input(method, book, options, message):
    with pytest.raises(rr.InputError, match=message):
        method(book, **options)


def test_a_tolerance_on_old_lives():
    book = rr.Portfolio(np.linspace(0.05, 0.42, 30), np.arange(1, 31))
    S = rr.hipp(book, tolerance=1e-5)
    assert S.order > 20
    assert rr.hipp(book, S.order).error_bound == S.error_bound < 1e-5
    assert rr.hipp(book, S.order - 1).error_bound >= 1e-5


def test_masses_out_of_range_are_refused():
    with pytest.raises(rr.InputError, match="higher order"):
        rr.de_pril(10**6 * gerber(), 1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(
    "rows",
    [
        ([0.001, 0.02], [10_000, 200_000], 1),
        ([0.002, 0.01], [50_000, 20e6], [1000, 1]),
        ([1e-4, 0.3], [1, 997], [10, 1]),
        ([0.01, 1e-5, 0.04], [3, 9000, 1000], [10**4, 2, 1]),
    ],
)
def test_the_bound_holds_across_gaps_and_jumbos(method, order, rows):
    book = rr.Portfolio(*rows)
    S = method(book, order)
    assert rr.kolmogorov(S, rr.exact(book)) <= S.error_bound
    if method is rr.hipp:
        assert S.mean() == pytest.approx(book.mean(), rel=1e-10)


def test_a_jumbo_claims_twice_at_order_1():
    S = rr.hipp(rr.Portfolio([0.002, 0.01], [50_000, 20e6], [1000, 1]), 1)
    small, jumbo = np.ogrid[:60, :12]
    chances = stats.poisson(2).pmf(small) * stats.poisson(0.01).pmf(jumbo)
    true = (chances * np.maximum(50_000 * small + 20e6 * jumbo - 20.1e6, 0)).sum()
    assert S.stop_loss(20.1e6) == pytest.approx(true, rel=1e-8) == pytest.approx(1264.65, abs=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_masses_that_wrapped_around_fail_the_self_check(monkeypatch, method):
    monkeypatch.setattr(exponential, "_edge", lambda powers, values, depth, side: 30 * side)
    monkeypatch.setattr(costs, "SMALLEST_MASSES", 0)
    with pytest.warns(rr.AccuracyWarning, match="closed form"):
        assert method(rr.Portfolio([0.001, 0.02], [1, 20])).error_bound > 0.9


def test_widths_on_a_long_lattice_are_bounded_closely(monkeypatch):
    book = rr.Portfolio(0.02, np.random.default_rng(1).lognormal(6, 1, 40).round())
    S = rr.hipp(book)
    monkeypatch.setattr(costs, "WIDTH_PRODUCTS", np.inf)
    sharp = width_norm.hipp_bound(book, S, 2, by_amount=True)
    monkeypatch.setattr(costs, "WIDTH_PRODUCTS", 0)
    assert sharp <= width_norm.hipp_bound(book, S, 2, by_amount=True) < 1.15 * sharp
