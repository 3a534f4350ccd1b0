"""The swallowtail with a season's path through it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.figures.common import when_cell
from aphidsim.figures.scene import Curve, Edge, Marker, Scene
from aphidsim.figures.spec import Area, Colour, Line, Mark, Points, Table
from aphidsim.figures.swallowtail.shape import region_labels, swallowtail
from aphidsim.figures.swallowtail.style import (
    JUMP_COLOUR,
    REGION_STYLES,
    round_values,
    true_ticks,
    visit_note,
)
from aphidsim.i18n import tr
from aphidsim.models.swallowtail import surface
from aphidsim.models.swallowtail.equilibria import Habitat, controls
from aphidsim.models.swallowtail.surface import U_RANGE, V_RANGE, W_RANGE, Scale, Triple, TrueScale
from aphidsim.study.fit.wording import short_number
from aphidsim.study.swallowtail import Space
from aphidsim.study.swallowtail.path import Path
from aphidsim.study.swallowtail.pressure_range import PressureRange
from aphidsim.subscripts import symbols

_LENGTHS = (1.45, 2.1, 1.65)
# No fitted path has u > 0, so the box then stops just behind the pocket's tip.
SHORT_BACK = 0.1
_FADED = 0.4
_SAME_PLACE = 0.004
_TRACK_COLOUR: Colour = "blue"
_SLIDING = ("inferred", "appetite", "assumed")


def space_scene(space: Space) -> Scene:
    """The first markers are those of `space.path.placed`, and the first curves join them."""
    positive = any(uvw[0] > 0 for path in space.paths for uvw, _ in path.placed.values())
    back = U_RANGE[1] if positive else SHORT_BACK
    sheets, outline = swallowtail(back)
    curves: list[Curve] = []
    markers: list[Marker] = []
    for path in space.paths:
        places = {at: space.scale.place(*uvw) for at, (uvw, _) in path.placed.items()}
        curves += _links(path, places, faint=path is space.beside)
        markers += _markers(path, places, faint=path is space.beside)
    return Scene(
        space.path.name if space.path and _one_of_two(space.path) else tr("Control space"),
        box_edges(space.scale, back),
        sheets,
        curves,
        markers,
        region_labels(),
        _legend(space),
        _caption(space),
        data=points_table(space.paths),
        outline=outline,
    )


def _one_of_two(path: Path) -> bool:
    return path.basis in ("original", "printed")


def with_row_chosen(scene: Scene, space: Space, row: int, fade: bool = True) -> Scene:
    """Pick out a date, and fade the part of the path that is still to come."""
    path = space.path
    assert path
    markers, curves, visit = list(scene.markers), list(scene.curves), path.visits[row]
    for index, at in enumerate(path.placed):
        if at > row and fade:
            markers[index] = replace(markers[index], opacity=_FADED)
            if index:
                curves[index - 1] = replace(curves[index - 1], opacity=_FADED / 2)
    if visit.state and path.basis in _SLIDING:
        habitat, dial = visit.state.habitat, PressureRange.of(path)
        markers += _fold_markers(habitat, space.scale)
        if path.basis == "assumed":
            track = _pressure_track(habitat, dial, space.scale, 0, dial.top)
            curves.append(Curve(track, _TRACK_COLOUR, 1.6, "dash"))
        elif visit.error_range:
            track = _pressure_track(habitat, dial, space.scale, *visit.error_range)
            curves.append(Curve(track, _TRACK_COLOUR, 6, opacity=0.5))
    scene = replace(scene, markers=markers, curves=curves)
    if row not in path.placed:
        return with_numbers(scene, space.scale, path.placed[path.telling_row][0], w=False)
    chosen = list(path.placed).index(row)
    markers[chosen] = replace(markers[chosen], text=path.season.when(visit.day, year=False))
    return with_numbers(replace(scene, chosen=chosen), space.scale, path.placed[row][0])


def with_numbers(scene: Scene, scale: Scale, point: Triple, w: bool = True) -> Scene:
    """A stretched v differs with u, and w with both, so their numbers are those at one point."""
    if isinstance(scale, TrueScale):
        return scene
    u_edge, v_edge, w_edge = scene.edges
    drawn = scale.place(*point)
    across, upwards = true_ticks(point, drawn)
    along = [(drawn[0], short_number(point[0]))]
    along += [tick for tick in u_edge.ticks if abs(tick[0] - drawn[0]) > 0.1]
    edges = (
        replace(u_edge, ticks=along),
        replace(v_edge, ticks=across),
        replace(w_edge, ticks=[tick for tick in upwards if w and tick[0] <= W_RANGE[1]]),
    )
    return replace(scene, edges=edges)


def _pressure_track(
    habitat: Habitat, dial: PressureRange, scale: Scale, low: float, high: float
) -> Floats:
    """Where the date's point would lie at the pressures between two."""
    high = max(min(high, 100 * dial.top), low)
    # The stretch magnifies the last digits before a fold, so the steps shrink there.
    closing = np.geomspace(1e-8, 0.2, 12)
    near = [fold.pressure * (1 + np.r_[-closing, 0, closing]) for fold in habitat.folds or ()]
    first, last = math.log1p(low / dial.knee), math.log1p(high / dial.knee)
    even = np.expm1(np.linspace(first, last, 6 + round(8 * (last - first)))) * dial.knee
    steps = np.unique(np.clip(np.concatenate([even, *near]), low, high)).tolist()
    places = (_place(habitat, p, scale) for p in steps)
    return np.reshape([place for place in places if _in_box(place)], (-1, 3))


