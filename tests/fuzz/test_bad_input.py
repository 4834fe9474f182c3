"""Every public call, with each argument in turn replaced by something that it cannot use."""

import math
import re
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import riskrepro as rr

BOOK = rr.Portfolio([0.1, 0.2], [1, 2], 3)
S, COUNT, CLAIM = rr.exact(BOOK), stats.poisson(2), stats.expon()
NONSENSE = ["a", math.nan, [math.nan], 1j, [[0.5], [0.2, 0.3]], object(), {"a": "b"}, pd.NA]
NONSENSE += [pd.Series(["a", None]), stats.gamma, stats.norm(0, -1), stats.poisson(-1)]
NONSENSE += [stats.Binomial(n=10, p=1.3)] if hasattr(stats, "Binomial") else []
QUESTIONS = {"cdf": "x", "sf": "x", "ppf": "p", "stop_loss": "d"}
MORE = {"pmf": "x", "isf": "p", "tvar": "p", "cte": "p"}
COVER = {"deductible": 1, "limit": 2, "share": 0.5, "franchise": True}
LATTICE = {"unit": 1, "rounding": "up"}
CALLS = [
    (rr.Portfolio, {"q": 0.1, "amount": 1, "count": 2, **LATTICE}),
    (rr.Portfolio.from_severities, {"q": 0.1, "severities": [0, 1], "count": 2, "unit": 1}),
    (rr.Portfolio.from_frequencies, {"frequency": 2, "amount": 1, **LATTICE}),
    (BOOK.cover, COVER),
    (BOOK.with_lattice, LATTICE),
    (BOOK.moment, {"k": 2}),
    (BOOK.simulate, {"size": 2, "seed": 0, "factor": None}),
    (rr.Distribution, {"masses": [0, 1], "unit": 1}),
    (rr.Distribution.from_values, {"values": [1], "weights": [1], "unit": 1}),
    (rr.Continuous, {"law": CLAIM}),
    (rr.mixture, {"distributions": [S], "weights": [1]}),
    (rr.exact, {"book": BOOK, "factor": None, "tail": 1e-9}),
    (rr.frailty, {"cv": 0.1}),
    (rr.vasicek, {"correlation": 0.1}),
    (rr.shock, {"probability": 0.1, "times": 2, "plus": 0.1}),
    (rr.contributions, {"book": BOOK, "level": 0.9, "factor": None}),
    (rr.largest_claim, {"book": BOOK}),
    (rr.collective, {"book": BOOK, "count": "poisson", "link": "modified", "tail": 1e-9}),
    (rr.compare, {"book": BOOK, "levels": 0.9, "order": 2}),
    (rr.compound, {"count": COUNT, "severity": [0, 1], "unit": 1, "method": "fft", "tail": 1e-9}),
    (rr.compound, {"count": COUNT, "severity": CLAIM, "unit": 1, "method": "auto", "tail": 1e-30}),
    (rr.discretize, {"law": CLAIM, "unit": 0.01, "method": "mean", "limit": 50, "tail": 1e-9}),
    (rr.zero_modified, {"count": COUNT, "p0": 0.5}),
    (rr.zero_truncated, {"count": COUNT}),
    (rr.kolmogorov, {"a": S, "b": CLAIM}),
    (rr.stop_loss_bounds, {"p": COUNT, "q": [0, 1], "severity": [0, 1], "x": 1, "r": 1}),
    (rr.stop_loss_bounds, {"p": COUNT, "q": [0, 1], "severity": CLAIM, "x": 1, "tolerance": 0.1}),
    *((f, {"book": BOOK, "order": 2}) for f in (rr.hipp, rr.kornya, rr.de_pril)),
    (rr.hipp, {"book": BOOK, "tolerance": 0.01}),
    *((f, {"total": S}) for f in (rr.normal, rr.normal_power, rr.translated_gamma)),
    *((getattr(rr.normal(S), f), {x: 0.5}) for f, x in QUESTIONS.items()),
]
for result in (S, rr.Continuous(CLAIM)):
    CALLS += [(getattr(result, f), {x: 0.5}) for f, x in (QUESTIONS | MORE).items()]
    CALLS += [
        (f, {"attachment": 1, "limit": 2}) for f in (result.layer, result.ceded, result.retained)
    ]
    CALLS += [(result.cover, COVER), (result.rvs, {"size": 2, "seed": 0})]


@pytest.mark.parametrize(("call", "arguments"), CALLS, ids=[call.__qualname__ for call, _ in CALLS])
def test_nonsense_is_an_input_error(call, arguments):
    call(**arguments)
    missed = []
    for name in arguments:
        for nonsense in NONSENSE:
            try:
                missed.append((name, nonsense, call(**arguments | {name: nonsense})))
            except rr.InputError:
                pass
            except Exception as error:
                missed.append((name, nonsense, error))
    assert not missed


def test_every_public_call_is_tried_here_and_on_drawn_cases():
    calls = {name for name in rr.__all__ if callable(getattr(rr, name))}
    calls -= {"InputError", "AccuracyWarning", "RoundingWarning", "read_portfolio"}
    assert calls <= {call.__name__ for call, _ in CALLS}
    here = Path(__file__)
    sources = {*here.parent.glob("*.py"), here.parent.parent / "strategies.py"} - {here}
    assert calls <= set(re.findall(r"rr\.(\w+)", "".join(p.read_text("utf-8") for p in sources)))
