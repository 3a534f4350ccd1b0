"""Weather services whose exports state no units, or whose headers would mislead."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from aphidsim.importing.parsing.vocabulary import header_words
from aphidsim.importing.tables.table import SheetTable
from aphidsim.importing.weather import cma, ghcn, open_meteo


@dataclass(frozen=True)
class WeatherService:
    """Known by having all of `headers`. `roles` is by header, and `units` by quantity.

    If it `has_tenths`, −99 and 999 may be readings. One with rules elsewhere has a `name`.
    """

    headers: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    has_tenths: bool = False
    name: str = ""


_SERVICES = {
    "KNMI": WeatherService(
        ("stn", "yyyymmdd"),
        {
            "rh": "rainfall",
            "sq": "sunshine",
            "u": "humidity",
            "fh": "wind",
            "stn": "site",
            "# stn": "site",
        },
        {"temperature": "0.1 °C", "rainfall": "0.1 mm", "wind": "0.1 m/s", "sunshine": "0.1 h"},
        has_tenths=True,
    ),
    "DWD, hourly sunshine": WeatherService(
        ("mess datum", "sd so"), {"sd so": "sunshine"}, {"sunshine": "min"}
    ),
    "DWD": WeatherService(
        ("mess datum",),
        {
            **dict.fromkeys(("tt tu", "tt 10"), "temperature"),
            **dict.fromkeys(("rf tu", "rf 10"), "humidity"),
            **dict.fromkeys(("rws 10", "rs", "r 1"), "rainfall"),
            "f": "wind",
        },
        {"temperature": "°C"},
    ),
    "NOAA GSOD": WeatherService(
        ("temp", "dewp", "wdsp"),
        units={"temperature": "°F", "rainfall": "inches", "wind": "knots"},
    ),
    "Meteostat": WeatherService(
        ("wspd", "wpgt"), {"rhum": "humidity"}, {"wind": "km/h", "sunshine": "min"}
    ),
    "Initials": WeatherService(("y", "m", "d"), {"y": "year", "m": "month", "d": "day_of_month"}),
    # Its wind speed is the highest of the day.
    "Visual Crossing": WeatherService(("tempmax", "precipprob"), {"windspeed": "ignore"}),
}


def service_of(table: SheetTable) -> WeatherService:
    headers = {header_words(column.header).lstrip("# ") for column in table.columns}
    known = next((m for m in _SERVICES.values() if headers.issuperset(m.headers)), None)
    if cma.is_cma(table):
        roles = {**(known.roles if known else {}), **cma.roles(table)}
        return WeatherService(roles=roles, has_tenths=True, name="CMA")
    if known is None and ghcn.is_ghcn(table):
        return WeatherService(
            roles=ghcn.ELEMENTS, units={"sunshine": "min"}, has_tenths=True, name="GHCN"
        )
    return known or WeatherService()


def as_daily_columns(table: SheetTable) -> SheetTable:
    """A service's table with a row per time and a column per quantity. Others pass as they are."""
    table = open_meteo.with_local_times(ghcn.as_checked_columns(table))
    halves = {column.at[1] for column in cma.halves_of_the_day(table)}
    return replace(table, spent=table.spent | halves) if halves else table
