"""The fold diagram, the balance of growth and predation, and the two maps of regions."""

import itertools

import numpy as np

from aphidsim.figures.locust.common import (
    chosen_point,
    chosen_rule,
    density_axis,
    equilibrium_points,
    parameter_axis,
)
from aphidsim.figures.spec import Axis, Colour, Figure, Image, Layer, Line, Points, Text
from aphidsim.i18n import tr
from aphidsim.study.locust.equilibria import Branches, Folds, Regions

_REGION_COLOURS: tuple[Colour, ...] = (
    "sky",
    "orange",
    "green",
    "purple",
    "yellow",
    "blue",
    "red",
    "grey",
)


def _branch_lines(branches: Branches, colour: Colour) -> list[Layer]:
    stable, unstable = branches.where(stable=True), branches.where(stable=False)
    return [
        Line(branches.along, stable, label=tr("Stable"), colour=colour),
        Line(branches.along, unstable, "dash", label=tr("Unstable"), colour=colour),
    ]


def fold_diagram(folds: Folds) -> Figure:
    layers = [*_branch_lines(folds.branches, "blue"), chosen_rule(folds.model.r)]
    if folds.folds:
        rates, densities = np.transpose(folds.folds)
        layers.append(Points(rates, densities, "square", 8, label=tr("Fold"), colour="red"))
    x, y = parameter_axis("r", folds.rates), density_axis(limits=(0, folds.model.K))
    return Figure(tr("Solitary equilibria against growth rate"), x, y, layers)


def balance(folds: Folds) -> Figure:
    h, growth, predation = folds.balance
    levels = [point.H for point in folds.equilibria]
    layers = [
        Line(h, growth, label=tr("Growth"), colour="green"),
        Line(h, predation, "dash", label=tr("Predation"), colour="red"),
        *equilibrium_points(folds.equilibria, levels, np.interp(levels, h, growth).tolist()),
    ]
    y = Axis(tr("Rate per generation"))
    return Figure(tr("Equilibria lie where growth equals predation"), density_axis(), y, layers)


def regime_map(folds: Folds) -> Figure:
    classes: list[tuple[str, Colour]] = [
        (tr("Refuge only"), "sky"),
        (tr("Both states"), "yellow"),
        (tr("Outbreak only"), "red"),
        (tr("One state, no fold"), "grey"),
    ]
    layers: list[Layer] = [
        Image(folds.regimes, folds.rates, folds.capacities, classes=classes),
        Line(*folds.gregarious_edge, "dash", 1.4, label=tr("Gregarious folds"), colour="ink"),
        chosen_point(folds.model.r, folds.model.K),
    ]
    caption = tr(
        "The colours are for solitary locusts. The dashed line bounds “Both states” for "
        "gregarious ones, if r1 and K1 keep their distance from r and K."
    )
    x, y = parameter_axis("r", folds.rates), parameter_axis("K", folds.capacities)
    return Figure(tr("Which states exist"), x, y, layers, caption)


def region_map(regions: Regions) -> Figure:
    classes = list(zip(regions.names, itertools.cycle(_REGION_COLOURS)))
    layers: list[Layer] = [
        Image(regions.classes, regions.capacities, regions.thresholds, classes=classes),
        *(line for border in regions.borders for line in _branch_lines(border, "ink")),
        *(Text(*label) for label in regions.labels),
        chosen_point(regions.model.K1, regions.model.DT),
    ]
    caption = tr(
        "Each line is a refuge or outbreak equilibrium. A region's number is one more than the "
        "number of lines above it. A letter tells apart regions that share a number."
    )
    x, y = parameter_axis("K1", regions.capacities), parameter_axis("DT", regions.thresholds)
    return Figure(tr("Regions, and the states that are real in each"), x, y, layers, caption)
