import numpy as np
import pytest

import riskrepro as rr
from tests.references import gerber


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rr.frailty(-0.1), "cv is -0.1"),
        (lambda: rr.frailty(np.nan), "cv is nan"),
        (lambda: rr.frailty([0.1, 0.2]), "single number"),
        (lambda: rr.vasicek(12), "for 12%, give 0.12"),
        (lambda: rr.vasicek([0.1, -0.2]), r"correlation\[1\]"),
        (lambda: rr.vasicek(np.eye(3)), "cannot be a matrix"),
        (lambda: rr.shock(1.5, plus=0.1), "probability is 1.5"),
        (lambda: rr.shock(0.1, times=-1), "times is -1"),
        (lambda: rr.exact(gerber(), factor=0.12), "not float"),
        (lambda: rr.exact(gerber(), factor=rr.frailty), "not function"),
        (lambda: rr.exact(gerber(), factor=rr.vasicek([0.1, 0.2])), "2 correlations.*20 rows"),
        (lambda: rr.exact(gerber(), factor=[rr.shock(0.1, times=2)] * 9), "limit is 8"),
        (lambda: rr.exact(rr.Portfolio.from_frequencies(1, 1), factor=rr.vasicek(0.1)), "frailty"),
    ],
)
def test_bad_factors_are_refused(make, message):
    with pytest.raises(rr.InputError, match=message):
        make()


def test_a_factor_shows_how_it_was_made():
    made = [rr.frailty(0.05), rr.vasicek(0.12), rr.vasicek([0.1, 0.2]), rr.shock(0.01, times=1.5)]
    assert (
        repr(made)
        == "[frailty(0.05), vasicek(0.12), vasicek([0.1, 0.2]), shock(0.01, times=1.5, plus=0)]"
    )


def test_a_factor_keeps_its_own_copy_of_the_correlations():
    correlations = np.array([0.1, 0.2])
    factor = rr.vasicek(correlations)
    correlations[0] = 0.9
    assert repr(factor) == "vasicek([0.1, 0.2])"
