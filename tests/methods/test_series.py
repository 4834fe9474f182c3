import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import riskrepro as rr
from riskrepro.kernels import exponential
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
        monkeypatch.setattr(exponential.recursion, "seconds", lambda *_: 1e9)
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


def test_masses_out_of_range_are_refused():
    with pytest.raises(rr.InputError, match="higher order"):
        rr.de_pril(10**6 * gerber(), 1)
