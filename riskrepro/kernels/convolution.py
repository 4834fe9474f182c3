"""Convolution by sums of positive terms: slow on a large lattice, but accurate in every mass."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from riskrepro.kernels import costs
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.kernels.groups import Group
from riskrepro.kernels.window import Window

_BLOCK = 2**14
_TILE = 256
_SPARSE = 8  # points for each mass from which shifted copies beat a dense convolution
# A law on few or scattered points: ascending positions, and their probabilities.
Factor = tuple[Ints, Floats]


def convolve(a: Floats, b: Floats) -> Floats:
    """`np.convolve`, but zeros are skipped, and long arrays go through faster matrix products."""
    if len(a) < len(b):
        a, b = b, a
    if len(b) < _TILE or len(a) < 16 * _TILE:
        return np.convolve(a, b)
    for full, holed in ((a, b), (b, a)):
        if _SPARSE * np.count_nonzero(holed) < len(holed):
            offsets = np.flatnonzero(holed)
            return _shifted_copies(full, offsets, holed[offsets], len(holed) - 1)
    rows, tiles = -(-len(a) // _TILE), -(-len(b) // _TILE) + 1
    matrix = np.pad(a, (0, rows * _TILE - len(a))).reshape(rows, _TILE)
    bands = sliding_window_view(np.pad(b, (_TILE - 1, tiles * _TILE - len(b))), _TILE)
    out = np.zeros((rows + tiles, _TILE))
    for tile in range(tiles):
        toeplitz = np.ascontiguousarray(bands[tile * _TILE : (tile + 1) * _TILE][::-1])
        out[tile : tile + rows] += matrix @ toeplitz
    return out.ravel()[: len(a) + len(b) - 1]


def _times_factor(values: Floats, offsets: Ints, chances: Floats) -> Floats:
    reach = int(offsets[-1])
    if reach < _SPARSE * len(offsets):
        return convolve(values, np.bincount(offsets, chances).astype(float, copy=False))
    return _shifted_copies(values, offsets, chances, reach)


def _shifted_copies(values: Floats, offsets: Ints, chances: Floats, reach: int) -> Floats:
    out, product = np.zeros(len(values) + reach), np.empty(_BLOCK)
    terms = list(zip(offsets.tolist(), chances.tolist(), strict=True))
    for first in range(0, len(values), _BLOCK):
        block = values[first : first + _BLOCK]
        for offset, chance in terms:
            target = out[first + offset : first + offset + len(block)]
            target += np.multiply(block, chance, out=product[: len(block)])
    return out


def add_factor(window: Window, factor: Factor, floor: float) -> Window:
    """The law of the sum, less ends below `floor`."""
    positions, chances = factor
    offsets = positions - positions[0]
    errors = None if window.errors is None else _times_factor(window.errors, offsets, chances)
    masses = _times_factor(window.masses, offsets, chances)
    return Window(window.start + int(positions[0]), masses, errors).trimmed(floor)


def as_factor(window: Window) -> Factor:
    index = np.flatnonzero(window.masses)
    return index + window.start, window.masses[index]


def _add(a: Window, b: Window, floor: float) -> Window:
    return Window(a.start + b.start, convolve(a.masses, b.masses)).trimmed(floor)


def binomial(trials: int, q: float, floor: float) -> Window:
    """Binomial masses by their ratios outward from the mode, where nothing can underflow."""
    if q == 1:
        return Window(trials, np.ones(1))
    if trials == 1:
        return Window(0, np.array([1 - q, q])).trimmed(floor)
    mode = min(trials, int((trials + 1) * q))
    depth = -math.log(max(floor, 1e-320))
    reach = int(math.sqrt(2 * depth * trials * q * (1 - q)) + depth) + 2
    up = np.arange(mode, min(trials, mode + reach), dtype=float)
    down = np.arange(mode, max(0, mode - reach), -1, dtype=float)
    odds = q / (1 - q)
    right = np.cumprod((trials - up) / (up + 1) * odds)
    left = np.cumprod(down / (trials - down + 1) / odds)
    masses = np.concatenate((left[::-1], [1.0], right))
    return Window(mode - len(down), masses / masses.sum()).trimmed(floor)


def positive_binomial(trials: int, q: float, floor: float) -> Window:
    """The same, given that the number is not 0."""
    law = binomial(trials, q, floor * min(1.0, trials * q))
    masses = law.masses[law.start == 0 :]
    return Window(max(law.start, 1), masses / masses.sum())


def claim_count(q: Floats, count: Floats, floor: float) -> Window:
    """The law of the number of claims, multiplied out in pairs."""
    single = count == 1 if len(q) > 8 else np.zeros(len(q), dtype=bool)
    laws = [
        binomial(int(n), p, floor) for n, p in zip(count[~single], q[~single].tolist(), strict=True)
    ]
    if single.any():
        table = np.stack([1 - q[single], q[single]])
        while table.shape[1] > len(table):  # many short laws: all pairs at once
            if table.shape[1] % 2:
                table = np.hstack([table, np.eye(len(table), 1)])
            left, right = np.hsplit(table, 2)
            table = np.zeros((2 * len(left) - 1, left.shape[1]))
            for j, row in enumerate(left):
                table[j : j + len(right)] += row * right
            table = table[: np.flatnonzero(table.max(axis=1) > floor)[-1] + 1]
        laws += [Window(0, np.ascontiguousarray(law)).trimmed(floor) for law in table.T]
    while len(laws) > 1:
        pairs = zip(laws[::2], laws[1::2], strict=False)
        laws = [_add(a, b, floor) for a, b in pairs] + laws[len(laws) // 2 * 2 :]
    return laws[0]


def mixture(count: Window, shift: int, shape: Floats, floor: float) -> Factor:
    """The law of the sum of `count` claims, each `shift` plus a draw from `shape`."""
    if len(shape) == 1:
        numbers, chances = as_factor(count)
        return numbers * shift, chances
    claim, power = Window(0, shape), Window(0, np.ones(1))
    for bit in bin(count.start)[2:]:
        power = _add(power, power, floor)
        if bit == "1":
            power = _add(power, claim, floor)
    pieces: list[Window] = []
    for number, chance in enumerate(count.masses.tolist(), count.start):
        if number > count.start:
            power = _add(power, claim, floor)
        if chance:
            _gather(pieces, Window(power.start + number * shift, chance * power.masses))
    factors = [as_factor(piece) for piece in pieces]
    return np.concatenate([f[0] for f in factors]), np.concatenate([f[1] for f in factors])


def _gather(pieces: list[Window], piece: Window) -> None:
    """Add `piece` to disjoint ascending `pieces`, merging it with those that it overlaps."""
    while pieces and piece.start < pieces[-1].start + len(pieces[-1].masses):
        both = pieces.pop(), piece
        start = min(w.start for w in both)
        masses = np.zeros(max(w.start + len(w.masses) for w in both) - start)
        for w in both:
            masses[w.start - start : w.start - start + len(w.masses)] += w.masses
        piece = Window(start, masses)
    pieces.append(piece)


def _factors(group: Group, floor: float) -> Iterator[Factor]:
    starts = group.runs.tolist() if group.shared else list(range(len(group)))
    for first, end in zip(starts, [*starts[1:], len(group)], strict=True):
        shift, shape = int(group.shift[first]), group.shapes[0 if group.shared else first]
        q = float(group.q[first])
        if end - first == 1 and group.count[first] == 1 and shift > 0 and floor < q < 1:
            yield (
                np.arange(shift - 1, shift + len(shape)) * (np.arange(len(shape) + 1) > 0),
                np.concatenate(([1 - q], q * shape)),
            )
        else:
            count = claim_count(group.q[first:end], group.count[first:end], floor)
            yield mixture(count, shift, shape, floor)


def add_groups(window: Window, groups: Sequence[Group], floor: float) -> Window:
    """The law of `window`'s variable plus the groups' claims."""
    for group in sorted(groups, key=lambda g: int(g.shift[-1]) + g.width):
        for factor in _factors(group, floor):
            window = add_factor(window, factor, floor)
    return window


def seconds(groups: Sequence[Group], points: float, depth: float) -> float:
    """Roughly how long `add_groups` takes on a window of `points`, to choose between methods."""
    total = 0.0
    for group in groups:
        policies, claims = (
            group.run_totals if group.shared else (group.count, group.count * group.q)
        )
        total += costs.POOLED_ROW * len(group) * group.shared
        total += costs.PYTHON_STEP * np.count_nonzero(group.count > 1)
        # How many claim numbers matter, and over how many points each one's total spreads.
        rare = depth / np.log(np.e + depth / np.maximum(claims, 1e-100) / 8)
        numbers = np.minimum(policies, np.sqrt(8 * depth * claims) + rare) + 1
        most = np.minimum(policies, claims + numbers)
        spread = np.minimum(np.minimum(most, np.sqrt(depth * most)) * (group.width - 1) + 1, points)
        if group.width > 1:
            products = numbers * spread * (group.outcomes + 10) + spread**2 / 2 * (claims > depth)
            total += float(
                np.sum(costs.PYTHON_STEP * (numbers - 2) + costs.SHORT_PRODUCT * products)
            )
        shift = group.shift[group.runs] if group.shared else group.shift
        reach = np.minimum(numbers * shift + spread, points)
        # A claim law with few outcomes leaves most of that spread empty.
        filled = np.minimum(spread, np.minimum(most + 1, 1e6) ** min(group.outcomes - 1, 9))
        sparse = numbers * filled * (costs.SPARSE_TERM + costs.SPARSE_PRODUCT * points)
        each = np.minimum(sparse, costs.DENSE_PRODUCT * reach * points)
        if len(groups) == len(claims) == 1:
            each = each * 0.5
        total += float(np.sum(each + costs.PYTHON_STEP + costs.POINT_COPIED * points))
    return total
