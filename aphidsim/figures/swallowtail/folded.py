"""The folded surface of equilibria over ceiling and enemy pressure, with the counts on it."""

import functools
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.figures.common import when_cell
from aphidsim.figures.scene import Curve, Edge, Marker, Position, Scene, SpaceLabel, Surface
from aphidsim.figures.spec import Colour, Line, Mark, Points, Table
from aphidsim.figures.swallowtail.style import (
    JUMP_COLOUR,
    date_label,
    path_link,
    round_values,
    visit_note,
)
from aphidsim.i18n import tr
from aphidsim.models.rounding import round_up
from aphidsim.models.swallowtail.equilibria import Habitat
from aphidsim.study.swallowtail.path import Path

_ROWS, _COLUMNS, _RIB_EVERY = 13, 13, 4
# The sheets, from the bottom.
_COLOURS: tuple[Colour, ...] = ("green", "orange", "sky")
_STEPS = (1, 2, 5)


@dataclass(frozen=True)
class _Box:
    """Every axis is logarithmic, and runs from 0 to 1. The highest ceiling is at the front."""

    Nm: float
    d: float
    least_ceiling: float
    most_ceiling: float
    most_pressure: float

    @classmethod
    def around(cls, path: Path) -> "_Box":
        """With round edges, so that it holds still while a slider moves a little."""
        states = [visit.state for visit in path.visits if visit.state]
        refuge, half = states[0].habitat.Nm, states[0].habitat.d
        ceilings = [state.habitat.ceiling for state in states]
        # The fold begins at a ceiling of about five times d.
        least = max(min(2 * half, *ceilings), 2 * refuge)
        most = round_up(
            1.1 * max(8 * half, 4 * least, *ceilings, np.nanmax(path.season.aphids)), _STEPS
        )
        pressure = max(0.7 * most, *(state.pressure or 0 for state in states))
        return cls(refuge, half, 1 / round_up(1 / least, _STEPS), most, round_up(pressure, _STEPS))

    def place(self, ceiling: ArrayLike, pressure: ArrayLike, aphids: ArrayLike) -> Floats:
        knee = self.d / 4
        along = np.log(self.most_ceiling / np.maximum(ceiling, self.least_ceiling))
        shares = (
            along / math.log(self.most_ceiling / self.least_ceiling),
            np.log1p(np.divide(pressure, knee)) / math.log1p(self.most_pressure / knee),
            np.log1p(np.divide(aphids, self.Nm)) / math.log1p(self.most_ceiling / self.Nm),
        )
        return np.stack(np.broadcast_arrays(*shares), axis=-1)

    def branches(self, ceiling: float) -> Floats:
        """The three sheets at one ceiling. Without a fold, the middle one has no width."""
        habitat = Habitat(ceiling**2, self.Nm, self.d)
        top = max(ceiling - self.Nm, 1e-9 * self.Nm)
        lowest = min(
            (e.density - self.Nm for e in habitat.equilibria(self.most_pressure)), default=top
        )
        lowest = max(lowest, 1e-9 * self.Nm)
        turns = [fold.density - self.Nm for fold in habitat.folds or ()]
        ends = [lowest, *(turns or [min(math.sqrt(self.Nm * self.d) * 2, top / 2)] * 2), top]
        # Crowded towards the top, where the pressure falls steeply as aphids near the ceiling.
        steps = np.linspace(0, 1, _COLUMNS)
        sheets = []
        for (low, high), along in zip(
            itertools.pairwise(np.maximum(ends, lowest)),
            (steps, steps, 1 - (1 - steps) ** 3),
            strict=True,
        ):
            excess = low * (high / low) ** along
            pressure = np.clip(habitat.balancing_pressure(excess), 0, self.most_pressure)
            sheets.append(self.place(ceiling, pressure, self.Nm + excess))
        return np.array(sheets)


