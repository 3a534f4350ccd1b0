"""The weather factor: its pictures and tables."""

from collections.abc import Sequence

import numpy as np

from aphidsim.figures.common import time_axis
from aphidsim.figures.fit import score_headers, scores
from aphidsim.figures.spec import (
    Axis,
    Bars,
    Cell,
    Figure,
    Layer,
    Line,
    Percent,
    Points,
    Rule,
    Table,
)
from aphidsim.i18n import tr
from aphidsim.models.weather import Factors
from aphidsim.records.season import Season
from aphidsim.study.fit.comparison import Candidate
from aphidsim.study.fit.wording import weather_verdict
from aphidsim.study.weather import VARIABLES, SiteWeather, wording
from aphidsim.study.weather.settings import METHODS
from aphidsim.text import paragraph


def effect_figure(weather: SiteWeather, season: Season) -> Figure:
    supplied = season.values("weather_factor")
    if supplied is not None:
        values, label = supplied, tr("Supplied weather factor")
    else:
        values, label = weather.overall_effect(season), tr("Overall effect")
    title, axes = tr("Overall effect over time"), (time_axis(season), Axis(label))
    if not np.isfinite(values).any():
        return Figure(title, *axes, caption=tr("There is no overall effect for this season."))
    layers: list[Layer] = [Line(season.day, values), Points(season.day, values, size=5)]
    return Figure(title, *axes, layers, tr("Each point describes the interval that ends on it."))


def scree_figure(factors: Factors) -> Figure:
    numbers, kept = np.arange(1, len(factors.eigenvalues) + 1), factors.kept
    layers: list[Layer] = [
        Rule(1, colour="grey"),
        Line(numbers, factors.eigenvalues, colour="grey", width=1.2),
        Points(numbers[:kept], factors.eigenvalues[:kept], size=9, label=tr("Kept")),
    ]
    if kept < len(numbers):
        rest = numbers[kept:], factors.eigenvalues[kept:]
        layers.append(Points(*rest, size=9, filled=False, label=tr("Not kept"), colour="grey"))
    ticks = [(float(number), str(number)) for number in numbers]
    return Figure(
        tr("Scree plot"),
        Axis(tr("Factor"), limits=(0.5, len(numbers) + 0.5), ticks=ticks),
        Axis(tr("Eigenvalue"), limits=(0, 1.12 * factors.eigenvalues[0])),
        layers,
    )


def weights_figure(weather: SiteWeather, factors: Factors) -> Figure:
    places = np.arange(len(weather.variables), dtype=float)
    ticks = list(zip(places.tolist(), _names(weather), strict=True))
    layers: list[Layer] = [Bars(places, factors.weights), Rule(0, dash="solid", colour="grey")]
    return Figure(tr("Weights"), Axis(tr("Variable"), ticks=ticks), Axis(tr("Weight")), layers)


def loadings_table(weather: SiteWeather, factors: Factors) -> Table:
    figures = np.column_stack([factors.loadings, factors.weights, factors.communalities])
    rows: list[Sequence[Cell | Percent]] = [
        [name, *row] for name, row in zip(_names(weather), figures.round(3).tolist(), strict=True)
    ]
    rows.append([tr("Eigenvalue"), *factors.eigenvalues.round(3).tolist(), "", ""])
    rows.append([tr("Variance explained"), *map(Percent, factors.explained.tolist()), "", ""])
    numbers = range(1, len(factors.eigenvalues) + 1)
    columns = [tr("Factor {n}", n=n) + ("*" if n <= factors.kept else "") for n in numbers]
    headers = [tr("Variable"), *columns, tr("Weight"), tr("Communality")]
    caption = paragraph([tr("* Kept, and summed into the weight."), wording.adequacy(weather)])
    return Table(tr("Loadings and weights"), headers, rows, caption.strip(), digits=4)


def correlation_table(weather: SiteWeather, factors: Factors) -> Table:
    names, values = _names(weather), factors.correlation.round(3).tolist()
    rows = [[name, *row] for name, row in zip(names, values, strict=True)]
    return Table(tr("Correlations"), [tr("Variable"), *names], rows, wording.origin(weather))


def comparison_table(fits: Sequence[Candidate], season: Season) -> Table:
    supplied = season.values("weather_factor") is not None
    rows = [
        [
            tr("Supplied weather factor")
            if supplied and fit.name != "none"
            else tr(METHODS[fit.name]),
            None if fit.beta is None else round(fit.beta, 2),
            *scores(fit),
            tr("in use") if fit.in_use else "",
        ]
        for fit in fits
    ]
    headers = [tr("Weather"), "β", *score_headers(), ""]
    caption = paragraph([tr("A lower AICc is better."), weather_verdict(fits)])
    return Table(tr("Fits compared"), headers, rows, caption)


def _names(weather: SiteWeather) -> list[str]:
    return [tr(VARIABLES[role]) for role in weather.variables]
