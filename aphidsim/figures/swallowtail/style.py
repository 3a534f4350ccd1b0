"""How regions, dates and axes look, wherever they are drawn."""

import math
from collections.abc import Callable

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.figures.scene import Curve
from aphidsim.figures.spec import Colour, Symbol
from aphidsim.i18n import tr
from aphidsim.models.swallowtail.equilibria import controls
from aphidsim.models.swallowtail.regions import Region
from aphidsim.models.swallowtail.surface import V_RANGE, Triple
from aphidsim.study.fit.wording import about
from aphidsim.study.swallowtail.path import Path, State
from aphidsim.study.swallowtail.wording import standing

REGION_STYLES: dict[Region, tuple[Colour, Symbol]] = {
    "I": ("grey", "star"),
    "II": ("orange", "circle"),
    "III": ("purple", "triangle"),
    "IV": ("blue", "square"),
    "V": ("green", "diamond"),
}
JUMP_COLOUR: Colour = "red"
_TICK_ROOM = 0.25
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


def date_label(path: Path, row: int) -> str:
    """Only the ends of the path and of its jumps are named, so that the path itself shows."""
    rows = list(path.placed)
    jumps = path.jumps if path.falls is not None else {}
    named = row in (rows[0], rows[-1], *jumps, *jumps.values())
    return path.season.when(path.visits[row].day, year=False) if named else ""


def path_link(path: Path, row: int, line: Floats) -> Curve:
    """The stretch of a path that ends at a row. A crossing that is no jump is drawn faint."""
    if row in path.jumping_rows:
        return Curve(line, JUMP_COLOUR, 2.6, arrow=True)
    if row in path.crossings:
        return Curve(line, "grey", 1.2, "dot", 0.8)
    return Curve(line, "ink", 1.3, opacity=0.8, arrow=True)


def pressure_ticks(state: State | None, drawn_v: Callable[[Triple], float]) -> Ticks:
    """For a stretched v: the enemy pressures that it stands for, under one date's ceiling.

    A point with no state has only a sign to give. Those that matter most come first.
    """
    if state is None:
        return [(0.0, "0"), (0.8 * V_RANGE[0], "−"), (0.8 * V_RANGE[1], "+")]
    habitat, kept = state.habitat, dict[float, str]()
    folds = [fold.pressure for fold in habitat.folds or ()] or [habitat.d, 10 * habitat.d]
    for pressure in (*reversed(folds), 0.0, state.pressure or 0.0):
        place = drawn_v(controls(habitat.A, habitat.Nm, habitat.d, pressure))
        if V_RANGE[0] <= place <= V_RANGE[1] and all(abs(place - at) > _TICK_ROOM for at in kept):
            kept[place] = about(pressure)
    return list(kept.items())


def v_label(state: State | None) -> str:
    return tr("Enemy pressure (v)") if state else tr("Enemies (v)")


def round_values(least: float, most: float, count: int) -> list[float]:
    """At most `count` round numbers from a positive range, spread on a log scale."""
    decades = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 1)
    for leading in ((1, 2, 5), (1, 3), (1,)):
        values = [v for d in decades for m in leading if least <= (v := m * 10.0**d) <= most]
        if len(values) <= count:
            return values
    return values[:: math.ceil(len(values) / count)]
