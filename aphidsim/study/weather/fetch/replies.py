"""A service's reply as values by day, in the program's units. Anything odd is `Malformed`."""

import csv
import datetime
import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from aphidsim.importing.parsing.units import named_unit
from aphidsim.importing.weather.columns import POSSIBLE
from aphidsim.study.weather.fetch.connection import Malformed

# Each variable's role, and the unit that is asked for.
OPEN_METEO = {
    "temperature_2m_mean": ("temperature", "°C"),
    "temperature_2m_max": ("temperature_max", "°C"),
    "temperature_2m_min": ("temperature_min", "°C"),
    "relative_humidity_2m_mean": ("humidity", "%"),
    "precipitation_sum": ("rainfall", "mm"),
    "wind_speed_10m_mean": ("wind", "m/s"),
    "sunshine_duration": ("sunshine", "s"),
}
POWER = {
    "T2M": "temperature",
    "T2M_MAX": "temperature_max",
    "T2M_MIN": "temperature_min",
    "RH2M": "humidity",
    "PRECTOTCORR": "rainfall",
    "WS2M": "wind",
}
_POSSIBLE = {**POSSIBLE, "sunshine": (0, 24)}
_DAY = 86_400
_ODD = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)
Values = dict[int, dict[str, float]]  # by the date's ordinal, then by role


class Reply(NamedTuple):
    """`offset` is the place's time less UTC. A day of which nothing is known is left out."""

    values: Values
    offset: datetime.timedelta | None = None


def of_open_meteo(content: bytes) -> Reply:
    try:
        reply = json.loads(content)
        daily, units = reply["daily"], reply.get("daily_units", {})
        seconds = reply.get("utc_offset_seconds", 0)
        if abs(seconds) > _DAY or not daily.keys() & OPEN_METEO:
            raise Malformed
        rows: Values = {_ordinal(time, seconds): {} for time in daily["time"]}
        for name in daily.keys() & OPEN_METEO:
            role, asked = OPEN_METEO[name]
            unit = named_unit(role.partition("_")[0], units.get(name, asked))
            for row, value in zip(rows.values(), daily[name], strict=True):
                if value is not None:
                    if unit is None or isinstance(value, bool):
                        raise Malformed
                    row[role] = (value + unit.offset) * unit.factor
        return Reply(_checked(rows), datetime.timedelta(seconds=seconds))
    except _ODD:
        raise Malformed from None


def _ordinal(time: Any, offset: float) -> int:
    if isinstance(time, str):
        return datetime.date.fromisoformat(time).toordinal()
    return datetime.date(1970, 1, 1).toordinal() + round((time + offset) / _DAY)


def of_power(content: bytes, due: int) -> Reply:
    """It must reach the day `due`, unless it ends as a whole table does."""
    try:
        table = content.decode("utf-8-sig").rpartition("-END HEADER-")[2].lstrip()
        headers, *lines = csv.reader(filter(str.strip, table.splitlines()), skipinitialspace=True)
        if "YEAR" not in headers or POWER.keys().isdisjoint(headers):
            raise Malformed
        rows = {}
        for line in lines:
            cells = dict(zip(headers, line, strict=True))
            rows[_power_ordinal(cells)] = {
                role: float(cells[name] or "nan") for name, role in POWER.items() if name in cells
            }
        if len(rows) < len(lines) or not (table.endswith(("\n", "\r")) or max(rows) >= due):
            raise Malformed
        return Reply(_checked(rows))
    except (*_ODD, csv.Error):
        raise Malformed from None


def _power_ordinal(cells: Mapping[str, str]) -> int:
    year = int(cells["YEAR"])
    if "DOY" in cells:
        return datetime.date(year, 1, 1).toordinal() + int(cells["DOY"]) - 1
    return datetime.date(year, int(cells["MO"]), int(cells["DY"])).toordinal()


def _checked(rows: Values) -> Values:
    """What cannot be, as −999, is missing. Without a mean, halfway between the extremes serves."""
    found = {}
    for ordinal, row in rows.items():
        known = {role: value for role, value in row.items() if _is_possible(role, value)}
        middle = (
            known.pop("temperature_max", math.nan) + known.pop("temperature_min", math.nan)
        ) / 2
        if not math.isnan(middle):
            known.setdefault("temperature", middle)
        if known:
            found[ordinal] = {role: round(float(value), 4) for role, value in known.items()}
    return found


def _is_possible(role: str, value: float) -> bool:
    low, high = _POSSIBLE[role.partition("_")[0]]
    return low <= value <= high
