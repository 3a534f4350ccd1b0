"""The values behind a field's pictures, for the workbook."""

from collections.abc import Sequence
from contextlib import suppress

from aphidsim.arrays import Floats
from aphidsim.errors import AphidSimError
from aphidsim.figures.common import time_axis, when_cell
from aphidsim.figures.spec import Cell, Percent, Table
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.study.advice import Outlook
from aphidsim.study.fit import LABELS, SeasonFit, fit_season
from aphidsim.study.forecast.forecasting import QUANTILES
from aphidsim.study.study import Study
from aphidsim.study.weather import site_weather


def field_numbers(study: Study, field: Outlook, sections: Sequence[str] = ()) -> list[Table]:
    season, fit = field.source, None
    columns: dict[str, Floats] = {season.unit_label: season.aphids}
    # The section itself gives the reason for a result that is missing.
    with suppress(AphidSimError):
        if "fit" in sections:
            fit = fit_season(study, season)
            columns[tr("{name} ({unit})", name=tr("Fitted"), unit=season.unit_label)] = fit.fitted
    with suppress(AphidSimError):
        if "weather" in sections and (weather := site_weather(study, season.field_id)).summed:
            columns[tr("Overall weather effect")] = weather.overall_effect(season)
    tables = [*_daily_forecast(field), _visits(season, columns)]
    return [*tables, _intervals(fit)] if fit else tables


def _daily_forecast(field: Outlook) -> list[Table]:
    forecast, season = field.forecast, field.season
    if forecast is None:
        return []
    headers = [time_axis(season).label, tr("Days ahead")]
    headers += (
        tr("{level} quantile ({unit})", level=f"{level:.0%}", unit=season.unit_label)
        for level in QUANTILES.values()
    )
    rows: list[list[Cell | Percent]] = [
        [
            when_cell(season, forecast.day + days),
            days,
            *quantiles.tolist(),
            None if field.chance is None else Percent(float(field.chance[days])),
        ]
        for days, quantiles in enumerate(forecast.quantiles)
        if days
    ]
    return [Table(tr("Forecast by day"), [*headers, tr("Chance of passing")], rows)]


def _visits(season: Season, columns: dict[str, Floats]) -> Table:
    lists = (values.tolist() for values in (season.day, *columns.values()))
    rows = [[when_cell(season, day), *rest] for day, *rest in zip(*lists, strict=True)]
    return Table(tr("Results by visit"), [time_axis(season).label, *columns], rows)


def _intervals(fit: SeasonFit) -> Table:
    headers = [tr("Parameter"), tr("Value"), tr("95% interval, low"), tr("95% interval, high")]
    rows: list[list[Cell]] = [
        [tr(LABELS[name]), fit.values[name], span.low, span.high, name not in fit.unidentified]
        for name, span in fit.intervals.items()
    ]
    return Table(tr("Parameter intervals"), [*headers, tr("Identified")], rows)