@functools.lru_cache(maxsize=8)
def _sheets(box: _Box) -> tuple[tuple[Surface, ...], tuple[Curve, ...]]:
    ceilings = np.geomspace(box.most_ceiling, box.least_ceiling, _ROWS).tolist()
    grids = np.stack([box.branches(ceiling) for ceiling in ceilings], axis=1)
    sheets, lines = [], []
    for grid, colour in zip(grids, _COLOURS, strict=True):
        sheets.append(Surface(grid, colour, 0.22))
        lines.append(Curve(grid[0], colour, 2.2, "dash" if colour == "orange" else "solid"))
        lines += [Curve(edge, colour, 1.1) for edge in (grid[:, 0], grid[:, -1])]
        lines += [Curve(rib, colour, 0.8, opacity=0.5) for rib in grid[_RIB_EVERY::_RIB_EVERY]]
    return tuple(sheets), tuple(lines)


def has_surface(path: Path) -> bool:
    """A printed or reconstructed point has controls, but no ceiling or pressure."""
    return path.visits[0].state is not None


def surface_rows(path: Path) -> list[int]:
    """The row of each marker of `folded_scene`."""
    return [row for row in path.placed if path.season.counted[row]]


def folded_scene(path: Path, row: int) -> Scene:
    box, rows = _Box.around(path), surface_rows(path)
    values = {
        at: (visit.state.habitat.ceiling, visit.pressure or 0.0, visit.aphids)
        for at in rows
        if (visit := path.visits[at]).state
    }
    places = {at: box.place(*each) for at, each in values.items()}
    sheets, outline = _sheets(box)
    curves = [
        path_link(path, at, np.linspace(places[before], places[at], 8))
        for before, at in itertools.pairwise(places)
    ]
    markers = [
        Marker(_position(place), "ink", text=date_label(path, at), note=visit_note(path, at))
        for at, place in places.items()
    ]
    chosen = rows.index(row) if row in rows else None
    if chosen is not None:
        when = path.season.when(path.visits[row].day, year=False)
        markers[chosen] = replace(markers[chosen], text=when)
        if (ceiling := values[row][0]) >= box.least_ceiling:
            curves.append(Curve(box.branches(ceiling).reshape(-1, 3), "blue", 1.4))
    headers = [tr("Date"), tr("Ceiling"), tr("Enemy pressure"), path.season.unit_label]
    table = [[when_cell(path.season, path.visits[at].day), *each] for at, each in values.items()]
    title = tr("Where aphids would settle")
    caption = tr(
        "Aphids move up or down towards the top or the bottom sheet, and away from the tipping "
        "sheet between them. When rising pressure takes them over the edge of the top sheet, they "
        "drop. All three axes are on a log scale."
    )
    return Scene(
        title,
        _edges(box, path),
        sheets,
        curves,
        markers,
        _names(sheets),
        _legend(path),
        caption,
        chosen,
        data=Table(title, headers, table),
        outline=outline,
    )


def _position(place: Floats) -> Position:
    x, y, z = place.tolist()
    return x, y, z


def _names(sheets: tuple[Surface, ...]) -> list[SpaceLabel]:
    low, tipping, high = (sheet.grid for sheet in sheets)
    return [
        SpaceLabel(_position(high[2, -2]), tr("High"), "sky"),
        SpaceLabel(_position(tipping[0, 3]), tr("Tipping"), "orange"),
        SpaceLabel(_position(low[_ROWS // 2, 1]), tr("Held low"), "green"),
    ]


def _legend(path: Path) -> list[Mark]:
    keys: list[Mark] = [
        Points([], [], label=tr("Counts"), colour="ink"),
        Line([], [], width=1.4, label=tr("Levels on this date")),
    ]
    return (
        [*keys, Line([], [], width=2.6, label=tr("Jump"), colour=JUMP_COLOUR)]
        if path.jumps
        else keys
    )


def _edges(box: _Box, path: Path) -> tuple[Edge, Edge, Edge]:
    def edge(axis: int, label: str, values: list[float], length: float) -> Edge:
        ticks = [(float(box.place(v, v, v)[axis]), text.number(v)) for v in values]
        return Edge(label, (0, 1), ticks, length)

    return (
        edge(0, tr("Ceiling"), round_values(box.least_ceiling, box.most_ceiling, 4), 1.3),
        edge(1, tr("Enemy pressure"), [0, *round_values(box.d / 2, box.most_pressure, 4)], 2.1),
        edge(2, path.season.unit_label, [0, *round_values(4 * box.Nm, box.most_ceiling, 4)], 1.6),
    )
