import numpy as np
import pytest

from riskrepro.kernels import long_convolution, screening
from riskrepro.kernels.claim_sketch import sketched
from riskrepro.kernels.window import Window

X = np.arange(1.0, 6001)
SHAPES = {
    "power": X**-12,
    "hump": np.exp(-((X - 3000) ** 2) / 1e5),
    "spikes": X**-3 * (np.random.default_rng(0).random(6000) < 0.01),
    "every seventh": np.exp(-X / 100) * (X % 7 == 0),
}


@pytest.mark.parametrize("b", SHAPES)
@pytest.mark.parametrize("a", SHAPES)
def test_sums_from_either_end_keep_their_digits(a, b):
    true = np.convolve(SHAPES[a], SHAPES[b][:4500])
    found = long_convolution.stretch(SHAPES[a], SHAPES[b][:4500], 0, len(true), 0.0)
    for way in (1, -1):
        np.testing.assert_allclose(found[::way].cumsum(), true[::way].cumsum(), rtol=1e-10)
    assert found.min() >= 0
    assert not found[true == 0].any()


@pytest.mark.parametrize("shape", ["power", "hump"])
def test_a_sketch_keeps_the_mean_and_bounds_the_cumulants(shape):
    masses, theta = SHAPES[shape] / SHAPES[shape].sum(), np.linspace(-0.02, 0.02, 21)
    value, mean = sketched(Window(1, masses)).cumulants(theta)
    true = np.log(np.exp(theta[:, None] * X) @ masses)
    assert mean[10] == pytest.approx(masses @ X, rel=1e-12)
    assert np.all((true - 1e-14 <= value) & (value < true + 0.2))


def test_screening_finds_every_frequency_that_matters():
    values = np.bincount([7, 14, 15, 70], [900, -40, 30, 20]).astype(float)
    real = np.fft.rfft(values, 2**15).real - values.sum()
    k, found, _ = screening.lively(values, 2**15, -0.3)
    assert set(np.flatnonzero(real > -0.3)) <= set(k)
    assert found.real == pytest.approx(real[k], abs=1e-10)
    bounds = screening.ceilings(np.arange(71), values, 1.0, 1e6)
    arc = np.minimum(np.arange(len(real)) * len(bounds) // 2**14, len(bounds) - 1)
    assert np.all(real <= bounds[arc])
