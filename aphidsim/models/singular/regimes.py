"""Every way in which the full equations can end, for one set of values or for a map of them."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.models.singular.analysis import Outcome
from aphidsim.models.singular.long_run import reaches_cycle
from aphidsim.progress import parallel_map, stage

# A steady density under this share of the ceiling counts as held low.
LOW = 0.1
_BATCH = 64
_FIRST_GRID = 24


def _upper_equilibrium(values: Floats) -> tuple[Floats, Flags]:
    """The y of M2*, NaN where there is none, and whether it attracts. Rows are a, b, l, n, ε."""
    a, b, l, n, eps = values
    half, constant = (a - l + n) / 2, a * b - l * n
    with np.errstate(all="ignore"):
        root = np.sqrt(half**2 - constant)
        y = np.where(half > 0, -constant / (half + root), root - half)
    y = np.where(y > 0, y, np.nan)
    return y, y * (l - n - 2 * y) / (y + n) < a * eps


def local_outcomes(*values: ArrayLike) -> Ints:
    """What the equilibria say for (a, b, l, n, ε). It misses cycles that coexist with rest."""
    a, b, l, n, _ = stacked = np.array(np.broadcast_arrays(*values), float)
    y, stable = _upper_equilibrium(stacked)
    free = a * b >= l * n
    return np.select(
        [free & stable, free, ~stable, y < LOW * l],
        [Outcome.BISTABLE, Outcome.COLLAPSE, Outcome.CYCLE, Outcome.HELD_LOW],
        Outcome.PERSIST,
    )


def _hidden_cycles(values: Floats) -> Flags:
    """Follow an orbit from outside every cycle where M2* attracts, or from within if it repels."""
    a, b, l, n, _ = values
    y, stable = _upper_equilibrium(values)
    open_ = np.flatnonzero(~np.isnan(y) & (stable == (a * b < l * n)))
    starts = np.column_stack([a * (y + b), np.where(stable, l, 1.002 * y)])
    table = np.ascontiguousarray(values.T)

    def tried(rows: Ints) -> Flags:
        return reaches_cycle(table[rows], starts[rows], y[rows], stable[rows])

    found = np.zeros(len(y), bool)
    if len(open_):
        batches = np.array_split(open_, math.ceil(len(open_) / _BATCH))
        found[open_] = np.concatenate(parallel_map(tried, batches))
    return found


def _with_cycles(local: Ints, cycles: Flags) -> Ints:
    steady = (local == Outcome.PERSIST) | (local == Outcome.HELD_LOW)
    return np.select(
        [cycles & steady, cycles & (local == Outcome.COLLAPSE)],
        [Outcome.STEADY_OR_CYCLE, Outcome.CYCLE_OR_COLLAPSE],
        local,
    )


def outcome(*values: float) -> Outcome:
    """For one (a, b, l, n, ε), without release or immigrants."""
    column = np.array(values, float)[:, None]
    return Outcome(int(_with_cycles(local_outcomes(*column), _hidden_cycles(column))[0]))


def outcome_grid(values_at: Callable[[Ints, Ints], Floats], shape: tuple[int, int]) -> Ints:
    """`values_at(i, j)` gives the rows a, b, l, n and ε for arrays of cells.

    The equilibria are worked out in every cell. Orbits are followed on a coarse grid, and then
    on ever finer ones wherever neighbours differ.
    """
    local = np.array(
        [local_outcomes(*values_at(np.array([i]), np.arange(shape[1]))) for i in range(shape[0])],
    )
    levels = max(0, int(math.log2(max(shape) / _FIRST_GRID)))
    size = [math.ceil((side - 1) / 2**levels) + 1 for side in shape]
    cycles, unsure = np.zeros(size, bool), np.ones(size, bool)
    for level in range(levels, -1, -1):
        i, j = (
            np.minimum(np.arange(n) << level, side - 1)
            for n, side in zip(cycles.shape, shape, strict=True)
        )
        across, up = np.nonzero(unsure)
        with stage(0.5 ** (level + 1), 0.5**level):
            cycles[across, up] = _hidden_cycles(values_at(i[across], j[up]))
        if level:
            cycles, unsure = _halved(cycles, _with_cycles(local[np.ix_(i, j)], cycles))
    return _with_cycles(local, cycles[: shape[0], : shape[1]])


def _halved(cycles: Flags, kinds: Ints) -> tuple[Flags, Flags]:
    """The grid with points between its own, and which of those lie among unlike neighbours."""
    corner = kinds[:-1, :-1]
    mixed = (corner != kinds[1:, :-1]) | (corner != kinds[:-1, 1:]) | (corner != kinds[1:, 1:])
    finer = cycles.repeat(2, axis=0).repeat(2, axis=1)[:-1, :-1]
    unsure = np.zeros(finer.shape, bool)
    rows, columns = mixed.shape
    for down, right in (0, 1), (1, 0), (1, 1), (1, 2), (2, 1):
        unsure[down : down + 2 * rows : 2, right : right + 2 * columns : 2] |= mixed
    return finer, unsure
