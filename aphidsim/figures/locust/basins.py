"""Attractors and stable transient points over (r, H0), and along H0."""

from dataclasses import replace

import numpy as np

from aphidsim.figures.common import classed_image
from aphidsim.figures.locust.common import chosen_point, chosen_rule, parameter_axis
from aphidsim.figures.spec import Axis, Colour, Figure, Image, Layer, Points, Symbol
from aphidsim.i18n import tr
from aphidsim.models.locust.outcomes import Fate
from aphidsim.study.locust.basins import Basins, shown_fates
from aphidsim.study.locust.wording import FATES
from aphidsim.text import number

_STYLES: dict[Fate, tuple[Colour, Symbol]] = {
    Fate.REFUGE: ("green", "square"),
    Fate.HIGH: ("sky", "circle"),
    Fate.SWITCHING: ("orange", "triangle"),
    Fate.STAYS_BELOW: ("blue", "circle"),
    Fate.KEEPS_SWITCHING: ("purple", "triangle"),
    Fate.EXTINCT: ("grey", "cross"),
    Fate.OVERFLOW: ("ink", "cross"),
}


def _start_axis(basins: Basins) -> Axis:
    return Axis(tr("Starting density H0"), limits=basins.starts)


def _over_grid(basins: Basins, title: str, image: Image, caption: str = "") -> Figure:
    settings = basins.course.settings
    star = chosen_point(settings.model.r, settings.start.H0)
    # The classes fill a row of the legend, and the other map names the star.
    layers: list[Layer] = [image, replace(star, label="") if image.classes else star]
    return Figure(title, parameter_axis("r", basins.rates), _start_axis(basins), layers, caption)


def attractor_map(basins: Basins) -> Figure:
    classes = {int(fate): (tr(name), _STYLES[fate][0]) for fate, name in FATES.items()}
    image = classed_image(shown_fates(basins.grid), basins.rates, basins.starts, classes)
    return _over_grid(basins, tr("Where each start ends up"), image)


def transient_figure(basins: Basins) -> Figure:
    points = np.where(basins.grid.extinct, np.nan, basins.grid.point)
    image = Image(
        points, basins.rates, basins.starts, tr("Generation (log scale)"), log_shades=True
    )
    caption = tr(
        "The generation from which the locusts stay solitary, on a log scale: 0 for the refuge, "
        "and 5,000 if they still swarm. In a speckled area, single values depend on rounding."
    )
    return _over_grid(basins, tr("When swarming ends (stable transient point)"), image, caption)


def section_figure(basins: Basins) -> Figure:
    section, settings = basins.section, basins.course.settings
    fates, layers = shown_fates(section)[0], list[Layer]()
    for fate, (colour, symbol) in _STYLES.items():
        if fate < Fate.EXTINCT and (chosen := fates == fate).any():
            starts, points = section.starts[chosen], section.point[0, chosen]
            layers.append(Points(starts, points, symbol, 3, label=tr(FATES[fate]), colour=colour))
    title = tr("When swarming ends, at r = {r}", r=number(settings.model.r, 6))
    layers.append(replace(chosen_rule(settings.start.H0), label=""))
    return Figure(title, _start_axis(basins), Axis(tr("Generation")), layers)
