"""Between money and the lattice of whole multiples of a unit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import BLOCK, Floats, Ints
from riskrepro.kernels.window import MAX_POINTS, TooManyPointsError

ROUNDINGS = ("split", "down", "up")
_FINEST = 2.0**-44  # of the largest value: a finer step cannot be told from rounding error


def steps(money: Floats, unit: float, origin: float = 0.0) -> Floats:
    """`money` in units from `origin`. What is within rounding error of a point is that point."""
    with np.errstate(invalid="ignore", over="ignore"):
        money = money - origin if origin else money
        ratio = np.asarray(money / unit if unit != 1 else money)
        nearest = np.rint(ratio)
        if (ratio == nearest).all():
            return ratio
        size = np.abs(nearest)
        allowed = np.minimum(1e-12 * size, 1e-7) + 1e-15 * (size + abs(origin) / unit)
        return np.where(np.abs(ratio - nearest) <= allowed, nearest, ratio)


def money(index: Floats | Ints, unit: float, origin: float = 0.0) -> Floats:
    """Lattice points in money. Three steps of 0.1 are 0.3, not 0.30000000000000004."""
    step, first = _written(unit), _written(origin) if origin else 0
    scale = math.lcm(step.denominator, first.denominator)
    if 1 < scale <= 10**9:
        return (index * float(step * scale) + float(first * scale)) / scale
    return np.asarray(index * float(unit) + origin, dtype=float)


def plus(a: float, b: float) -> float:
    """The sum of two amounts as they are written: 1000.3 and -1000.1 make 0.2."""
    return float(_written(a) + _written(b)) if a and b and math.isfinite(a + b) else a + b


def times(a: float, b: float) -> float:
    """The product, as a short decimal if it is within round-off of one: 3 times 0.1 is 0.3."""
    short = float(f"{a * b:.12g}")
    return short if math.isclose(short, a * b, rel_tol=4e-16) else a * b


def _written(value: float) -> Fraction:
    return Fraction(repr(float(value)))


def place(values: Floats, unit: float, rounding: str) -> tuple[Ints, Floats | None, bool]:
    """Each value's lattice point, its chance of the next one up, and whether any value moved.

    The points are of the shortest integer type that holds them.
    """
    if (largest := float(values.max(initial=0)) / unit) > 2.0**52:
        raise InputError(
            f"An amount of {values.max():g} is {largest:.3g} times the unit {unit:g}. "
            "Give a larger unit, or none."
        )
    below = np.empty(
        len(values), np.min_scalar_type(int(largest) + 2) if largest < 6e4 else np.int64
    )
    share, moved = None, False
    for first in range(0, len(values), BLOCK):
        rows = slice(first, first + BLOCK)
        if unit == 1 and not moved:
            below[rows] = values[rows]
            if (below[rows] == values[rows]).all():
                continue
        position = steps(values[rows], unit)
        below[rows] = np.ceil(position) if rounding == "up" else position
        moved = moved or bool((below[rows] != position).any())
        if moved and rounding == "split":
            share = np.zeros(len(values)) if share is None else share
            np.subtract(position, below[rows], out=share[rows])
    return below, share, moved


def _off_lattice(values: Floats, unit: float) -> Floats:
    """Some of the values that lie between points, if any do."""
    for first in range(0, len(values), BLOCK):
        block = values[first : first + BLOCK]
        if unit == 1 and (np.rint(block) == block).all():
            continue
        position = steps(block, unit)
        if (between := position != np.rint(position)).any():
            return np.asarray(block[between])
    return values[:0]


def common_step(values: Floats) -> float | None:
    """The largest step of which all values are whole multiples, if there is one worth the name."""
    largest = float(values.max(initial=0))
    if not largest:
        return 1.0
    decimal = _divisor(values, largest, 1.0, _decimal)
    if decimal and (decimal.denominator == 1 or largest * decimal.denominator < 1e11):
        return float(decimal)
    # Decimals this long were cut short: the values may be thirds, or multiples of any number.
    if (simple := _divisor(values, largest, largest, _simple)) and simple > (decimal or 0) / 2:
        return times(float(simple), 1.0)
    return float(decimal) if decimal else None


def _divisor(
    values: Floats, largest: float, base: float, near: Callable[[float], Fraction | int]
) -> Fraction | None:
    """The common divisor, with each value taken as a fraction of `base` that is `near` it."""
    step, pending = Fraction(0), np.append(values[:: len(values) // 6 + 1], largest)
    while len(pending):
        before = step
        step = _gcd(step, *map(near, (pending[:32] / base).tolist()))
        unit = float(step * Fraction(base))
        if step == before or unit < _FINEST * largest:
            return None
        pending = _off_lattice(values, unit)
    return step * Fraction(base)


def _decimal(value: float) -> Fraction | int:
    return int(value) if value.is_integer() else Fraction(f"{value:.13g}")


def _simple(value: float) -> Fraction | int:
    return Fraction(value).limit_denominator(10**6)


def _gcd(*values: Fraction | int) -> Fraction:
    above, below = zip(*(value.as_integer_ratio() for value in values), strict=True)
    return Fraction(math.gcd(*above), math.lcm(*below))


def round_unit(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, ... (or 0.5, 0.2, ...) that is no less than `least`."""
    power = math.floor(math.log10(least))
    return next(u for digit in (1, 2, 5, 10, 20) if (u := float(f"{digit}e{power}")) >= least)


@contextmanager
def room(unit: float, advice: str) -> Iterator[None]:
    """Refuse too large a lattice in the user's terms. `advice` has {} for a unit that would do."""
    try:
        yield
    except TooManyPointsError as error:
        points = min(error.points, 1e100)
        enough = round_unit(unit * points / MAX_POINTS * 4)
        raise InputError(
            f"With a unit of {unit:g} the result needs {points:.3g} lattice points, and the "
            f"limit is {MAX_POINTS:,}. {advice.format(f'{enough:.15g}')}"
        ) from None
