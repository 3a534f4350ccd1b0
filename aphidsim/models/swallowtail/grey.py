"""The grey estimate, reconstructed: the original program's formulas were not published.

With z the mean of two successive counts, ΔN/Δt is regressed on z, −e·z³ and
−P·(z − Nm)/(z − Nm + d), whose coefficients are r, r/K and k.
"""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.swallowtail.course import Drivers


@dataclass(frozen=True)
class GreyEstimate:
    """Nothing holds these above zero. `k` is None where there is no predation to regress on."""

    r: float
    K: float | None
    k: float | None

    @property
    def negative(self) -> tuple[str, ...]:
        return tuple(name for name, value in vars(self).items() if value is not None and value < 0)


def grey_estimate(drivers: Drivers, e: Floats, refuge: float, half: float) -> GreyEstimate | None:
    """Intervals with a spray, a cut or no e are left out. None if the rest settle nothing."""
    first, last = drivers.calm_intervals
    known = np.isfinite(e[last])
    first, last = first[known], last[known]
    z = (drivers.aphids[first] + drivers.aphids[last]) / 2
    change = (drivers.aphids[last] - drivers.aphids[first]) / (
        drivers.day[last] - drivers.day[first]
    )
    exposed = np.maximum(z - refuge, 0)
    eaten = (drivers.enemies[first] + drivers.enemies[last]) / 2 * exposed / (exposed + half)
    terms = np.column_stack([z, -e[last] * z**3, *([-eaten] if eaten.any() else [])])
    sizes = np.abs(terms).max(axis=0, initial=0)
    if not (sizes > 0).all() or not np.isfinite(sizes).all():
        return None
    scaled, _, rank, _ = np.linalg.lstsq(terms / sizes, change)
    if rank < len(sizes):
        return None
    r, crowding, *k = (scaled / sizes).tolist()
    return GreyEstimate(r, r / crowding if crowding else None, k[0] if k else None)
