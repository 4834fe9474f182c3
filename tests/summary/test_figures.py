import io

import numpy as np
import pytest
from scipy import stats

from riskrepro.files.options import Options
from riskrepro.files.rows import read_rows
from riskrepro.summary import figures
from riskrepro.summary.answers import summarise
from riskrepro.summary.questions import Questions


def summary(rows, **questions):
    read = read_rows(io.StringIO(f"q,amount,count\n{rows}"), None, Options())
    return summarise(read, Questions(**questions))


def test_the_bars_and_the_tail_are_those_of_a_binomial():
    binomial, law = summary("0.1,5,100000"), stats.binom(100_000, 0.1)
    heights, edges, _ = figures.histogram(binomial).axes[0].patches[0].get_data()
    assert heights == pytest.approx(np.diff(law.cdf(edges / 5)))
    assert heights.sum() > 0.998
    totals, chances = figures.tail(binomial).axes[0].lines[0].get_data()
    assert chances == pytest.approx(law.sf(totals / 5), rel=1e-9, abs=0)


def test_the_share_of_the_largest_policies():
    variance, mean = figures.concentration(summary("0.5,1,6\n0.5,9,0\n0.5,3,2")).axes[0].lines
    assert mean.get_xydata()[[0, 1, -1]].tolist() == [[1, 3 / 12], [2, 6 / 12], [8, 1]]
    assert variance.get_ydata()[1] == 18 / 24


@pytest.mark.parametrize(
    ("rows", "unit"), [("0,5,1", None), ("1,5,1", None), ("0.5,5,0", None), ("1e-9,7,2", 10)]
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_portfolio_with_little_to_show_draws_without_a_warning(rows, unit):
    for draw in (figures.histogram, figures.tail, figures.concentration):
        figure = draw(summary(rows, unit=unit))
        figure.draw_without_rendering()
        assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)
