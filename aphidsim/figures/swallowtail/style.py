"""How regions, dates and axes look, wherever they are drawn."""

import math

from aphidsim import text
from aphidsim.figures.spec import Colour, Symbol
from aphidsim.models.swallowtail import surface
from aphidsim.models.swallowtail.regions import Region
from aphidsim.models.swallowtail.surface import Triple
from aphidsim.study.fit.wording import short_number
from aphidsim.study.swallowtail.path import Path
from aphidsim.study.swallowtail.wording import standing

REGION_STYLES: dict[Region, tuple[Colour, Symbol]] = {
    "I": ("grey", "star"),
    "II": ("orange", "circle"),
    "III": ("purple", "triangle"),
    "IV": ("blue", "square"),
    "V": ("green", "diamond"),
}
JUMP_COLOUR: Colour = "red"
_TICK_ROOM = 0.1
Ticks = list[tuple[float, str]]


def visit_note(path: Path, row: int) -> str:
    """The hover text of a point, with its true values."""
    visit = path.visits[row]
    lines = [
        f"{path.name} · {path.season.when(visit.day)}",
        f"{path.season.unit_label}: {text.number(visit.aphids)}",
        *standing(path, row),
    ]
    if visit.controls:
        lines.append("u = {}, v = {}, w = {}".format(*map(text.number, visit.controls)))
    return "\n".join(lines)


def true_ticks(true: Triple, drawn: Triple) -> tuple[Ticks, Ticks]:
    """For stretched v and w: true values at a point, and where lines through it meet the surface.

    Those that matter most come first.
    """
    corner, drawn_corner = (surface.pocket_half_width(point[0]) for point in (true, drawn))
    across = [(drawn[1], true[1]), (0.0, 0.0), (-drawn_corner, -corner), (drawn_corner, corner)]
    sheets = list(zip(surface.sheets(*drawn[:2]), surface.sheets(*true[:2]), strict=True))
    upwards = [(drawn[2], true[2]), *(sheets if abs(true[1]) < corner else sheets[-1:])]
    return _spaced(across, 3 * _TICK_ROOM), _spaced(upwards, 0.8 * _TICK_ROOM)


def _spaced(ticks: list[tuple[float, float]], room: float) -> Ticks:
    kept: dict[float, str] = {}
    for place, value in ticks:
        if all(abs(place - other) > room for other in kept):
            kept[place] = short_number(value)
    return list(kept.items())


def round_values(least: float, most: float, count: int) -> list[float]:
    """At most `count` round numbers from a positive range, spread on a log scale."""
    decades = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 1)
    for leading in ((1, 2, 5), (1, 3), (1,)):
        values = [v for d in decades for m in leading if least <= (v := m * 10.0**d) <= most]
        if len(values) <= count:
            return values
    return values[:: math.ceil(len(values) / count)]
