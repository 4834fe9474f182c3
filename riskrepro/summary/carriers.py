"""Who carries the tail: the contributions of a file's rows, and of groups of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskrepro.files.rows import PolicyRows
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.kernels.dependence.variables import Factor
from riskrepro.methods.contributions import contributions
from riskrepro.model.portfolio import Portfolio

LISTED = 10  # rows


@dataclass(frozen=True)
class Carriers:
    """`parts` has each row's part of the "mean", and of the "var" and "tvar" at `level`."""

    rows: PolicyRows
    level: float
    parts: Mapping[str, Floats]

    def record(self, *, with_rows: bool) -> dict[str, Any]:
        groups, identifiers = self.rows.groups, self.rows.identifiers
        return {
            "level": self.level,
            **{name: float(part.sum()) for name, part in self.parts.items()},
            "identifier": identifiers.header if identifiers else None,
            "rows": self._largest_rows() if with_rows else None,
            "by": groups.header if groups else None,
            "groups": self._groups() if groups else None,
        }

    def _largest_rows(self) -> list[dict[str, Any]]:
        rows, names = self.rows, self.rows.identifiers
        return [
            {
                "line": int(rows.lines[i]),
                "identifier": names.texts[names.codes[i]] if names else None,
                "size": int(rows.count[i]),
                "amount": float(rows.amount[i]),
                **{name: float(part[i]) for name, part in self.parts.items()},
            }
            for i in _descending(self.parts["tvar"])[:LISTED]
        ]

    def _groups(self) -> list[dict[str, Any]]:
        groups = self.rows.groups
        assert groups
        sums = {name: np.bincount(groups.codes, part) for name, part in self.parts.items()}
        sizes, rows = np.bincount(groups.codes, self.rows.count), np.bincount(groups.codes)
        return [
            {
                "group": groups.texts[i],
                "size": int(sizes[i]),
                **{name: float(total[i]) for name, total in sums.items()},
            }
            for i in _descending(sums["tvar"])
            if rows[i]
        ]


def carriers(
    rows: PolicyRows, book: Portfolio, factors: Sequence[Factor], level: float
) -> Carriers:
    table = contributions(book, level, factor=factors)
    return Carriers(rows, level, {name.lower(): table[name].to_numpy() for name in table.columns})


def _descending(values: NDArray[Any]) -> Ints:
    """Ties, which like rows make, stay in the file's order whatever the last bits are."""
    return np.argsort(-(values / (values.max() or 1)).astype(np.float32), kind="stable")