def _fold_markers(habitat: Habitat, scale: Scale) -> Iterator[Marker]:
    notes = (
        tr("From pressure {p}, enemies can hold a low count down."),
        tr("Above pressure {p}, enemies bring any count down."),
    )
    for name, note, fold in zip(
        map(symbols, ("p_lo", "p_hi")), notes, habitat.folds or (), strict=False
    ):
        if _in_box(place := _place(habitat, fold.pressure, scale)):
            told = note.format(p=short_number(fold.pressure))
            yield Marker(place, _TRACK_COLOUR, "diamond", False, name, told, leading=True)


def _place(habitat: Habitat, pressure: float, scale: Scale) -> Triple:
    return scale.place(*controls(habitat.A, habitat.Nm, habitat.d, pressure))


def _in_box(place: Triple) -> bool:
    return V_RANGE[0] <= place[1] <= V_RANGE[1] and W_RANGE[0] <= place[2] <= W_RANGE[1]


def _links(path: Path, places: dict[int, Triple], faint: bool) -> Iterator[Curve]:
    for before, row in itertools.pairwise(places):
        line = surface.join(places[before], places[row], steps=10)
        if faint:
            yield Curve(line, JUMP_COLOUR if row in path.jumps else "grey", 1.2, "dot")
        elif row in path.jumps:
            yield Curve(line, JUMP_COLOUR, 2.6, arrow=True)
        else:
            yield Curve(line, "ink", 1.3, opacity=0.8, arrow=True)


def _markers(path: Path, places: dict[int, Triple], faint: bool) -> Iterator[Marker]:
    labels = {row: _dates(path, rows) for rows in _in_one_place(places) for row in rows}
    turning = {*path.jumps, *path.jumps.values()}
    for row, place in places.items():
        colour, symbol = REGION_STYLES[path.placed[row][1].region]
        label, note = "" if faint else labels[row], visit_note(path, row)
        yield Marker(place, colour, symbol, not faint, label, note, leading=row in turning)


def _in_one_place(places: dict[int, Triple]) -> list[list[int]]:
    """With steady weather and enemies the point stands still, and its dates share a label."""
    groups: list[list[int]] = []
    for row, place in places.items():
        near = (rows for rows in groups if math.dist(place, places[rows[0]]) < _SAME_PLACE)
        if group := next(near, None):
            group.append(row)
        else:
            groups.append([row])
    return groups


