"""The swallowtail with a season's path through it."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.figures.common import when_cell
from aphidsim.figures.scene import Curve, Edge, Marker, Scene
from aphidsim.figures.spec import Colour, Line, Mark, Points, Table
from aphidsim.figures.swallowtail.shape import region_labels, swallowtail
from aphidsim.figures.swallowtail.style import (
    JUMP_COLOUR,
    REGION_STYLES,
    round_values,
    tick_text,
    visit_note,
)
from aphidsim.i18n import tr
from aphidsim.models.swallowtail import surface
from aphidsim.models.swallowtail.equilibria import Habitat
from aphidsim.models.swallowtail.surface import U_RANGE, V_RANGE, W_RANGE, Scale, Triple, TrueScale
from aphidsim.study.swallowtail import Space
from aphidsim.study.swallowtail.path import Path
from aphidsim.study.swallowtail.pressure_range import PressureRange

_LENGTHS = (1.45, 2.1, 1.65)
# No fitted path has u > 0, so the box then stops just behind the pocket's tip.
_SHORT_BACK = 0.1
_FADED = 0.25
_SAME_PLACE = 0.004
_TRACK_COLOUR: Colour = "blue"


def space_scene(space: Space) -> Scene:
    """The first markers are those of `space.path.placed`, and the first curves join them."""
    positive = any(uvw[0] > 0 for path in space.paths for uvw, _ in path.placed.values())
    back = U_RANGE[1] if positive else _SHORT_BACK
    sheets, outline = swallowtail(back)
    curves: list[Curve] = []
    markers: list[Marker] = []
    for path in space.paths:
        places = {at: space.scale.place(*uvw) for at, (uvw, _) in path.placed.items()}
        curves += _links(path, places, faint=path is space.beside)
        markers += _markers(path, places, faint=path is space.beside)
    curves += outline
    return Scene(
        tr("Control space"),
        _edges(space.scale, back),
        sheets,
        curves,
        markers,
        region_labels(),
        _legend(space),
        _caption(space),
        data=_data(space),
    )


def with_row_chosen(scene: Scene, space: Space, row: int) -> Scene:
    """Pick out a date, and fade the part of the path that is still to come."""
    path = space.path
    assert path
    markers, curves = list(scene.markers), list(scene.curves)
    for index, at in enumerate(path.placed):
        if at > row:
            markers[index] = replace(markers[index], opacity=_FADED, text="")
            if index:
                curves[index - 1] = replace(curves[index - 1], opacity=_FADED / 2)
    if path.basis == "assumed" and (state := path.visits[row].state):
        curves.append(_pressure_track(state.habitat, PressureRange.of(path), space.scale))
        markers += _fold_markers(state.habitat, space.scale)
    chosen = list(path.placed).index(row) if row in path.placed else None
    return replace(scene, markers=markers, curves=curves, chosen=chosen)


def _pressure_track(habitat: Habitat, dial: PressureRange, scale: Scale) -> Curve:
    """Where the date's point would lie at every other pressure."""
    # The stretch magnifies the last digits before a fold, so the steps shrink there.
    closing = np.geomspace(1e-8, 0.2, 12)
    near = [fold.pressure * (1 + np.r_[-closing, 0, closing]) for fold in habitat.folds or ()]
    even = np.expm1(np.linspace(0, math.log1p(dial.top / dial.knee), 50)) * dial.knee
    places = np.array([_place(habitat, p, scale) for p in np.unique(np.concatenate([even, *near]))])
    return Curve(places[[_in_box(place) for place in places]], _TRACK_COLOUR, 1.6, "dash")


def _fold_markers(habitat: Habitat, scale: Scale) -> Iterator[Marker]:
    notes = (
        tr("From pressure {p}, enemies can hold a low count down."),
        tr("Above pressure {p}, enemies collapse any outbreak."),
    )
    for name, note, fold in zip(("p_lo", "p_hi"), notes, habitat.folds or (), strict=False):
        if _in_box(place := _place(habitat, fold.pressure, scale)):
            told = note.format(p=text.number(fold.pressure))
            yield Marker(place, _TRACK_COLOUR, "diamond", filled=False, text=name, note=told)


