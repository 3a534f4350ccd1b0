"""Which falls in a season's counts are too deep for chance, on the log scale."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.models.swallowtail.course import Drivers

LEAST_NOISE = 0.2
# A sudden fall bends the line through its neighbours, and in a short season hides itself so. One
# of at least this many times is also tried against the noise of the other counts.
_SUDDEN = 20.0
# The 95% point of the studentized range of n values with n − 2 degrees of freedom. scipy takes
# longer over one of these than a whole fit does.
_RANGE = {4: 9.798, 5: 7.502, 6: 6.706, 7: 6.330, 8: 6.122, 10: 5.918, 12: 5.833, 16: 5.785}
_RANGE |= {24: 5.821, 50: 6.035, 100: 6.317, 300: 6.827, 1000: 7.409, 10_000: 8.481}


class Fall(NamedTuple):
    """Rows of the season."""

    peak: int
    trough: int


def range_point(n: int) -> float:
    return float(np.interp(math.log(n), np.log(list(_RANGE)), list(_RANGE.values())))


def real_falls(drivers: Drivers, errors: Floats) -> list[Fall]:
    """In order, each from a peak to the lowest count before a spray, a cut or a real rise.

    `errors` are known relative errors by row, or 0. They can only raise the noise.
    """
    rows = np.flatnonzero(np.isfinite(drivers.aphids))
    logs, calm = drivers.logged(drivers.counts), np.isin(rows[1:], drivers.calm_intervals[1])
    misses = _neighbour_misses(drivers.counted_days, logs)
    usable = calm[:-1] & calm[1:]
    if usable.sum() < 2:
        return []
    point = range_point(int(usable.sum()) + 2)
    least = point * max(1.4826 * float(np.median(misses[usable])), LEAST_NOISE)
    steepest = int(np.where(calm, np.diff(logs), np.inf).argmin())
    usable[max(steepest - 1, 0) : steepest + 1] = False
    if usable.sum() >= 2:
        rest = max(math.sqrt(np.mean(misses[usable] ** 2)), LEAST_NOISE)
        least = min(least, max(point * rest, math.log(_SUDDEN)))
    return [
        Fall(int(rows[peak]), int(rows[trough]))
        for peak, trough in _falls(logs, calm, np.maximum(least, point * errors[rows]))
    ]


def _neighbour_misses(days: Floats, logs: Floats) -> Floats:
    """Each inner count's distance to the line through its neighbours, as one count's error."""
    share = (days[2:] - days[1:-1]) / (days[2:] - days[:-2])
    line = share * logs[:-2] + (1 - share) * logs[2:]
    return np.abs(logs[1:-1] - line) / np.sqrt(1 + share**2 + (1 - share) ** 2)


def _falls(logs: Floats, calm: Flags, needed: Floats) -> Iterator[tuple[int, int]]:
    """`needed` is how deep a fall from each count must be."""
    peak, trough = 0, None
    for at in range(1, len(logs)):
        risen = logs[at] - logs[trough] > needed[peak] if trough else False
        if not calm[at - 1] or risen or logs[at] >= logs[peak]:
            if trough:
                yield peak, trough
            peak, trough = at, None
        elif trough:
            trough = at if logs[at] < logs[trough] else trough
        elif logs[peak] - logs[at] > needed[peak]:
            # One low count, most of which the next undoes, is more likely a miscount.
            undone = at + 1 < len(logs) and logs[at + 1] > (logs[peak] + logs[at]) / 2
            trough = None if undone else at
    if trough:
        yield peak, trough
