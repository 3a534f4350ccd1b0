"""Ensembles of noisy runs: how often they calm down, and when two starts merge.

Run number i of a seed has the same u(t) at every parameter value and from every start.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Floats, Ints
from aphidsim.models.jit import kernel
from aphidsim.models.locust import step
from aphidsim.models.locust.parameters import (
    CALM_SPELL,
    MERGED_WITHIN,
    MOST_RUNS,
    NOISE_HORIZON,
    WARM_UP,
    Locust,
    Noise,
    check_size,
)
from aphidsim.models.locust.step import DT, LANES, TALLY, H
from aphidsim.progress import parallel_map

Keys = NDArray[np.uint64]

_SIGMA, _STREAK, _COUNT = TALLY, TALLY + LANES, TALLY + 2 * LANES


@dataclass(frozen=True, eq=False)
class Runs:
    """A result per run, which is NaN for the runs that overflowed or died out."""

    values: Floats
    overflowed: int
    extinct: int


def switch_counts(
    model: Locust,
    start: float,
    noise: Noise,
    runs: int,
    threads: int | None = None,
    **varied: Floats,
) -> Runs:
    """Calm spells by [value, run], where one parameter of the map, or sigma, may be varied."""
    table = step.coefficients(model, **varied)
    sigmas = np.atleast_1d(varied.get("sigma", noise.sigma))
    count = max(len(table), len(sigmas))
    check_size(" × ".join([*varied, "runs"]), count * runs, MOST_RUNS)
    table = np.array(np.broadcast_to(table, (count, table.shape[1])), order="C")
    rows = np.repeat(np.arange(count), runs)
    sigmas = np.broadcast_to(sigmas, count)[rows]
    keys = np.tile(step.run_keys(noise.seed, runs), count)

    def block(cells: Ints) -> Floats:
        lanes = step.empty_lanes()
        _count_spells(lanes, table, rows[cells], float(start), sigmas[cells], keys[cells])
        return np.array([lanes[_COUNT:][:LANES], lanes[H:][:LANES]])

    counts, final = np.hstack(parallel_map(block, _blocks(len(rows)), threads))[:, : len(rows)]
    return _runs(counts.reshape(count, runs), final.reshape(1, count, runs))


def merge_times(
    model: Locust,
    starts: tuple[float, float],
    noise: Noise,
    runs: int,
    threads: int | None = None,
    within: float = MERGED_WITHIN,
) -> Runs:
    """The generation from which two starts stay together, by run; inf if they are apart at last."""
    check_size("runs", runs, MOST_RUNS)
    table, keys = step.coefficients(model), step.run_keys(noise.seed, runs)
    first, second = map(float, starts)

    def block(cells: Ints) -> Floats:
        one, other = step.empty_lanes(), step.empty_lanes()
        _last_apart(one, other, table, first, second, noise.sigma, keys[cells], within)
        return np.array([one[_COUNT:][:LANES], one[H:][:LANES], other[H:][:LANES]])

    results = np.hstack(parallel_map(block, _blocks(runs), threads))[:, :runs]
    return _runs(np.where(results[0] < NOISE_HORIZON, results[0] + 1, np.inf), results[1:])


def _blocks(cells: int) -> list[Ints]:
    """The cell for each lane; the last cell is repeated to fill the last block."""
    return [np.minimum(np.arange(at, at + LANES), cells - 1) for at in range(0, cells, LANES)]


def _runs(values: Floats, finals: Floats) -> Runs:
    overflowed = ~np.isfinite(finals).all(axis=0)
    extinct = (finals == 0).any(axis=0) & ~overflowed
    kept = np.where(overflowed | extinct, np.nan, values)
    return Runs(kept, int(overflowed.sum()), int(extinct.sum()))


@step.part
def _advance_with_noise(lanes: Floats, keys: Keys, generation: int) -> None:
    step.advance(lanes)
    for i in range(LANES):
        lanes[H + i] += lanes[_SIGMA + i] * step.uniform(keys[i], generation)


@kernel()
def _count_spells(
    lanes: Floats, table: Floats, rows: Ints, start: float, sigmas: Floats, keys: Keys
) -> None:
    for i in range(LANES):
        step.load(lanes, i, start, table, rows[i])
        lanes[_SIGMA + i] = sigmas[i]
    for generation in range(NOISE_HORIZON):
        _advance_with_noise(lanes, keys, generation)
        if generation >= WARM_UP:
            for i in range(LANES):
                longer = lanes[_STREAK + i] + 1
                streak = longer if lanes[H + i] < lanes[DT + i] else 0.0
                lanes[_STREAK + i] = streak
                lanes[_COUNT + i] += 1.0 if streak == CALM_SPELL else 0.0


@kernel()
def _last_apart(
    one: Floats,
    other: Floats,
    table: Floats,
    first: float,
    second: float,
    sigma: float,
    keys: Keys,
    within: float,
) -> None:
    for i in range(LANES):
        step.load(one, i, first, table, len(table) - 1)
        step.load(other, i, second, table, len(table) - 1)
        one[_SIGMA + i] = other[_SIGMA + i] = sigma
        one[_COUNT + i] = -1.0 if abs(first - second) < within else 0.0
    for generation in range(NOISE_HORIZON):
        _advance_with_noise(one, keys, generation)
        _advance_with_noise(other, keys, generation)
        for i in range(LANES):
            before, together = one[_COUNT + i], abs(one[H + i] - other[H + i]) < within
            one[_COUNT + i] = before if together else generation + 1.0
