"""A table's weather columns, in °C, %, mm, m/s and hours."""

import re

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.importing.parsing.numbers import MISSING_CODES
from aphidsim.importing.parsing.units import WEATHER_UNITS, Unit, named_unit, stated_unit
from aphidsim.importing.parsing.vocabulary import header_words
from aphidsim.importing.samples.forms import FormMaker
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.roles import MEASURES
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import Numbers
from aphidsim.importing.weather import cma
from aphidsim.importing.weather.services import service_of
from aphidsim.importing.weather.unit_clues import Clues
from aphidsim.messages import Listing, message
from aphidsim.records.forms import Box
from aphidsim.records.problems import Answer

# Humidity sensors read a little over 100% in fog.
POSSIBLE = {
    "temperature": (-70, 60),
    "humidity": (0, 105),
    "rainfall": (0, 3000),
    "wind": (0, 120),
    "sunshine": (0, 750),
}
_HIGH_CODES = (999, 999.9, 9999, 9999.9, 99999, 999998, 999999, 6999, 7999, 32744, 32766)
_TRACE = dict.fromkeys(("t", "tr", "trace", "微量", "32700", "999990"), 0.0)
# What a logger writes for a reading beyond its sensor's range.
_OVERFLOW = dict.fromkeys(("inf", "+inf", "-inf"), np.nan)
_WORDS = {"rainfall": _TRACE, "wind": {"calm": 0.0, "静风": 0.0}}
# In tenths, these are −9.9 °C and 99.9 mm.
_CODES_OR_TENTHS = (-99, 999)
_LOWEST_CMA_CODE = 30_000
_IN_PROSE = {
    "temperature": r"°\s?[cf]\b|fahrenheit|celsius",
    "rainfall": r"(?:rain|precip)\w*\W+(?:in\W+)?(inches|mm)\b",
}


def read_weather(
    part: Part, numbers: Numbers, context: ReadContext, form: FormMaker | None = None
) -> dict[str, Floats]:
    for role, name in context.options.units:
        if role not in WEATHER_UNITS or named_unit(role, name) is None:
            known = "; ".join(
                f"{r}: {', '.join(u.name for u in WEATHER_UNITS[r])}" for r in WEATHER_UNITS
            )
            problem = message(
                "“{given}” is not a known unit. The units are {known}.",
                given=f"{role}={name}",
                known=known,
            )
            raise context.refuse(problem, "units")
    reader = _Reader(part, numbers, context)
    found = {role: reader.read(role) for role in MEASURES if role in part.roles}
    if reader.guessed:
        note = message(
            "These columns state no unit, so it was guessed: {units}.",
            units=Listing(tuple(reader.guessed)),
        )
        context.note("guess", note, option="units")
    if reader.converted:
        context.note(
            "conversion",
            message("Units were converted: {units}.", units=Listing(tuple(reader.converted))),
        )
    for role in ("temperature", "humidity"):
        high, low = found.pop(f"{role}_max", None), found.pop(f"{role}_min", None)
        if high is not None and low is not None:
            own = found.get(role, np.full(len(high), np.nan))
            if (np.isnan(own) & np.isfinite(high + low)).any():
                names = {end: part.roles[f"{role}_{end}"][0].name for end in ("max", "min")}
                context.note(
                    "conversion",
                    message(
                        "Where no mean is given, it was taken halfway between “{min}” and “{max}”.",
                        **names,
                    ),
                )
            found[role] = np.where(np.isnan(own), (high + low) / 2, own)
        elif role not in found and (high is not None or low is not None):
            column = part.first(f"{role}_max") or part.roles[f"{role}_min"][0]
            context.note(
                "left-out",
                message(
                    "“{column}” was not used, since a mean needs both the highest and the lowest.",
                    column=column.name,
                ),
            )
    for role, values in found.items() if form else ():
        typed, unit = part.first(role), named_unit(role, reader.units.get(role, ""))
        if form and typed and unit and typed.sample(1):
            written = np.round(values / unit.factor - unit.offset, 6)
            form.add(typed, Box(role, factor=unit.factor, offset=unit.offset), written)
    return found


