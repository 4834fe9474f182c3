import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskrepro as rr
from riskrepro.methods.collective import fit
from tests.references import assert_promise, gerber, mixture

rows = st.lists(
    st.tuples(st.floats(1e-4, 0.95), st.integers(1, 12), st.integers(1, 60)), min_size=1, max_size=5
)


@given(rows)
def test_the_standard_models_overstate_the_variance_as_the_paper_says(rows):
    q, amount, count = np.array(rows).T
    book, mean = rr.Portfolio(q, amount, count), count @ (q * amount)
    for name, sign in (("binomial", -1), ("poisson", 0), ("negative_binomial", 1)):
        S = rr.collective(book, name)
        assert S.mean() == pytest.approx(mean, rel=1e-10)
        assert S.var() == pytest.approx(
            count @ (q * amount**2) + sign * mean**2 / count.sum(), 1e-9
        )


@given(rows)
def test_the_modified_models_match_mean_and_variance(rows):
    q, amount, count = np.array(rows).T
    book = rr.Portfolio(q, amount, count)
    mean, variance = count @ (q * amount), count @ (q * (1 - q) * amount**2)
    models = [("poisson", "modified"), ("binomial", "modified"), ("binomial", "reduced")]
    if variance > 1.01 * mean**2 / count.sum():
        models.append(("negative_binomial", "modified"))
    for name, link in models:
        S = rr.collective(book, name, link=link)
        assert (S.mean(), S.var()) == pytest.approx((mean, variance), rel=1e-9)


def test_a_modified_model_keeps_the_promise_on_multiples_of_gamma():
    severity = np.array([0, 6, 35, 43, 36, 20]) / 140
    gamma = 15.3003 / 16.09  # (3.13) in decimal arithmetic, which is exact here
    S = rr.collective(100 * gerber(), link="modified")
    assert S.unit == pytest.approx(gamma, rel=1e-14)
    assert_promise(S, mixture(stats.poisson(140 / gamma).pmf(range(450)), severity))


def test_the_number_of_trials_is_floored_or_rounded():
    assert fit(gerber(), "binomial", "reduced").count.trials == 25
    assert fit(gerber(), "binomial", "jewell_sundt").count.trials == 26


@pytest.mark.parametrize("link", ["standard", "modified", "reduced", "jewell_sundt"])
@pytest.mark.parametrize("q", [0.1, 0.3, 0.7])
def test_every_binomial_model_is_exact_for_like_policies(link, q):
    book = rr.Portfolio(q, 5, 49)
    assert rr.kolmogorov(rr.collective(book, "binomial", link=link), rr.exact(book)) < 1e-14


@pytest.mark.parametrize("link", ["modified", "reduced"])
def test_trials_are_added_until_q_over_gamma_is_below_1(link):
    book = rr.Portfolio(0.9, [1, 20], [19, 1])
    trials = fit(book, "binomial", link).count.trials
    second = 0.9 * 419

    def chance(n):
        return 18 / n / ((book.var() + book.mean() ** 2 / n) / second)

    assert trials > 20
    assert chance(trials) < 1 <= chance(trials - 1)
    assert rr.collective(book, "binomial", link=link).var() == pytest.approx(book.var())


@pytest.mark.parametrize(
    ("book", "count", "link", "message"),
    [
        (rr.Portfolio(0.6, 1, 10), "negative_binomial", "modified", "γ = -0.2"),
        (rr.Portfolio(0.5, 1, 10), "negative_binomial", "modified", "γ > 0"),
        (rr.Portfolio(1, [1, 2]), "poisson", "modified", "certain"),
        (rr.Portfolio(0.9, [1, 20], [19, 1]), "binomial", "jewell_sundt", "fewer than"),
        (gerber(), "poisson", "reduced", "binomial"),
        (gerber(), "Poisson", "standard", "count must be one of"),
        (gerber(), "poisson", None, "link must be one of"),
    ],
)
def test_a_model_that_does_not_exist(book, count, link, message):
    with pytest.raises(rr.InputError, match=message):
        rr.collective(book, count, link=link)
