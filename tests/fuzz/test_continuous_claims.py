"""Compounds of continuous claims: by closed forms, by quadrature, and between two lattices."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import special, stats

import riskrepro as rr
from tests import strategies as users
from tests.fuzz.oracles import fuzz, numbers, outcome, survival

levels = users.levels | users.one_of(0.001, 1 - 1e-6)


@fuzz
@given(
    users.counts(),
    users.one_of(None, None, 0, 0.4),
    users.one_of(2, 0.25, 30),
    levels,
    st.none() | users.covers,
)
def test_gamma_claims_with_any_count_and_a_cover_on_the_total(recipe, p0, shape, level, terms):
    count, n, chances = numbers(recipe, p0)
    shapes, chances = n[n > 0] * shape, chances[n > 0]

    def sf(x):
        return chances @ special.gammaincc(shapes, x / 1000)

    def premium(x):
        return 1000 * (chances * shapes) @ special.gammaincc(shapes + 1, x / 1000) - x * sf(x)

    with outcome() as warned:
        S = rr.compound(count, stats.gamma(shape, scale=1000))
        risk, shortfall = S.ppf(level), S.tvar(level)
        found = S.mean(), S.sf(0), S.sf(risk), S.stop_loss(risk)
        covered = terms and terms.of(S, found[0]).mean()
    assume(not warned)
    assert found == pytest.approx((premium(0), sf(0), sf(risk), premium(risk)), rel=1e-6)
    assert sf(risk * (1 + 1e-6)) <= (1 - level) * (1 + 1e-12)
    assert not risk or sf(risk * (1 - 1e-6)) >= (1 - level) * (1 - 1e-12)
    assert shortfall == pytest.approx(risk + premium(risk) / (1 - level), rel=1e-6)
    if terms:
        d, limit = terms.edges(found[0])
        top = 1e300 if limit is None else max(d, limit + d * (not terms.franchise))
        true = (
            premium(d)
            - premium(top)
            + terms.franchise * min(d, top if limit is None else limit) * sf(d)
        )
        assert covered == pytest.approx(terms.share * true, rel=1e-6, abs=1e-12 * found[0])


@fuzz
@given(users.continuous_laws(), levels)
def test_two_claims_of_any_law(recipe, level):
    law = users.law(recipe)
    with outcome() as warned:
        S = rr.Continuous(law) + rr.compound([0, 1], law)
        x = S.ppf(level)
        found = S.sf(x)
    assume(not warned)
    sf, quantile = survival(law), law.ppf if hasattr(law, "ppf") else law.icdf
    # The smaller claim is below x / 2, or both are above.
    t, depth = np.linspace(-3, 3, 1025), -np.log(sf(x / 2))
    share = special.expit(np.pi * np.sinh(t))  # of the depth; nodes crowd at both ends
    weights = depth * np.exp(-depth * share) * share * (1 - share) * np.pi * np.cosh(t)
    terms = (t[1] - t[0]) * weights * sf(x - quantile(-np.expm1(-depth * share)))
    true = 2 * terms.sum() + sf(x / 2) ** 2
    doubt = max(abs(terms.sum() - k * terms[::k].sum()) for k in (2, 3))
    assert [found, 1 - level] == pytest.approx(
        [true, true], rel=1e-5 if level > 0.9999 else 1e-6, abs=4 * doubt
    )


@fuzz
@given(users.counts(100), users.continuous_laws(), users.levels, st.none() | users.covers)
def test_any_count_of_any_covered_claim_lies_between_two_lattices(
    count_recipe, recipe, level, terms
):
    law, (count, n, chances) = users.law(recipe), numbers(count_recipe)
    typical, terms = float(law.median()), terms or users.Terms(0, None, 1, 1, False)
    with outcome() as warned:
        S = rr.compound(count, terms.of(rr.Continuous(law), typical))
        x = 1.0001 * S.ppf(level) or typical / 7
        found = S.cdf(x)
    assume(not warned)
    size, (d, limit) = 2**13, terms.edges(typical)
    paid = np.arange(size + 2) * (x / size / terms.share)
    below = law.cdf(np.maximum(paid, d) if terms.franchise else paid + d)
    masses = np.diff(np.where(paid >= (np.inf if limit is None else limit), 1, below), prepend=0)
    damping, bounds = np.exp(-6 * np.arange(size + 1) / size), []
    for rounded in (masses[:-1], np.append(masses[:2].sum(), masses[2:])):  # up, and down
        wave = np.fft.rfft(rounded * damping, 4 * size)
        kept = chances > 1e-12
        total = np.polyval(np.bincount(n[kept], chances[kept])[::-1], wave)
        bounds.append((np.fft.irfft(total)[: size + 1] / damping).sum())
    assert bounds[0] - 1e-6 <= found <= bounds[1] + 1e-6
    assert found >= level - 1e-6
