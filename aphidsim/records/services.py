"""The web services that give daily weather for a position."""

import math
import re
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
        "Open-Meteo",
        (0.1, 0.1),
        msg(
            "Weather data by Open-Meteo.com, under CC BY 4.0 (https://open-meteo.com/ and "
            "https://creativecommons.org/licenses/by/4.0/)."
        ),
    ),
    "nasa-power": Service(
        "NASA POWER",
        (0.5, 0.625),
        msg(
            "The weather data were obtained from the National Aeronautics and Space Administration "
            "(NASA) Langley Research Center's Prediction of Worldwide Energy Resource (POWER) "
            "Project, funded through the NASA Earth Science Division (https://power.larc.nasa.gov/)."
        ),
    ),
}
# Those in the credits. They are the only text that a report turns into links.
ADDRESSES = [each for s in SERVICES.values() for each in re.findall(r"https://[^ )]+", s.credit)]
