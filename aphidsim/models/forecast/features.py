"""How a season stood at each of its counts, from nothing later than that count."""

import numpy as np

from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.models.forecast.series import ENEMIES, STAGE, TEMPERATURE, Pool
from aphidsim.models.jit import kernel

_RECENT_DAYS = 14
_HIGHEST_DAYS = 28
_NEIGHBOUR_DAYS = 7
_APHIDS_PER_ENEMY = 100


def standing(pool: Pool) -> dict[str, Floats]:
    """What the counts say. Most are differences in y, so they share a scale."""
    columns = _looking_back(pool.edges, pool.clock, pool.level, pool.disturbed)
    names = ("step", "step before", "load", "recent", "mean", "highest")
    spread = max(pool.clock.std(), 7)
    return {
        "level": pool.level - pool.level.mean(),
        "emptiness": np.exp(-pool.level) - np.exp(-pool.level).mean(),
        "clock": (pool.clock - pool.clock.mean()) / spread,
        **dict(zip(names, columns, strict=True)),
    }


def surroundings(pool: Pool, counts: dict[str, Floats]) -> dict[str, Floats]:
    """What else was recorded, with NaN where it was not. `counts` is from `standing`."""
    here = np.array([counts["mean"], counts["level"], counts["step"]])
    mean, level, step = _of_neighbours(pool, here)
    enemies = np.maximum(pool.conditions[:, ENEMIES], 0) / pool.scale.unit
    return {
        "temperature": pool.conditions[:, TEMPERATURE],
        "enemies": np.log1p(_APHIDS_PER_ENEMY * enemies) - pool.level,
        "stage": pool.conditions[:, STAGE],
        "neighbours' rise": counts["mean"] - mean,
        "neighbours' level": level - counts["level"],
        "neighbours' step": step,
    }


def _of_neighbours(pool: Pool, values: Floats) -> Floats:
    """Each row's mean in the other fields of the same year, over the week up to each count."""
    series = np.repeat(np.arange(len(pool.edges) - 1), np.diff(pool.edges))
    rows = np.vstack([values, np.ones(len(series))])
    sums = _last_week(pool.year, pool.clock, rows) - _last_week(series, pool.clock, rows)
    return np.divide(sums[:-1], sums[-1], out=np.full(values.shape, np.nan), where=sums[-1] > 0)


def _last_week(group: Ints, clock: Floats, values: Floats) -> Floats:
    """Each row's sum over each count's group."""
    time = clock + group * np.ceil(np.ptp(clock) + 2 * _NEIGHBOUR_DAYS)
    order = np.argsort(time, kind="stable")
    start, end = np.searchsorted(time[order], [time - _NEIGHBOUR_DAYS, time], side="right")
    sums = np.pad(np.cumsum(values[:, order], axis=1), ((0, 0), (1, 0)))
    return sums[:, end] - sums[:, start]


@kernel()
def _looking_back(edges: Ints, clock: Floats, y: Floats, disturbed: Flags) -> Floats:
    columns = np.zeros((6, len(y)))
    for series in range(len(edges) - 1):
        first = edges[series]
        load, recent, weight, total = np.expm1(y[first]), y[first], 1.0, y[first]
        for row in range(first + 1, edges[series + 1]):
            days = clock[row] - clock[row - 1]
            load += days / 7 * (np.expm1(y[row]) + np.expm1(y[row - 1])) / 2
            fade = np.exp(-days / _RECENT_DAYS)
            recent, weight, total = recent * fade + y[row], weight * fade + 1, total + y[row]
            highest = y[row]
            for before in range(row - 1, first - 1, -1):
                if clock[row] - clock[before] > _HIGHEST_DAYS:
                    break
                highest = max(highest, y[before])
            columns[0, row] = 0.0 if disturbed[row] else y[row] - y[row - 1]
            columns[1, row] = columns[0, row - 1] * (not disturbed[row])
            columns[2, row] = np.log1p(load) - y[row]
            columns[3, row] = recent / weight - y[row]
            columns[4, row] = total / (row - first + 1) - y[row]
            columns[5, row] = highest - y[row]
    return columns