def _dates(path: Path, rows: list[int]) -> str:
    first, last = (path.season.when(path.visits[rows[i]].day, year=False) for i in (0, -1))
    if len(rows) == 1:
        return first
    if rows[-1] - rows[0] == len(rows) - 1:
        return tr("{first} to {last}", first=first, last=last)
    if len(rows) == 2:
        return text.listed([first, last])
    return tr("{first} and {n} more", first=first, n=len(rows) - 1)


def points_table(paths: Sequence[Path]) -> Table:
    rows = [
        (path.name, when_cell(path.season, path.visits[row].day), *point, location.region)
        for path in paths
        for row, (point, location) in path.placed.items()
    ]
    return Table(tr("Control space"), (tr("Series"), tr("Date"), *"uvw", tr("Region")), rows)


def box_edges(scale: Scale, back: float = SHORT_BACK) -> tuple[Edge, Edge, Edge]:
    box = ((U_RANGE[0], back), V_RANGE, W_RANGE)
    if isinstance(scale, TrueScale):
        labels = ("u", "v", "w")
        ticks = [_linear_ticks(limits, scale.s**power) for power, limits in enumerate(box, start=2)]
    else:
        labels = ("u", tr("v (stretched)"), tr("w (stretched)"))
        sizes = round_values(scale.least, scale.most, 3)
        values = [0, sizes[-1], *(-size for size in sizes)]
        ticks = [
            [(at, short_number(u)) for u in values if (at := scale.place_u(u)) <= back],
            [(0.0, "0")],
            [],
        ]
    u, v, w = map(Edge, labels, box, ticks, _LENGTHS)
    return u, v, w


def _linear_ticks(limits: tuple[float, float], unit: float) -> list[tuple[float, str]]:
    reach = (limits[1] - limits[0]) * unit
    step = round_values(reach / 5, reach, 9)[0]
    steps = range(math.ceil(limits[0] * unit / step), math.floor(limits[1] * unit / step) + 1)
    return [(i * step / unit, short_number(i * step)) for i in steps]


def _legend(space: Space) -> list[Mark]:
    visited = {location.region for path in space.paths for _, location in path.placed.values()}
    keys: list[Mark] = []
    if space.path:
        keys.append(Line([], [], width=1.3, label=_path_label(space.path), colour="ink"))
    if space.path and space.path.basis == "assumed":
        keys.append(Line([], [], "dash", 1.6, label=tr("Other pressures"), colour=_TRACK_COLOUR))
    if space.path and space.path.basis == "inferred":
        keys.append(Area([], [], 0.5, label=tr("Counting error"), colour=_TRACK_COLOUR))
    if space.beside:
        keys.append(Points([], [], filled=False, label=space.beside.name, colour="grey"))
    keys += [
        Points([], [], symbol, size=9, label=region, colour=colour)
        for region, (colour, symbol) in REGION_STYLES.items()
        if region in visited
    ]
    if any(path.jumps for path in space.paths):
        keys.append(Line([], [], width=2.6, label=tr("Jump"), colour=JUMP_COLOUR))
    return keys


def _path_label(path: Path) -> str:
    labels = {
        "printed": tr("Printed path"),
        "original": tr("Reconstructed path"),
        "inferred": tr("Inferred path"),
        "appetite": tr("Path (assumed appetite)"),
        "assumed": tr("Path (assumed enemies, uncertain)")
        if path.doubtful
        else tr("Path (assumed enemies)"),
    }
    if path.basis in labels:
        return labels[path.basis]
    if path.doubtful:
        return tr("Fitted path (uncertain)")
    return tr("Fitted path (with held values)") if path.held else tr("Fitted path")


def _caption(space: Space) -> str:
    if space.path and space.path.basis in ("inferred", "appetite"):
        sentences = [
            tr("The ceiling sets u; the pressure moves v and w. Lines only join the dates.")
        ]
    else:
        sentences = [tr("Crop and weather set u; enemies move v and w. Lines only join the dates.")]
    if space.stretched:
        sentences.append(
            tr(
                "The axes are stretched near the surface: each point is on its true side, but "
                "distances are not to scale, and the numbers on v and w hold for the ringed point."
            )
        )
    sentences += [path.credit for path in space.paths if path.credit]
    return text.paragraph(sentences)
