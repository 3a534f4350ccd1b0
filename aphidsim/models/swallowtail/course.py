"""What drives a season, and its layout as the table that `dynamics` steps through."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.models.rounding import significant
from aphidsim.models.swallowtail import dynamics as dyn


def in_units_of(unit: float, value: float) -> float:
    """Rounded, since near a tipping point even the last bit would steer a search elsewhere."""
    return significant(value / unit, 10)


@dataclass(frozen=True, eq=False)
class Drivers:
    """A value per row, with none missing but in `aphids`.

    `enemies` and `crop` (the relative ceiling) are interpolated between rows. The rest describe
    the interval that ends at a row: e = `weather`·exp(β·`z`), and growth is r·`warmth`. Beyond
    the last row everything keeps its last value. An event on a row's day follows its count.
    Counts are compared as ln(N + `offset`).
    """

    day: Floats
    aphids: Floats
    enemies: Floats
    crop: Floats
    weather: Floats
    z: Floats
    warmth: Floats
    sprays: tuple[float, ...] = ()
    cuts: tuple[float, ...] = ()
    offset: float = 1.0

    @classmethod
    def of_counts(
        cls, day: Floats, aphids: Floats, sprays: Iterable[float] = (), cuts: Iterable[float] = ()
    ) -> "Drivers":
        """For a model that knows nothing of enemies, crop or weather."""
        zeros, ones = np.zeros(len(day)), np.ones(len(day))
        return cls(day, aphids, zeros, ones, ones, zeros, ones, tuple(sprays), tuple(cuts))

    @property
    def calm_intervals(self) -> tuple[Ints, Ints]:
        """The first and last rows of each gap between counts that has no spray or cut."""
        rows = np.flatnonzero(np.isfinite(self.aphids))
        first, last = rows[:-1], rows[1:]
        events = np.array([*self.sprays, *self.cuts])[:, None]
        calm = ~((events >= self.day[first]) & (events < self.day[last])).any(axis=0)
        return first[calm], last[calm]

    @property
    def counted_days(self) -> Floats:
        return self.day[np.isfinite(self.aphids)]

    @property
    def counts(self) -> Floats:
        return self.aphids[np.isfinite(self.aphids)]

    def in_offsets(self) -> "Drivers":
        """With the offset as the unit of aphids and enemies, which is how every fit is made."""
        aphids, enemies = (
            np.array([in_units_of(self.offset, each) for each in values.tolist()])
            for values in (self.aphids, self.enemies)
        )
        return replace(self, aphids=aphids, enemies=enemies, offset=1.0)

    def logged(self, aphids: Floats) -> Floats:
        """On the scale of every fit, which is the same in any unit."""
        return np.log1p(aphids / self.offset)

    def course(self, start: float, days: Floats) -> Floats:
        """The course from `start` to the last of `days`, with a row ending on each of them."""
        knots = np.unique(np.concatenate([[start], days, self.day, self.sprays, self.cuts]))
        knots = knots[(knots >= start) & (knots <= days.max(initial=start))]
        before = np.concatenate([knots[:1], knots[:-1]])
        rows = self.interval_of(knots)
        table = np.empty((len(knots), dyn.COLUMNS))
        table[:, dyn.END] = knots
        table[:, dyn.ENEMIES_0] = np.interp(before, self.day, self.enemies)
        table[:, dyn.ENEMIES_1] = np.interp(knots, self.day, self.enemies)
        table[:, dyn.CROP_0] = np.interp(before, self.day, self.crop)
        table[:, dyn.CROP_1] = np.interp(knots, self.day, self.crop)
        table[:, dyn.WEATHER] = self.weather[rows]
        table[:, dyn.Z] = self.z[rows]
        table[:, dyn.WARMTH] = self.warmth[rows]
        table[:, dyn.SPRAYS] = (before[:, None] == self.sprays).sum(axis=1)
        table[:, dyn.CUTS] = (before[:, None] == self.cuts).sum(axis=1)
        table[0, [dyn.SPRAYS, dyn.CUTS]] = 0
        table[:, dyn.KEPT] = 1
        table[:, dyn.SEEN] = np.where(self.day[rows] == knots, np.log1p(self.aphids[rows]), np.nan)
        return table

    def fine_days(self) -> Floats:
        """Even steps from the first count to the last, and both sides of each sudden change."""
        first, last = self.counted_days[[0, -1]]
        changes = np.array([*self.day, *self.sprays, *self.cuts])
        days = np.unique(np.concatenate([np.linspace(first, last, 200), changes, changes + 1e-3]))
        return days[(days >= first) & (days <= last)]

    @property
    def fewest_found(self) -> float:
        """The least count above zero, unless it is lost beside the offset."""
        counts = self.counts
        return float(max(counts[counts > 0].min(), 1e-6 * min(self.offset, counts.max())))

    def interval_of(self, days: Floats) -> np.ndarray:
        """The row whose interval holds each day."""
        return np.minimum(np.searchsorted(self.day, days), len(self.day) - 1)


def solve(theta: Floats, course: Floats, days: Floats, model: int = dyn.SWALLOWTAIL) -> Floats:
    """N on `days`, on which rows of the course end. NaN before its start."""
    out = np.empty(len(course))
    dyn.trajectory(model, theta, course, 0.0, out)
    ends = course[:, dyn.END]
    return np.where(days < ends[0], np.nan, out[np.searchsorted(ends, days)])


def late_decline(theta: Floats, days: Floats) -> Floats:
    """The fitted relative ceiling: 1 until the onset, then falling by a fixed share each day."""
    since = np.maximum(days - theta[dyn.ONSET] * dyn.ONSET_DAYS, 0)
    return np.exp(np.maximum(-np.exp(theta[dyn.DECLINE]) * since, dyn.LOWEST_LOG_DECLINE))
