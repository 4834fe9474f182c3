"""Quantiles of a loss, by a bracketing search that tries the atoms first."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.model.gridless.loss import Loss

_CLOSE = 1e-13
_TIE = 1e-12  # a probability this near, relatively, to the one asked for has reached it
_NEAREST, _FARTHEST = 1e-290, 1e250


def isf(loss: Loss, chance: Floats) -> Floats:
    """The estimate of the least x that the loss exceeds with at most each chance."""
    result = np.array([search(loss, chance), np.zeros(len(chance))])
    todo = np.flatnonzero((chance > 0) & (result[0] > loss.low) & (result[0] < math.inf))
    p, x = chance[todo], result[0, todo]
    # The root is as uncertain as the function, unless that clears the level on both sides.
    step = 2e-7 * x
    left, right = (_gap(loss, x + side * step, p) for side in (-1, 1))
    error = np.maximum(left[1], right[1])
    sure = (left[0] > left[1]) & (right[0] < -right[1])
    sure |= (loss.atoms.at(x) > 0) & (error <= 1e-7 * np.minimum(p, 1 - p))
    result[1, todo] = step
    if not sure.all():
        levels = np.clip(p[~sure] + np.outer([-1, 1], error[~sure]), 0, 1)
        ends = search(loss, levels.ravel()).reshape(2, -1)
        result[1, todo[~sure]] = np.abs(ends - x[~sure]).max(axis=0)
    return result


def _tied(p: Floats) -> Floats:
    return p + _TIE * np.minimum(p, 1 - p) + 8 * ROUNDOFF * p


def _gap(loss: Loss, x: Floats, p: Floats) -> Floats:
    """The estimate of sf(x) - p, refined only where its sign is in doubt."""
    gap = loss.sf(x, rough=True)
    if (unsure := np.abs(gap[0] - p) < 4 * gap[1]).any():
        gap[:, unsure] = loss.sf(x[unsure])
    return np.array([gap[0] - p, gap[1] + ROUNDOFF * p])


def search(loss: Loss, p: Floats) -> Floats:
    """The values of `isf`: widen a bracket, halve its atoms, and end by the Illinois rule."""
    atoms, low = loss.atoms, loss.low
    left, right = np.full(len(p), low), np.full(len(p), loss.high)
    over, under = np.full(len(p), math.nan), np.full(len(p), math.nan)
    moved = np.zeros(len(p))
    right[(p == 1) | (p > 0) & (_tied(p) >= loss.sf(np.array([low]))[0, 0])] = low
    todo = np.flatnonzero((p > 0) & (right > low) & (_tied(p) >= atoms.at(right)))
    for turn in range(400):
        if not len(todo):
            break
        a, b, factor = left[todo] - low, right[todo] - low, 2.0 ** min(1.5**turn, 64)
        with np.errstate(all="ignore"):
            share = np.clip(over[todo] / (over[todo] - under[todo]), 1e-4, 1 - 1e-4)
            x = a + (b - a) * (np.nan_to_num(share, nan=0.5) if turn % 4 else 0.5)
            x = np.where(b > 4 * a, np.minimum(np.sqrt(a) * np.sqrt(b), a * factor), x)
            x = low + np.where(a > 0, x, np.minimum(b / factor, loss.scale))
        first = atoms.after(left[todo])
        last = np.where(np.isnan(under[todo]), first, atoms.before(right[todo]))
        x = np.where(last > first, np.append(atoms.points, 0.0)[(first + last) // 2], x)
        gap, jump = _gap(loss, x, p[todo])[0], atoms.at(x)
        reached = gap <= np.where(jump > 0, _tied(p[todo]) - p[todo], 0)
        found = reached & (gap + jump > _tied(p[todo]) - p[todo])
        found |= np.abs(gap) <= _tied(p[todo]) - p[todo]
        down, up = todo[reached | found], todo[~reached & ~found]
        over[down[moved[down] < 0]] /= 2
        under[up[moved[up] > 0]] /= 2
        right[down], under[down], moved[down] = (
            x[reached | found],
            (gap + jump)[reached | found],
            -1,
        )
        left[up], over[up], moved[up] = x[~reached & ~found], gap[~reached & ~found], 1
        wide = left[todo] < right[todo] * (1 - _CLOSE)
        todo = todo[wide & ~found & (right[todo] > _NEAREST) & (left[todo] < _FARTHEST)]
    return np.where(atoms.at(right) > 0, np.append(atoms.points, 0.0)[atoms.before(right)], right)
