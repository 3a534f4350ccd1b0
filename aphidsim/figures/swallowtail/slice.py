"""The (v, w) plane through one date's point."""

from collections.abc import Iterator

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.figures.spec import Area, Axis, Figure, Layer, Line, Points, Text
from aphidsim.figures.swallowtail.style import REGION_STYLES, pressure_ticks, v_label, visit_note
from aphidsim.i18n import tr
from aphidsim.models.swallowtail import surface
from aphidsim.models.swallowtail.regions import Region
from aphidsim.models.swallowtail.surface import V_RANGE, W_RANGE, StretchedScale, Triple, TrueScale
from aphidsim.study.swallowtail.path import Path, State
from aphidsim.study.swallowtail.wording import REGION_NAMES, no_point


def slice_figure(path: Path, row: int, stretched: bool) -> Figure:
    when = path.season.when(path.visits[row].day)
    if row not in path.placed:
        return Figure("", Axis(""), Axis(""), caption=no_point(path, row))
    controls, location = path.placed[row]
    if stretched:
        scale = StretchedScale(abs(controls[0]) / 4, abs(controls[0]))
        drawn, units = scale.place(*controls), np.ones(2)
        x, y = _stretched_axes(path.visits[row].state, scale, drawn)
        caption = tr("Stretched as the 3D view is. Hover over the point for its u, v and w.")
    else:
        s = TrueScale.around([controls]).s
        drawn, units = TrueScale(s).place(*controls), np.array([s**3, s**4])
        x = Axis("v", limits=(V_RANGE[0] * units[0], V_RANGE[1] * units[0]))
        y = Axis("w", limits=(W_RANGE[0] * units[1], W_RANGE[1] * units[1]))
        caption = tr("At this scale the point may seem to touch the surface. Zoom in to see.")
    v, w = np.multiply(drawn[1:], units)
    colour, symbol = REGION_STYLES[location.region]
    layers = [
        *_cross_section(drawn[0], units),
        Line([v, v], np.multiply(W_RANGE, 2 * units[1]), "dot", 1, colour="grey"),
        Points([v], [w], size=19, filled=False, colour="ink"),
        Points([v], [w], symbol, 11, notes=[visit_note(path, row)], colour=colour),
    ]
    title = tr("Slice on {when}", when=when)
    return Figure(title, x, y, layers, caption)


def _stretched_axes(state: State | None, scale: StretchedScale, drawn: Triple) -> tuple[Axis, Axis]:
    across = pressure_ticks(state, lambda point: scale.place(*point)[1])
    heights = (W_RANGE[0], max(W_RANGE[1], drawn[2] + 0.1))
    return (
        Axis(v_label(state), limits=V_RANGE, ticks=sorted(across)),
        Axis(tr("Height (w)"), limits=heights, ticks=[]),
    )


def _cross_section(u: float, units: Floats) -> Iterator[Layer]:
    """The standard swallowtail at u, with v and w multiplied by `units`."""

    def curve(*pieces: Floats) -> Floats:
        return (surface.surface_point(u, np.concatenate(pieces))[:, 1:] * units).T

    depth = np.sqrt(max(-u, 0))
    corner, crossing = surface.CORNER_X * depth, surface.CROSSING_X * depth
    # Fine steps near x = 0 keep the floor exact where the user zooms in on it.
    fine = np.union1d(np.linspace(0, 1, 60), np.geomspace(1e-5, 1, 240))
    wing = crossing + (surface.outer_root(u, 2 * V_RANGE[1]) - crossing) * fine
    top = curve(-wing[::-1], wing)
    yield Area(top[0], top[1], opacity=0.16, colour="sky")
    yield Line(*top, label=tr("Surface"), colour="sky")
    names: dict[Region, tuple[float, float]] = {
        "I": (0, 0.68),
        "IV": (0.6, 0.45),
        "V": (-0.6, 0.45),
    }
    bottom = 2 * W_RANGE[0] * units[1]
    if u < 0:
        floor = np.r_[-fine[::-1], fine] * corner
        wall = np.linspace(corner, crossing, 60)
        pocket, (v, w) = curve(-wall[::-1], floor, wall), curve(floor)
        yield Area(np.r_[v[0], v, v[-1]], np.r_[bottom, w, bottom], opacity=0.14, colour="purple")
        yield Area(*pocket, colour="orange")
        yield Line(*pocket, label=tr("Pocket"), colour="orange")
        if u < -0.6:
            names |= {"II": (0, 0.17 * u * u), "III": (0, -0.2)}
    else:
        yield Line([0, 0], [bottom, 0], "dash", 1, colour="grey")
    for region, (across, up) in names.items():
        yield Text(across * units[0], up * units[1], tr(REGION_NAMES[region]))
