"""How far a falling function reaches, and the power by which it falls in the end."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels.arrays import Floats, Mask
from riskrepro.kernels.panels import Estimator, Panels, Tail, fit

_STEP = math.sqrt(2)  # from one probe to the next
_BATCH = 12
_NEAREST, _FARTHEST, _FAINTEST = 1e-290, 1e100, 1e-150
_STEADY = 1e-3  # a power that changes less than this from probe to probe is the last word


def from_density(density: Estimator, low: float, high: float) -> tuple[Panels, float] | None:
    """The survival function and its tail index, if the density is seen to integrate to 1.

    Many laws compute their survival function as 1 - cdf, which has no digits in the tail.
    """
    offsets = _STEP ** np.arange(math.log(_NEAREST, _STEP) // 1, math.log(_FARTHEST, _STEP))
    x = np.unique(np.minimum(low + offsets, high))
    x = x[x > low]
    weight = np.nan_to_num(density(x) * (x - low), nan=0.0, posinf=0.0)
    if not (weight[0] > 1e-18).any():
        return None
    first = max(int(np.argmax(weight[0] > 1e-18)) - 1, 0)
    end = int(np.flatnonzero(weight[0] > _FAINTEST)[-1]) + 2
    x, weight = x[first:end], weight[:, first:end]
    index, tail = math.inf, Tail()
    if x[-1] < high:
        index = _index(x, weight) if high == math.inf else math.inf
        end, tail = _ending(x, weight, index, known=False)
        x = x[: end + 1]
        tail = Tail(tail.value / x[-1], tail.error / x[-1], tail.power + 1)
    if len(x) < 2:
        return None
    with np.errstate(all="ignore"):
        curve = fit(lambda x: np.nan_to_num(density(x), posinf=0.0), x, tail, True).survival()
        total, error = curve(x[:1])[:, 0]
    return (curve.times(1 / total), index) if abs(total - 1) + error < 2e-12 else None


def from_survival(
    survival: Estimator, marks: Floats, scale: float, index: float | None
) -> tuple[Panels, float]:
    """The function and its tail index, which is found if it is not given.

    `marks` ascend from where it starts to fall, through known kinks, to where it has reached 0.
    """
    low, high = float(marks[0]), float(marks[-1])
    whole = survival(marks[:1])[0, 0]
    near = np.array([scale])
    while low + near[-1] > max(low, _NEAREST):
        value, error = survival(low + near[-1:])[:, 0]
        if whole - value <= 1e-14 * whole + error:
            break
        near = np.append(near, near[-1] / _STEP ** np.arange(1, _BATCH + 1))
    x = low + near[2::-1]
    seen, tail = survival(x), Tail()
    while x[-1] < min(high, _FARTHEST) and _is_clear(seen).all():
        if index and x[-1] > marks[-2] and _doubts(x, seen, index)[-1] < 1e-9:
            break
        more = low + (x[-1] - low) * _STEP ** np.arange(1, _BATCH + 1)
        x, seen = np.append(x, more), np.hstack((seen, survival(more)))
    end = min(int(np.argmin(np.append(_is_clear(seen), False))), len(x) - 1)
    x, seen = x[: end + 1], seen[:, : end + 1]
    known = index is not None
    if index is None:
        index = _index(x, seen) if high == math.inf else math.inf
    if x[-1] < high:
        end, tail = _ending(x, seen, index, known)
    edges = np.unique(np.minimum(np.concatenate((marks, low + near, x)), min(high, x[end])))
    return fit(survival, edges, tail), index


def _is_clear(seen: Floats) -> Mask:
    return np.asarray(seen[0] > np.maximum(10 * seen[1], _FAINTEST))


def _powers(x: Floats, seen: Floats) -> tuple[Floats, Floats]:
    """The power by which the function falls to each probe from the one before, and its error."""
    with np.errstate(all="ignore"):
        span = np.diff(np.log(x), prepend=np.nan)
        powers = -np.log(seen[0] / np.roll(seen[0], 1)) / span
        return powers, 2 * seen[1] / seen[0] / span


def _doubts(x: Floats, seen: Floats, index: float) -> Floats:
    """How far the function is, at each probe, from falling by the power `index`."""
    powers, errors = _powers(x, seen)
    with np.errstate(invalid="ignore"):
        return np.where(_is_clear(seen) & (powers > 0), np.abs(powers - index) + errors, np.inf)


def _index(x: Floats, seen: Floats) -> float:
    """The power on which the last sharp probes have settled; infinite if it keeps growing."""
    powers, errors = _powers(x, seen)
    sharp = np.flatnonzero(_is_clear(seen) & (errors < 1e-5))[-3:]
    if len(sharp) < 3 or not np.ptp(powers[sharp]) < _STEADY < powers[sharp[-1]]:
        return math.inf
    power = float(powers[sharp[-1]])
    # A whole power decides whether a moment exists, so round-off must not move it.
    doubt = 1e-12 + errors[sharp[-1]] + 4 * np.ptp(powers[sharp])
    return float(round(power)) if abs(power - round(power)) <= doubt else power


def _ending(x: Floats, seen: Floats, index: float, known: bool) -> tuple[int, Tail]:
    """The probe where a power law takes over, and that law. The index is `known` or measured."""
    doubts = _doubts(x, seen, index)
    # Only the last run of probes that follow the law counts, and in it the last that is as good.
    astray = np.flatnonzero((doubts > 0.1) & _is_clear(seen))
    doubts[: astray[-1] if len(astray) else 0] = np.inf
    end = len(x) - 1 - int(np.argmin(np.maximum(doubts[::-1], 1e-12)))
    if doubts[end] > _STEADY:
        value = max(float(seen[0, -1]), 0.0)
        error = value + float(seen[1, -1])
        return len(x) - 1, Tail(value * (value > _FAINTEST), error, min(index, 4.0))
    doubt = doubts[end] / 2 + 1e-15
    if not known:
        # The nearer the power is to a whole number, the more a moment magnifies an error in it.
        drift, gap = np.ptp(_powers(x, seen)[0][max(end - 1, 1) : end + 1]), index % 1 or 1.0
        doubt = (doubt + 3 * drift / gap) / gap
    return end, Tail(float(seen[0, end]), float(seen[0, end] * doubt), index)
