"""Running the fitted model on from the last count, with something changed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from aphidsim.arrays import Floats
from aphidsim.errors import ComputationError
from aphidsim.i18n import tr
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.course import solve
from aphidsim.study.fit.drivers import warmth
from aphidsim.study.fit.result import SeasonFit


@dataclass(frozen=True)
class Spray:
    days_ahead: float
    share_killed: float


@dataclass(frozen=True)
class Change:
    """`weather` adds to variables by role, in their own units."""

    sprays: tuple[Spray, ...] = ()
    weather: Mapping[str, float] = field(default_factory=dict)


def project(fit: SeasonFit, days_ahead: ArrayLike, change: Change | None = None) -> Floats:
    """N with a row per parameter draw and a column per day after the last count (0 is that day).

    Every call uses the same draws, so runs can be compared row by row. Enemies, crop and weather
    stay as on the season's last row; a fitted late decline goes on. A spray acts just after its
    day. The caller judges `fit.unidentified`, and `fit.unknown_events`, which have no effect here.
    """
    change = change or Change()
    today = fit.drivers.counted_days[-1]
    days = today + np.asarray(days_ahead, dtype=float)
    thetas = fit.draws
    thetas[:, dyn.START] = math.log(_density_now(fit))
    course = _changed_course(fit, change, today, days)
    runs = np.array([solve(theta, course, days) for theta in thetas])
    if not np.isfinite(runs[:, days >= today]).all():
        raise ComputationError(tr("The model cannot be solved with these counts and held values."))
    return runs


def _density_now(fit: SeasonFit) -> float:
    """The last count. A count of zero means too few to find, not none."""
    return max(fit.drivers.counts[-1], fit.drivers.fewest_found / 2)


def _changed_course(fit: SeasonFit, change: Change, today: float, days: Floats) -> Floats:
    drivers = fit.drivers
    if fit.prepared.weather_source == "variables":
        drivers = replace(drivers, z=drivers.z + fit.weather.z_shift(change.weather))
    if fit.prepared.temperature is not None:
        temperature = fit.prepared.temperature + change.weather.get("temperature", 0.0)
        drivers = replace(drivers, warmth=warmth(temperature, fit.settings))
    sprays = [(today + max(spray.days_ahead, 0), spray.share_killed) for spray in change.sprays]
    moments = np.array([day for day, _ in sprays])
    course = drivers.course(today, np.concatenate([days, moments[moments < days.max()]]))
    stretches, starts = course[1:], course[:-1, dyn.END]
    for day, share_killed in sprays:
        stretches[starts == day, dyn.KEPT] *= 1 - share_killed
    return course
