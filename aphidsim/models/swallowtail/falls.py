"""Which falls in a season's counts are too deep for chance, on the log scale."""

import math
from typing import NamedTuple

import numpy as np

from aphidsim.arrays import Flags, Floats
from aphidsim.models.swallowtail.course import Drivers

LEAST_NOISE = 0.2
# A sudden fall bends the line through its neighbours, and in a short season hides itself so. One
# of at least this many times is also tried against the noise of the other counts.
_SUDDEN = 20.0
# Where one count has been far too low, so may others. A fall must then stay low for this many
# counts, or be this many times as deep, on the log scale.
_LASTING, _DEEPER = 3, 2.0
# The 95% point of the studentized range of n values with n − 2 degrees of freedom. scipy takes
# longer over one of these than a whole fit does.
_RANGE = {4: 9.798, 5: 7.502, 6: 6.706, 7: 6.330, 8: 6.122, 10: 5.918, 12: 5.833, 16: 5.785}
_RANGE |= {24: 5.821, 50: 6.035, 100: 6.317, 300: 6.827, 1000: 7.409, 10_000: 8.481}


class Fall(NamedTuple):
    """Rows of the season."""

    peak: int
    trough: int


class Falls(NamedTuple):
    """`dips` are the rows of lone low counts, deep enough for a fall but taken for miscounts."""

    real: tuple[Fall, ...] = ()
    dips: tuple[int, ...] = ()


def range_point(n: int) -> float:
    return float(np.interp(math.log(n), np.log(list(_RANGE)), list(_RANGE.values())))


def find_falls(drivers: Drivers, errors: Floats) -> Falls:
    """In order, each from a peak to the lowest count before a spray, a cut or a real rise.

    `errors` are known relative errors by row, or 0. They can only raise the noise.
    """
    rows = np.flatnonzero(np.isfinite(drivers.aphids))
    logs, calm = drivers.logged(drivers.counts), np.isin(rows[1:], drivers.calm_intervals[1])
    misses = _neighbour_misses(drivers.counted_days, logs)
    usable = calm[:-1] & calm[1:]
    if usable.sum() < 2:
        return Falls()
    point = range_point(int(usable.sum()) + 2)
    least = point * max(1.4826 * float(np.median(misses[usable])), LEAST_NOISE)
    steepest = int(np.where(calm, np.diff(logs), np.inf).argmin())
    usable[max(steepest - 1, 0) : steepest + 1] = False
    if usable.sum() >= 2:
        rest = max(math.sqrt(np.mean(misses[usable] ** 2)), LEAST_NOISE)
        least = min(least, max(point * rest, math.log(_SUDDEN)))
    needed = np.maximum(least, point * errors[rows])
    spans, dips = _spans_and_dips(logs, calm, needed)
    real, miscount = [], max(dips.values(), default=0.0)
    for peak, end in spans:
        depths = logs[peak] - logs[peak:end]
        lasts = (depths > needed[peak]).sum() >= _LASTING
        if lasts or depths.max() > _DEEPER * miscount:
            real.append(Fall(int(rows[peak]), int(rows[peak + depths.argmax()])))
    within = [at for at in dips if any(peak < rows[at] <= trough for peak, trough in real)]
    return Falls(tuple(real), tuple(int(rows[at]) for at in dips if at not in within))


def _neighbour_misses(days: Floats, logs: Floats) -> Floats:
    """Each inner count's distance to the line through its neighbours, as one count's error."""
    share = (days[2:] - days[1:-1]) / (days[2:] - days[:-2])
    line = share * logs[:-2] + (1 - share) * logs[2:]
    return np.abs(logs[1:-1] - line) / np.sqrt(1 + share**2 + (1 - share) ** 2)


def _spans_and_dips(
    logs: Floats, calm: Flags, needed: Floats
) -> tuple[list[tuple[int, int]], dict[int, float]]:
    """Each fall, from its peak up to the count that ends it; and the depth of each lone dip.

    `needed` is how deep a fall from each count must be.
    """
    spans, dips, peak, lowest = [], {}, 0, math.inf
    for at in range(1, len(logs)):
        if not calm[at - 1] or logs[at] - lowest > needed[peak] or logs[at] >= logs[peak]:
            spans += [(peak, at)] if lowest < math.inf else []
            peak, lowest = at, math.inf
        elif lowest < math.inf:
            lowest = min(lowest, logs[at])
        elif logs[peak] - logs[at] > needed[peak]:
            if at + 1 < len(logs) and logs[at + 1] > (logs[peak] + logs[at]) / 2:
                dips[at] = float(logs[at + 1] - logs[at])
            else:
                lowest = logs[at]
    return spans + ([(peak, len(logs))] if lowest < math.inf else []), dips
