"""The temperature sum that times the spread of barley yellow dwarf virus (AHDB)."""

import math
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats

BASE = 3.0
LOOK, INSPECT = 150.0, 170.0
UNTIL_STAGE = 31
AFTER_SPRAY = 7
_RECENT_DAYS = 14
_MOST_DAYS_MISSING = 3
_FARTHEST = 120


@dataclass(frozen=True, eq=False)
class TSum:
    """`sums` are those on `days` up to today, and `coming` the sums expected on the days after.

    It is not `whole` if too many days lack a temperature. They then count as nothing.
    """

    days: Floats
    sums: Floats
    coming: Floats
    whole: bool
    today: float

    @property
    def now(self) -> float:
        return float(self.sums[-1]) if len(self.sums) else 0.0

    @property
    def day_of_inspection(self) -> float | None:
        reached = np.flatnonzero(np.r_[self.sums, self.coming] >= INSPECT)
        return float(self.today + 1 - len(self.sums) + reached[0]) if len(reached) else None


def t_sum(day: Floats, temperature: Floats, start: float, today: float) -> TSum:
    """From daily means. Days to come that have none are taken to be like the last fortnight's."""
    start, today = math.ceil(start), math.floor(today)
    days = np.arange(min(start, today - _RECENT_DAYS + 1), today + _FARTHEST, dtype=float)
    known = np.isfinite(temperature)
    day, warmth = np.floor(day[known]), np.maximum(temperature[known] - BASE, 0)
    recorded, past = np.isin(days, day), days <= today
    gains = np.interp(days, day, warmth) if len(day) else np.zeros(len(days))
    recent = warmth[day <= today][-_RECENT_DAYS:]
    gains[~recorded & ~past] = recent.mean() if len(recent) else 0
    counted = days >= start
    whole = (~recorded & past & counted).sum() <= _MOST_DAYS_MISSING
    gains[~counted | (~recorded & past & ~whole)] = 0
    sums = np.cumsum(gains)
    coming = sums[~past][: max(int(np.searchsorted(sums[~past], INSPECT)) + 1, 1)]
    return TSum(
        days[past & counted],
        sums[past & counted],
        coming if whole else sums[:0],
        bool(whole),
        today,
    )
