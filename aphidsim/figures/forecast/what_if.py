"""What-if runs beside doing nothing."""

from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.figures.common import count_points, event_rules, time_axis
from aphidsim.figures.forecast.advice import counts_axis, threshold_rule
from aphidsim.figures.spec import Band, Cell, Colour, Dash, Figure, Layer, Line, Rule, Table
from aphidsim.i18n import tr
from aphidsim.models.advice.rule import HORIZON
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.reasons import rough
from aphidsim.study.advice.what_if import Kind, Run, WhatIf

_STYLES: dict[Kind, tuple[Colour, Dash]] = {
    "nothing": ("grey", "solid"),
    "spray": ("purple", "solid"),
    "warmer": ("orange", "dashdot"),
    "wetter": ("sky", "dot"),
}
_DAYS_BEFORE = 14


def what_if_chart(outlook: Outlook, result: WhatIf, scale: str = "auto") -> Figure:
    outlook = outlook.in_counts()
    season = outlook.season
    assert outlook.facts
    days, start = outlook.facts.day + result.days_ahead, outlook.facts.day - _DAYS_BEFORE
    bands: list[Layer] = []
    lines: list[Layer] = []
    for run in result.runs:
        (low, middle, high), (colour, dash) = run.spread, _STYLES[run.kind]
        bands.append(Band(days, low, high, 0.16, colour=colour))
        lines.append(Line(days, middle, dash, 2.2, label=run.label, colour=colour))
    spreads = np.array([run.spread for run in result.runs])
    recent = season.aphids[season.counted & (season.day >= start)]
    events = [rule for rule in event_rules(season) if isinstance(rule, Rule) and rule.at >= start]
    return Figure(
        tr("What if: model scenarios, not forecasts"),
        replace(time_axis(season), limits=(start - 0.5, days[-1] + 0.5)),
        counts_axis(outlook, np.r_[recent, spreads[:, 1].ravel()], spreads.max(), scale),
        [*bands, *lines, count_points(season), *events, *threshold_rule(outlook)],
    )


def what_if_table(outlook: Outlook, result: WhatIf) -> Table:
    assert outlook.facts
    shown = sorted({outlook.rule.within_days, HORIZON})
    dates = [outlook.season.when(outlook.facts.day + day, year=False) for day in shown]
    places = np.searchsorted(result.days_ahead, shown)
    rows: list[list[Cell]] = [
        [
            run.label,
            *(_with_range(*map(rough, run.spread[:, place])) for place in places),
            _saving(run, result),
        ]
        for run in result.runs
    ]
    headers = [
        tr("Scenario"),
        *(tr("Count on {date}", date=date) for date in dates),
        tr("Aphid-days, against doing nothing"),
    ]
    caption = tr(
        "Compare the runs with each other, not with the forecast. Ranges hold 8 runs in 10, and "
        "take the model to be right."
    )
    return Table("", headers, rows, caption)


def _with_range(low: float, middle: float, high: float) -> str:
    return tr(
        "{middle} ({low} to {high})",
        middle=text.number(middle),
        low=text.number(low),
        high=text.number(high),
    )


def _saving(run: Run, result: WhatIf) -> str:
    """Each draw is compared with itself, so that doubt which both runs share cancels."""
    if run.kind == "nothing":
        return ""
    changed, untouched = (
        np.trapezoid(each.counts, result.days_ahead) for each in (run, result.runs[0])
    )
    shares = np.quantile(changed / untouched - 1, [0.1, 0.5, 0.9])
    low, middle, high = (f"{round(100 * share):+}%".replace("-", "−") for share in shares)
    return tr("{middle} ({low} to {high})", middle=middle, low=low, high=high)
