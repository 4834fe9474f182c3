import numpy as np
import pytest
from scipy import stats

from riskrepro.summary import figures

HEADER = "q,amount,count\n"


def test_the_bars_and_the_tail_are_those_of_a_binomial(summary):
    binomial, law = summary(HEADER + "0.1,5,100000"), stats.binom(100_000, 0.1)
    heights, edges, _ = figures.histogram(binomial).axes[0].patches[0].get_data()
    assert heights == pytest.approx(np.diff(law.cdf(edges / 5)))
    assert heights.sum() > 0.998
    totals, chances = figures.tail(binomial).axes[0].lines[0].get_data()
    assert chances == pytest.approx(law.sf(totals / 5), rel=1e-9, abs=0)


def test_the_share_of_the_largest_policies(summary):
    variance, mean = (
        figures.concentration(summary(HEADER + "0.5,1,6\n0.5,9,0\n0.5,3,2")).axes[0].lines
    )
    assert mean.get_xydata()[[0, 1, -1]].tolist() == [[1, 3 / 12], [2, 6 / 12], [8, 1]]
    assert variance.get_ydata()[1] == 18 / 24


@pytest.mark.parametrize(
    ("rows", "unit"), [("0,5,1", None), ("1,5,1", None), ("0.5,5,0", None), ("1e-9,7,2", 10)]
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_portfolio_with_little_to_show_draws_without_a_warning(summary, rows, unit):
    found = summary(HEADER + rows, unit=unit, contributions=True)
    for draw in (figures.histogram, figures.tail, figures.concentration, figures.contributions):
        figure = draw(found)
        figure.draw_without_rendering()
        assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)


def test_both_tails_are_drawn_under_a_factor(summary):
    axes = figures.tail(summary(HEADER + "0.1,1,100", shock="1% x2")).axes[0]
    calm, struck = stats.binom(100, 0.1), stats.binom(100, 0.2)
    (x, dependent), (_, independent) = (line.get_data() for line in axes.lines[:2])
    assert dependent == pytest.approx(0.99 * calm.sf(x) + 0.01 * struck.sf(x))
    assert independent[:20] == pytest.approx(calm.sf(x[:20]))


def test_the_curves_by_return_period(summary):
    axes = figures.return_periods(summary("frequency,amount\n0.1,7")).axes[0]
    (years, aggregate), (_, occurrence) = (line.get_data() for line in axes.lines)
    assert np.array_equal(aggregate, 7 * stats.poisson(0.1).isf(1 / years))
    assert np.array_equal(occurrence, np.minimum(aggregate, 7))


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_files_text_is_drawn_as_text_or_not_at_all(summary):
    figure = figures.contributions(
        summary("id,q,amount\n$\\x$,0.5,3\n東京,0.5,1", contributions=True)
    )
    figure.draw_without_rendering()
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["$\\x$", "line 3"]
    assert [bar.get_width() for bar in figure.axes[0].patches] == pytest.approx([0.75, 0.25] * 2)
