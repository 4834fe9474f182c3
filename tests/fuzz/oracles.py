"""What a drawn case is held against."""

import math
import re
import warnings
from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import event, reject, settings

import riskrepro as rr
from tests import strategies as users
from tests.references import worst_error

TOO_LARGE = "lattice points"


def fuzz(test):
    """These cases are dear, so take a fifth as many as other property tests do."""
    return pytest.mark.fuzz(settings(max_examples=settings.default.max_examples // 5)(test))


@contextmanager
def outcome(refusals=TOO_LARGE):
    """Give the set of warnings' types; end the case on a refusal that is among those expected.

    A failed self-check is no excuse, and nor is any warning of NumPy's.
    """
    kinds = set()

    def record(message, category, *_):
        assert category in (rr.AccuracyWarning, rr.RoundingWarning), message
        assert "fault in riskrepro" not in str(message), message
        kinds.add(category)

    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = record
        try:
            yield kinds
        except rr.InputError as error:
            if not re.search(refusals, str(error)):
                raise
            event("refused")
            reject()
    event("warned" if kinds else "answered")


def numbers(recipe, p0=None):
    """The count as the user gives it, and its numbers and masses by SciPy's pmf."""
    law = users.law(recipe)
    most = law.support()[1]
    n = np.arange(int(most if most < math.inf else 300 + 300 * law.mean()) + 1)
    masses = law.pmf(n)
    if p0 is not None and masses[1:].any():
        law = rr.zero_modified(law, p0) if p0 else rr.zero_truncated(law)
        masses = np.append(p0, (1 - p0) * masses[1:] / masses[1:].sum())
    return law, n[masses > 0], masses[masses > 0] / masses.sum()


def survival(law):
    return law.sf if hasattr(law, "sf") else law.ccdf


def neighbours(amounts, unit):
    """The lattice point below each amount, and the chance of the next that keeps the mean."""
    position = np.asarray(amounts) / unit
    position = np.where(
        np.isclose(position, position.round(), 1e-12, 0), position.round(), position
    )
    return np.floor(position).astype(int), position % 1


def excess(q, amounts, unit):
    """z -> q (E exp(z X) - 1) for each amount X on the lattice, in units."""
    below, share = neighbours(amounts * (q > 0), unit)
    return lambda z: q * ((1 - share) * np.expm1(z * below) + share * np.expm1(z * (below + 1)))


def log1p(z):
    """NumPy's loses the digits of a small complex number."""
    if not np.iscomplexobj(z):
        return np.log1p(z)
    return np.log1p(z.real * (2 + z.real) + z.imag**2) / 2 + 1j * np.arctan2(z.imag, 1 + z.real)


def policy_by_policy(q, amounts, count, unit):
    """The masses of 0, 1, 2, ... units, by positive terms."""
    law = np.ones(1)
    for chance, below, share, n in zip(q, *neighbours(amounts, unit), count, strict=True):
        for _ in range(int(n)):
            new = np.zeros(len(law) + below + 1)
            for shift, mass in (
                (0, 1 - chance),
                (below, chance * (1 - share)),
                (below + 1, chance * share),
            ):
                new[shift : shift + len(law)] += mass * law
            law = new
    return law


def assert_masses(S, masses):
    """The promise, at every point and to the depth that S claims."""
    if S.tail < 1:
        assert worst_error(S, 0, masses, max(S.tail, 1e-250)) < 1e-9


def assert_transform(S, cumulant, tolerance=2e-9, tails=2):
    """Hold S against `cumulant(z)` = ln E exp(z S / unit), which has a closed form at any size.

    Imaginary z test the masses at every scale, and real ones test so many `tails`, the right
    one first, relatively.
    """
    if S.tail >= 1:
        return
    held = S.masses != 0
    masses, centre = S.masses[held], round(S.mean() / S.unit)
    x = np.rint(S.points[held] / S.unit) - centre
    spread = max(math.sqrt(abs(S.var())) / S.unit, 1)
    with np.errstate(all="ignore"):
        for angle in (0.3 / spread, 1 / spread, 3 / spread, spread**-0.5, 2.1):
            true = np.exp(cumulant(1j * angle) - 1j * angle * centre)
            noise = 1e-14 * angle * abs(centre) * abs(true)
            assert abs(masses @ np.exp(1j * angle * x) - true) < tolerance + noise
        depth = max(S.tail, 1e-30)
        for quantile, step in ((S.isf, 1), (S.ppf, -1))[:tails]:
            edge = quantile(depth) / S.unit + step
            # As steep a tilt as leaves no weight past the edge of the promise, by Chernoff's bound.
            z = 100 / (edge - centre)
            more = np.array([0.3, 0.6, 1.2]) * z
            for _ in range(12):
                base = cumulant(z)
                if np.isfinite(base) and any(
                    -1e300 < cumulant(z + h) - base - h * edge < -25 for h in more
                ):
                    break
                z /= 2
            true = math.exp(cumulant(z) - z * centre)
            noise = 1e-14 * abs(z * centre)
            assert masses @ np.exp(z * x) == pytest.approx(true, rel=tolerance + noise, abs=0)


def assert_atoms(S, values, masses, split):
    """Every function of S against masses at `values`, each moved by under a step if `split`."""
    order = np.argsort(values, kind="stable")
    values, masses = values[order], masses[order]
    below, above = np.append(0, np.cumsum(masses)), np.append(np.cumsum(masses[::-1])[::-1], 0)
    size = float(np.abs(values).max()) + S.unit
    noise = 1e-11 * size
    slop, floor = split * S.unit + noise, max(S.tail * 1e-9, 1e-250)
    mean = masses @ values
    assert S.mean() == pytest.approx(mean, abs=noise)
    assert S.std() == pytest.approx(math.sqrt(masses @ (values - mean) ** 2), rel=1e-9, abs=slop)
    picks = np.searchsorted(below[1:], [0, 1e-9, 0.1, 0.5, 0.9, 0.999, 1 - 1e-9])
    for x in values[np.append(picks, [len(values) // 2, -1])] + 2 * noise:
        first, last = np.searchsorted(values, [x - slop, x + slop], side="right")
        assert below[first] * (1 - 1e-9) - floor <= S.cdf(x) <= below[last] * (1 + 1e-9) + floor
        assert above[last] * (1 - 1e-9) - floor <= S.sf(x) <= above[first] * (1 + 1e-9) + floor
        premium = masses @ np.maximum(values - x, 0)
        assert S.stop_loss(x) == pytest.approx(
            premium, rel=1e-9, abs=slop * above[first] + floor * size
        )
    for p in (math.pi / 300, math.pi / 5, 1 - math.pi / 600):  # at no step of a cdf
        risk = values[np.searchsorted(below[1:], p)]
        assert S.ppf(p) == pytest.approx(risk, abs=slop)
        assert S.tvar(p) == pytest.approx(
            risk + masses @ np.maximum(values - risk, 0) / (1 - p), rel=1e-9, abs=slop
        )
    assert S.ppf(0) - noise <= values[masses > 0][0] <= values[masses > 0][-1] <= S.ppf(1) + noise


def atoms(S):
    held = S.masses != 0
    return S.points[held], S.masses[held]
