"""The unit of a weather column that states none, from its values and its neighbours."""

import re
from collections.abc import Mapping

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.survey.parsing.vocabulary import header_words
from aphidsim.survey.sheets.cells import as_text
from aphidsim.survey.tables.parts import Part

_TEMPERATURES = ("temperature", "temperature_max", "temperature_min")
# A usual daily mean above these is rare, very rare and unknown in °C, but ordinary in °F.
_HOT, _VERY_HOT, _TOO_HOT = 28, 34, 42
_IMPERIAL = re.compile(r"\b(?:inch(?:es)?|mph|in ?hg|deg f)\b|°f|\((?:in|f)\)|(?:rain|precip) in$")
_METRIC = re.compile(r"\b(?:mm|m/s|km/h|deg c)\b(?!/[dy])|°c|[\u4e00-\u9fff]")
_KM_PER_MILE = 1.609344


class Clues:
    """`raw` holds each role's values as typed, and `settled` the units known so far."""

    def __init__(
        self, part: Part, raw: Mapping[str, Floats], settled: Mapping[str, str], is_station: bool
    ) -> None:
        self._part, self._settled, self._is_station = part, settled, is_station
        self._raw = {role: values[np.isfinite(values)] for role, values in raw.items()}
        self._headers = {header_words(column.header): column for column in part.table.columns}
        self._is_noaa = {"station", "prcp"} <= self._headers.keys()

    def guess(self, quantity: str, role: str) -> str | None:
        """The unit's name, or None if the user must say."""
        values = self._raw[role]
        if quantity == "temperature":
            return self._temperature()
        if quantity == "humidity":
            return "0–1" if 0 < values.max() <= 1 else "%"
        if self._settled.get("temperature") == "0.1 °C":
            return {"sunshine": "0.1 h", "rainfall": "0.1 mm", "wind": "0.1 m/s"}[quantity]
        if quantity == "sunshine":
            return "min" if "tsun" in self._headers else "h"
        return self._rain(values) if quantity == "rainfall" else self._wind(values)

    def _rain_decimals(self) -> int:
        """The most decimals with which rain is typed."""
        column = self._part.first("rainfall")
        found = (re.search(r"[.,](\d+)", as_text(c)) for c in (column.sample() if column else ()))
        return max((len(match[1]) for match in found if match), default=0)

    def _rain(self, values: Floats) -> str | None:
        hundredths = self._rain_decimals() > 1
        if self._is_noaa and "temperature" not in self._settled:
            return "inches" if hundredths else "mm" if (values % 1).any() else None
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
        if self._is_noaa and whole:
            # NOAA's metric exports have decimals; its raw ones have none, even for rain.
            if decimals := self._rain_decimals():
                return "°F" if decimals > 1 or middle > 30 else None
            return "0.1 °C" if self._raw.get("rainfall", np.zeros(1)).any() else None
        if low > 230 and high < 330 and not whole:
            return "K"
        if high > 50 and (values > 50).sum() > 1:
            if whole and "区站号" in self._headers:
                return "0.1 °C"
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
