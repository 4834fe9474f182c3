import numpy as np
import pytest
from matplotlib.figure import Figure

import riskrepro as rr
from tests.references import gerber


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_million_masses_are_thinned_without_losing_a_spike(ax):
    masses = np.ones(10**6)
    masses[123_457] = 50
    assert rr.plots.mass(rr.Distribution(masses / masses.sum()), ax, "spiky") is ax
    x, y = ax.lines[0].get_data()
    assert len(x) < 5000
    assert x[y.argmax()] == 123_457
    assert ax.get_legend().get_texts()[0].get_text() == "spiky"


def test_the_tail_is_drawn_as_deep_as_it_holds(ax):
    S = rr.exact(100 * gerber())
    x, y = rr.plots.tail(S, ax).lines[0].get_data()
    assert np.array_equal(y, S.sf(x))
    assert 1e-30 <= y.min() < 1e-29
    assert ax.get_yscale() == "log"


def test_errors_are_approximate_less_exact(ax):
    truth, model = rr.exact(gerber()), rr.normal(gerber())
    x, y = rr.plots.errors(truth, {"normal": model}, ax).lines[-1].get_data()
    assert np.array_equal(y, model.cdf(x) - truth.cdf(x))


@pytest.mark.parametrize("plot", [rr.plots.mass, rr.plots.tail])
def test_a_certain_total_can_be_drawn_but_a_portfolio_cannot(ax, plot):
    plot(rr.Distribution([0, 1]), ax).figure.draw_without_rendering()
    with pytest.raises(rr.InputError, match="exact"):
        plot(gerber(), ax)
