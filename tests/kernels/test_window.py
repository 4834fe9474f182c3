import numpy as np
import pytest
from scipy import stats

from riskrepro.kernels import window
from riskrepro.kernels.window import Window

MASSES = stats.norm(15_000, 1000).pdf(np.arange(30_000))


@pytest.mark.parametrize("where", [0, 3000, 4000, 15_000, 26_000, 27_000, 29_999])
def test_the_quick_look_at_the_errors_never_passes_what_the_full_one_fails(where, monkeypatch):
    def depths():
        spikes = np.logspace(-50, -5, 46)[:, None] * (np.arange(len(MASSES)) == where)
        return [Window(0, MASSES, 1e-13 * MASSES + spike).depth(1e-30) for spike in spikes]

    assert window._plainly_holds(MASSES, 1e-13 * MASSES, 1e-30)
    quick = depths()
    monkeypatch.setattr(window, "_plainly_holds", lambda *_: False)
    assert quick == depths()
    assert quick[0] == 1e-30 < quick[-1]


def test_masses_that_are_all_lost_in_their_errors_hold_nowhere():
    assert Window(0, 0 * MASSES, MASSES).depth(1e-30) == 1
