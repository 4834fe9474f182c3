import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import riskrepro as rr
from riskrepro.kernels import individual
from riskrepro.kernels.window import Window
from tests import references
from tests.references import assert_promise, fixed_amounts, log_uniform

chances = st.sampled_from([0, 1, 0.5, 1e-12, 1 - 1e-12]) | st.floats(1e-6, 1)
weights = st.lists(st.integers(0, 4), min_size=1, max_size=6).filter(any)


@given(st.lists(st.tuples(chances, st.integers(0, 30), st.integers(0, 4)), min_size=1, max_size=6))
def test_fixed_amounts_agree_with_fractions(rows):
    law = references.rational([(q, {a: 1}) for q, a, count in rows for _ in range(count)])
    S = rr.exact(rr.Portfolio(*zip(*rows, strict=True)), tail=1e-250)
    x = range(max(law) + 2)
    assert S.pmf(x) == pytest.approx([float(law.get(k, 0)) for k in x], rel=1e-12, abs=1e-280)
    assert (S.ppf(0), S.ppf(1)) == (min(law), max(law))


@given(st.lists(st.tuples(chances, weights), min_size=1, max_size=6))
def test_severities_agree_with_fractions(rows):
    law = references.rational(
        [(q, {k: Fraction(w, sum(ws)) for k, w in enumerate(ws)}) for q, ws in rows]
    )
    book = rr.Portfolio.from_severities(
        [q for q, _ in rows], [np.divide(w, sum(w)) for _, w in rows]
    )
    S, x = rr.exact(book), range(max(law) + 2)
    assert S.pmf(x) == pytest.approx([float(law.get(k, 0)) for k in x], rel=1e-11, abs=0)
    assert (S.ppf(0), S.ppf(1)) == (min(law), max(law))
    assert book.mean() == pytest.approx(float(sum(k * mass for k, mass in law.items())))


def lives(g, n):
    return log_uniform(g, 1e-4, 3e-2, n)


PORTFOLIOS = {
    "ordinary": lambda g: (lives(g, 20_000), g.integers(1, 11, 20_000), 1),
    "lognormal with jumbos": lambda g: (
        lives(g, 6000),
        np.r_[np.ceil(g.lognormal(2, 1.2, 5997)), 3000, 7001, 20_000],
        1,
    ),
    "tiny q": lambda g: (log_uniform(g, 1e-12, 1e-8, 25_000), g.integers(1, 40, 25_000), 1),
    "q from 1e-12 to 1": lambda g: (log_uniform(g, 1e-12, 1, 8000), g.integers(1, 30, 8000), 1),
    "any q, with 0 and 1": lambda g: (
        g.integers(0, 101, 21_000) / 100,
        g.integers(1, 6, 21_000),
        1,
    ),
    "q near 1": lambda g: (1 - lives(g, 21_000), g.integers(1, 20, 21_000), 1),
    "gaps": lambda g: (lives(g, 21_000), np.r_[1, 3, 10 * g.integers(1, 6, 20_998)], 1),
    "a billion lives": lambda g: ([1e-6, 3e-7, 2e-9], [1, 4, 25], [2e9, 5e9, 9e9]),
    "many amounts, few claims": lambda g: (lives(g, 700), g.integers(1, 3000, 700), 1),
}


@pytest.mark.parametrize("name", PORTFOLIOS)
def test_the_promise(name):
    rows = PORTFOLIOS[name](np.random.default_rng(1))
    assert_promise(rr.exact(rr.Portfolio(*rows)), fixed_amounts(*rows))


@pytest.mark.parametrize("name", ["ordinary", "q from 1e-12 to 1", "a billion lives"])
def test_the_promise_at_1e_200(name):
    rows = PORTFOLIOS[name](np.random.default_rng(2))
    S = rr.exact(rr.Portfolio(*rows), tail=1e-200)
    assert_promise(S, fixed_amounts(*rows, floor=1e-225), 1e-200)


def test_a_million_rows():
    g = np.random.default_rng(3)
    q, amount = lives(g, 200), g.integers(1, 101, 200)
    order = g.permutation(10**6) % 200
    assert_promise(rr.exact(rr.Portfolio(q[order], amount[order])), fixed_amounts(q, amount, 5000))


@pytest.mark.parametrize("q", [0.31, 0.5, 0.97])
def test_billions_of_claims(q):
    n = 4 * 10**9
    S = rr.exact(rr.Portfolio(q, 1, n))
    assert S.tail == 1e-30
    for x in np.round(S.mean() + S.std() * np.linspace(-11.4, 11.4, 9)):
        true = mpmath.binomial(n, x) * mpmath.mpf(q) ** x * (1 - mpmath.mpf(q)) ** (n - x)
        assert S.pmf(x) == pytest.approx(float(true), rel=3e-10, abs=0)


