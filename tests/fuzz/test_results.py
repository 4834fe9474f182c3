"""Results made from results, and from observed losses."""

import math
import pickle
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import riskrepro as rr
from tests import strategies as users
from tests.fuzz.oracles import assert_atoms, atoms, fuzz, outcome

quarters = st.integers(0, 40).map(lambda k: Fraction(k, 4))
small_laws = st.dictionaries(
    st.integers(-3, 9).map(Fraction), st.integers(1, 5), min_size=1, max_size=4
)
fractions = st.builds(Fraction, st.integers(-12, 12), users.one_of(1, 3, 10))
exact_steps = (
    st.tuples(users.one_of("ceded", "retained", "franchise"), quarters, quarters | st.none())
    | st.tuples(users.one_of("scale", "shift"), fractions, st.none())
    | st.tuples(
        users.one_of("add", "mix"), small_laws, users.one_of(1, Fraction(1, 10), Fraction(7, 3))
    )
)


def both(weights, unit=1):
    law = [(x * unit, Fraction(w, sum(weights.values()))) for x, w in weights.items()]
    return rr.Distribution.from_values([float(x) for x, _ in law], list(weights.values())), law


def in_fractions(S, law, name, a, b):
    """One step, taken by riskrepro and on a list of totals and their probabilities."""
    if name in ("add", "mix"):
        T, other = both(a, b)
        if name == "add":
            return S + T, [(x + y, m * n) for x, m in law for y, n in other]
        mixed = [(x, m / 4) for x, m in law] + [(y, 3 * n / 4) for y, n in other]
        return rr.mixture([S, T], [0.25, 0.75]), mixed
    limit = math.inf if b is None else b
    call, function = {
        "scale": (lambda: float(a) * S, lambda x: a * x),
        "shift": (lambda: S + float(a), lambda x: x + a),
        "ceded": (lambda: S.ceded(float(a), float(limit)), lambda x: min(max(x - a, 0), limit)),
        "retained": (
            lambda: S.retained(float(a), float(limit)),
            lambda x: x - min(max(x - a, 0), limit),
        ),
        "franchise": (
            lambda: S.cover(float(a), float(limit), franchise=True),
            lambda x: min(x, limit) * (x > a),
        ),
    }[name]
    return call(), [(function(x), m) for x, m in law]


@pytest.mark.fuzz
@pytest.mark.filterwarnings("error::riskrepro.errors.RoundingWarning")
@given(small_laws, st.lists(exact_steps, min_size=1, max_size=3))
def test_chains_in_simple_fractions_are_exact(weights, steps):
    S, law = both(weights)
    for step in steps:
        S, law = in_fractions(S, law, *step)
    masses = defaultdict(Fraction)
    for x, mass in law:
        masses[float(x)] += mass
    values, masses = np.array(list(masses)), np.array(list(masses.values()), dtype=float)
    assert S.pmf(values) == pytest.approx(masses, rel=1e-12)
    assert S.ppf([0, 1]) == pytest.approx([values.min(), values.max()], abs=1e-12)
    assert_atoms(S, values, masses, split=False)


def take(S, name, argument):
    """One step; and the totals and masses that it should give, unless they are too many."""
    (x, masses), typical = atoms(S), S.mean()
    if name == "scale":
        return argument * S, argument * x, masses
    if name == "shift":
        return S + argument, x + argument, masses
    if name == "cover":
        return argument.of(S, typical), argument.pays(x, typical), masses
    if name in ("ceded", "retained"):
        attachment, limit = argument.edges(typical)
        paid = np.clip(x - attachment, 0, limit)
        return getattr(S, name)(attachment, limit), paid if name == "ceded" else x - paid, masses
    y, other = atoms(T := rr.exact(argument.portfolio()))
    if name == "mix":
        return (
            rr.mixture([S, T], [0.98, 0.02]),
            np.append(x, y),
            np.append(0.98 * masses, 0.02 * other),
        )
    total = S + T
    if len(x) * len(y) <= 10**5:
        return total, np.add.outer(x, y).ravel(), np.outer(masses, other).ravel()
    beyond = np.append(np.cumsum(other[::-1])[::-1], 0)
    for point in total.isf([0.9, 0.1, max(1e-20, total.tail)]):
        low, high = (
            masses @ beyond[np.searchsorted(y, point + k * total.unit - x)] for k in (2.5, -2.5)
        )
        assert low * (1 - 1e-9) <= total.sf(point) <= high * (1 + 1e-9)
    assert total.mean() == pytest.approx(
        S.mean() + T.mean(), abs=1e-9 * (total.std() + abs(typical) + T.mean())
    )
    return total, None, None