def _place(habitat: Habitat, pressure: float, scale: Scale) -> Triple:
    return scale.place(*map(float, habitat.controls(pressure)))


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
    for rows in _runs_in_one_place(places):
        first, last = (path.season.when(path.visits[rows[i]].day, year=False) for i in (0, -1))
        dates = first if len(rows) == 1 else tr("{first} to {last}", first=first, last=last)
        for row in rows:
            colour, symbol = REGION_STYLES[path.placed[row][1].region]
            label = "" if faint else dates
            yield Marker(places[row], colour, symbol, not faint, label, visit_note(path, row))


def _runs_in_one_place(places: dict[int, Triple]) -> list[list[int]]:
    """With steady weather and enemies the point stands still, and its dates share a label."""
    runs: list[list[int]] = []
    for row, place in places.items():
        if runs and math.dist(place, places[runs[-1][0]]) < _SAME_PLACE:
            runs[-1].append(row)
        else:
            runs.append([row])
    return runs


def _data(space: Space) -> Table:
    rows = [
        (path.name, when_cell(path.season, path.visits[row].day), *controls, location.region)
        for path in space.paths
        for row, (controls, location) in path.placed.items()
    ]
    return Table(tr("Control space"), (tr("Series"), tr("Date"), *"uvw", tr("Region")), rows)


def _edges(scale: Scale, back: float) -> tuple[Edge, Edge, Edge]:
    box = ((U_RANGE[0], back), V_RANGE, W_RANGE)
    if isinstance(scale, TrueScale):
        labels = ("u", "v", "w")
        ticks = [_linear_ticks(limits, scale.s**power) for power, limits in enumerate(box, start=2)]
    else:
        labels = ("u", tr("v (stretched)"), tr("w (stretched)"))
        sizes = round_values(scale.least, scale.most, 3)
        values = [0, sizes[-1], *(-size for size in sizes)]
        ticks = [
            [(at, tick_text(u)) for u in values if (at := scale.place_u(u)) <= back],
            [(V_RANGE[0], "−"), (0.0, "0"), (V_RANGE[1], "+")],
            [(W_RANGE[0], tr("low")), (W_RANGE[1], tr("high"))],
        ]
    u, v, w = map(Edge, labels, box, ticks, _LENGTHS)
    return u, v, w


def _linear_ticks(limits: tuple[float, float], unit: float) -> list[tuple[float, str]]:
    reach = (limits[1] - limits[0]) * unit
    step = round_values(reach / 5, reach, 9)[0]
    steps = range(math.ceil(limits[0] * unit / step), math.floor(limits[1] * unit / step) + 1)
    return [(i * step / unit, tick_text(i * step)) for i in steps]


def _legend(space: Space) -> list[Mark]:
    visited = {location.region for path in space.paths for _, location in path.placed.values()}
    keys: list[Mark] = []
    if space.path:
        keys.append(Line([], [], width=1.3, label=_path_label(space.path), colour="ink"))
    if space.path and space.path.basis == "assumed":
        keys.append(Line([], [], "dash", 1.6, label=tr("Other pressures"), colour=_TRACK_COLOUR))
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
    if path.basis == "printed":
        return path.name
    if path.basis == "assumed":
        if path.doubtful:
            return tr("Path (assumed enemies, uncertain)")
        return tr("Path (assumed enemies)")
    return tr("Fitted path (uncertain)") if path.doubtful else tr("Fitted path")


def _caption(space: Space) -> str:
    sentences = [tr("Crop and weather set u; enemies move v and w. Lines only join the dates.")]
    if space.stretched:
        sentences.append(
            tr(
                "The axes are stretched near the surface: each point is on its true side, but "
                "distances are not to scale."
            )
        )
    sentences += [path.credit for path in space.paths if path.credit]
    return text.paragraph(sentences)
