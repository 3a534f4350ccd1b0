"""Where a value lies along an axis, and where its ticks go."""

import datetime
import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.figures.spec import Axis

_DAY_STEPS = (1, 2, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600, 6000)


def _offset(axis: Axis) -> float:
    return axis.offset if axis.scale == "log1p" else 0.0


def position(axis: Axis, values: ArrayLike) -> Floats:
    """Positions along the axis; NaN for a value that the scale cannot show."""
    places = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        if axis.scale != "linear":
            places = np.log10(places + _offset(axis))
    return np.where(np.isfinite(places), places, np.nan)


def value_at(axis: Axis, place: float) -> float:
    if axis.scale == "linear":
        return float(place)
    return float(10 ** min(place, 308.0)) - _offset(axis)


def describe(axis: Axis, value: float) -> str:
    """A value as a read-out shows it."""
    if axis.ticks:
        return min(axis.ticks, key=lambda tick: abs(tick[0] - value))[1]
    date = date_at(axis, round(value))
    return text.date(date) if date else text.number(value, 4)


def date_at(axis: Axis, day: float) -> datetime.date | None:
    if axis.day_zero is None:
        return None
    ordinal = axis.day_zero.toordinal() + math.floor(day)
    return datetime.date.fromordinal(ordinal) if 400 < ordinal < 3_000_000 else None


def ticks(axis: Axis, low: float, high: float, room: int) -> list[tuple[float, str]]:
    """About `room` ticks at most, between two positions, as (position, label)."""
    if not (math.isfinite(high - low) and high > low):
        return []
    room = max(room, 2)
    if axis.ticks is not None:
        found = [(float(position(axis, value)), name) for value, name in axis.ticks]
    elif (first := date_at(axis, low)) and (last := date_at(axis, high)):
        found = _date_ticks(first, last, math.floor(low), room)
    elif axis.scale != "linear" and high - low > 0.9:
        found = _decade_ticks(axis, low, high, room)
    else:
        found = _round_ticks(axis, value_at(axis, low), value_at(axis, high), room)
    slack = 1e-9 * (high - low)
    return [
        (min(max(at, low), high), name) for at, name in found if low - slack <= at <= high + slack
    ]


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least * 0.999)


def _round_ticks(axis: Axis, low: float, high: float, room: int) -> list[tuple[float, str]]:
    if (high - low) / room < 1e-300:
        return []
    step = _round_step((high - low) / (room + 1))
    digits = math.floor(math.log10(max(abs(low), abs(high)))) - math.floor(math.log10(step)) + 1
    values = [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
    names = [text.number(value, max(digits, 1)) for value in values]
    return list(zip(position(axis, values).tolist(), names, strict=True))


def _decade_ticks(axis: Axis, low: float, high: float, room: int) -> list[tuple[float, str]]:
    per_decade = room / (high - low)
    factors = (1, 2, 5) if per_decade >= 3 else (1, 3) if per_decade >= 2 else (1,)
    step = math.ceil(1 / per_decade) if per_decade > 0.2 else round(_round_step(1 / per_decade))
    least = round(math.log10(axis.offset)) if axis.scale == "log1p" else -300
    first = max(math.floor(low), least) // step * step
    powers = range(first, min(math.ceil(high), 306) + 1, step)
    values = [factor * 10.0**power for power in powers for factor in factors]
    if axis.scale == "log1p":
        # The offset lies close to 0 on this scale, so it is named only where there is room.
        values = [0.0, *(values if per_decade >= 2 else values[1:] if first <= least else values)]
    return [(float(position(axis, value)), text.number(value)) for value in values]


def _date_ticks(
    first: datetime.date, last: datetime.date, first_day: int, room: int
) -> list[tuple[float, str]]:
    span = (last - first).days
    if step := next((days for days in _DAY_STEPS if span / days <= room), None):
        every_day = (first + datetime.timedelta(n) for n in range(span + 1))
        dates = [date for date in every_day if date.toordinal() % step == 1 % step]
    else:
        months = next((n for n in _MONTH_STEPS if span / (30.4 * n) <= room), _MONTH_STEPS[-1])
        starts = itertools.product(range(first.year, last.year + 1), range(12))
        dates = [datetime.date(y, m + 1, 1) for y, m in starts if (12 * y + m) % months == 0]
    return [(first_day + (d - first).days, text.date(d, year=span > 400)) for d in dates]
