"""A portfolio's rows, from the arrays that the user gave."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.model import checks, lattice, scipy_laws
from riskrepro.model.distribution import Distribution
from riskrepro.model.parts import FixedRows, Rows, SeverityRows
from riskrepro.model.severity import as_severity

_LARGEST_GRID = 10**7  # rows that arrays of unlike shapes may make between them


def fixed_rows(q: ArrayLike, amount: ArrayLike, count: ArrayLike, rounding: str) -> FixedRows:
    _require_aligned(q=q, amount=amount, count=count)
    q, amount, count = _columns(
        q=checks.probabilities(q, "q"),
        amount=checks.amounts(amount, "amount"),
        count=checks.whole_numbers(count, "count"),
    )
    return FixedRows(q, count, amount, checks.choice(rounding, "rounding", lattice.ROUNDINGS))


def severity_rows(
    q: ArrayLike, severities: Any, count: ArrayLike, unit: float
) -> tuple[SeverityRows, float | None]:
    """The rows, and their unit if all severities have the same one."""
    _require_aligned(q=q, count=count)
    given = {"q": checks.probabilities(q, "q"), "count": checks.whole_numbers(count, "count")}
    return _with_laws(severities, unit, given)


def frequency_rows(frequency: ArrayLike, amount: Any, rounding: str) -> tuple[Rows, float | None]:
    """Poisson rows, with their unit if they have severities that all have the same one."""
    rule = "a frequency must be from 0 to 10^15"
    given = {
        "frequency": checks.within(frequency, "frequency", 0, 1e15, rule),
        "count": np.ones(()),
    }
    rounding = checks.choice(rounding, "rounding", lattice.ROUNDINGS)
    listed = isinstance(amount, list | tuple) or (hasattr(amount, "ndim") and amount.ndim > 0)
    if _is_law(next(iter(amount), None) if listed else amount):
        rows, unit = _with_laws(amount, None, given)
        return replace(rows, rounding=rounding, poisson=True), unit
    _require_aligned(frequency=frequency, amount=amount)
    amounts = checks.amounts(amount, "amount")
    if amounts.ndim > 1:
        raise InputError(
            "amount must have one entry for each row. For a row whose claim is random, give "
            "rr.Distribution(probabilities, unit=...) as its entry."
        )
    rate, count, amounts = _columns(**given, amount=amounts)
    return FixedRows(rate, count, amounts, rounding, poisson=True), None


def _is_law(given: object) -> bool:
    return isinstance(given, Distribution | Mapping) or scipy_laws.is_law(given)


def _with_laws(
    severities: Any, unit: float | None, given: dict[str, Floats]
) -> tuple[SeverityRows, float | None]:
    """`given` has the chances, then the counts. Without a `unit`, an entry cannot be a list."""
    if hasattr(severities, "columns"):
        severities = severities.to_numpy()
    if unit and isinstance(severities, np.ndarray) and severities.ndim == 2 and severities.size:
        law, owner, values, mass = _matrix(severities, unit)
        units, slack = {unit}, 0.0
    else:
        law, distinct = _distinct(severities, unit)
        held = [np.flatnonzero(d.masses) for d in distinct]
        owner = np.repeat(np.arange(len(distinct)), [len(where) for where in held])
        values = np.concatenate([d.points[i] for d, i in zip(distinct, held, strict=True)])
        mass = np.concatenate([d.masses[i] for d, i in zip(distinct, held, strict=True)])
        units, slack = {d.unit for d in distinct}, max(d._law.slack for d in distinct)
    q, count, index = _columns(**given, severities=law.astype(float))
    rows = SeverityRows(q, count, values, "split", index.astype(np.int64), owner, mass, slack)
    return rows, units.pop() if len(units) == 1 else None


def _matrix(severities: Any, unit: float) -> tuple[Ints, Ints, Floats, Floats]:
    table = checks.probabilities(severities, "severities")
    sums = table.sum(axis=1)
    for row in np.flatnonzero(np.abs(sums - 1) > checks.mass_tolerance(severities)):
        checks.mass_function(severities[row], f"severities[{row}]")
    owner, index = np.nonzero(table)
    values = lattice.money(index, unit)
    return np.arange(len(table)), owner, values, table[owner, index] / sums[owner]


def _distinct(severities: Any, unit: float | None) -> tuple[Ints, list[Distribution]]:
    """Which law each entry is, and the laws. Equal entries are checked and stored once."""
    single = _is_law(severities) or not hasattr(severities, "__iter__")
    entries = [severities] if single else list(severities)
    if not entries:
        raise InputError("severities is empty. Give one for each row, or one for all.")
    if not single and isinstance(entries[0], Number):
        entries = [severities]
    seen: dict[object, int] = {}
    law, distinct = list[int](), list[Distribution]()
    for i, entry in enumerate(entries):
        name = f"severities[{i}]"
        if unit is None and not _is_law(entry):
            raise InputError(
                f"amount[{i}] is no Distribution, but amount[0] is a law. Put the rows with fixed "
                "amounts in a portfolio of their own, and add the two."
            )
        listed = isinstance(entry, list | tuple | np.ndarray)
        key = checks.floats(entry, name).tobytes() if listed else id(entry)
        if key not in seen:
            seen[key] = len(distinct)
            distinct.append(as_severity(entry, unit or 1, name))
        law.append(seen[key])
    return np.array(law), distinct


def _require_aligned(**named: Any) -> None:
    """A pandas column is one entry a row: it makes no grid, and its labels must not mislead."""
    labelled = {name: v for name, v in named.items() if hasattr(v, "iloc") and v.size == len(v) > 1}
    if not labelled:
        return
    (name, first), *others = labelled.items()
    for other, values in named.items():
        if getattr(values, "shape", None) == (len(first), 1) and other not in labelled:
            raise InputError(
                f"{other} has the shape {len(first)}×1 and {name} is a pandas column, which would "
                f"pair every entry with every other. For one row an entry, give {other}.ravel()."
            )
    for other, values in others:
        index = values.index
        if len(index) == len(first) and not index.equals(first.index):
            shuffled = index.is_unique and first.index.is_unique and index.isin(first.index).all()
            if shuffled:
                checks.warn(
                    UserWarning(
                        f"{name} and {other} have the same labels in another order, and are paired "
                        f"by position. To pair them by label, give {other}.loc[{name}.index]."
                    )
                )


def _columns(**named: Floats) -> list[Floats]:
    """The arrays broadcast to one length. A single number is not spelled out for every row."""
    sizes = ", ".join(f"{name} {'×'.join(map(str, a.shape)) or 1}" for name, a in named.items())
    try:
        shape = np.broadcast_shapes(*(array.shape for array in named.values()))
    except ValueError:
        raise InputError(
            f"The numbers of entries do not agree: {sizes}. Give one for each row, or one for all."
        ) from None
    if math.prod(shape) > max(_LARGEST_GRID, *(array.size for array in named.values())):
        raise InputError(
            f"These shapes make a grid of {math.prod(shape):,} rows: {sizes}. For one row an "
            "entry, flatten each array with .ravel()."
        )
    return [np.broadcast_to(array, shape).reshape(-1) for array in named.values()]
