import numpy as np
import pytest
from scipy import stats

import riskrepro as rr


@pytest.mark.parametrize("far", [1e-20, 1e-8, 0.01])
@pytest.mark.parametrize("place", [300, 5000])
def test_a_count_goes_on_after_a_gap(far, place):
    masses = {0: 0.5, 1: 0.5 - far, place: far}

    class Gapped(stats.rv_discrete):
        def _pmf(self, k):
            return sum(mass * (k == number) for number, mass in masses.items())

    table = stats.rv_discrete(values=(list(masses), list(masses.values())))
    for count in (masses, table, table(), Gapped(b=place)(), Gapped()()):
        S = rr.compound(count, [0, 1])
        assert (S.sf(100), S.ppf(1)) == (pytest.approx(far, rel=1e-12, abs=0), place)


def test_a_new_style_binomial_is_a_binomial():
    new, old = (
        rr.compound(count, [0, 0.5, 0.5], method="panjer")
        for count in (stats.Binomial(n=400, p=0.01), stats.binom(400, 0.01))
    )
    assert np.array_equal(new.masses, old.masses)
