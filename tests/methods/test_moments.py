import numpy as np
import pytest
from scipy import integrate, stats

import riskrepro as rr
from tests.references import gerber

METHODS = [rr.normal, rr.normal_power, rr.translated_gamma]
LEVELS = np.array([0.02, 0.5, 0.995])


def test_against_scipy_and_the_normal_power_formula():
    book = gerber()
    mean, std, skew = book.mean(), book.std(), book.skew()
    assert rr.normal(book).ppf(LEVELS) == pytest.approx(stats.norm(mean, std).ppf(LEVELS))
    gamma = stats.pearson3(skew, mean, std)
    assert rr.translated_gamma(book).ppf(LEVELS) == pytest.approx(gamma.ppf(LEVELS))
    y = stats.norm.ppf(LEVELS)
    assert rr.normal_power(book).ppf(LEVELS) == pytest.approx(
        mean + std * (y + skew * (y * y - 1) / 6)
    )


@pytest.mark.parametrize("method", METHODS)
def test_the_functions_agree_with_each_other(method):
    law = method(rr.exact(gerber()))
    x = law.ppf(LEVELS)
    assert law.cdf(x) == pytest.approx(LEVELS)
    assert law.sf(x) == pytest.approx(1 - LEVELS)
    for d in (-9, 0, 4, 30):
        area = integrate.quad(law.sf, d, 200, points=[max(d, law.ppf(0))], epsabs=0, limit=200)[0]
        assert law.stop_loss(d) == pytest.approx(area, rel=1e-7, abs=0)
    assert (law.cdf(-np.inf), law.cdf(np.inf), law.stop_loss(np.inf)) == (0, 1, 0)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_negative_skewness_is_refused(method):
    with pytest.raises(rr.InputError, match="skewness"):
        method(rr.Portfolio(0.9, 1, 10))


@pytest.mark.parametrize("method", METHODS)
def test_a_certain_total_is_refused(method):
    with pytest.raises(rr.InputError, match="variance"):
        method(rr.Portfolio(1, 5))


def test_a_moment_that_is_infinite_is_refused():
    with pytest.raises(rr.InputError, match="variance is infinite"):
        rr.normal(rr.compound(stats.poisson(2), stats.lomax(1.5)))
    with pytest.raises(rr.InputError, match="finite skewness"):
        rr.normal_power(rr.compound(stats.poisson(2), stats.lomax(2.5)))
