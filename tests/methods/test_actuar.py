"""Against figures from actuar; actuar.R made actuar.json, which names the version."""

import json
from pathlib import Path

import pytest
from scipy import stats

import riskrepro as rr

FIGURES = json.loads(Path(__file__).with_name("actuar.json").read_text())
SEVERITY = [0.1, 0.2, 0.3, 0, 0.4]
COUNTS = {
    "poisson": stats.poisson(6),
    "binomial": stats.binom(30, 0.2),
    "negative binomial": stats.nbinom(3, 0.4),
    "geometric": stats.geom(0.3, loc=-1),
    "zero-truncated poisson": rr.zero_truncated(stats.poisson(2)),
    "zero-truncated negative binomial": rr.zero_truncated(stats.nbinom(3, 0.4)),
    "zero-modified binomial": rr.zero_modified(stats.binom(30, 0.2), 0.25),
    "zero-modified logarithmic": rr.zero_modified(stats.logser(0.7), 0.25),
}


@pytest.mark.parametrize("name", COUNTS)
def test_compound(name):
    S = rr.compound(COUNTS[name], SEVERITY)
    ours = [*S.cdf([0, 3, 10, 25]), S.ppf(0.99), S.cte(0.99)]
    assert ours == pytest.approx(FIGURES[name], rel=1e-9)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("mean", "unbiased"), ("round", "rounding"), ("down", "upper"), ("up", "lower")],
)
def test_discretize(ours, theirs):
    claim = rr.discretize(stats.gamma(2, scale=3), 0.5, method=ours)
    assert claim.pmf([0, 0.5, 1, 5, 20]) == pytest.approx(FIGURES[theirs], rel=1e-9)


def test_moment_approximations():
    S = rr.compound(COUNTS["poisson"], SEVERITY)
    assert rr.normal(S).cdf([20, 35]) == pytest.approx(FIGURES["normal"], rel=1e-12)
    assert rr.normal_power(S).cdf([20, 35]) == pytest.approx(FIGURES["npower"], rel=1e-12)
