"""Adding up the rows of one life, which claim together."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from riskrepro.files.formats import arrow
from riskrepro.files.formats.cells import Column, Rows, encode
from riskrepro.files.meaning.exposures import Exposures
from riskrepro.files.meaning.scope import Scope
from riskrepro.files.tables.faults import Fault, refuse
from riskrepro.files.tables.numbers import as_decimal
from riskrepro.files.tables.shapes import NO_VALUE
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Mask


def labels_of(column: Column, rows: Rows) -> tuple[list[str], Rows]:
    """The different texts in these rows, as they come, and each row's index among them."""
    texts, codes = column.distinct
    used, codes = encode(arrow.from_numbers(codes[rows]))
    known: dict[str, int] = {}
    merged = [known.setdefault(texts[i].strip(), len(known)) for i in used]
    return list(known), np.array(merged, dtype=np.int64)[codes]


def by_life(claims: Exposures, column: Column, scope: Scope) -> tuple[Exposures, Rows]:
    """An entry for each life, at its first row; and the life of each of the entries given."""
    table, (names, life) = scope.table, labels_of(column, claims.rows)
    first = np.unique(life, return_index=True)[1]
    chance = claims.q if claims.frequency is None else claims.q - claims.frequency

    def spread(entries: Mask) -> Mask:
        rows = np.zeros(len(table), dtype=bool)
        rows[claims.rows[entries]] = True
        return rows

    def differs(row: int) -> str:
        entry = int(np.searchsorted(claims.rows, row))
        other = first[life[entry]]
        return (
            f"column {column.label}: {quoted(names[life[entry]])} has q = "
            f"{abs(chance[entry]):.15g}, but {abs(chance[other]):.15g} "
            f"on {table.place([claims.rows[other]])}"
        )

    nameless = np.array([bool(NO_VALUE.fullmatch(name)) for name in names])[life]
    unequal = ~np.isclose(chance, chance[first][life], rtol=1e-12, atol=0) & ~nameless
    is_shared = np.bincount(life)[life] > 1
    counts = (
        "If a count is of policies on that life, add "
        '--set "amount = amount * count" --set "count = 1".'
    )
    faults = [
        *(fault.among(spread(life >= 0)) for fault in scope.faults_of(column)),
        Fault.of_cells(column, spread(nameless), "names no life"),
        Fault(spread(unequal), differs, "The rows of one life must have one q."),
        Fault.of_cells(
            column,
            spread(is_shared & (claims.count > 1)),
            "is one life, but has a count above 1",
            counts,
        ),
    ]
    refuse(table, faults)
    amount = np.bincount(life, np.where(is_shared, claims.count, 1) * claims.amount).astype(float)
    lives = claims.take(first)
    return replace(
        lives, amount=as_decimal(amount), count=np.where(is_shared[first], 1, lives.count)
    ), life
