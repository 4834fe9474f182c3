import math

import numpy as np
import pytest
from scipy import stats

import riskrepro as rr
from riskrepro.model.scipy_laws import adapted

new_style = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")


@pytest.mark.parametrize(
    "make",
    [
        lambda: stats.binom(2, 0.5),
        lambda: stats.rv_discrete(values=([0, 1, 2], [0.25, 0.5, 0.25])),
        lambda: stats.rv_discrete(values=([-1, 0, 1], [0.25, 0.5, 0.25]))(loc=1),
        pytest.param(lambda: stats.Binomial(n=2, p=0.5), marks=new_style),
    ],
)
def test_a_discrete_law_is_a_step_function(make):
    law, x = adapted(make()), [-1, 0, 0.5, 1, 1.5, 2, 3]
    assert (law.discrete, law.low, law.high) == (True, 0, 2)
    assert 4 * law.cdf(x) == pytest.approx([0, 1, 1, 3, 3, 4, 4])
    assert 4 * law.sf(x) == pytest.approx([4, 3, 3, 1, 1, 0, 0])
    assert 4 * law.pmf(x) == pytest.approx([0, 1, 0, 2, 0, 1, 0])


@pytest.mark.parametrize(
    "make",
    [
        lambda: stats.uniform,
        lambda: stats.beta(1, b=1),
        lambda: stats.rv_histogram(([1, 1], [0, 0.5, 1]), density=False),
        pytest.param(lambda: 0.5 * stats.Uniform(a=0, b=2), marks=new_style),
        pytest.param(
            lambda: stats.Mixture([stats.Uniform(a=0, b=0.5), stats.Uniform(a=0.5, b=1)]),
            marks=new_style,
        ),
    ],
)
def test_continuous_laws(make):
    law = adapted(make())
    assert (law.discrete, law.low, law.high) == (False, 0, 1)
    found = [f(0.2) for f in (law.cdf, law.sf, law.ppf, law.isf, law.pdf, law.pmf)]
    assert [*found, law.mean(), law.var()] == pytest.approx([0.2, 0.8, 0.2, 0.8, 1, 0, 0.5, 1 / 12])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: stats.gamma, "with its parameters"),
        (lambda: stats.poisson([1, 2]), "one law"),
        (lambda: stats.norm(0, -1), r"invalid parameters: norm.*scale=-1"),
        (lambda: stats.poisson(math.inf), "mu=inf"),
        (lambda: np.ones(3), "must be a SciPy law"),
        pytest.param(lambda: stats.Binomial(n=10, p=1.3), "invalid parameters", marks=new_style),
        pytest.param(lambda: stats.Normal, "with its parameters", marks=new_style),
    ],
)
def test_refusals(make, message):
    with pytest.raises(rr.InputError, match=message):
        adapted(make())
