"""Counts against a fitted curve, the models compared, their parameters and residuals."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aphidsim import text
from aphidsim.figures.common import count_axis, count_points, event_rules, time_axis
from aphidsim.figures.spec import (
    Axis,
    Band,
    Cell,
    Colour,
    Dash,
    Figure,
    Layer,
    Line,
    Points,
    Rule,
    Symbol,
    Table,
)
from aphidsim.i18n import tr
from aphidsim.models.rounding import significant
from aphidsim.records.season import Season
from aphidsim.study.fit import FitSettings, FitView, Interval, SeasonFit, wording
from aphidsim.study.fit.comparison import Candidate
from aphidsim.study.fit.counting_error import has_replicates, standard_errors
from aphidsim.study.fit.curve import CurveFit
from aphidsim.study.fit.settings import MODELS
from aphidsim.study.fit.units import count_offset

_STYLES: dict[str, tuple[Colour, Dash, Symbol]] = {
    "swallowtail": ("sky", "solid", "square"),
    "swallowtail-degree-days": ("yellow", "solid", "plus"),
    "logistic": ("orange", "dashdot", "triangle"),
    "cumulative-density": ("red", "dot", "diamond"),
    "delay": ("purple", "dash", "cross"),
}
_PER_DAY = ("r", "a", "k", "decline_rate")


def fit_axis(season: Season, log: bool) -> Axis:
    """Its log scale is that of the fits, so a picture is the same in any unit."""
    return replace(count_axis(season, log), offset=count_offset(season))


def counts_with_errors(season: Season) -> Points:
    if not has_replicates(season):
        return count_points(season)
    errors = standard_errors(season)
    low, high = np.maximum(season.aphids - errors, 0), season.aphids + errors
    label = tr("Counts ± standard error")
    return Points(season.day, season.aphids, low=low, high=high, label=label, colour="ink")


def enemy_layers(season: Season) -> list[Layer]:
    if (enemies := season.values("enemies")) is None:
        return []
    days, enemies = season.day[np.isfinite(enemies)], enemies[np.isfinite(enemies)]
    return [
        Line(days, enemies, width=1, colour="green"),
        Points(days, enemies, "triangle", 8, label=tr("Counted enemies"), colour="green"),
    ]


def counts_figure(season: Season, view: FitView) -> Figure:
    """For a season with no fit."""
    layers = [*event_rules(season), *_observed(season, view)]
    return Figure(tr("Counts"), time_axis(season), fit_axis(season, view.log_scale), layers)


def _observed(season: Season, view: FitView) -> list[Layer]:
    return [*(enemy_layers(season) if view.show_enemies else []), counts_with_errors(season)]


def fit_figure(
    fit: CurveFit,
    view: FitView,
    models: Sequence[Candidate] = (),
    whole: Season | None = None,
    other_parts: Sequence[CurveFit] = (),
) -> Figure:
    """The fit may be of one part of a `whole` season."""
    season, days = whole or fit.season, fit.fine_days
    curve = fit.curve(days)
    # What the counts leave open must not squeeze them into a corner of the picture.
    top = max(np.nanmax(season.aphids), np.nanmax(curve)) * (4 if view.log_scale else 1.5)
    low, high = np.minimum(fit.band(days), top)
    layers: list[Layer] = [Band(days, low, high, label=tr("95% band")), *event_rules(season)]
    if view.show_ceiling and isinstance(fit, SeasonFit) and "K" not in fit.unidentified:
        ceiling = fit.ceiling_on(days)
        if (ceiling <= top).any():
            shown = np.where(ceiling <= top, ceiling, np.nan)
            layers.append(Line(days, shown, "dash", 1.2, label=tr("Ceiling"), colour="grey"))
    for model in _others(fit, models, view):
        (colour, dash, _), label = _STYLES[model.name], tr(MODELS[model.name])
        layers.append(Line(days, model.curve(days), dash, 1.4, label=label, colour=colour))
    for part in other_parts:
        own = part.fine_days
        layers.append(Line(own, part.curve(own), label=tr("Other regrowths"), colour="grey"))
    layers += [Line(days, curve, width=2.2, label=tr(MODELS[fit.name])), *_observed(season, view)]
    caption = tr("The band holds the curve itself; single counts scatter more widely.")
    axes = time_axis(season), fit_axis(season, view.log_scale)
    return Figure(tr("Counts and the fitted curve"), *axes, layers, caption)


def _others(fit: CurveFit, models: Sequence[Candidate], view: FitView) -> list[CurveFit]:
    return [model.fit for model in models if view.show_others and model.fit is not fit]


def residual_figure(fit: CurveFit, view: FitView, models: Sequence[Candidate]) -> Figure:
    day = fit.season.day
    layers: list[Layer] = [Rule(0, colour="grey")]
    for model in _others(fit, models, view):
        (colour, _, symbol), label = _STYLES[model.name], tr(MODELS[model.name])
        layers.append(Points(day, model.residuals, symbol, label=label, colour=colour))
    counted = fit.season.counted
    layers.append(Line(day[counted], fit.residuals[counted], width=1))
    layers.append(Points(day, fit.residuals, label=tr(MODELS[fit.name])))
    caption = tr(
        "Unless counts are very low, a residual of 0.7 is twice the curve. A long run on one "
        "side of zero means that the model misses something."
    )
    y = Axis(tr("Residual, on the log scale"))
    return Figure(tr("Residuals"), time_axis(fit.season), y, layers, caption)


def parameter_table(fit: CurveFit) -> Table:
    title = tr("Parameters: {model}", model=tr(MODELS[fit.name]))
    caption = wording.grey_note(fit) if isinstance(fit, SeasonFit) else ""
    return Table(title, _parameter_headers(), list(_parameter_rows(fit)), caption)


def all_parameters_table(models: Sequence[Candidate]) -> Table:
    rows = [[tr(MODELS[m.name]), *row] for m in models for row in _parameter_rows(m.fit)]
    grey = (wording.grey_note(m.fit) for m in models if m.in_use and isinstance(m.fit, SeasonFit))
    return Table(tr("Parameters"), [tr("Model"), *_parameter_headers()], rows, next(grey, ""))


def _parameter_headers() -> list[str]:
    return [tr("Parameter"), tr("Value"), tr("95% interval"), tr("Status")]


def _parameter_rows(fit: CurveFit) -> Iterator[list[Cell]]:
    values: dict[str, float | None] = dict(fit.values)
    if isinstance(fit, SeasonFit):
        values = {"r": None, "K": None, "k": None, **values}
    for name, value in values.items():
        if name == "K" and isinstance(fit, SeasonFit):
            yield _ceiling_row(fit)
        caption, interval = wording.label(name), fit.intervals.get(name)
        if name in _PER_DAY:
            caption = tr("{name}, {unit}", name=caption, unit=tr("per day"))
        shown: Cell
        if name == "decline_start" and value is not None and interval is not None:
            shown, span = _day(fit, value), _span(_day(fit, interval.low), _day(fit, interval.high))
        else:
            shown, span = _rounded(fit, name, value), interval_text(interval)
        yield [caption, shown, span, _status(fit, name)]


def _rounded(fit: CurveFit, name: str, value: float | None) -> float | None:
    """To one figure, where the counts leave it open."""
    if value is None or name in fit.held:
        return value
    return significant(value, 1 if _is_open(fit, name) else 3)


def _is_open(fit: CurveFit, name: str) -> bool:
    return bool({"r", "rise"} & {*fit.unidentified}) if name == "mu" else name in fit.unidentified


def _ceiling_row(fit: SeasonFit) -> list[Cell]:
    def ceiling(capacity: float | None) -> float | None:
        return math.sqrt(capacity / fit.typical_weather) if capacity else None

    span = fit.intervals.get("K")
    interval = span and Interval(ceiling(span.low), ceiling(span.high))
    value = _rounded(fit, "K", fit.typical_ceiling)
    return [tr("Ceiling √(K/e)"), value, interval_text(interval), _status(fit, "K")]


def _day(fit: CurveFit, day: float | None) -> str | None:
    return None if day is None else fit.season.when(round(day), year=False)


def interval_text(interval: Interval | None) -> str:
    if interval is None:
        return ""
    low, high = (
        None if end is None else wording.short_number(end, 1e6)
        for end in (interval.low, interval.high)
    )
    return _span(low, high)


def _span(low: str | None, high: str | None) -> str:
    if low and high:
        return tr("{low} to {high}", low=low, high=high)
    if low:
        return tr("at least {limit}", limit=low)
    return tr("at most {limit}", limit=high) if high else tr("any value")


def _status(fit: CurveFit, name: str) -> str:
    if _is_open(fit, name):
        return tr("not identified")
    if name not in fit.values:
        return tr("no enemy counts")
    if name in fit.free:
        return tr("shared") if fit.sharing and name in (fit.rate_name, "k") else tr("fitted")
    if name in fit.held:
        return tr("held")
    if name == "mu":
        return tr("derived")
    return (
        tr("default") if isinstance(fit, SeasonFit) and name not in fit.assumed else tr("assumed")
    )


def model_table(models: Sequence[Candidate]) -> Table:
    def growth(fit: CurveFit) -> str:
        span = fit.intervals.get(fit.rate_name)
        if fit.rate_name in fit.unidentified:
            return interval_text(span)
        return tr(
            "{name} ({unit})", name=wording.about(fit.r), unit=interval_text(span) or tr("held")
        )

    rows = [[tr(MODELS[model.name]), growth(model.fit), *scores(model)] for model in models]
    headers = [tr("Model"), tr("Growth a day"), *score_headers()]
    caption = text.paragraph([tr("A lower AICc is better."), wording.verdict(models)])
    return Table(tr("Models compared"), headers, rows, caption)


def score_headers() -> list[str]:
    return [tr("Parameters"), "R²", "AICc"]


def scores(model: Candidate) -> list[Cell]:
    r2 = None if model.r2_log is None else round(model.r2_log, 3)
    return [model.parameters, r2, round(model.aicc, 1) if math.isfinite(model.aicc) else None]


def crop_curve_table(settings: FitSettings) -> Table:
    headers = [tr("Zadoks stage"), tr("Relative ceiling")]
    return Table(tr("Assumed crop curve"), headers, settings.crop_curve)
