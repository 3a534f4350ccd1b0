"""The web services that give daily weather for a position."""

import math
from dataclasses import dataclass

from aphidsim.i18n import msg
from aphidsim.records.season import Position


@dataclass(frozen=True)
class Service:
    """`grid` is the size of a cell, in degrees of latitude and longitude."""

    title: str
    grid: tuple[float, float]
    credit: str

    def cell_of(self, position: Position) -> Position:
        """The middle of the cell, which is all that the service is told."""
        latitude, longitude = (
            round(math.floor(degrees / step + 0.5) * step, 2) + 0.0
            for degrees, step in zip(position, self.grid, strict=True)
        )
        return latitude, longitude


SERVICES = {
    "open-meteo": Service(
        "Open-Meteo", (0.1, 0.1), msg("Weather data by Open-Meteo.com, under CC BY 4.0.")
    ),
    "nasa-power": Service(
        "NASA POWER",
        (0.5, 0.625),
        msg("Weather data from the POWER Project of the NASA Langley Research Center."),
    ),
}
