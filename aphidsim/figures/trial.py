"""A trial's tables, as a paper prints them, and its pictures."""

from collections.abc import Sequence

import numpy as np

from aphidsim import text
from aphidsim.figures.common import series_style, time_axis, when_cell
from aphidsim.figures.spec import (
    Axis,
    Cell,
    Dash,
    Figure,
    Layer,
    Line,
    Percent,
    Points,
    Rule,
    Table,
)
from aphidsim.i18n import tr
from aphidsim.models.anova import Anova
from aphidsim.study.trial.analysis import Trial
from aphidsim.study.trial.wording import efficacy_note, f_test_text, p_text, plot_name, yield_words

# As many as colour and symbol can tell apart.
_MOST_DRAWN = 12
Column = Sequence[Cell | Percent]


def _table(title: str, columns: Sequence[tuple[str, Column]], caption: str = "") -> Table:
    """Columns that are empty are left out."""
    filled = [(header, cells) for header, cells in columns if any(c is not None for c in cells)]
    rows = list(zip(*(cells for _, cells in filled), strict=True))
    return Table(title, [header for header, _ in filled], rows, caption)


def _numbers(values: np.ndarray) -> list[Cell]:
    return [None if value != value else value for value in values.tolist()]


def _letters(result: Anova) -> list[Cell]:
    return [letters or None for letters in result.letters]


def intervals(result: Anova) -> list[Cell]:
    return [
        tr("{low} to {high}", low=text.number(low), high=text.number(high)) if low == low else None
        for low, high in zip(result.low, result.high, strict=True)
    ]


def _efficacies(trial: Trial, result: Anova) -> list[Cell | Percent]:
    return [None if np.isnan(v) else Percent(v / 100) for v in trial.efficacy(result).tolist()]


def _unit_note(trial: Trial) -> str:
    return tr("{unit}, as geometric means of the plots.", unit=trial.season.unit_label)


def _letters_note() -> str:
    return tr("Means that share a letter cannot be told apart (Tukey's test, 5%).")


def summary_table(trial: Trial) -> Table:
    result, yields = trial.main, trial.yields
    what = tr("Aphid-days") if trial.aphid_days else trial.when(trial.main_round)
    columns: list[tuple[str, Column]] = [
        (tr("Treatment"), trial.names),
        (tr("Plots"), _numbers(result.plots)),
        (what, _numbers(result.means)),
        (tr("Letters"), _letters(result)),
        (tr("95% interval"), intervals(result)),
        (tr("Efficacy"), _efficacies(trial, result)),
    ]
    if yields:
        columns += [(tr("Yield"), _numbers(yields.means)), (tr("Yield, letters"), _letters(yields))]
        columns.append((tr("Yield, 95%"), intervals(yields)))
    tests = [
        tr("{name}: {test}.", name=name, test=f_test_text(each))
        for name, each in ((what, result), (tr("Yield"), yields))
        if each and each.tested
    ]
    caption = text.paragraph([_unit_note(trial), _letters_note() if tests else "", *tests])
    return _table(tr("Treatment means"), columns, caption)


def dates_table(trial: Trial, rounds: slice = slice(None)) -> Table:
    columns: list[tuple[str, Column]] = [(tr("Treatment"), [*trial.names, "F", "p"])]
    for day, result in zip(trial.days[rounds], trial.by_date[rounds], strict=True):
        means = zip(result.means, result.letters, strict=True)
        cells = [f"{text.number(mean)} {letters}".strip() for mean, letters in means]
        cells += [text.number(result.f), p_text(result.p)]
        columns.append((trial.season.when(day, year=False), cells))
    if not any(result.tested for result in trial.by_date):
        return _table(tr("Counts by date"), [(header, cells[:-2]) for header, cells in columns])
    many = tr("Each date is tested alone, so over many dates one may differ by chance.")
    caption = text.paragraph([_unit_note(trial), _letters_note(), many])
    return _table(tr("Counts by date"), columns, caption)


def efficacy_table(trial: Trial, rounds: slice = slice(None)) -> Table | None:
    columns = [
        (trial.season.when(day, year=False), _efficacies(trial, result))
        for day, result in zip(trial.days[rounds], trial.by_date[rounds], strict=True)
    ]
    names: tuple[str, Column] = tr("Treatment"), trial.names
    table = _table(tr("Efficacy by date"), [names, *columns], efficacy_note(trial))
    return table if len(table.headers) > 1 else None


