"""The unit of a weather column that states none, from its values and its neighbours."""

import re
from collections.abc import Mapping

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.parsing.vocabulary import header_words
from aphidsim.importing.sheets.cells import as_text
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.weather.ghcn import was_by_element

_TEMPERATURES = ("temperature", "temperature_max", "temperature_min")
# A usual daily mean above these is rare, very rare and unknown in °C, but ordinary in °F.
_HOT, _VERY_HOT, _TOO_HOT = 28, 34, 42
_IMPERIAL = re.compile(r"\b(?:inch(?:es)?|mph|in ?hg|deg f)\b|°f|\((?:in|f)\)|(?:rain|precip) in$")
_METRIC = re.compile(r"\b(?:mm|m/s|km/h|deg c)\b(?!/[dy])|°c|[\u4e00-\u9fff]")
_KM_PER_MILE = 1.609344
_TENTHS = {"temperature": "0.1 °C", "rainfall": "0.1 mm", "wind": "0.1 m/s", "sunshine": "0.1 h"}
_STANDARD = {"temperature": "°F", "rainfall": "inches", "wind": "mph"}
_METRIC_UNITS = {"temperature": "°C", "rainfall": "mm", "wind": "m/s"}
# No day is so hot or so cold in °F, and no place has such a usual range in a day.
_BEYOND_FAHRENHEIT, _WIDEST_RANGE = (-70, 130), 55


