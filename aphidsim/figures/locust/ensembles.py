"""Switch counts against σ and r with their spread, and the merging of two starts."""

import numpy as np

from aphidsim.figures.locust.common import chosen_rule, density_axis, parameter_axis
from aphidsim.figures.spec import Axis, Band, Bars, Figure, Layer, Line, Rule
from aphidsim.i18n import tr
from aphidsim.study.locust.ensembles import Ensembles, RunSpread
from aphidsim.text import number


def _seed(ensembles: Ensembles) -> str:
    return tr(
        "Seed {seed}, {runs} runs.", seed=ensembles.settings.noise.seed, runs=ensembles.view.runs
    )


def _spread(counts: RunSpread, chosen: float) -> list[Layer]:
    return [
        Band(counts.values, counts.low, counts.high, label=tr("8 runs in 10")),
        Line(counts.values, counts.mean, label=tr("Mean")),
        chosen_rule(chosen),
    ]


def counts_by_noise(ensembles: Ensembles) -> Figure:
    layers = _spread(ensembles.by_sigma, ensembles.settings.noise.sigma)
    if ensembles.tolerated_noise > 0:
        layers.append(Rule(ensembles.tolerated_noise, True, label=tr("Tolerated"), colour="green"))
    title = tr("Calm spells against noise, at r = {r}", r=number(ensembles.settings.model.r, 4))
    return Figure(title, Axis(tr("Noise σ")), Axis(tr("Switch count")), layers, _seed(ensembles))


def counts_by_rate(ensembles: Ensembles) -> Figure:
    sigma = number(ensembles.settings.noise.sigma)
    title = tr("Calm spells against growth rate, at σ = {sigma}", sigma=sigma)
    layers = _spread(ensembles.by_rate, ensembles.settings.model.r)
    return Figure(title, parameter_axis("r"), Axis(tr("Switch count")), layers, _seed(ensembles))


def merging_pair(ensembles: Ensembles) -> Figure:
    first, second = (tr("From {start}", start=number(start, 4)) for start in ensembles.starts)
    one, other = ensembles.pair
    layers = [
        Line(np.arange(len(one)), one, width=1, label=first),
        Line(np.arange(len(other)), other, "dash", 1, label=second, colour="orange"),
    ]
    title = tr("Two starts under the same noise (first run)")
    return Figure(title, Axis(tr("Generation")), density_axis(), layers)


def merge_histogram(ensembles: Ensembles) -> Figure:
    title, x, y = tr("When the two starts merge"), Axis(tr("Generation")), Axis(tr("Runs"))
    if not ensembles.merged.size:
        return Figure(title, x, y, caption=tr("The two starts never merge."))
    width = max(1, int(np.ceil(ensembles.merged.max() / 24)))
    counts = np.bincount(ensembles.merged.astype(int) // width)
    middles = (np.arange(len(counts)) + 0.5) * width - 0.5
    layers: list[Layer] = [
        Bars(middles, counts, 0.9 * width),
        Rule(float(np.median(ensembles.merged)), True, label=tr("Median"), colour="ink"),
    ]
    return Figure(title, x, y, layers, _seed(ensembles))
