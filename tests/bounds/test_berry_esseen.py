import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskrepro as rr
from riskrepro.bounds import berry_esseen
from riskrepro.model.counts import Binomial, NegativeBinomial, Poisson

chances = st.floats(0.01, 0.99)
severities = (
    st.lists(st.integers(0, 9), min_size=4, max_size=4)
    .filter(any)
    .map(lambda weights: np.array([0, *weights]) / sum(weights))
)
policies = st.lists(st.tuples(chances, severities, st.integers(1, 3000)), min_size=1, max_size=3)
counts = st.one_of(
    st.builds(Binomial, st.integers(1, 5000), chances),
    st.builds(Poisson, st.floats(0.5, 2000)),
    st.builds(NegativeBinomial, st.integers(1, 2000), st.floats(0.01, 1)),
)


def absolute_third_moment(pmf):
    k = np.arange(len(pmf))
    return pmf @ np.abs(k - pmf @ k) ** 3


def test_the_distance_from_the_normal_counts_both_sides_of_a_jump():
    assert berry_esseen.normal_distance(rr.exact(rr.Portfolio(0.9, 7))) == pytest.approx(
        stats.norm.cdf(1 / 3) - 0.1
    )
    assert berry_esseen.normal_distance(rr.exact(rr.Portfolio(0.1, 7))) == pytest.approx(
        0.9 - stats.norm.cdf(-1 / 3)
    )


@given(policies)
def test_theorem_a1_is_the_papers_formula_and_bounds_the_true_error(rows):
    q, laws, count = map(list, zip(*rows, strict=True))
    book = rr.Portfolio.from_severities(q, laws, count, unit=2.5)
    third = sum(n * absolute_third_moment(np.r_[1 - p, p * law[1:]]) for p, law, n in rows)
    bound = berry_esseen.individual(book)
    assert bound == pytest.approx(6 * third * 2.5**3 / book.var() ** 1.5)
    # The best constant known is below 0.56, so the bound must hold with a tenth of Feller's 6.
    assert berry_esseen.normal_distance(rr.exact(book)) <= bound / 10


def test_theorem_a1_for_fixed_amounts_on_and_off_the_lattice():
    q = 0.2
    expected = 6 * (q**2 + (1 - q) ** 2) / math.sqrt(400 * q * (1 - q))
    assert berry_esseen.individual(rr.Portfolio(q, 50, 400)) == pytest.approx(expected)
    split = rr.Portfolio.from_severities(q, [[0, 0.75, 0.25]], 400)
    assert berry_esseen.individual(rr.Portfolio(q, 1.25, 400, unit=1)) == pytest.approx(
        berry_esseen.individual(split)
    )


def test_theorem_a1_fails_with_the_square_root_of_the_text_we_have():
    book = rr.Portfolio(0.5, 1, 10000)
    as_transcribed = 6 * math.sqrt(10000 / 8) / book.var() ** 1.5
    error = berry_esseen.normal_distance(rr.exact(book))
    assert as_transcribed < error < berry_esseen.individual(book)


@given(counts, severities)
def test_proposition_a3_bounds_the_true_error(count, pmf):
    severity = rr.Distribution(pmf)
    part, parts = berry_esseen.split(count, 100)
    piece, total = rr.compound(part, pmf), rr.compound(count, pmf)
    third = piece.masses @ np.abs(piece.points - piece.mean()) ** 3
    assert parts * piece.var() == pytest.approx(total.var())
    assert berry_esseen.piece_variance(part, severity) == pytest.approx(piece.var())
    assert third <= berry_esseen.piece_third_moment(part, severity)
    sharpest = 3 * third / piece.var() ** 1.5 / math.sqrt(parts)
    assert berry_esseen.normal_distance(total) <= sharpest / 6
    assert sharpest <= berry_esseen.random_sum(part, severity, parts)


def test_a9_is_four_times_the_two_third_moments_it_comes_from():
    count, pmf = np.array([0.1, 0.2, 0.3, 0.4]), np.array([0, 0.5, 0.3, 0.2])
    mean = pmf @ np.arange(4)
    deviations = sum(
        count[k] * pmf[list(claims)].prod() * sum(abs(y - mean) for y in claims) ** 3
        for k in range(4)
        for claims in itertools.product(range(4), repeat=k)
    )
    expected = 4 * (deviations + mean**3 * absolute_third_moment(count))
    assert berry_esseen.piece_third_moment(count, rr.Distribution(pmf)) == pytest.approx(expected)


def test_a_certain_total_has_no_normal_law():
    certain = rr.Portfolio(1, 3, 10)
    with pytest.raises(rr.InputError, match="variance"):
        berry_esseen.individual(certain)
    with pytest.raises(rr.InputError, match="variance"):
        berry_esseen.normal_distance(rr.exact(certain))
    with pytest.raises(rr.InputError, match="variance"):
        berry_esseen.random_sum([0, 1], certain.severity(), 10)
