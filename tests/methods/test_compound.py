import math

import mpmath
import numpy as np
import pytest
from scipy import special, stats

import riskrepro as rr
from riskrepro.kernels import costs
from riskrepro.kernels.random_sum import RandomSum
from riskrepro.methods.compound import nfold
from tests import references
from tests.references import assert_promise, mixture

pytestmark = pytest.mark.filterwarnings("ignore::riskrepro.errors.RoundingWarning")

W1 = np.array([0, 6, 35, 43, 36, 20]) / 140
SEVERITIES = {
    "positive": W1,
    "with zero": [0.3, 0.1, 0, 0.4, 0.2],
    "gaps": [0, 0, 0, 0.5, 0, 0, 0, 0.5],
}
COUNTS = {
    "poisson": stats.poisson(12),
    "large poisson": stats.poisson(mu=900),
    "binomial": stats.binom(400, 0.01),
    "negative binomial": stats.nbinom(n=4.5, p=0.4),
    "geometric from 1": stats.geom(0.5),
    "geometric from 0": stats.geom(0.5, -1),
    "logarithmic": stats.logser(0.6),
}


def masses_of(law, p0=None):
    masses = law.pmf(np.arange(1600))
    if p0 is not None:
        masses = np.r_[p0, (1 - p0) * masses[1:] / masses[1:].sum()]
    return masses[: np.flatnonzero(masses > 1e-60)[-1] + 1]


@pytest.mark.parametrize("p0", [None, 0, 0.4])
@pytest.mark.parametrize("severity", SEVERITIES)
@pytest.mark.parametrize("count", COUNTS)
def test_every_method_keeps_the_promise(count, severity, p0):
    law = COUNTS[count]
    reference = mixture(masses_of(law, p0), SEVERITIES[severity])
    if p0 is not None:
        law = rr.zero_modified(law, p0) if p0 else rr.zero_truncated(law)
    for method in ("auto", "panjer", "fft"):
        assert_promise(rr.compound(law, SEVERITIES[severity], method=method), reference)


@pytest.mark.parametrize("method", ["auto", "fft"])
@pytest.mark.parametrize(
    "law", [stats.randint(3, 200), stats.poisson(20, loc=2), stats.betabinom(90, 2, 3)]
)
def test_any_other_count(law, method):
    reference = mixture(masses_of(law), SEVERITIES["with zero"])
    for count in (law, masses_of(law)):
        assert_promise(rr.compound(count, SEVERITIES["with zero"], method=method), reference)
    assert rr.compound(law, W1).ppf([0, 1]).tolist() == [law.support()[0], 5 * law.support()[1]]


@pytest.mark.parametrize("method", ["auto", "panjer", "fft"])
def test_the_promise_at_1e_200(method):
    S = rr.compound(stats.poisson(140), W1, method=method, tail=1e-200)
    assert_promise(S, mixture(stats.poisson(140).pmf(np.arange(800)), W1, 1e-230), 1e-200)


def test_cases_that_other_libraries_get_wrong():
    assert rr.compound(stats.poisson(745), [0, 1]).ppf(0.995) == 816
    S = rr.compound(stats.poisson(140), W1)
    assert (S.mean(), S.ppf(0.995)) == (pytest.approx(449, rel=1e-13), 556)
    assert rr.compound(stats.nbinom(5, 0.5), [0, 1]).ppf(0.7255859375) == 6


def test_the_unstable_binomial_is_right_or_refused():
    count, severity = stats.binom(100, 0.9), [0, 0.5, 0, 0, 0, 0.5]
    S = rr.compound(count, severity)
    assert S.ppf(0.995) == 324
    assert_promise(S, mixture(count.pmf(range(101)), severity))
    with pytest.raises(rr.InputError, match="unstable"):
        rr.compound(count, severity, method="panjer")
    severity = {1: 4 / 31, 5: 7 / 31, 7: 9 / 31, 8: 5 / 31, 400: 6 / 31}
    with pytest.raises(rr.InputError, match="unstable"):
        rr.compound(stats.binom(500, 1), severity, method="panjer")


def test_a_near_certain_binomial_keeps_its_lower_tail():
    count, severity = stats.binom(4, 1 - 1e-9), [1e-12, 0.5, 0.5 - 1e-12]
    numbers = references.binomial(4, 1 - 1e-9, 0)[1]
    assert_promise(rr.compound(count, severity), mixture(numbers, severity))


@pytest.mark.parametrize("rate", [1e-12, 745, 1e5, 2e9])
def test_poisson_against_mpmath(rate):
    S = rr.compound(stats.poisson(rate), [0, 1])
    assert (S.tail, S.ppf(0), S.ppf(1)) == (1e-30, 0, math.inf)
    for x in np.round(np.maximum(rate + np.linspace(-10, 10, 5) * rate**0.5, 1)):
        true = mpmath.exp(x * mpmath.log(rate) - rate - mpmath.loggamma(x + 1))
        assert S.pmf(x) == pytest.approx(float(true), rel=3e-10, abs=0)


