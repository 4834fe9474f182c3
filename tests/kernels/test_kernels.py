"""What the kernels must do that a final result would not show."""

import numpy as np
import pytest

import riskrepro as rr
from riskrepro.kernels import arrays, convolution, tilting
from riskrepro.kernels.window import Window
from tests.references import log_uniform


def test_tiled_products_are_the_plain_ones():
    g = np.random.default_rng(0)
    a, b = g.random(5000), g.random(700)
    assert convolution.convolve(a, b) == pytest.approx(np.convolve(a, b), rel=1e-13)
    a, b = g.random((301, 40)), g.random((40, 203))
    assert np.allclose(arrays.matmul(a, b), a @ b, rtol=1e-13)


@pytest.mark.parametrize("highest", [0.03, 0.5])
def test_the_sketch_lies_just_above_the_cumulant_function(highest):
    g = np.random.default_rng(1)
    q, amount = log_uniform(g, 1e-4, highest, 50_000), np.ceil(g.lognormal(4, 1, 50_000))
    theta = np.array([-3e-3, -1e-4, 1e-4, 1e-3])
    true = np.log1p(q * np.expm1(theta[:, None] * amount)).sum(axis=1)
    sketched = tilting.sketch(rr.Portfolio(q, amount)._groups)(theta)[0]
    assert np.all(sketched >= true)
    assert sketched == pytest.approx(true, rel=0.01)


def test_the_depth_is_where_the_errors_reach_the_ninth_digit():
    masses = 0.9 * 0.1 ** np.arange(60.0)
    assert Window(0, masses, 1e-12 * masses).depth(1e-30) == 1e-30
    assert 1e-11 <= Window(0, masses, np.full(60, 1e-22)).depth(1e-30) <= 1e-9
