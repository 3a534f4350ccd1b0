"""How far a count may lie from the field's true density."""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.records.season import Season


def standard_errors(season: Season) -> Floats:
    """Of each mean of replicates. NaN where a count has none."""
    spread, number = season.values("aphids_sd"), season.values("replicates")
    if spread is None or number is None:
        return np.full(len(season), np.nan)
    return spread / np.sqrt(np.where(number > 1, number, np.nan))


def relative_errors(season: Season, otherwise: float) -> Floats:
    """Standard errors as shares of the counts: from replicates, and `otherwise` without them."""
    shares = standard_errors(season) / np.where(season.aphids > 0, season.aphids, np.nan)
    known = np.isfinite(shares)
    if not known.any():
        return np.full(len(season), otherwise)
    # A few replicates can agree by chance, so none is taken for better than the season's usual.
    return np.where(known, np.maximum(shares, np.median(shares[known])), otherwise)


def has_replicates(season: Season) -> bool:
    return bool((standard_errors(season) >= 0).any())