def number_tables(trial: Trial) -> list[Table]:
    """For a workbook: every mean and every plot, with a number to a cell."""
    season, plots = trial.season, trial.plots
    dated = zip(trial.days, trial.by_date, strict=True)
    results = [(tr("Aphid-days"), None, trial.aphid_days), (tr("Yield"), None, trial.yields)]
    means: list[list[Cell | Percent]] = []
    tests: list[list[Cell]] = []
    for what, day, result in [*results, *((season.unit_label, *pair) for pair in dated)]:
        if result:
            about: list[Cell] = [what, None if day is None else when_cell(season, day)]
            numbers = map(_numbers, (result.plots, result.means, result.low, result.high))
            columns = trial.names, *numbers, _letters(result), _efficacies(trial, result)
            means += ([*about, *row] for row in zip(*columns, strict=True))
            tests.append([*about, result.f, *result.df, result.p, result.offset])
    headers = [tr("Result"), time_axis(season).label]
    of_means = [tr("Treatment"), tr("Plots"), tr("Mean"), tr("95% interval, low")]
    of_means += [tr("95% interval, high"), tr("Letters"), tr("Efficacy")]
    of_tests = ["F", tr("Treatment df"), tr("Error df"), "p", tr("Added before logarithms")]
    by_plot: list[tuple[str, Column]] = [
        (tr("Treatment"), [trial.names[at] for at in plots.treatment]),
        (tr("Block") if trial.main.blocked else tr("Plot"), [n or None for n in plots.labels]),
        *zip(map(season.when, trial.days), map(_numbers, plots.counts.T), strict=True),
        (tr("Aphid-days"), _numbers(plots.aphid_days) if trial.aphid_days else []),
        (tr("Yield"), _numbers(plots.yields)),
        (tr("Residual of the logarithm"), _numbers(trial.main.residuals)),
    ]
    return [
        Table(tr("All means"), [*headers, *of_means], means),
        Table(tr("Analysis of variance"), [*headers, *of_tests], tests),
        _table(tr("Plots"), by_plot),
    ]


def means_figure(trial: Trial) -> Figure:
    days = np.array(trial.days)
    means, low, high = (
        np.array([getattr(result, name) for result in trial.by_date]).T
        for name in ("means", "low", "high")
    )
    drawn = sorted(range(len(trial.names)), key=lambda at: at != trial.control)[:_MOST_DRAWN]
    # Set a little apart, so that the bars do not hide each other.
    step = min(np.diff(days), default=1.0) * 0.3 / len(drawn)
    layers: list[Layer] = []
    for index, at in enumerate(drawn):
        (colour, symbol, dash), known = series_style(index), np.isfinite(means[at])
        x, y = days[known] + step * (index - (len(drawn) - 1) / 2), means[at, known]
        bars = {"low": low[at, known], "high": high[at, known]} if trial.main.tested else {}
        layers.append(Line(x, y, dash, 1.3, colour=colour))
        layers.append(Points(x, y, symbol, label=trial.names[at], colour=colour, **bars))
    caption = tr("Geometric means of the plots, with 95% intervals.") if trial.main.tested else ""
    y_axis = Axis(trial.season.unit_label, "log1p", offset=_least_positive(means))
    title = tr("Means over time")
    if len(drawn) < len(trial.names):
        title = tr("Means over time, for {n} of the treatments", n=len(drawn))
    return Figure(title, time_axis(trial.season), y_axis, layers, caption)


def _least_positive(values: np.ndarray) -> float:
    return float(min(values[values > 0], default=1.0))


def _plot_points(trial: Trial, x: np.ndarray, y: np.ndarray) -> Points:
    known = np.flatnonzero(np.isfinite(x + y)).tolist()
    return Points(x[known], y[known], notes=[plot_name(trial, at) for at in known])


def residual_figure(trial: Trial) -> Figure | None:
    if not (result := trial.main).tested:
        return None
    caption = tr(
        "Each point is a plot. The test assumes an even band around zero. Distrust it if the "
        "points fan out, or if one lies far from the rest."
    )
    x = Axis(tr("Fitted"), "log1p", offset=_least_positive(result.fitted))
    points = _plot_points(trial, result.fitted, result.residuals)
    layers: list[Layer] = [Rule(0, colour="grey"), points]
    return Figure(tr("Residuals"), x, Axis(tr("Residual of the logarithm")), layers, caption)


def yield_figure(trial: Trial) -> Figure | None:
    if not (trial.yields and trial.aphid_days):
        return None
    loads = trial.plots.aphid_days
    layers: list[Layer] = [_plot_points(trial, loads, trial.plots.yields)]
    if slope := trial.slope:
        ends = np.array([np.nanmin(loads), np.nanmax(loads)])
        dash: Dash = "solid" if trial.damage else "dot"
        layers.append(Line(ends, slope.start + slope.value * ends, dash, colour="ink"))
    title = tr("Yield against aphid-days")
    x = Axis(f"{tr('Aphid-days')} · {trial.season.unit_label}")
    return Figure(title, x, Axis(tr("Yield")), layers, yield_words(trial))
