"""The fold model's hysteresis loop and time series."""

import numpy as np

from aphidsim.figures.spec import Axis, Cell, Figure, Layer, Line, Points, Rule, Table
from aphidsim.i18n import tr
from aphidsim.models.delay.fold import collapse_rate, slow_sweep
from aphidsim.study.delay.fold import FoldRun
from aphidsim.subscripts import symbols


def hysteresis(run: FoldRun) -> Figure:
    fold, states = run.settings.fold, run.states
    collapse = collapse_rate(fold)
    width = -collapse or abs(fold.a) or 1.0
    low, high = min(-1.5 * width, 1.1 * fold.a), max(0.6 * width, 1.1 * fold.a)
    tipping = np.linspace(0, states.a1, 80)
    rising, falling = (slow_sweep(fold, low, high, way) for way in (True, False))
    layers: list[Layer] = [
        Line(*falling, width=4, arrows=4, label=tr("As a falls"), colour="sky"),
        Line(*rising, width=1.5, arrows=4, label=tr("As a rises"), colour="red"),
        Line(
            tipping * (fold.c * tipping - fold.b),
            tipping,
            "dash",
            label=tr("Tipping density"),
            colour="ink",
        ),
        Rule(fold.a, True, "dot", colour="grey"),
        Points([fold.a], [run.settings.x0], "square", label=tr("Start")),
    ]
    for stable, label in ((True, tr("Stable")), (False, tr("Unstable"))):
        x = [x for x, flag in zip(states.x, states.stable, strict=True) if flag == stable]
        layers.append(
            Points([fold.a] * len(x), x, size=9, filled=stable, label=label, colour="ink")
        )
    return Figure(
        tr("Hysteresis sweep"), Axis(tr("Growth rate a, per day")), Axis(tr("Aphids x")), layers
    )


def fold_series(run: FoldRun) -> Figure:
    states = zip(run.states.x, run.states.stable, strict=True)
    rules = [Rule(x, dash="dot" if stable else "dash", colour="grey") for x, stable in states]
    line = Line(run.days, run.x, label=tr("Aphids x"))
    return Figure(tr("Time series"), Axis(tr("Days")), Axis(tr("Aphids x")), [*rules, line])


def fold_table(run: FoldRun) -> Table:
    states = run.states
    rows: list[list[Cell]] = [
        [symbols("a1 = b/(2c)"), states.a1],
        [symbols("P = a/c + a1²"), states.P],
    ]
    rows += [
        [tr("Stable state") if stable else tr("Unstable state"), x]
        for x, stable in zip(states.x, states.stable, strict=True)
    ]
    return Table(tr("Equilibria"), [tr("Quantity"), tr("Value")], rows, digits=6)
