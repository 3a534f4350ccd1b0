"""The scale of a season's counts, which makes every fit the same in any unit."""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.records.season import ITEMS, Season

_ON_STEMS = ("per-100-stems", "per-stem", "per-plant")
# In other units the offset lies between these shares of the highest count.
_LEAST_SHARE, _MOST_SHARE = 1e-3, 1e-2


def stems_per_count(season: Season) -> float | None:
    """The stems or plants that a count stands for. None in any other unit."""
    unit, times = season.multiple or (season.unit, 1.0)
    return ITEMS[unit] * times if unit in _ON_STEMS else None


def count_offset(season: Season, role: str = "aphids") -> float:
    """The c of ln(N + c): 1 per 100 stems or plants, or else a size taken from the counts."""
    if stems := stems_per_count(season):
        return stems / 100
    counts = season.columns[role]
    highest = float(np.nanmax(counts, initial=0))
    offset = np.clip(detection_limit(counts), _LEAST_SHARE * highest, _MOST_SHARE * highest)
    return float(offset) or 1.0


def detection_limit(counts: Floats) -> float:
    """What one insect adds to a count, judged by the least step between two of them.

    It is 0 unless some count is zero, since only then does it matter.
    """
    levels = np.unique(counts[np.isfinite(counts)])
    return float(np.diff(levels).min()) if len(levels) > 1 and levels[0] == 0 else 0.0
