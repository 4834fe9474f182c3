"""Arguments turned into numbers, or refused with the entry that is at fault."""

from __future__ import annotations

import math
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, Mask
from riskrepro.kernels.window import MAX_POINTS
from riskrepro.model import containers
from riskrepro.model.containers import floats as floats

# How far from 1 the sum of a probability mass function may be, as by rounding in its source.
MASS_TOLERANCE = 1e-9
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def warn(warning: Warning) -> None:
    """Issue a warning against the nearest caller outside riskrepro."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def refuse(values: Floats, bad: Mask, name: str, rule: str) -> None:
    """Raise, naming the first bad entry, if there is one."""
    if not bad.any():
        return
    index = np.unravel_index(int(bad.argmax()), bad.shape)
    where = f"[{', '.join(map(str, index))}]" if index else ""
    others = int(bad.sum()) - 1
    more = (
        f" {others:,} more {'entry is' if others == 1 else 'entries are'} wrong." if others else ""
    )
    raise InputError(f"{name}{where} is {values[index]:.15g}, but {rule}.{more}")


def within(values: Any, name: str, low: float, high: float, rule: str) -> Floats:
    if isinstance(values, int | float) and low <= values <= high and abs(values) < 1e300:
        return np.array(float(values))
    array = floats(values, name)
    if array.size and not (array.min() >= low and array.max() <= high):
        refuse(array, ~((array >= low) & (array <= high)), name, rule)
    return array


def probabilities(values: Any, name: str) -> Floats:
    return within(values, name, 0, 1, "a probability must lie between 0 and 1")


def amounts(values: Any, name: str) -> Floats:
    return within(values, name, 0, 1e100, "an amount must be finite and at least 0")


def finite(values: Any, name: str) -> Floats:
    return within(values, name, -1e100, 1e100, "it must be a finite number")


def totals(values: Any, name: str) -> Floats:
    return within(values, name, -math.inf, math.inf, "it must be a number")


def whole_numbers(values: Any, name: str) -> Floats:
    rule = "a number of policies must be a whole number from 0 to 10^15"
    array = within(values, name, 0, 1e15, rule)
    refuse(array, array != np.floor(array), name, rule)
    return array


def single(array: Floats, name: str) -> float:
    if array.ndim:
        raise InputError(f"{name} must be a single number, not an array.")
    return float(array)


def positive(value: Any, name: str) -> float:
    return single(within(value, name, 1e-100, 1e100, "it must be finite and above 0"), name)


def whole(value: Any, name: str, low: int, high: float) -> int:
    rule = f"it must be a whole number from {low} to {high:,.0f}"
    array = within(value, name, low, high, rule)
    refuse(array, array != np.floor(array), name, rule)
    return int(single(array, name))


def choice(value: Any, name: str, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def mass_tolerance(masses: Any) -> float:
    """How far from 1 these masses may sum: further if they came as float32."""
    return max(MASS_TOLERANCE, 8 * containers.precision(masses))


def summing_to_one(masses: Floats, given: Any, name: str) -> Floats:
    """`masses` over their sum, which must be as near 1 as the floats they were `given` in allow."""
    total = float(masses.sum())
    if abs(total - 1) > mass_tolerance(given):
        raise InputError(
            f"{name} sums to {total:.12g}, not 1. Add the missing outcomes, or divide by the sum."
        )
    return masses / total


def outcomes(given: Any, name: str) -> tuple[Floats | None, Floats]:
    """The values that a dict or Series has as keys (None for a list), and masses that sum to 1."""
    keys, entries = containers.keyed(given)
    masses = within(entries, name, 0, 1 + MASS_TOLERANCE, "a probability must lie between 0 and 1")
    if masses.ndim != 1 or not masses.size:
        raise InputError(
            f"{name} must be a list of probabilities: that of 0, that of 1, and so on."
        )
    masses = summing_to_one(masses, entries, name)
    return None if keys is None else amounts(keys, f"The keys of {name}"), masses


def mass_function(given: Any, name: str) -> Floats:
    """Probabilities of 0, 1, 2, ... that sum to 1, from a list or keyed by those numbers."""
    keys, masses = outcomes(given, name)
    if keys is None:
        return masses
    rule = f"it must be a whole number below {MAX_POINTS:,}"
    refuse(keys, (keys != np.floor(keys)) | (keys >= MAX_POINTS), f"The keys of {name}", rule)
    return np.bincount(keys.astype(np.int64), masses).astype(float, copy=False)


def generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"seed must be a whole number from 0 up or a NumPy Generator, not {seed!r}."
        ) from None