@pytest.mark.parametrize("distinct", [1, 3, 1500])
@pytest.mark.parametrize("highest", [0.03, 1])
def test_severity_laws_per_policy(distinct, highest):
    g = np.random.default_rng(4)
    pool = [g.dirichlet(np.ones(g.integers(2, 14))) for _ in range(distinct)]
    q, laws = log_uniform(g, 1e-3, highest, 1500), [pool[i % distinct] for i in range(1500)]
    S = rr.exact(rr.Portfolio.from_severities(q, laws))
    assert_promise(S, references.severities(q, laws))


@pytest.mark.parametrize("highest", [0.03, 1])
def test_split_amounts(highest):
    g = np.random.default_rng(5)
    q, amount = log_uniform(g, 1e-3, highest, 5000), g.uniform(0, 8, 5000)
    laws = [np.r_[np.zeros(int(a)), 1 - a % 1, a % 1] for a in amount]
    assert_promise(rr.exact(rr.Portfolio(q, amount, unit=1)), references.severities(q, laws))


@pytest.mark.parametrize(("rows", "highest"), [(12, 0.9), (150, 0.01)])
def test_claim_laws_with_a_few_outcomes_far_apart(rows, highest):
    q, law = log_uniform(np.random.default_rng(7), 1e-3, highest, rows), np.zeros(4502)
    law[[300, 4501]] = 0.7, 0.3
    masses = np.ones(1)
    for chance in q:
        paid = [
            np.r_[np.zeros(k), chance * law[k] * masses, np.zeros(4501 - k)] for k in (300, 4501)
        ]
        masses = (np.r_[(1 - chance) * masses, np.zeros(4501)] + sum(paid))[:200_000]
    assert_promise(rr.exact(rr.Portfolio.from_severities(q, law)), (0, masses))


def test_an_impossible_total_has_no_mass_at_all():
    S = rr.exact(rr.Portfolio(*PORTFOLIOS["gaps"](np.random.default_rng(6))))
    assert set(S.points[S.masses != 0] % 10) == {0, 1, 3, 4}


def test_certain_and_near_certain_claims():
    S = rr.exact(rr.Portfolio(1, 1, 100))
    assert (S.pmf(0), S.pmf(100), S.var()) == (0, 1, 0)
    assert rr.exact(rr.Portfolio(np.full(800, 0.9), 1)).ppf(1) == 800
    rare_zero = rr.exact(rr.Portfolio.from_severities(1, [1e-20, 1 - 1e-20]))
    assert rare_zero.cdf(0) == pytest.approx(1e-20, rel=1e-12, abs=0)


@pytest.mark.parametrize("book", [rr.Portfolio([], []), rr.Portfolio(0, 5), rr.Portfolio(0.3, 0)])
@pytest.mark.parametrize("method", [rr.exact, rr.collective, rr.hipp, rr.kornya, rr.de_pril])
def test_no_claims(book, method):
    S = method(book)
    assert (S.pmf(0), S.ppf(1), S.stop_loss(0), S.tvar(0.9)) == (1, 0, 0, 0)


def test_too_large_a_lattice_is_refused_with_a_unit_that_would_do():
    rows = [0.01, 0.02], [1e9 + 1, 3e9], 1000
    with pytest.raises(rr.InputError, match="limit is 67,108,864") as caught:
        rr.exact(rr.Portfolio(*rows, unit=1))
    unit = float(str(caught.value).split("unit=")[1].split()[0])
    low, high = individual.portfolio_profile(rr.Portfolio(*rows, unit=unit)._groups).span(120)
    assert 2**21 < high - low < 2**26


def test_a_depth_that_floats_cannot_hold_is_announced():
    with pytest.warns(rr.AccuracyWarning, match="1e-250") as caught:
        assert rr.exact(references.gerber(), tail=1e-300).tail == 1e-250
    assert caught[0].filename == __file__


def test_a_quantile_beyond_the_tail_is_announced():
    with pytest.warns(rr.AccuracyWarning, match="holds only down to 1e-30"):
        rr.exact(1000 * references.gerber()).isf(1e-60)


@pytest.mark.parametrize(
    ("spoil", "moment"),
    [
        (lambda w: Window(w.start, w.masses * (1 + 1e-8)), "total mass"),
        (lambda w: w.shifted(1), "mean"),
        (lambda w: Window(w.start - 1, np.convolve(w.masses, [1e-3, 0.998, 1e-3])), "variance"),
    ],
)
def test_a_result_is_checked_against_the_closed_forms(monkeypatch, spoil, moment):
    total = individual.total
    monkeypatch.setattr(individual, "total", lambda *a: (spoil(total(*a)[0]), 1e-30))
    with pytest.warns(rr.AccuracyWarning, match=f"result's {moment} is"):
        assert rr.exact(100 * references.gerber()).tail == 1


@pytest.mark.parametrize("tail", [0, -1, 1, math.nan, "deep", [1e-9, 1e-8]])
def test_a_bad_tail(tail):
    with pytest.raises(rr.InputError, match="tail"):
        rr.exact(references.gerber(), tail=tail)


def test_only_a_portfolio_will_do():
    with pytest.raises(rr.InputError, match="must be a Portfolio, not list"):
        rr.exact([0.1, 0.2])
