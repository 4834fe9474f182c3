import mpmath
import numpy as np
import pytest

import riskrepro as rr
from riskrepro.kernels import cumulant_series
from tests import references
from tests.references import assert_promise


@pytest.fixture
def expanded(monkeypatch):
    """The number of rows in each expansion that is made."""
    sizes, expand = [], cumulant_series.expanded

    def counted(groups, radius):
        sizes.append(sum(map(len, groups)))
        return expand(groups, radius)

    monkeypatch.setattr(cumulant_series, "expanded", counted)
    return sizes


def test_the_series_is_the_cumulant_function_out_to_its_radius():
    q, amount, count = [0.01, 0.5, 0.97, 1], [9.25, 9, 3.5, 7], [100, 300, 50, 2]
    groups, radius = rr.Portfolio(q, amount, count, unit=1)._groups, 0.05
    series = cumulant_series.expanded(groups, radius)

    def true(s):
        claims = [mpmath.exp(s * (a // 1)) * (1 + a % 1 * mpmath.expm1(s)) for a in amount]
        terms = [n * mpmath.log(1 + p * (g - 1)) for p, g, n in zip(q, claims, count, strict=True)]
        return sum(terms) - s * (3 * 50 + 7 * 2)

    for theta in (-0.03, 0.03):
        assert series.value(theta)[0] == pytest.approx(float(true(mpmath.mpf(theta))), rel=1e-14)
        logarithm = series.log_transform(theta, np.array([1]), 160)[0][0]
        expected = true(mpmath.mpc(theta, -mpmath.pi / 80)) - true(mpmath.mpf(theta))
        assert logarithm == pytest.approx(complex(expected), rel=1e-14)


@pytest.mark.parametrize(("step", "odd"), [(1, []), (5, [1, 2]), (1, [4000])])
def test_old_lives_keep_the_promise_also_with_a_period_or_a_jumbo(step, odd, expanded):
    generator = np.random.default_rng(1)
    q, amount = generator.uniform(0.05, 1, 20), step * generator.integers(1, 4, 20)
    count = np.r_[np.full(20, 1200), np.ones(len(odd), int)]
    q, amount = np.r_[q, np.full(len(odd), 0.3)], np.r_[amount, odd]
    S = rr.exact(rr.Portfolio(np.repeat(q, count), np.repeat(amount, count)))
    assert expanded[0] > 15_000
    assert_promise(S, references.fixed_amounts(q, amount, count))


def test_frequencies_beyond_the_radius_are_multiplied_out(expanded):
    q, amount, count = [0.4, 0.6, 0.9999], [5, 10, 1], [15_000, 15_000, 1500]
    S = rr.exact(rr.Portfolio(np.repeat(q, count), np.repeat(amount, count)))
    assert expanded == [31_500]
    assert_promise(S, references.fixed_amounts(q, amount, count))


def test_split_amounts_keep_the_promise(expanded):
    generator = np.random.default_rng(2)
    q, amount = generator.uniform(0.1, 0.9, 5), generator.uniform(1, 4, 5)
    laws = [np.r_[np.zeros(int(a)), 1 - a % 1, a % 1] for a in amount]
    S = rr.exact(rr.Portfolio(np.repeat(q, 5000), np.repeat(amount, 5000), unit=1))
    assert expanded == [25_000]
    assert_promise(S, references.severities(q, laws, 5000))