@pytest.mark.parametrize("rate", [1e-7, 1e-9, 1e-13])
def test_a_truncated_count_that_is_nearly_always_1(rate):
    S = rr.compound(rr.zero_truncated(stats.poisson(rate)), [0, 1], tail=1e-100)
    assert (S.tail, S.sf(1)) == (1e-100, pytest.approx(rate / 2, rel=1e-6, abs=0))


def test_recursion_and_transform_agree_on_a_long_severity():
    severity = np.r_[0, np.ones(300) / 300]
    recursive = rr.compound(stats.poisson(1000), severity, method="panjer")
    S = rr.compound(stats.poisson(1000), severity, method="fft")
    assert_promise(S, (int(recursive.points[0]), recursive.masses))


@pytest.mark.parametrize("count", [stats.poisson(3), stats.nbinom(2, 0.7)])
def test_a_sparse_severity(count):
    severity = np.bincount([1, 90, 701], [0.5, 0.3, 0.2])
    S = rr.compound(count, severity, method="panjer", tail=1e-12)
    assert_promise(S, mixture(count.pmf(range(50)), severity), 1e-12)


def test_a_severity_on_a_coarser_lattice_than_its_unit():
    severity = np.bincount([300, 500], [0.5, 0.5])
    S, coarse = (
        rr.compound(stats.poisson(900), severity),
        mixture(masses_of(stats.poisson(900)), severity[::100]),
    )
    assert S.masses[::100].sum() == pytest.approx(1)
    assert_promise(S.cover(share=0.01), (coarse[0] * 100, np.kron(coarse[1], np.eye(100)[0])))


def test_a_heavy_tail():
    claim = rr.discretize(stats.lognorm(2), 1, limit=10_000)
    S = rr.compound(stats.poisson(50), claim)
    # Panjer's recursion in its plainest form, far enough to reach 1e-30.
    weights, masses = 50 * claim.points * claim.masses, np.zeros(10_000 + 140_000)
    masses[10_000], backwards = math.exp(-50 * claim.sf(0)), weights[:0:-1].copy()
    for x in range(1, 140_000):
        masses[10_000 + x] = backwards @ masses[x : 10_000 + x] / x
    assert_promise(S, (0, masses[10_000:]))


def long_severity(kind):
    x = np.arange(1.0, 2501)
    masses = np.r_[0, x**-4.5 if kind != "lognormal" else stats.lognorm(0.5, scale=5).pdf(x)]
    if kind == "limit":
        masses[-1] *= 700
    if kind == "gaps":
        masses[np.arange(2501) % 3 > 0] = masses[500:1500] = 0
        masses[-2] = 1e-15
    return masses / masses.sum()


@pytest.mark.parametrize("kind", ["lognormal", "limit", "gaps"])
@pytest.mark.parametrize(
    "count", [stats.poisson(2), stats.nbinom(0.5, 0.8), stats.binom(21, 0.1), stats.randint(2, 9)]
)
def test_a_long_slowly_falling_severity(monkeypatch, count, kind):
    monkeypatch.setattr(RandomSum, "_convolution_seconds", lambda self: math.inf)
    monkeypatch.setattr(costs, "transform_seconds", lambda *_: math.inf)
    severity = long_severity(kind)
    assert_promise(rr.compound(count, severity), mixture(masses_of(count), severity, 1e-45))


def test_a_rare_lognormal_claim_far_out():
    law = stats.lognorm(0.7, scale=3.16e6)
    S = rr.compound(stats.poisson(0.01), rr.discretize(law, 1e6, method="up"))
    # One claim does it, or one beside an ordinary other.
    k = np.arange(1, 500) * 1e6
    two = 2 * (law.sf(k - 1e6) - law.sf(k)) @ law.sf(1e9 - k)
    true = stats.poisson(0.01).pmf([1, 2]) @ [law.sf(1e9), two]
    assert (S.tail, S.sf(1e9)) == (1e-30, pytest.approx(true, rel=1e-4, abs=0))


def test_asking_for_more_never_gives_less():
    claim = rr.discretize(stats.lognorm(0.5, scale=10), 1)
    with pytest.warns(rr.AccuracyWarning):
        deep = rr.compound(stats.poisson(0.01), claim, method="fft")
    assert deep.tail <= rr.compound(stats.poisson(0.01), claim, method="fft", tail=1e-6).tail


def test_a_geometric_number_of_exponential_claims():
    # P(S > x) = (1 − p) exp(−p x); rounding down and up must bracket it.
    count, x = stats.geom(0.25, loc=-1), np.array([1, 10, 100, 250])
    low, mid, high = (
        rr.compound(count, rr.discretize(stats.expon(), 0.01, method=method))
        for method in ("down", "mean", "up")
    )
    true = 0.75 * np.exp(-0.25 * x)
    assert np.all((low.sf(x) < true) & (true < high.sf(x)))
    assert mid.stop_loss(x) == pytest.approx(4 * true, rel=5e-4, abs=0)
    # Rounded up, an exponential claim is geometric, and so is the total.
    assert high.sf(x) == pytest.approx(
        0.75 * (1 + 0.25 * math.expm1(-0.01)) ** (100 * x), rel=1e-9, abs=0
    )


