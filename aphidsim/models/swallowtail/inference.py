"""The enemy pressure that would explain each change in the counts.

Between two counts it solves dN/dt = r·N·(1 − N²/ceiling²) − r·p·(N − Nm)/(N − Nm + d) for the
constant p ≥ 0 that carries the first to the second. N at the end falls as p rises, so there is
only one.
"""

import math
from collections.abc import Sequence

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.jit import kernel
from aphidsim.models.swallowtail.course import Drivers
from aphidsim.models.swallowtail.dynamics import advance
from aphidsim.models.swallowtail.equilibria import Habitat

FEWEST_COUNTS = 4
GROWTH_LIMITS = (0.1, 0.5)
_PERCENTILE = 90


def unchecked_growth(drivers: Drivers) -> float:
    """Near the fastest that ln(N + c) grew between counts, within what aphids can do."""
    rates = np.diff(drivers.logged(drivers.counts)) / np.diff(drivers.counted_days)
    return float(np.clip(np.percentile(rates, _PERCENTILE), *GROWTH_LIMITS))


def pressures(
    drivers: Drivers, rate: float, habitats: Sequence[Habitat], errors: Floats | None = None
) -> Floats:
    """For the interval that ends at each row, under that row's ceiling.

    It is 0 where growth was faster than the model allows, and NaN across a spray or a cut, or
    where either count is missing or no more than Nm.

    `errors` are those of ln N at each row. Each change in ln N is made smaller by its error, or
    larger if that is negative, and then the pressure is infinite where a count may be down to Nm.
    """
    errors = np.zeros(len(drivers.day)) if errors is None else errors
    first, last = drivers.calm_intervals
    seen = np.minimum(drivers.aphids[first], drivers.aphids[last]) > habitats[0].Nm
    first, last = first[seen], last[seen]
    # The likeliest way for a change to be wrong is shared in proportion to the two variances.
    both = np.hypot(errors[first], errors[last]) + 1e-300
    starts = drivers.aphids[first] * np.exp(errors[first] * abs(errors[first]) / both)
    ends = drivers.aphids[last] * np.exp(-errors[last] * abs(errors[last]) / both)
    spans = drivers.day[last] - drivers.day[first]
    inferred = np.full(len(drivers.day), np.nan)
    for row, start, end, span in zip(last, starts, ends, spans, strict=True):
        habitat = habitats[row]
        model = (float(rate), float(habitat.A), float(habitat.Nm), float(habitat.d))
        inferred[row] = _pressure(start, end, span, model)
    return inferred


@kernel()
def _excess(p: float, start: float, end: float, span: float, model: tuple[float, ...]) -> float:
    """ln of how far the model ends above the second count."""
    rate, capacity, refuge, half = model
    terms = (rate, 1 / capacity, 1.0, 0.0, rate * p, 0.0, 0.0, refuge, half)
    return math.log(advance(start, span, terms) / end)


@kernel()
def _pressure(start: float, end: float, span: float, model: tuple[float, ...]) -> float:
    """By the Illinois rule, within a bracket that doubles until it holds the answer."""
    low, above = 0.0, _excess(0.0, start, end, span, model)
    if above <= 0:
        return 0.0
    if end <= model[2]:
        return math.inf
    high = min(start, end) + model[3]
    below = _excess(high, start, end, span, model)
    while below > 0 and high < 1e200:
        low, above, high = high, below, 2 * high
        below = _excess(high, start, end, span, model)
    if not below <= 0 < above:
        return math.nan
    p, side = high, 0
    for _ in range(200):
        p = low + (high - low) * above / (above - below)
        miss = _excess(p, start, end, span, model)
        if abs(miss) < 1e-9 or high - low < 1e-9 * high:
            break
        if miss > 0:
            low, above, below, side = p, miss, below / 2 if side > 0 else below, 1
        else:
            high, below, above, side = p, miss, above / 2 if side < 0 else above, -1
    return p
