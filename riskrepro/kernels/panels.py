"""A function as polynomials on adjoining panels, continued by a power law, with its errors.

An *estimate* is an array of two rows: values, and the sizes of their errors.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre

from riskrepro.kernels.arrays import ROUNDOFF, Floats, Ints, matmul

Estimator = Callable[[Floats], Floats]

_DEGREE = 16
# These points include both ends, so that no kink can hide between the last point and an edge.
_POINTS = chebyshev.chebpts2(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE)).astype(float)
_SHARES = np.gradient(_POINTS) / 2  # of a panel, that each point stands for
_MOST_PANELS = 2**16
_gauss = legendre.leggauss(9)
NODES, WEIGHTS = (_gauss[0] + 1) / 2, _gauss[1] / 2  # Gauss's rule on [0, 1]


def less(a: Floats, b: Floats) -> Floats:
    """The difference of two estimates."""
    return np.array([a[0] - b[0], a[1] + b[1]])


@dataclass(frozen=True)
class Tail:
    """From its start on, `value * (x / start) ** -power`, with an `error` that falls alike."""

    value: float = 0.0
    error: float = 0.0
    power: float = 4.0


@dataclass(frozen=True)
class Panels:
    """Column i of `coefficients` is a Chebyshev series from `edges[i]` to `edges[i + 1]`.

    Before the first edge the function keeps its value there.
    """

    edges: Floats
    coefficients: Floats
    errors: Floats
    tail: Tail

    def _located(self, x: Floats) -> tuple[Ints, Floats]:
        """The panel of each x, and the place in it from -1 to 1."""
        i = np.clip(np.searchsorted(self.edges, x, side="right") - 1, 0, len(self.errors) - 1)
        left, right = self.edges[i], self.edges[i + 1]
        return i, 2 * (np.clip(x, left, right) - left) / (right - left) - 1

    def __call__(self, x: Floats) -> Floats:
        """The estimate at each x."""
        i, place = self._located(x)
        result = np.array(
            [_series(self.coefficients, i, place), self.errors[i] * (x > self.edges[0])]
        )
        if (far := x >= self.edges[-1]).any():
            fall = (self.edges[-1] / x[far]) ** self.tail.power
            result[:, far] = self.tail.value * fall, self.tail.error * fall
        return result

    @cached_property
    def _primitives(self) -> tuple[Floats, Floats]:
        """The integral from x to its panel's right edge as a series; and over each whole panel."""
        widths = np.diff(self.edges)
        series = chebyshev.chebint(self.coefficients, lbnd=1) * (-widths / 2)
        return series, np.array([chebyshev.chebval(-1, series), self.errors * widths])

    @cached_property
    def _running(self) -> tuple[Floats, Floats]:
        """The estimated integrals before and after each edge."""
        whole, none = self._primitives[1], np.zeros((2, 1))
        after = np.cumsum(whole[:, ::-1], axis=1)[:, ::-1]
        return np.hstack((none, np.cumsum(whole, axis=1))), np.hstack((after, none))

    def area(self, a: Floats, b: Floats) -> Floats:
        """The estimated integrals from each a to a b that is no less, and may be infinite."""
        (i, start), (j, stop) = self._located(a), self._located(b)
        (before, after), first, last = self._running, self.edges[0], self.edges[-1]
        # Take the difference of whichever running sums are the smaller.
        between = np.where(
            before[:, j + 1] < after[:, i + 1],
            before[:, j + 1] - before[:, i + 1],
            after[:, i + 1] - after[:, j + 1],
        )
        for sign, k, place in (1, i, start), (-1, j, stop):
            width = (1 - place) / 2 * (self.edges[k + 1] - self.edges[k])
            part = np.where(place < 1, _series(self._primitives[0], k, place), 0.0)
            between += sign * np.array([part, self.errors[k] * width])
        between += self(self.edges[:1]) * (np.minimum(b, first) - np.minimum(a, first))
        if self.tail.error and (far := b > last).any():
            span = last * _power_area(np.maximum(a[far] / last, 1), b[far] / last, self.tail.power)
            between[:, far] += np.outer([self.tail.value, self.tail.error], np.minimum(span, 1e300))
            between[0, np.flatnonzero(far)[span == np.inf]] = np.inf
        return np.asarray(between)

    def survival(self) -> Panels:
        """The integral from x on, as a function of x. The tail's power must exceed 1."""
        reach = self.edges[-1] / (self.tail.power - 1)
        tail = Tail(self.tail.value * reach, self.tail.error * reach, self.tail.power - 1)
        after, series = self._running[1], self._primitives[0].copy()
        series[0] += after[0, 1:] + tail.value
        return Panels(self.edges, series, after[1, :-1] + tail.error, tail)

    def times(self, factor: float) -> Panels:
        tail = replace(self.tail, value=self.tail.value * factor, error=self.tail.error * factor)
        return Panels(self.edges, self.coefficients * factor, self.errors * factor, tail)

    @cached_property
    def falls(self) -> tuple[Floats, Floats]:
        """Gauss's points, a row for each panel, and how far the function falls at each."""
        slopes = chebyshev.chebval(2 * NODES - 1, chebyshev.chebder(self.coefficients))
        return self.edges[:-1, None] + np.diff(self.edges)[:, None] * NODES, -2 * slopes * WEIGHTS


