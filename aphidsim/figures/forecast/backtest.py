"""Pictures and tables of the backtest and the replay."""

from dataclasses import replace

import numpy as np

from aphidsim.figures.common import count_points, time_axis
from aphidsim.figures.forecast.advice import counts_axis, fan_chart, threshold_rule
from aphidsim.figures.spec import Axis, Cell, Figure, Layer, Line, Percent, Points, Table
from aphidsim.i18n import tr
from aphidsim.models.advice.rule import HORIZON
from aphidsim.models.advice.scores import LEVELS, Crossings, Skill
from aphidsim.records.season import Season
from aphidsim.study.advice import Backtest, Outlook
from aphidsim.study.advice.assessment import as_share


def replay_chart(whole: Season, then: Outlook, scale: str = "auto") -> Figure:
    """The fan chart of a past day, with the counts that came after. Its axes suit every day."""
    whole = whole if then.role == "aphids" else as_share(whole, then.role)
    assert then.facts
    later = whole.counted & (whole.day > then.facts.day)
    figure = fan_chart(then, scale)
    layers = list(figure.layers)
    if later.any():
        label = tr("Counted later")
        layers.append(
            Points(whole.day[later], whole.aphids[later], filled=False, label=label, colour="ink")
        )
    counts = whole.aphids[whole.counted]
    return Figure(
        tr("As it looked on {date}", date=whole.when(then.facts.day)),
        replace(time_axis(whole), limits=(whole.day[0] - 2, whole.day[-1] + HORIZON + 1)),
        counts_axis(replace(then, season=whole), counts, 1.5 * counts.max(), scale),
        layers,
    )


def trials_chart(result: Backtest, outlook: Outlook) -> Figure | None:
    """Each count of a season beside the forecast made at the count before."""
    outlook = outlook.in_counts()
    season = outlook.season
    trials = [trial for trial in result.trials if trial.season is season]
    if not trials:
        return None
    low, _, middle, _, high = np.array([trial.quantiles for trial in trials]).T
    days = [trial.target_day for trial in trials]
    label = tr("Forecast, with its range (8 times in 10)")
    layers: list[Layer] = [
        Points(days, middle, "square", low=low, high=high, label=label),
        count_points(season),
        *threshold_rule(outlook),
    ]
    axis = counts_axis(outlook, season.aphids[season.counted], high.max(), "log")
    return Figure(tr("Each count, and the forecast before it"), time_axis(season), axis, layers)


def calibration_chart(skill: Skill) -> Figure:
    title = tr("Calibration")
    promised = Axis(tr("Chance that the forecast gave, %"), limits=(0, 100))
    seen = Axis(tr("How often it came true, %"), limits=(0, 100))
    levels, below = 100 * LEVELS, 100 * np.array(skill.below)
    layers: list[Layer] = [
        Line([0, 100], [0, 100], "dash", 1, label=tr("Ideal"), colour="grey"),
        Line(levels, below),
        Points(levels, below, label=tr("These counts")),
    ]
    return Figure(title, promised, seen, layers)


def skill_table(result: Backtest) -> Table:
    def row(name: str, skill: Skill) -> list[Cell | Percent]:
        return [name, skill.forecasts, round(skill.ratio, 2), Percent(skill.held_80)]

    rows = [row(season.name, skill) for season, skill in result.by_season.items()]
    if result.skill and len(result.seasons) > 1:
        rows.insert(0, row(tr("All together"), result.skill))
    headers = [tr("Field"), tr("Forecasts"), tr("Error ratio"), tr("Inside the 80% range")]
    caption = tr("An error ratio under 1 beats “same as the last count”.")
    if result.skill and result.skill.interval:
        low, high = (f"{end:.2f}" for end in result.skill.interval)
        caption = tr(
            "An error ratio under 1 beats “same as the last count”. Overall it is {low} to {high} "
            "(95% interval).",
            low=low,
            high=high,
        )
    return Table(tr("Skill"), headers, rows, caption)


def warnings_table(result: Backtest) -> Table | None:
    if result.crossings is None:
        return None
    scored: list[tuple[str, Crossings | None]] = [(tr("The forecast"), result.crossings)]
    if result.flag:
        if result.flag.forecast_crossings != result.crossings:
            scored.append((tr("Forecast, in seasons with enemies"), result.flag.forecast_crossings))
        scored.append((tr("The papers' catastrophe flag"), result.flag.crossings))
    rows = [
        [name, found.hits, found.misses, found.false_alarms, found.median_warning]
        for name, found in scored
        if found
    ]
    headers = [tr("Warned by"), tr("Hits"), tr("Misses"), tr("False alarms"), tr("Days of warning")]
    return Table(tr("Crossings of the threshold"), headers, rows)