@fuzz
@given(users.books(most=10**5), users.one_of("exact", "modified"), users.chains)
def test_chains_on_a_book(book, model, chain):
    with outcome("lattice points|no γ|could not tell") as warned:
        portfolio = book.portfolio()
        S = rr.exact(portfolio) if model == "exact" else rr.collective(portfolio, link=model)
        for name, argument in chain:
            warned.clear()
            S, values, masses = take(S, name, argument)
            if values is not None:
                # In a sum, both terms may be split.
                assert_atoms(
                    S, values, masses, (rr.RoundingWarning in warned) * (1 + (name == "add"))
                )
        assert pickle.loads(pickle.dumps(S)).mean() == S.mean()
        assert S.pmf(S.rvs(20, seed=0)).min() > 0
        assert "nan" not in repr(S)


@fuzz
@given(users.books(), st.booleans(), users.one_of(None, 500, 1e4 / 3))
def test_observed_losses(book, weighted, unit):
    (_, values, weights), (_, losses, counts) = book.columns(), book.given()
    with outcome() as warned:
        S = rr.Distribution.from_values(losses, counts if weighted else None, unit=unit)
    weights = weights if weighted else np.ones(len(values))
    assert_atoms(S, values, weights / weights.sum(), bool(unit or warned))


@fuzz
@given(users.books(most=10**5), users.counts() | users.continuous_laws())
def test_the_distance_to_any_law(book, recipe):
    law = users.law(recipe)
    with outcome():
        S = rr.exact(book.portfolio())
        S = S * (float(f"{law.median() / S.mean():.2g}") if S.mean() and law.median() else 1)
        distance = rr.kolmogorov(law, S)
    x, masses = atoms(S)
    upto, before = x, x
    if any(
        word in type(law).__mro__[1].__name__.lower() + type(law).__name__
        for word in ("discrete", "rv_sample")
    ):
        upto, before = np.floor(x * (1 + 1e-12)), np.ceil(x * (1 - 1e-12)) - 1
    steps = np.cumsum(masses)
    picks = slice(None, None, len(x) // 2000 + 1)
    gaps = np.abs(
        [steps[picks] - law.cdf(upto[picks]), (steps - masses)[picks] - law.cdf(before[picks])]
    )
    # Between the points that were looked at, no gap can be wider by more than the mass there.
    missed = np.diff(np.append(steps[picks], 1)).max() if picks.step > 1 else 0
    assert gaps.max() - 1e-9 <= distance <= gaps.max() + missed + 1e-9


@fuzz
@given(users.books(), users.levels)
def test_moment_approximations(book, p):
    with outcome("lattice points|skewness|no positive variance"):
        portfolio = book.portfolio()
        found = [f(portfolio) for f in (rr.normal, rr.normal_power, rr.translated_gamma)]
    q, amount, count = book.columns()
    variances = count * q * (1 - q) * amount**2
    mean, std = count @ (q * amount), math.sqrt(variances.sum())
    skew, y = variances @ ((1 - 2 * q) * amount) / std**3, stats.norm.ppf(p)
    lowest = max(y, -3 / skew)
    scores = y, lowest + skew * (lowest**2 - 1) / 6, stats.pearson3.ppf(p, skew)
    tolerance = 1e-3 * (1 + skew) if portfolio.rounded else 1e-8 * (1 + skew)
    for law, score in zip(found, scores, strict=True):
        assert (law.ppf(p) - mean) / std == pytest.approx(score, rel=tolerance, abs=tolerance)
        x, h = mean + 2 * std, 1e-4 * std
        slope = (law.stop_loss(x - h) - law.stop_loss(x + h)) / (2 * h)
        assert slope == pytest.approx(law.sf(x), rel=1e-4)
        assert law.cdf(x) + law.sf(x) == pytest.approx(1)


@settings(max_examples=settings.default.max_examples // 12)
@pytest.mark.fuzz
@given(users.books(most=1000), users.chains)
def test_plots_of_any_result(book, chain):
    with outcome("lattice points|could not tell"):
        S = rr.exact(book.portfolio(), tail=1e-9)
        for step in chain:
            S = take(S, *step)[0]
        mass, tail, errors = Figure().subplots(3)
        rr.plots.mass(S, mass)
        rr.plots.tail(S, tail)
        rr.plots.errors(S, {"itself": S}, errors)
    for ax in (mass, errors):
        assert ax.get_xlim()[0] <= S.ppf(0.5) <= ax.get_xlim()[1]
    x, y = tail.lines[0].get_data()
    assert np.nan_to_num(y) == pytest.approx(S.sf(x), rel=1e-9, abs=max(S.tail, 1e-30))
