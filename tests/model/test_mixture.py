import math

import numpy as np
import pytest
from scipy import stats

import riskrepro as rr
from riskrepro.model.mixture import mixture


def test_binomial_scenarios_to_their_far_tail():
    years = [rr.exact(rr.Portfolio(q, 1000, 10_000)) for q in (0.002, 0.005)]
    S, k = mixture(years, np.float32([0.98, 0.02])), np.arange(140)
    true = 0.98 * stats.binom.sf(k, 10_000, 0.002) + 0.02 * stats.binom.sf(k, 10_000, 0.005)
    assert S.sf(1000 * k) == pytest.approx(true, rel=1e-9, abs=0)
    assert (S.tail, S.ppf(1)) == (1e-30, 1e7)


def test_what_has_no_weight_decides_nothing():
    coin = rr.Distribution([0.5, 0.5])
    assert mixture([coin, math.pi * coin], [1, 0]).points.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("parts", "weights", "message"),
    [
        ([rr.Distribution([1])], [0.5, 0.5], "2 for 1"),
        ([rr.Distribution([1])] * 2, [2, 1], r"weights\[0\] is 2"),
        ([rr.Distribution([1])] * 2, [0.5, 0.4], "sums to 0.9"),
        ([stats.expon()], [1], "must be a Distribution"),
        ([], [], "one weight for each"),
    ],
)
def test_refusals(parts, weights, message):
    with pytest.raises(rr.InputError, match=message):
        mixture(parts, weights)
