import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskrepro as rr
from tests.references import assert_promise, mixture


@pytest.mark.parametrize(
    ("severity", "mean"),
    [
        (pd.Series([100, 100, 200, 500]).value_counts(normalize=True), 225),
        ({0.5: 0.5, 2.25: 0.5}, 1.375),
        (np.float32([0.1, 0.2, 0.7]), 1.6),
        (rr.Distribution([0.5, 0.5], unit=10) + 3, 8),
        (stats.rv_discrete(values=([1e3, 2.5e3, 1e6], [0.6, 0.399, 0.001])), 2597.5),
        (stats.Binomial(n=10, p=0.3), 3),
        (stats.poisson(4, loc=0.5), 4.5),
        (stats.randint(1000, 1005), 1002),
    ],
)
def test_every_kind_of_severity(severity, mean):
    assert rr.compound(stats.poisson(2), severity).mean() == pytest.approx(2 * mean, rel=1e-12)
    assert rr.Portfolio.from_severities(0.1, severity).mean() == pytest.approx(0.1 * mean)


def test_a_discrete_law_keeps_the_promise_and_its_support():
    S = rr.compound(stats.binom(3, 0.5), stats.geom(0.1))
    assert_promise(S, mixture([1 / 8, 3 / 8, 3 / 8, 1 / 8], stats.geom(0.1).pmf(range(2000))))
    assert S.ppf(1) == math.inf
    assert rr.compound([0, 1], stats.binom(5000, 0.5)).ppf([0, 1]).tolist() == [0, 5000]


def test_a_discrete_law_that_was_cut_short_says_so():
    with pytest.warns(rr.AccuracyWarning):
        assert rr.compound(stats.poisson(2), stats.geom(0.2), tail=1e-200).tail > 1e-200
