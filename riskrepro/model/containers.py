"""Lists, arrays, Series, frames and dicts, turned into the numbers that their owner meant."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats


def floats(values: Any, name: str) -> Floats:
    """A new array of floats. A frame of one column is that column; float32's 0.7 is 0.7."""
    try:
        array = np.asarray(values)
        if hasattr(values, "columns") and array.shape[1:] == (1,):
            array = array[:, 0]
        if array.dtype.kind in "biufO" and not np.ma.is_masked(values):
            return _decimals(array) if _is_short(array) else array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    shown = " ".join(repr(values).split())
    shown = shown if len(shown) <= 60 else shown[:57] + "..."
    raise InputError(f"{name} must be a real number or an array of them, not {shown}.")


def plain(values: Floats) -> Any:
    """The way back: a float for a single argument, an array for an array."""
    return values if np.ndim(values) else float(values)


def precision(values: Any) -> float:
    """The relative spacing of the floats that these numbers came in."""
    array = np.asarray(values)
    return float(np.finfo(array.dtype if _is_short(array) else float).eps)


def keyed(values: Any) -> tuple[Any, Any]:
    """The keys of a dict or the index of a Series, and its entries. A plain list has no keys.

    An index that counts 0, 1, 2, ..., or that holds only words, says no more than a list does.
    """
    if isinstance(values, Mapping):
        return list(values), list(values.values())
    index = getattr(values, "index", None)
    if index is None or not hasattr(index, "get_level_values"):
        return None, values
    # DataFrame.value_counts gives a MultiIndex even for one column.
    index = index.get_level_values(0) if index.nlevels == 1 else index
    counts = (
        index.nlevels == 1 and not index.hasnans and np.array_equal(index, np.arange(len(index)))
    )
    if counts or all(map(_is_word, index)):
        return None, values
    return index, values


def _is_word(key: object) -> bool:
    return isinstance(key, str) and key[:1].isalpha()


def _is_short(array: np.ndarray[Any, Any]) -> bool:
    return bool(array.dtype.kind == "f" and array.dtype.itemsize < 8)


def _decimals(short: np.ndarray[Any, Any]) -> Floats:
    """For each float32 or float16, the shortest decimal that rounds to it."""
    given, result = short.ravel(), short.astype(float).ravel()
    todo = np.flatnonzero(np.isfinite(result) & (result != 0))
    power = np.floor(np.log10(np.abs(result[todo]))).astype(np.int64)
    tens = np.array([float(10**k) for k in range(60)])
    for digits in range(np.finfo(short.dtype).precision, 10):
        places = digits - 1 - power
        up, down = tens[np.maximum(places, 0)], tens[np.maximum(-places, 0)]
        decimal = np.rint(result[todo] * up / down) * down / up
        with np.errstate(over="ignore"):
            same = decimal.astype(short.dtype) == given[todo]
        result[todo[same]] = decimal[same]
        todo, power = todo[~same], power[~same]
    return result.reshape(short.shape)
