import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import riskrepro as rr
from riskrepro.model.gridless.result import Continuous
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


def test_negative_totals_are_drawn_where_they_lie(ax):
    profit = 150.5 - rr.Distribution([0.5, 0.25, 0.25], unit=100)
    assert rr.plots.mass(profit, ax).lines[0].get_xdata().tolist() == [-49.5, 50.5, 150.5]
    assert rr.plots.tail(profit, ax).lines[1].get_xydata().tolist() == [[-49.5, 0.75], [50.5, 0.5]]


def test_a_continuous_total_is_a_density_and_its_atoms(ax):
    capped = Continuous(stats.expon()).cover(limit=2) - 1
    x, density = rr.plots.mass(capped, ax).lines[0].get_data()
    assert density == pytest.approx(np.exp(-x - 1), rel=1e-4)
    assert [(text.get_text(), text.xy[0]) for text in ax.texts] == [("P = 0.135", 1)]
    x, y = rr.plots.tail(capped, Figure().subplots()).lines[0].get_data()
    assert (y == pytest.approx(np.exp(-x - 1)), x[-1]) == (True, 1)
    rr.plots.mass(Continuous(stats.expon()).cover(share=0), ax).figure.draw_without_rendering()


def test_a_heavy_tail_gets_a_logarithmic_axis(ax):
    heavy, other = Continuous(stats.lomax(1.5)), stats.lomax(2)
    x, y = rr.plots.errors(heavy, {"lighter": other}, ax).lines[-1].get_data()
    assert y == pytest.approx((1 + x) ** -1.5 - (1 + x) ** -2, abs=1e-12)
    assert (ax.get_xscale(), x[-1] > 1000) == ("log", True)