class _Reader:
    """Reads temperature first, since its unit is the best hint of the others'."""

    def __init__(self, part: Part, numbers: Numbers, context: ReadContext) -> None:
        self._part, self._numbers, self._context = part, numbers, context
        self.units: dict[str, str] = {}
        self.guessed: list[str] = []
        self.converted: list[str] = []
        self._service = service_of(part.table)
        self._raw: dict[str, Floats] = {}
        self._typed: dict[str, dict[Unit, None]] = {}
        self._coded: dict[str, Floats] = {}
        for role in MEASURES:
            if column := part.first(role):
                self._coded[role] = values = self._as_typed(role, column)
                # No code may sway the guess of a unit.
                is_code = np.isin(values, _CODES_OR_TENTHS) | (values >= _LOWEST_CMA_CODE)
                self._raw[role] = np.where(is_code, np.nan, values)

    def _as_typed(self, role: str, column: Column) -> Floats:
        quantity, typed = _quantity(role), self._typed.setdefault(role, {})

        def with_unit(value: float, name: str) -> float | None:
            unit = named_unit(quantity, name)
            if name == "°" and quantity == "temperature":
                return value
            if unit is None:
                return None
            typed[unit] = None
            first = next(iter(typed))
            return (
                value
                if unit == first
                else (value + unit.offset) * unit.factor / first.factor - first.offset
            )

        codes = {*MISSING_CODES, *_HIGH_CODES}
        if self._service.units.get(quantity) == "inches" or self._service.name == "GHCN":
            codes.add(99.99)
        if self._service.has_tenths:
            codes -= {*_CODES_OR_TENTHS}
        words = _OVERFLOW | _WORDS.get(quantity, {})
        return self._numbers.read(self._part.sheet, column, with_unit, words, sorted(codes))

    def _rain_of_cma(self, column: Column, values: Floats, in_tenths: bool) -> Floats:
        """The day's halves make up for a total that is missing."""
        values, halves = (
            cma.decoded_rain(values, in_tenths),
            cma.halves_of_the_day(self._part.table),
        )
        if not halves or not (column in halves or cma.is_whole_day(column)):
            return values
        night, daytime = (
            cma.decoded_rain(self._as_typed("rainfall", h), in_tenths) for h in halves
        )
        lacking = np.isnan(values) | (column in halves)
        if np.isfinite(night + daytime)[lacking].any():
            note = message(
                "Where the day's rain is not given, “{night}” and “{day}” were added up.",
                night=halves[0].name,
                day=halves[1].name,
            )
            self._context.note("conversion", note)
        return np.where(lacking, night + daytime, values)

    def read(self, role: str) -> Floats:
        quantity, column, values = _quantity(role), self._part.roles[role][0], self._coded[role]
        if np.isnan(values).all():
            return values
        if np.isnan(self._raw[role]).all():
            self._raw[role] = values
        unit = self._unit(role, column)
        self.units[quantity] = unit.name
        if not unit.name.startswith("0.1"):
            self._numbers.drop_codes(column, values, _CODES_OR_TENTHS)
        if quantity == "rainfall" and (self._service.name == "CMA" or unit.name == "0.1 mm"):
            values = self._rain_of_cma(column, values, unit.name == "0.1 mm")
        own = WEATHER_UNITS[quantity][0]
        if unit != own:
            if unit.name.startswith("0.1") and quantity != "temperature":
                values[values == -1] = 0  # KNMI's mark for less than half a unit
            values = np.round((values + unit.offset) * unit.factor, 10)
            self.converted.append(f"“{column.name}” {unit.name} → {own.name}")
        low, high = POSSIBLE[quantity]
        cause = message(
            "That is outside the possible range, {low} to {high} {unit}.",
            low=text.number(low),
            high=text.number(high),
            unit=own.name,
        )
        self._numbers.refuse(
            self._part.sheet, column, values, (values < low) | (values > high), cause
        )
        return values

    def _unit(self, role: str, column: Column) -> Unit:
        quantity = _quantity(role)
        given = dict(self._context.options.units).get(quantity)
        unit = (given and named_unit(quantity, given)) or next(iter(self._typed[role]), None)
        unit = unit or stated_unit(quantity, column.header)
        if quantity not in self._service.units:
            unit = unit or self._from_titles(quantity, column)
        if unit:
            return unit
        clues = Clues(
            self._part, self._raw, self.units, self._context.is_station, self._service.name
        )
        name = self._service.units.get(quantity) or clues.guess(quantity, role)
        if name is None:
            question = message(
                "“{column}” states no unit, and its values do not show it. Which unit is it in?",
                column=column.name,
            )
            choices = [Answer(u.name, ((quantity, u.name),)) for u in WEATHER_UNITS[quantity]]
            raise self._context.ask(question, "units", choices)
        unit = next(unit for unit in WEATHER_UNITS[quantity] if unit.name == name)
        if header_words(column.header) != quantity or unit != WEATHER_UNITS[quantity][0]:
            self.guessed.append(f"“{column.name}” {name}")
        return unit

    def _from_titles(self, quantity: str, column: Column) -> Unit | None:
        """A block above the table may explain each header: "T2M  Temperature at 2 Meters (C)"."""
        table = self._part.table
        if line := table.legend(column):
            brackets = re.findall(r"\(([^()]*)\)", line)
            units = (stated_unit(quantity, f"({text.removeprefix('in ')})") for text in brackets)
            return next(filter(None, units), None)
        if quantity not in _IN_PROSE:
            return None
        named = re.findall(_IN_PROSE[quantity], plain_text(" ".join(table.titles)))
        found = {named_unit(quantity, name) for name in named}
        return found.pop() if len(found) == 1 else None


def _quantity(role: str) -> str:
    return role.partition("_")[0]