def test_a_poisson_number_of_gamma_claims():
    n, d = np.arange(1, 200)[:, None], np.array([10, 30, 60, 200])
    excess = 2 * n * special.gammaincc(2 * n + 1, d) - d * special.gammaincc(2 * n, d)
    true = (stats.poisson(10).pmf(n) * excess).sum(axis=0)
    errors = [
        rr.compound(stats.poisson(10), rr.discretize(stats.gamma(2), unit)).stop_loss(d) / true - 1
        for unit in (0.04, 0.02)
    ]
    assert np.all((errors[1] > 0) & (errors[1] < 2e-3))
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.01)  # the error is of second order


@pytest.mark.parametrize("method", ["auto", "panjer", "fft"])
def test_n_fold_convolution(method):
    pmf = [0, 0, 0.9, 0.06, 0.04]
    S = nfold(pmf, 60, method=method, tail=1e-15)
    assert_promise(S, references.severities([1], [pmf], 60), 1e-15)
    assert S.ppf([0, 1]).tolist() == [120, 240]


def test_a_depth_out_of_reach_is_stated_and_holds():
    claim = rr.discretize(stats.pareto(6), 1, limit=3000)
    with pytest.warns(rr.AccuracyWarning, match="only for tail probabilities down to"):
        S = rr.compound(stats.poisson(5), claim, method="fft")
    truth = rr.compound(stats.poisson(5), claim, method="panjer")
    assert 1e-30 < S.tail < 1e-2
    assert references.worst_error(S, 0, truth.masses, S.tail) < 1e-9


def test_a_severity_passes_on_its_own_depth():
    claim = rr.exact(100 * references.gerber(), tail=1e-10)
    with pytest.warns(rr.AccuracyWarning):
        assert 1e-14 < rr.compound(stats.poisson(2), claim).tail <= 1e-10
    for method in (rr.exact, rr.collective):
        with pytest.warns(rr.AccuracyWarning):
            assert 1e-14 < method(rr.Portfolio.from_severities(0.5, claim, 4)).tail <= 1e-10


@pytest.mark.parametrize("count", [[1], stats.poisson(0), stats.binom(0, 0.5), stats.nbinom(3, 1)])
def test_no_claims(count):
    assert rr.compound(count, W1).ppf(1) == rr.compound(stats.poisson(3), [1]).ppf(1) == 0


@pytest.mark.parametrize(
    ("count", "severity", "options", "message"),
    [
        (stats.poisson(2), [0.5, 0.48], {}, "severity sums to 0.98"),
        (stats.poisson(2), [0.5, math.nan], {}, r"severity\[1\] is nan"),
        (stats.poisson(2), [1.1, -0.1], {}, r"severity\[0\] is 1.1"),
        (stats.poisson(2), stats.gamma(2), {"unit": 5}, "discretize"),
        (stats.poisson(2), [[0, 1]], {}, "list of probabilities"),
        (stats.poisson(2), rr.hipp(references.gerber()), {}, "signed"),
        (stats.poisson(2), rr.Distribution([0, 1], unit=5), {"unit": 2}, "has its own"),
        (stats.poisson(2), W1, {"unit": 0}, "unit is 0"),
        (stats.poisson(2), W1, {"method": "exact"}, "method must be one of"),
        (stats.poisson(-2), W1, {}, r"invalid parameters: poisson\(mu=-2\)"),
        (stats.binom(2.5, 0.5), W1, {}, "invalid parameters"),
        (stats.poisson([1, 2]), W1, {}, "single number"),
        (stats.poisson, W1, {}, "with its parameters"),
        (stats.poisson(2, loc=-1), W1, {}, "starts at -1"),
        (stats.gamma(2), W1, {}, "discrete"),
        (stats.zipf(2.5), W1, {}, "still has mass beyond"),
        (stats.Binomial(n=10, p=1.3), W1, {}, "invalid parameters"),
        (stats.rv_discrete(values=([0, 1.5], [0.5, 0.5])), W1, {}, "can be 1.5"),
        (stats.poisson(2), stats.poisson(2, loc=-1), {}, "cannot be negative"),
        (stats.poisson(2), stats.poisson(2), {"unit": 10}, "takes no unit"),
        (stats.poisson(2), rr.Distribution([0.5, 0.5]) + -1, {}, "cannot be negative"),
        (140, W1, {}, "count is 140"),
        ([0.5, 0.2, 0.3], W1, {"method": "panjer"}, "Panjer's recursion needs"),
        (stats.poisson(1e300), W1, {}, "lattice points"),
        (stats.poisson(1e15), W1, {}, "unit of [0-9]+ or more would fit, but would distort"),
        (stats.poisson(1e5), {10**6: 0.5, 10**6 + 1: 0.5}, {}, "Put the severity on a unit"),
    ],
)
def test_bad_input(count, severity, options, message):
    with pytest.raises(rr.InputError, match=message):
        rr.compound(count, severity, **options)
