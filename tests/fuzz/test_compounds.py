"""Every call that takes a number of claims, or the law of one."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import riskrepro as rr
from tests import strategies as users
from tests.fuzz.oracles import assert_transform, atoms, fuzz, numbers, outcome, survival


def assert_compound(S, n, chances, amounts, masses):
    steps = np.rint(amounts / S.unit)

    def cumulant(z):
        with np.errstate(all="ignore"):
            terms = np.log(chances) + np.where(n > 0, n * np.log(masses @ np.exp(z * steps)), 0)
        if n[-1] > 250 and chances[-1] < 1e-30 and not terms.real[-1] < terms.real.max() - 40:
            return math.inf if np.isreal(z) else np.log(np.exp(terms).sum())  # it may diverge
        return terms.real.max() + np.log(np.exp(terms - terms.real.max()).sum())

    assert_transform(S, cumulant)


@fuzz
@given(
    users.counts(),
    users.one_of(None, None, 0, 0.4),
    users.severities,
    users.one_of("auto", "auto", "fft", "panjer"),
)
def test_compound_of_listed_claims(recipe, p0, severity, method):
    with outcome("lattice points|Panjer's recursion"):
        count, n, chances = numbers(recipe, p0)
        S = rr.compound(count, severity.given(), method=method)
    assert_compound(S, n, chances, *severity.atoms())


@fuzz
@given(
    users.continuous_laws(),
    users.one_of(0.3, 0.01, 4),
    users.one_of(None, 30, 3000),
    users.one_of("up", "down", "round", "mean"),
)
def test_discretize(recipe, step, cap, method):
    law = users.law(recipe)
    unit, sf = float(f"{step * law.median():.1g}"), survival(law)
    limit = cap and cap * unit
    with outcome("reaches too far"):
        X = rr.discretize(law, unit, method=method, limit=limit)
    last = len(X.masses) + X.points[0] / unit
    for k in np.unique(np.geomspace(1, 2 * last, 8).astype(int)) - 1:
        if k >= (cap or math.inf):
            assert X.sf(k * unit) == 0
            continue
        # SciPy's own survival functions of these two are 1 - cdf.
        exact = {"fisk": 1, "burr": 2}.get(getattr(getattr(law, "dist", None), "name", ""))
        if exact:

            def sf(x, power=exact):
                with np.errstate(divide="ignore", over="ignore"):
                    return -np.expm1(
                        -power * np.log1p(np.float64(x / law.kwds["scale"]) ** -law.args[0])
                    )

        if method == "mean":
            kinks = [x for x in np.divide(law.support(), unit) if k < x < k + 1] or None
            true, doubt, *_ = integrate.quad(
                lambda t: sf(t * unit),
                k,
                k + 1,
                epsabs=0,
                epsrel=1e-11,
                points=kinks,
                full_output=True,
            )
        else:
            true, doubt = sf((k + {"up": 0, "round": 0.5, "down": 1}[method]) * unit), 0
        assert X.sf(k * unit) == pytest.approx(true, rel=2e-9, abs=10 * doubt + 1e-9 * X.tail)


@fuzz
@given(
    users.counts(100),
    users.continuous_laws(heavy=users.LONG),
    users.one_of(100, 3000) if users.LONG else st.just(30),
    st.none() | users.covers,
)
def test_compound_of_discretized_and_covered_claims(count_recipe, recipe, points, terms):
    law = users.law(recipe)
    unit = float(f"{law.median() / 4:.1g}")
    with outcome("lattice points|reaches too far"):
        count, n, chances = numbers(count_recipe)
        X = rr.discretize(law, unit, limit=None if points == 100 else points * unit)
        X = terms.of(X, 4 * unit) if terms else X
        S = rr.compound(count, X)
    assert_compound(S, n, chances, *atoms(X))


@fuzz
@given(
    users.counts(30),
    users.counts(30),
    users.severities,
    users.one_of(0, 0.5, 3),
    users.one_of(0, 1, 4),
)
def test_stop_loss_bounds(p, q, severity, retention, r):
    p, q, claim, (amounts, masses) = users.law(p), users.law(q), severity.given(), severity.atoms()
    x = retention * (amounts @ masses)
    with outcome():
        lower, upper = rr.stop_loss_bounds(p, q, claim, x, r)
        first, second = (rr.compound(count, claim, tail=1e-9).stop_loss(x) for count in (p, q))
    noise = 1e-9 * (first + second + amounts.max())
    assert lower - noise <= first - second <= upper + noise
