"""Daily tables of the China Meteorological Administration (CMA)."""

import re

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.parsing.vocabulary import header_words
from aphidsim.importing.tables.table import Column, SheetTable

_STATION = re.compile(r"[区台]站号|station id c$")
_RAIN = re.compile(r"(20|0?8)[时 ]*[至到]? ?(20|0?8) ?时?.*降[水雨]|pre time (20|08)(20|08)$")
_CHECK = re.compile(r"质量|质控|^q (?:pre|tem|rhu|win|ssh)")
_NIGHT, _DAYTIME, _WHOLE_DAYS = (20, 8), (8, 20), ((20, 20), (8, 8))
_TRACE = 32700


def is_cma(table: SheetTable) -> bool:
    return any(_STATION.match(header_words(c.header)) or _hours(c) for c in table.columns)


def _hours(column: Column) -> tuple[int, ...]:
    """From and to which hour a column's rain fell."""
    words = header_words(column.header)
    match = None if _CHECK.search(words) else _RAIN.match(words)
    return tuple(int(hour) for hour in match.groups() if hour) if match else ()


def halves_of_the_day(table: SheetTable) -> list[Column]:
    """The night's rain and the daytime's, if both are there."""
    found = {_hours(column): column for column in table.columns}
    return [found[_NIGHT], found[_DAYTIME]] if found.keys() >= {_NIGHT, _DAYTIME} else []


def is_whole_day(column: Column) -> bool:
    return _hours(column) == _WHOLE_DAYS[0]


def roles(table: SheetTable) -> dict[str, str]:
    """By header. Half a day's rain never stands for the day's, unless the other half joins it."""
    rains = {hours: column for column in table.columns if (hours := _hours(column))}
    ranked = [rains.get(_WHOLE_DAYS[0]), *halves_of_the_day(table), rains.get(_WHOLE_DAYS[1])]
    best = next(filter(None, ranked), None)
    return {
        words: "rainfall" if column is best else "ignore"
        for column in table.columns
        if _CHECK.search(words := header_words(column.header)) or _hours(column)
    }


def decoded_rain(values: Floats, in_tenths: bool) -> Floats:
    """30XXX, 31XXX and 32XXX are snow, sleet and dew of XXX tenths of a millimetre."""
    coded = (values >= 30_000) & (values < 33_000)
    tenths = np.where(values == _TRACE, 0, values % 1000)
    return np.where(coded, tenths if in_tenths else tenths / 10, values)
