"""Weather services whose exports state no units, or whose headers would mislead."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from aphidsim.survey.parsing.vocabulary import header_words
from aphidsim.survey.tables.table import SheetTable


@dataclass(frozen=True)
class WeatherService:
    """Known by having all of `headers`. `roles` is by header, and `units` by quantity."""

    headers: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)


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
    return next((m for m in _SERVICES.values() if headers.issuperset(m.headers)), WeatherService())
