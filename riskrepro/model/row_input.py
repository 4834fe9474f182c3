"""A portfolio's rows, from the arrays that the user gave."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.model import checks, lattice
from riskrepro.model.distribution import Distribution
from riskrepro.model.rows import FixedRows, SeverityRows
from riskrepro.model.severity import as_severity


def fixed_rows(q: ArrayLike, amount: ArrayLike, count: ArrayLike, rounding: str) -> FixedRows:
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
    if hasattr(severities, "to_numpy"):
        severities = severities.to_numpy()
    if isinstance(severities, np.ndarray) and severities.ndim == 2 and severities.size:
        law, owner, values, mass = _matrix(severities, unit)
        units, slack = {unit}, 0.0
    else:
        law, distinct = _distinct(severities, unit)
        held = [np.flatnonzero(d.masses) for d in distinct]
        owner = np.repeat(np.arange(len(distinct)), [len(where) for where in held])
        values = np.concatenate([d.points[i] for d, i in zip(distinct, held, strict=True)])
        mass = np.concatenate([d.masses[i] for d, i in zip(distinct, held, strict=True)])
        units, slack = {d.unit for d in distinct}, max(d._law.slack for d in distinct)
    q, index, count = _columns(
        q=checks.probabilities(q, "q"),
        severities=law.astype(float),
        count=checks.whole_numbers(count, "count"),
    )
    rows = SeverityRows(q, count, values, "split", index.astype(np.int64), owner, mass, slack)
    return rows, units.pop() if len(units) == 1 else None


def _matrix(severities: Any, unit: float) -> tuple[Ints, Ints, Floats, Floats]:
    table = checks.probabilities(severities, "severities")
    sums = table.sum(axis=1)
    for row in np.flatnonzero(np.abs(sums - 1) > checks.MASS_TOLERANCE):
        checks.mass_function(table[row], f"severities[{row}]")
    owner, index = np.nonzero(table)
    values = lattice.money(index, unit)
    return np.arange(len(table)), owner, values, table[owner, index] / sums[owner]


def _distinct(severities: Any, unit: float) -> tuple[Ints, list[Distribution]]:
    """Which law each entry is, and the laws. Equal entries are checked and stored once."""
    single = isinstance(severities, Distribution) or not hasattr(severities, "__iter__")
    entries = [severities] if single else list(severities)
    if not entries:
        raise InputError("severities is empty. Give one for each row, or one for all.")
    if isinstance(entries[0], Real):
        entries = [entries]
    seen: dict[object, int] = {}
    law, distinct = list[int](), list[Distribution]()
    for i, entry in enumerate(entries):
        name = f"severities[{i}]"
        listed = not isinstance(entry, Distribution) and not hasattr(entry, "support")
        key = checks.floats(entry, name).tobytes() if listed else id(entry)
        if key not in seen:
            seen[key] = len(distinct)
            distinct.append(as_severity(entry, unit, name))
        law.append(seen[key])
    return np.array(law), distinct


def _columns(**named: Floats) -> list[Floats]:
    """The arrays broadcast to one length. A single number is not spelled out for every row."""
    try:
        shape = np.broadcast_shapes(*(array.shape for array in named.values()))
    except ValueError:
        sizes = ", ".join(f"{name} {'×'.join(map(str, a.shape)) or 1}" for name, a in named.items())
        raise InputError(
            f"The numbers of entries do not agree: {sizes}. Give one for each row, or one for all."
        ) from None
    return [np.broadcast_to(array, shape).reshape(-1) for array in named.values()]
