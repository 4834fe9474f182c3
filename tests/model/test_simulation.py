import numpy as np
import pytest

import riskrepro as rr

LIVES = rr.Portfolio([0, 0.02, 0.3, 1], [3, 1, 2, 5], [1, 40, 1, 1]) + rr.Portfolio.from_severities(
    0.1, [0.2, 0.5, 0.3]
)
EVENTS = rr.Portfolio.from_frequencies([0.05, 2], [7, 1])


@pytest.mark.parametrize(
    ("book", "factor"),
    [
        (LIVES + EVENTS, None),
        (LIVES + EVENTS, [rr.frailty(0.6), rr.shock(0.1, times=2, plus=0.05)]),
        (LIVES, rr.frailty(4)),
        (LIVES, rr.vasicek([0.5, 0.3, 0, 0.2, 1])),
        (rr.Portfolio([0.1, 0.2, 0.4], [1, 2, 4]), rr.vasicek(1)),
    ],
)
def test_draws_follow_the_exact_law(book, factor):
    draws, S = np.sort(book.simulate(100_000, seed=1, factor=factor)), rr.exact(book, factor=factor)
    found = np.searchsorted(draws, S.points, side="right") / len(draws)
    # Kolmogorov's distance, at a significance of about 1 in 1,500.
    assert np.abs(found - S.cdf(S.points)).max() < 2 / np.sqrt(len(draws))
