"""A gridded weather file's points, and which of them serves each field."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from aphidsim.importing.parsing.positions import parse_degrees
from aphidsim.importing.samples.labels import Names
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import message
from aphidsim.records.problems import some
from aphidsim.records.season import Position, Season

# A field at the edge of a region may be a whole cell of NASA POWER's grid from its last point.
_FARTHEST_KM = 90
_KM_PER_DEGREE = 111.2


def position_text(position: Position) -> str:
    """With no minus sign, which a command line would take for an option."""
    latitude, longitude = position
    return f"{abs(latitude):g}{'NS'[latitude < 0]} {abs(longitude):g}{'EW'[longitude < 0]}"


def points_of(part: Part, dates: Names) -> tuple[Names, dict[str, Position]] | None:
    """Each row's point by name, and each name's position, if a day has several."""
    columns = part.first("latitude"), part.first("longitude")
    if columns[0] is None or columns[1] is None:
        return None
    degrees = (mapped(column.cells, parse_degrees, object).tolist() for column in columns if column)
    pairs = list(zip(*degrees, strict=True))
    names = {pair: position_text(pair) for pair in dict.fromkeys(pairs) if None not in pair}
    # A station that was moved has two positions, but on different days.
    if len(set(zip(pairs, dates.tolist(), strict=True))) < 1.5 * len(set(dates.tolist())):
        return None
    of_rows = np.array([names.get(pair) for pair in pairs], dtype=object)
    return of_rows, {name: pair for pair, name in names.items()}


def nearest_points(
    points: Mapping[str, Position], seasons: Sequence[Season]
) -> dict[str | None, str | None]:
    """By site. None where its position is unknown, in doubt, far off, or not always the same."""
    found: dict[str | None, set[str | None]] = {}
    nearest: dict[Position | None, str | None] = {None: None}
    for season in seasons:
        if (position := season.sure_position) not in nearest and position:
            distance, name = min((_km(position, point), name) for name, point in points.items())
            nearest[position] = name if distance <= _FARTHEST_KM else None
        found.setdefault(season.site, set()).add(nearest[position])
    return {site: names.pop() if len(names) == 1 else None for site, names in found.items()}


def note_points(names: Sequence[str], context: ReadContext) -> None:
    said = message(
        "The file has several points. Each field has the nearest to its position: {points}.",
        points=some(dict.fromkeys(names), 6),
    )
    context.note("guess", said, option="station")


def _km(one: Position, other: Position) -> float:
    east = ((one[1] - other[1] + 180) % 360 - 180) * math.cos(math.radians(one[0]))
    return _KM_PER_DEGREE * math.hypot(one[0] - other[0], east)
