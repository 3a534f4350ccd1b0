"""Pieces that the pictures and tables of several analyses share."""

import datetime
from collections.abc import Mapping

import numpy as np

from aphidsim import text
from aphidsim.arrays import Ints
from aphidsim.figures.spec import (
    Axis,
    Cell,
    Colour,
    Dash,
    Image,
    Layer,
    Percent,
    Points,
    Rule,
    Symbol,
    Table,
)
from aphidsim.i18n import tr
from aphidsim.parameters import Parameters, declared
from aphidsim.records.season import Season

_COLOURS: tuple[Colour, ...] = ("blue", "red", "green", "purple", "ink", "orange")
_SYMBOLS: tuple[Symbol, ...] = ("circle", "square", "triangle", "diamond", "star")
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dashdot", "dot")


def series_style(index: int) -> tuple[Colour, Symbol, Dash]:
    """The three lists differ in length, so that no two series share all three."""
    return _COLOURS[index % 6], _SYMBOLS[index % 5], _DASHES[index % 4]


def time_axis(season: Season) -> Axis:
    return Axis(tr("Date") if season.day_zero else tr("Day"), day_zero=season.day_zero)


def count_axis(season: Season, log: bool = False) -> Axis:
    return Axis(season.unit_label, "log1p" if log else "linear")


def count_points(season: Season) -> Points:
    return Points(season.day, season.aphids, label=tr("Counts"), colour="ink")


def event_rules(season: Season) -> list[Layer]:
    releases: list[Layer] = [
        Rule(day, vertical=True, label=tr("Release"), colour="green") for day, _ in season.releases
    ]
    return releases + [
        Rule(event.day, vertical=True, dash="dot", label=tr("Spray"), colour="purple")
        if event.role == "sprayed"
        else Rule(event.day, vertical=True, dash="dashdot", label=tr("Cut"), colour="green")
        for event in season.events
    ]


def classed_image(
    kinds: Ints,
    x: tuple[float, float],
    y: tuple[float, float],
    classes: Mapping[int, tuple[str, Colour]],
) -> Image:
    """A map whose legend has only the classes that occur in it."""
    present = np.flatnonzero(np.bincount(kinds.ravel()))
    places = np.zeros(present[-1] + 1, np.uint8)
    places[present] = np.arange(len(present))
    return Image(places[kinds], x, y, classes=[classes[kind] for kind in present.tolist()])


def when_cell(season: Season, day: float) -> Cell:
    """The cell for a table column headed by `time_axis(season).label`."""
    return season.date_of(day) or float(day)


def cell_text(value: Cell | Percent, digits: int = 3) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, Percent) and value.forecast:
        return text.chance(value.share)
    if isinstance(value, Percent):
        return text.change(value.share) if value.signed else text.percent(value.share)
    if isinstance(value, datetime.date):
        return text.date(value)
    return text.number(value, digits)


def complex_cell(value: complex, digits: int = 4) -> Cell:
    """A real value stays a number."""
    if not value.imag:
        return float(value.real)
    sign = "+" if value.imag > 0 else "−"
    return f"{text.number(value.real, digits)} {sign} {text.number(abs(value.imag), digits)}i"


def parameter_table(
    title: str, *groups: Parameters, origins: Mapping[str, str] | None = None
) -> Table:
    """Each declared value; `origins` adds a column that says, by field name, where it is from."""
    rows = []
    for group in groups:
        for name, field in declared(type(group)).items():
            value = getattr(group, name)
            shown = tr(field.about.choices[value]) if field.about.choices and value else value
            rows.append([field.about.caption, shown, *([origins.get(name, "")] if origins else [])])
    headers = [tr("Setting"), tr("Value"), *([tr("Origin")] if origins else [])]
    return Table(title, headers, rows, digits=6)