def _series(coefficients: Floats, column: Ints, place: Floats) -> Floats:
    """Clenshaw's recurrence, with a series of its own for each place."""
    this = last = np.zeros(np.shape(place))
    twice = 2 * place
    for row in coefficients[:0:-1]:
        this, last = row[column] + twice * this - last, this
    return np.asarray(coefficients[0][column] + place * this - last)


def _power_area(a: Floats, b: Floats, power: float) -> Floats:
    """The integral of x ** -power from a to b."""
    with np.errstate(all="ignore"):
        span, rise = np.log(b / a), 1 - power
        return np.where(b > a, a**rise * np.expm1(rise * span) / rise if rise else span, 0.0)


def fit(function: Estimator, edges: Floats, tail: Tail, density: bool = False) -> Panels:
    """Quarter the panels between `edges` until polynomials match the function as well as can be.

    The function is a probability, or a `density`.
    """
    left, right, parent = edges[:-1], edges[1:], None
    kept: list[tuple[Floats, Floats, Floats]] = []
    while len(left):
        width = right - left
        x = np.minimum(left + width * (_POINTS[:, None] + 1) / 2, right)
        values, doubts = function(x.ravel()).reshape(2, *x.shape)
        series = matmul(_TO_COEFFICIENTS, values)
        misfit, doubt = np.abs(series[-2:]).max(axis=0), _SHARES @ doubts
        top, bottom = np.abs(values).max(axis=0), np.abs(values).min(axis=0)
        size = np.maximum(bottom, 1e-3 * top) + 1e-200
        # Rounding x moves the value by this much.
        blur = 4 * ROUNDOFF * (top - bottom) * (right / width)
        done = misfit <= 1e-13 * size + doubt + blur
        done |= (width <= 64 * ROUNDOFF * right) | (right < 1e-290)
        if parent is not None:
            # If no quarter fits much better than the whole did, the rest is the function's noise.
            noisy = np.tile((misfit / size).reshape(4, -1).min(axis=0) > parent / 16, 4)
            slight = misfit * (width if density else 1) < 1e-24 * 1e3 ** len(kept)
            done |= noisy & (slight | (misfit < 1e-6 * size))
        if sum(len(part[0]) for part in kept) + 4 * len(left) > _MOST_PANELS:
            done[:] = True
        kept.append((left[done], series[:, done], (misfit + doubt + ROUNDOFF * top)[done]))
        cuts = left[~done] + width[~done] * np.arange(5)[:, None] / 4
        cuts[-1] = right[~done]
        left, right, parent = cuts[:-1].ravel(), cuts[1:].ravel(), (misfit / size)[~done]
    starts, series, errors = (np.concatenate(parts, axis=-1) for parts in zip(*kept, strict=True))
    order = np.argsort(starts)
    return Panels(np.append(starts[order], edges[-1]), series[:, order], errors[order], tail)


NOTHING = Panels(np.array([0.0, 1.0]), np.zeros((2, 1)), np.zeros(1), Tail())
