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
    date_label,
    path_link,
    pressure_ticks,
    round_values,
    v_label,
    visit_note,
)
from aphidsim.i18n import tr
from aphidsim.models.swallowtail import surface
from aphidsim.models.swallowtail.equilibria import Habitat, controls
from aphidsim.models.swallowtail.surface import U_RANGE, V_RANGE, W_RANGE, Scale, Triple, TrueScale
from aphidsim.study.fit.wording import about
from aphidsim.study.swallowtail import Space
from aphidsim.study.swallowtail.path import Path, Visit
from aphidsim.study.swallowtail.pressure_range import PressureRange

_LENGTHS = (1.45, 2.1, 1.65)
# No fitted path has u > 0, so the box then stops just behind the pocket's tip.
SHORT_BACK = 0.1
_FADED = 0.4
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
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
        region_labels(space.paths),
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
        if path.basis == "assumed":
            track = _pressure_track(habitat, dial, space.scale, 0, dial.top)
            curves.append(Curve(track, _TRACK_COLOUR, 1.6, "dash"))
        elif visit.error_range:
            track = _pressure_track(habitat, dial, space.scale, *visit.error_range)
            curves.append(Curve(track, _TRACK_COLOUR, 6, opacity=0.5))
    scene = replace(scene, markers=markers, curves=curves)
    if row not in path.placed:
        return with_numbers(scene, space.scale, path.visits[path.telling_row])
    chosen = list(path.placed).index(row)
    markers[chosen] = replace(markers[chosen], text=path.season.when(visit.day, year=False))
    return with_numbers(replace(scene, chosen=chosen), space.scale, visit)


def with_numbers(scene: Scene, scale: Scale, visit: Visit) -> Scene:
    """Name the stretched axes by what moves them: the ceiling, and the pressure on one date."""
    if isinstance(scale, TrueScale) or visit.state is None:
        return scene
    (u_edge, v_edge, w_edge), habitat = scene.edges, visit.state.habitat
    # u is −5/3 of the squared ceiling, beyond its value for no ceiling at all.
    least_u = -replace(habitat, A=0.0).u
    low, high = (math.sqrt(0.6 * max(size - least_u, 0)) for size in (scale.least, scale.most))
    along: dict[float, str] = {}
    for ceiling in (
        habitat.ceiling,
        *round_values(max(low, high / 100, habitat.Nm), max(high, habitat.Nm), 4),
    ):
        place = scale.place_u(replace(habitat, A=ceiling**2).u)
        if place >= U_RANGE[0] and all(abs(place - other) > 0.15 for other in along):
            along[place] = about(ceiling)
    across = pressure_ticks(visit.state, lambda point: scale.place(*point)[1])
    edges = (
        replace(u_edge, label=tr("Ceiling (u)"), ticks=list(along.items())),
        replace(v_edge, label=v_label(visit.state), ticks=across),
        w_edge,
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


def _place(habitat: Habitat, pressure: float, scale: Scale) -> Triple:
    return scale.place(*controls(habitat.A, habitat.Nm, habitat.d, pressure))


def _in_box(place: Triple) -> bool:
    return V_RANGE[0] <= place[1] <= V_RANGE[1] and W_RANGE[0] <= place[2] <= W_RANGE[1]


def _links(path: Path, places: dict[int, Triple], faint: bool) -> Iterator[Curve]:
    for before, row in itertools.pairwise(places):
        line = surface.join(places[before], places[row], steps=10)
        if faint:
            yield Curve(line, JUMP_COLOUR if row in path.jumps else "grey", 1.2, "dot")
        else:
            yield path_link(path, row, line)


def _markers(path: Path, places: dict[int, Triple], faint: bool) -> Iterator[Marker]:
    turning = {*path.jumps, *path.jumps.values()}
    for row, place in places.items():
        colour, symbol = REGION_STYLES[path.placed[row][1].region]
        label, note = "" if faint else date_label(path, row), visit_note(path, row)
        yield Marker(place, colour, symbol, not faint, label, note, leading=row in turning)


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
        u, v, w = map(_linear_edge, "uvw", box, (scale.s**power for power in (2, 3, 4)), _LENGTHS)
        return u, v, w
    labels = (tr("Weather (u)"), v_label(None), tr("Height (w)"))
    signs = [(0.0, "0"), (0.8 * U_RANGE[0], "−"), *([(0.8 * back, "+")] * (back > SHORT_BACK))]
    u, v, w = map(Edge, labels, box, (signs, pressure_ticks(None, lambda _: 0.0), []), _LENGTHS)
    return u, v, w


def _linear_edge(name: str, limits: tuple[float, float], unit: float, length: float) -> Edge:
    """Its power of ten stands in the label, which leaves the ticks plain."""
    reach = (limits[1] - limits[0]) * unit
    step = round_values(reach / 5, reach, 9)[0]
    power = math.floor(math.log10(step))
    steps = range(math.ceil(limits[0] * unit / step), math.floor(limits[1] * unit / step) + 1)
    ticks = [(i * step / unit, text.number(i * step / 10.0**power)) for i in steps]
    return Edge(f"{name} (× 10{str(power).translate(_RAISED)})", limits, ticks, length)


def _legend(space: Space) -> list[Mark]:
    keys: list[Mark] = []
    if space.path:
        keys.append(Line([], [], width=1.3, label=_path_label(space.path), colour="ink"))
    if space.path and space.path.basis == "assumed":
        keys.append(Line([], [], "dash", 1.6, label=tr("Other pressures"), colour=_TRACK_COLOUR))
    if space.path and space.path.basis == "inferred":
        keys.append(Area([], [], 0.5, label=tr("Counting error"), colour=_TRACK_COLOUR))
    if space.beside:
        keys.append(Points([], [], filled=False, label=space.beside.name, colour="grey"))
    if (
        space.path
        and space.path.basis != "original"
        and {*space.path.crossings} - space.path.jumping_rows
    ):
        keys.append(
            Line([], [], "dot", 1.2, label=tr("Crossing that could be chance"), colour="grey")
        )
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
    if space.path and space.path.basis in ("inferred", "appetite") and not space.path.moved_by:
        sentences = [
            tr("The ceiling sets u; the pressure moves v and w. Lines only join the dates.")
        ]
    else:
        sentences = [tr("Crop and weather set u; enemies move v and w. Lines only join the dates.")]
    if space.stretched:
        sentences.append(
            tr(
                "The axes are stretched near the surface: each point is on its true side, but "
                "distances are not to scale, and the pressures hold for the ringed point."
            )
        )
    sentences += [path.credit for path in space.paths if path.credit]
    return text.paragraph(sentences)
