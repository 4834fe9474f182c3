import io

import pytest

import riskrepro as rr
from riskrepro.model import progress
from tests.references import gerber


@pytest.mark.parametrize(
    ("terminal", "quiet", "shown"), [(True, 0, True), (True, 60, False), (False, 0, False)]
)
def test_a_bar_shows_only_for_long_work_in_a_terminal(terminal, quiet, shown, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "QUIET_SECONDS", quiet)
    rr.exact(gerber(), factor=rr.frailty(0.1))
    assert ("Adding up the scenarios" in stream.getvalue()) == shown
    assert bool(stream.getvalue()) == shown


def test_a_listener_hears_the_work_through_to_its_end():
    heard = []
    with progress.reporting(heard.append):
        rr.exact(gerber(), factor=rr.vasicek(0.2))
    assert heard == sorted(heard)
    assert heard[-1] == 1
