"""The margin to the swarming threshold and the tolerated noise."""

import numpy as np

from aphidsim.figures.locust.common import chosen_point, chosen_rule, density_axis, parameter_axis
from aphidsim.figures.locust.orbit import phase_layers
from aphidsim.figures.spec import Axis, Band, Cell, Figure, Layer, Line, Rule, Span, Table
from aphidsim.i18n import tr
from aphidsim.study.locust.advice import SwarmingAdvice
from aphidsim.study.locust.equilibria import Branches
from aphidsim.subscripts import symbols


def margin_figure(swarming_advice: SwarmingAdvice) -> Figure:
    title, x, y = (
        tr("Margin to the swarming threshold"),
        parameter_axis("r"),
        Axis(symbols("DT − H3")),
    )
    if np.isnan(swarming_advice.by_rate.margin).all():
        return Figure(title, x, y, caption=tr("There is no high state in this range of r."))
    margins = Branches(
        swarming_advice.rates, swarming_advice.by_rate.margin, swarming_advice.by_rate.multiplier
    )
    layers: list[Layer] = [
        Span(-np.inf, 0, vertical=False, label=tr("No margin"), colour="red"),
        Rule(0, dash="solid", colour="grey"),
        Line(swarming_advice.rates, margins.where(stable=True), label=tr("Stable")),
        Line(swarming_advice.rates, margins.where(stable=False), "dash", label=tr("Unstable")),
        chosen_rule(swarming_advice.settings.model.r),
    ]
    return Figure(title, x, y, layers)


def tolerance_figure(swarming_advice: SwarmingAdvice) -> Figure:
    title, x, y = tr("Noise that cannot start a swarm"), parameter_axis("r"), Axis(tr("Noise σ"))
    bound = swarming_advice.by_rate.tolerated_noise
    if np.isnan(bound).all():
        return Figure(title, x, y, caption=tr("No bound can be given in this range of r."))
    model, noise = swarming_advice.settings.model, swarming_advice.settings.noise
    layers: list[Layer] = [
        Band(swarming_advice.rates, 0 * bound, bound, label=tr("Tolerated"), colour="green"),
        Line(swarming_advice.rates, bound, colour="green"),
        chosen_point(model.r, noise.sigma),
    ]
    return Figure(title, x, y, layers)


def trial_figure(swarming_advice: SwarmingAdvice) -> Figure:
    title = tr(
        "One noisy run from the high state (seed {seed})", seed=swarming_advice.settings.noise.seed
    )
    x, y = Axis(tr("Generation")), density_axis()
    if not swarming_advice.trial.size:
        return Figure(title, x, y, caption=tr("There is no high state below the threshold."))
    return Figure(title, x, y, phase_layers(swarming_advice.settings.model, swarming_advice.trial))


def advice_table(swarming_advice: SwarmingAdvice) -> Table:
    now = swarming_advice.now
    rows: list[list[Cell]] = [
        [tr("Swarming threshold DT"), swarming_advice.settings.model.DT],
        [tr("High solitary state H3"), float(now.H3)],
        [tr("Margin DT − H3"), float(now.margin)],
        [tr("Multiplier λ"), float(now.multiplier)],
        [tr("Tolerated noise σc"), float(now.tolerated_noise)],
        [tr("Noise σ"), swarming_advice.settings.noise.sigma],
    ]
    return Table(tr("Margins"), [tr("Quantity"), tr("Value")], rows, digits=4)
