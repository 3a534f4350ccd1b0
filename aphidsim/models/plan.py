"""Aphids under released enemies, and the least batch that brings them to a threshold.

    dN/dt = g·N − k·R·(N − Nm)/(N − Nm + d)        dR/dt = −R/stay

It is the threshold feedback of Zhao et al. (2022), with the swallowtail model's predation. k and R
act only as their product, the *feeding*: the most aphids that all the enemies eat in a day.
"""

import functools
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from aphidsim.arrays import Floats

WEEK = 7
USUAL_GROWTH, SLOWEST, FASTEST = 0.2, 0.1, 0.35
_STEP = 0.1
_GAMMA = 1 - math.sqrt(0.5)
# The day of a release, counted from the count, and the feeding that it adds.
Feeding = tuple[float, float]


@dataclass(frozen=True)
class Predation:
    """g, stay, Nm and d."""

    growth: float
    stay: float
    refuge: float
    half: float


def growth_from(count: float, in_a_week: float | None) -> float:
    """Per day, from the upper quartile of the forecast, if there is one."""
    if in_a_week is None or count <= 0:
        return USUAL_GROWTH
    return min(max(math.log(max(in_a_week / count, 1)) / WEEK, SLOWEST), FASTEST)


def _steps(model: Predation, count: float, feeding: float, days: float) -> list[float]:
    """N at even steps, by Alexander's (1977) two-stage implicit method.

    Predation near the refuge is stiff. Each stage is a quadratic, so this is many times quicker
    than a general solver, and lets a plan follow a slider.
    """
    steps = max(round(days / _STEP), 1)
    step, refuge, half = days / steps, model.refuge, model.half
    if not feeding:
        return [count * math.exp(model.growth * step * done) for done in range(steps + 1)]
    grown = _GAMMA * step * model.growth

    def stage(exposed: float, day: float) -> float:
        known, kept = exposed + grown * refuge, 1 - grown
        if known <= 0:
            return known / kept
        linear = kept * half + _GAMMA * step * feeding * math.exp(-day / model.stay) - known
        root = math.sqrt(linear * linear + 4 * kept * known * half)
        return 2 * known * half / (root + linear) if linear > 0 else (root - linear) / (2 * kept)

    exposed, counts = count - refuge, [count]
    for done in range(steps):
        change = (stage(exposed, (done + _GAMMA) * step) - exposed) * (1 - _GAMMA) / _GAMMA
        # Enemies cannot eat their way into the refuge.
        exposed = stage(max(exposed + change, min(exposed, 0)), (done + 1) * step)
        counts.append(exposed + refuge)
    return counts


def course(
    model: Predation, count: float, releases: Iterable[Feeding], end: float
) -> tuple[Floats, Floats]:
    """Days from the count up to `end`, and the aphids on them."""
    days, counts, feeding = [0.0], [count], 0.0
    moments = [(0.0, 0.0), *sorted(each for each in releases if each[0] < end), (end, 0.0)]
    for (start, added), (stop, _) in itertools.pairwise(moments):
        feeding += added
        if stop > start:
            stretch = _steps(model, counts[-1], feeding, stop - start)
            days += np.linspace(start, stop, len(stretch))[1:].tolist()
            counts += stretch[1:]
            feeding *= math.exp((start - stop) / model.stay)
    return np.array(days), np.array(counts)


def least_feeding(model: Predation, count: float, threshold: float, days: float = WEEK) -> float:
    """That which leaves no more than `threshold` after `days`. It must lie above the refuge."""

    def excess(per_aphid: float) -> float:
        return _steps(model, count, per_aphid * count, days)[-1] / threshold - 1

    if excess(0) <= 0:
        return 0.0
    low, high = 0.0, 0.5
    while excess(high) > 0:
        low, high = high, 2 * high
    return count * float(brentq(excess, low, high, xtol=1e-10))


@functools.lru_cache(maxsize=64)
def weekly_releases(
    model: Predation, count: float, threshold: float, lead: float, end: float | None = None
) -> tuple[Feeding, ...]:
    """The release on day `lead` and, with an `end`, one each week before it. Some may be of none.

    Enemies that are left from earlier weeks count towards each.
    """
    end, releases = lead + WEEK if end is None else end, []
    count, left = count * math.exp(model.growth * lead), 0.0
    for day in np.arange(lead, end, WEEK).tolist():
        # Nothing is bought for days after the season's end.
        spans = {WEEK, min(WEEK, end - day)}
        feeding = max(min(least_feeding(model, count, threshold, days) for days in spans), left)
        releases.append((day, feeding - left))
        count, left = (
            _steps(model, count, feeding, WEEK)[-1],
            feeding * math.exp(-WEEK / model.stay),
        )
    return tuple(releases)
