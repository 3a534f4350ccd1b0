"""The standard swallowtail, as the sheets, edges and names of a scene."""

import functools
from collections.abc import Iterable

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.figures.scene import Curve, Position, SpaceLabel, Surface
from aphidsim.figures.swallowtail.style import REGION_STYLES
from aphidsim.i18n import tr
from aphidsim.models.swallowtail.regions import Region
from aphidsim.models.swallowtail.surface import (
    CORNER_X,
    CROSSING_X,
    U_RANGE,
    V_RANGE,
    outer_root,
    surface_point,
)
from aphidsim.study.swallowtail.path import Path
from aphidsim.study.swallowtail.wording import REGION_NAMES

_FRONT = U_RANGE[0]
_NAME_POSITIONS: dict[Region, Position] = {
    "I": (-0.7, 0, 0.62),
    "II": (_FRONT, -0.3, -0.04),
    "III": (_FRONT, 0.1, -0.22),
    "IV": (_FRONT, 0.68, 0.45),
    "V": (_FRONT, -0.55, 0.3),
}
_POCKET_ROWS = np.linspace(_FRONT, 0, 17)
_RIB_EVERY = 4
# The top sheets rise without end. They are cut short at the front, to leave the pocket in view.
_FRONT_RIM = 0.3


def region_labels(paths: Iterable[Path]) -> list[SpaceLabel]:
    """The pocket, and any other region that a path visits."""
    named = {"II", *(location.region for path in paths for _, location in path.placed.values())}
    return [
        SpaceLabel(position, tr(REGION_NAMES[region]), REGION_STYLES[region][0])
        for region, position in _NAME_POSITIONS.items()
        if region in named
    ]


@functools.cache
def swallowtail(back: float) -> tuple[tuple[Surface, ...], tuple[Curve, ...]]:
    """The surface from the front of the box to u = `back`."""
    rows = np.r_[_POCKET_ROWS, np.linspace(0, back, round(back / 0.0625) + 1)[1:]]
    sheets = [Surface(_pocket(-CORNER_X, CORNER_X, 17), "orange", 0.22)]
    for side in (-1, 1):
        sheets.append(Surface(_pocket(side * CORNER_X, side * CROSSING_X, 6), "orange", 0.12))
        sheets.append(Surface(_wing(side, rows), "sky", 0.22))
    return tuple(sheets), tuple(curve for sheet in sheets for curve in _lines(sheet))


def _pocket(first: float, last: float, columns: int) -> Floats:
    u = _POCKET_ROWS[:, None]
    return surface_point(u, np.sqrt(-u) * np.linspace(first, last, columns))


def _wing(side: int, rows: Floats) -> Floats:
    """From the line where the pocket's walls cross, or from the trough behind it, to the rim."""
    inner = CROSSING_X * np.sqrt(np.maximum(-rows, 0))
    rim = np.interp(rows, U_RANGE, (_FRONT_RIM, V_RANGE[1]))
    outer = np.array([outer_root(u, v) for u, v in zip(rows, rim, strict=True)])
    # v grows as x³, so equal steps of x would crowd the cells at the trough.
    x = inner[:, None] + (outer - inner)[:, None] * np.linspace(0, 1, 9) ** 0.7
    return surface_point(rows[:, None], side * x)


def _lines(sheet: Surface) -> list[Curve]:
    """A sheet's outline, and ribs across it at even steps of u."""
    grid, colour = sheet.grid, sheet.colour
    outline = (grid[-1], grid[:, 0], grid[:, -1])
    ribs = grid[_RIB_EVERY:-1:_RIB_EVERY]
    return [
        Curve(grid[0], colour, width=2.2),
        *(Curve(edge, colour, width=1.1) for edge in outline),
        *(Curve(rib, colour, width=0.8, opacity=0.5) for rib in ribs),
    ]
