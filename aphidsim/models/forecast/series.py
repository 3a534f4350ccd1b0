"""What the forecast knows of the fields."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.models.forecast import sampling
from aphidsim.models.forecast.scale import Scale
from aphidsim.models.jit import kernel

# The columns of `Series.conditions`. Weather is the mean per day since the count before.
TEMPERATURE, RAIN, ENEMIES, STAGE, SAMPLE_SIZE = range(5)
_SPIKE = np.log(50)
_SMALLEST_SAMPLE = 10


@dataclass(frozen=True, eq=False)
class Series:
    """One field in one season: a row per count, by rising `clock`, the time of year in days.

    Series with the same `year` ran side by side. `disturbed` marks the counts with a spray or cut
    since the count before. `conditions` holds NaN for what is not known. Counts are per `items`
    of the stems, plants, leaves or sweeps that the sample size numbers, if it `has_unit`.
    """

    year: object
    clock: Floats
    counts: Floats
    disturbed: Flags
    conditions: Floats
    items: float = 1.0
    has_unit: bool = False

    def __len__(self) -> int:
        return len(self.clock)

    def first(self, rows: int) -> "Series":
        columns = self.clock[:rows], self.counts[:rows], self.disturbed[:rows]
        return Series(self.year, *columns, self.conditions[:rows], self.items, self.has_unit)


@dataclass(frozen=True, eq=False)
class Pool:
    """Series end to end, on one scale. The last is the one to forecast, so the last row is today.

    Series k has the rows from `edges[k]` to `edges[k + 1]`. Years are numbered from today's, 0.
    `sampling` is each count's sampling variance, as it could be judged from the count before.
    `next_sampling` is that of a count to come, with a sample of the last one's size.
    """

    edges: Ints
    year: Ints
    clock: Floats
    level: Floats
    sampling: Floats
    next_sampling: float
    disturbed: Flags
    conditions: Floats
    scale: Scale

    @classmethod
    def of(cls, own: Series, history: Sequence[Series], ceiling: float = np.inf) -> "Pool":
        everything = [*history, own]
        lengths = [len(series) for series in everything]
        numbers = {own.year: 0}
        years = [numbers.setdefault(series.year, len(numbers)) for series in everything]
        counts = np.concatenate([series.counts for series in everything])
        conditions = np.concatenate([series.conditions for series in everything])
        size = conditions[:, SAMPLE_SIZE]
        usual = float(np.median(size[size > 0])) if (size > 0).any() else np.nan
        # 600 per 100 stems among zeros is an outbreak that has gone, and not one aphid.
        coarsest = own.items / _SMALLEST_SAMPLE if own.has_unit else np.inf
        scale = Scale.of(counts, ceiling, own.items / usual, coarsest)
        edges = np.cumsum([0, *lengths])
        disturbed = np.concatenate([series.disturbed for series in everything])
        # Rounded, so that the last digits of another unit do not break ties another way.
        level = _without_spikes(scale.level(counts).round(8), edges, disturbed)
        before = np.append(level[0], level)
        before[edges[:-1]] = level[edges[:-1]]
        variance = sampling.variance(before, np.append(size, size[-1]), scale, own.items)
        return cls(
            edges=edges,
            year=np.repeat(years, lengths),
            clock=np.concatenate([series.clock for series in everything]),
            level=level,
            sampling=variance[:-1],
            next_sampling=float(variance[-1]),
            disturbed=disturbed,
            conditions=conditions,
            scale=scale,
        )

    def rows(self, series: int, most: int) -> slice:
        """The last `most` rows of a series."""
        start, end = self.edges[:-1][series], self.edges[1:][series]
        return slice(max(start, end - most), end)


def _without_spikes(level: Floats, edges: Ints, disturbed: Flags) -> Floats:
    """A count 50 times those on both sides, with no spray to explain it, is taken as a slip."""
    beside = np.maximum(np.roll(level, 1), np.roll(level, -1))
    spike = (level > beside + _SPIKE) & ~np.roll(disturbed, -1)
    spike[edges[:-1]] = spike[edges[1:] - 1] = False
    return np.where(spike, beside, level)


@kernel()
def interval_means(values: Floats, clock: Floats, first: Ints, last: Ints) -> Floats:
    """Means from row `first` to row `last` of values that each hold since the row before."""
    means = np.zeros(len(first))
    for pair in range(len(first)):
        for row in range(first[pair] + 1, last[pair] + 1):
            means[pair] += values[row] * (clock[row] - clock[row - 1])
        means[pair] /= clock[last[pair]] - clock[first[pair]]
    return means