class Clues:
    """`raw` holds each role's values as typed, and `settled` the units known so far."""

    def __init__(
        self,
        part: Part,
        raw: Mapping[str, Floats],
        settled: Mapping[str, str],
        is_station: bool,
        service: str,
    ) -> None:
        self._part, self._settled, self._is_station = part, settled, is_station
        self._raw = {role: values[np.isfinite(values)] for role, values in raw.items()}
        self._headers = {header_words(column.header): column for column in part.table.columns}
        self._service = service

    def guess(self, quantity: str, role: str) -> str | None:
        """The unit's name, or None if the user must say."""
        values = self._raw[role]
        if quantity == "humidity":
            return "0–1" if 0 < values.max() <= 1 else "%"
        if self._service == "GHCN":
            units = self._of_ghcn()
            return units[quantity] if units else None if values.any() else _METRIC_UNITS[quantity]
        if self._service == "CMA" and self._is_cma_in_tenths(role):
            return _TENTHS[quantity]
        if quantity == "temperature":
            return self._temperature()
        if self._settled.get("temperature") == "0.1 °C" and not self._service:
            return _TENTHS[quantity]
        if quantity == "sunshine":
            return "min" if "tsun" in self._headers else "h"
        return self._rain(values) if quantity == "rainfall" else self._wind(values)

    def _decimals(self, *roles: str) -> int:
        """The most decimals with which any of these is typed."""
        cells = (cell for column in self._part.columns(*roles) for cell in column.sample(2000))
        found = (re.search(r"(?<!99)[.,](\d+)", as_text(cell)) for cell in cells)
        return max((len(match[1]) for match in found if match), default=0)

    def _is_whole(self, *roles: str) -> bool:
        return not any((self._raw[role] % 1).any() for role in roles if role in self._raw)

    def _is_cma_in_tenths(self, role: str) -> bool:
        """Its later tables, and those that someone has converted, have decimals."""
        if known := [unit for quantity, unit in self._settled.items() if quantity in _TENTHS]:
            return known[0] in _TENTHS.values() and self._is_whole(role)
        # Weather that is typed beside counts is in whole degrees more often than in tenths.
        typed = bool(self._part.counts) and not self._is_station
        if typed and np.abs(self._raw[role]).max() <= _TOO_HOT:
            return False
        return self._is_whole(*self._raw)

    def _of_ghcn(self) -> dict[str, str] | None:
        """One file is raw, "standard" or metric throughout."""
        for units in (_TENTHS, _STANDARD, _METRIC_UNITS):
            if any(self._settled.get(quantity) == unit for quantity, unit in units.items()):
                return units
        heat = np.concatenate([self._raw.get(role, np.zeros(0)) for role in _TEMPERATURES])
        decimals = self._decimals("rainfall", "wind")
        if not self._is_whole(*_TEMPERATURES):
            # NOAA's °F are whole, but another's table may borrow its headers.
            unit = "°C" if decimals < 2 and heat.max() <= 50 else self._temperature()
            return {"°C": _METRIC_UNITS, "°F": _STANDARD}.get(unit or "")
        if decimals > 1:
            return _STANDARD
        if not self._is_whole("rainfall", "wind") or (decimals and not len(heat)):
            # A spreadsheet drops the last zero of 0.10 inches and of 15.0 °C alike.
            if len(heat) and np.median(heat) > 30:
                return _STANDARD
            return _METRIC_UNITS if self._decimals(*_TEMPERATURES) or not len(heat) else None
        others = any(self._raw.get(role, np.zeros(0)).any() for role in ("rainfall", "wind"))
        if not decimals and (others or was_by_element(self._part.table)):
            return _TENTHS
        if not len(heat):
            return None
        high, low = (self._raw.get(role, np.zeros(0)) for role in _TEMPERATURES[1:])
        wide = len(high) and len(low) and np.median(high) - np.median(low) > _WIDEST_RANGE
        if wide or heat.min() < _BEYOND_FAHRENHEIT[0] or heat.max() > _BEYOND_FAHRENHEIT[1]:
            return _TENTHS
        if decimals or self._decimals(*_TEMPERATURES):
            return _STANDARD if np.median(heat) > 30 else _METRIC_UNITS
        return None

    def _rain(self, values: Floats) -> str:
        fahrenheit = self._settled.get("temperature") == "°F"
        finely = not np.allclose(values, values.round(1))
        return "inches" if fahrenheit and values.max() < (12 if finely else 4) else "mm"

    def _wind(self, values: Floats) -> str:
        """Davis stations measure whole miles an hour, whatever unit they then print."""
        speeds = np.unique(values[values > 0])
        miles = speeds / _KM_PER_MILE
        if len(speeds) > 3 and (np.abs(miles - miles.round()) < 0.04).all():
            return "km/h"
        davis = "wind run" in self._headers and len(speeds) and not (speeds % 1).any()
        return "mph" if davis or self._settled.get("rainfall") == "inches" else "m/s"

    def _temperature(self) -> str | None:
        series = [self._raw[role] for role in _TEMPERATURES if len(self._raw.get(role, ()))]
        values = np.concatenate(series)
        low, middle, high = np.quantile(values, [0.1, 0.5, 0.8], method="nearest")
        whole = not (values % 1).any()
        if low > 230 and high < 330 and not whole:
            return "K"
        if high > 50 and (values > 50).sum() > 1:
            return "°F" if high <= 125 and middle > 30 and (low > 15 or not whole) else None
        return self._cold_or_hot(float(np.mean([np.median(s) for s in series])), whole)

    def _cold_or_hot(self, usual: float, whole: bool) -> str | None:
        """Below 50, the values may be of a cold spell in °F as well as of a warm one in °C."""
        imperial = any(map(_IMPERIAL.search, self._headers)) or self._has_inches_of_mercury()
        metric = any(map(_METRIC.search, self._headers))
        if imperial and not metric:
            return "°F" if usual > _HOT else None if self._is_station else "°C"
        if usual > _TOO_HOT:
            return None
        # Fahrenheit is mostly written without decimals, and the role's own name implies °C.
        doubtful = _HOT if whole and "temperature" not in self._headers else _VERY_HOT
        return None if usual > doubtful and not metric else "°C"

    def _has_inches_of_mercury(self) -> bool:
        columns = (self._headers.get(name) for name in ("bar", "barometer", "pressure"))
        typed = [as_text(cell) for column in columns if column for cell in column.typed()]
        return bool(typed) and all(re.fullmatch(r"(?:2[5-9]|3[01])[.,]\d+", t) for t in typed)
