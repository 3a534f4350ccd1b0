"""The paths printed in the two papers of Piyaratne et al."""

import csv
import functools

import numpy as np

from aphidsim.i18n import msg, tr
from aphidsim.models.swallowtail.regions import locate
from aphidsim.paths import RESOURCES
from aphidsim.records.season import Season
from aphidsim.study.swallowtail.path import Path, Visit

PRINTED = {
    "1984": msg("Yangling 1984"),
    "1985": msg("Yangling 1985"),
    "1986": msg("Yangling 1986"),
    "2007": msg("Yangling 2007"),
    "1987-overall": msg("Yangling 1987, all weather"),
    "1987-temperature": msg("Yangling 1987, temperature"),
}
_REGIONS_PAPER = (
    "Piyaratne, Zhao, Hu, Hu & Wang (2014), Catastrophic behavior of aphid population dynamics"
)
_WEATHER_PAPER = "Piyaratne et al., A model to analyze weather impact on aphid population dynamics"


def printed_path(key: str) -> Path:
    """Regions are found from the printed (u, v, w); the paper's own reading is kept beside them."""
    visits = _visits(key)
    columns = {
        "day": np.array([visit.day for visit in visits]),
        "aphids": np.array([visit.aphids for visit in visits]),
    }
    credit = tr(
        "Printed in {paper}. Counts by Northwest A&F University, Yangling.",
        paper=_WEATHER_PAPER if key.startswith("1987") else _REGIONS_PAPER,
    )
    name = tr("{name} (printed)", name=tr(PRINTED[key]))
    return Path(name, Season(None, key, "per-100-stems", columns), visits, "printed", credit=credit)


@functools.cache
def _visits(key: str) -> tuple[Visit, ...]:
    with (RESOURCES / "examples" / "control-points.csv").open(encoding="utf-8") as file:
        return tuple(_visit(row) for row in csv.DictReader(file) if row["table"] == key)


def _visit(row: dict[str, str]) -> Visit:
    day, aphids, u, v, w = (float(row[name]) for name in ("day", "aphids", "u", "v", "w"))
    return Visit(day, aphids, (u, v, w), locate(u, v, w), printed_region=row["printed_region"])
