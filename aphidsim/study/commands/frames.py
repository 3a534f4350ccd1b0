"""The forecast for scripts: pandas tables in, a pandas table out."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.importing.parsing.dates import year_first_date
from aphidsim.importing.tables.values import numbered
from aphidsim.records.placing import long_gaps
from aphidsim.records.samples import Samples, blank
from aphidsim.records.season import EVENT_ROLES, Season
from aphidsim.records.visits import season_of, visits_of
from aphidsim.study.forecast.forecasting import QUANTILES, ForecastError, forecast_season

# The values that each can take, in any common unit.
_CONDITIONS = {
    "temperature": (-60, 130),
    "rainfall": (0, 5000),
    "enemies": (0, np.inf),
    "crop_stage": (0, 99),
}
_YES = {"yes", "y", "true", "1", "1.0"}
_NO = {"no", "n", "false", "0", "0.0", ""}
_LAST_HISTORY: list[tuple[pd.DataFrame, list[Season]]] = []


def forecast_frame(
    counts: pd.DataFrame, days_ahead: Sequence[float], history: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Forecast one season's counts: a row per horizon, with `q10` to `q90` in aphids.

    Both tables have roles as column names, of which `aphids` and one of `date` or `day` are
    required. `history` holds any other seasons and fields. With `effort`, the stems, plants or
    sweeps behind each count, the forecast is per one of them.
    """
    result = forecast_season(*read_frames(counts, history), days_ahead, fewest_counts=1)
    table = pd.DataFrame(result.quantiles, columns=list(QUANTILES))
    table.insert(0, "days_ahead", result.days_ahead)
    return table


def read_frames(counts: pd.DataFrame, history: pd.DataFrame | None) -> tuple[Season, list[Season]]:
    counted = _seasons(counts, "counts", split=False)
    if not counted:
        raise ForecastError(tr("{table} holds no count of aphids.", table="counts"))
    if len(counted) > 1:
        raise ForecastError(tr("counts must be one field in one season. Put the rest in history."))
    return counted[0], [] if history is None else _history(history)


def _history(table: pd.DataFrame) -> list[Season]:
    """A backtest passes the same table again and again, so the last one read is kept."""
    if isinstance(table, pd.DataFrame) and table.empty:
        return []
    for kept, seasons in _LAST_HISTORY[:]:
        if kept.equals(table):
            return seasons
    seasons = _seasons(table, "history", split=True)
    _LAST_HISTORY[:] = [(table.copy(), seasons)]
    return seasons


def _seasons(table: pd.DataFrame, name: str, *, split: bool) -> list[Season]:
    if not isinstance(table, pd.DataFrame):
        raise ForecastError(tr("{table} must be a pandas DataFrame.", table=name))
    if "aphids" not in table or not ("date" in table or "day" in table):
        problem = tr("{table} needs the columns aphids, and date or day.", table=name)
        raise ForecastError(problem)
    if len(repeated := table.columns[table.columns.duplicated()]):
        problem = tr("{table} has two columns named {column}.", table=name, column=repeated[0])
        raise ForecastError(problem)
    columns: dict[str, NDArray[Any]] = {"aphids": _aphids(table)}
    columns |= {role: _events(table[role]) for role in EVENT_ROLES if role in table}
    columns |= {role: _condition(table, role) for role in _CONDITIONS if role in table}
    if "effort" in table:
        columns["sample_size"] = _numbers(table["effort"])
    columns |= {role: _names(table, role) for role in ("site", "season")}
    date = _dates(table["date"]) if "date" in table else np.full(len(table), np.nan)
    day = _numbers(table["day"]) if "day" in table else np.full(len(table), np.nan)
    series = numbered(list(zip(columns["site"], columns["season"], strict=True)))
    counted = np.isfinite(columns["aphids"])
    dated = ~np.isin(series, series[counted & np.isnan(date)])
    columns |= {"date": np.where(dated, date, np.nan), "day": np.where(dated, np.nan, day)}
    timed = np.isfinite(np.where(dated, date, day))
    if (counted & ~timed).any():
        raise ForecastError(tr("A count in {table} has no date or day.", table=name))
    if not counted.any():
        return []
    rows = np.flatnonzero(timed)[np.argsort(series[timed], kind="stable")]
    samples = Samples(columns).taken(rows)
    # In history, day numbers that start again begin a new season, as does a long gap.
    again = (np.diff(samples["day"], prepend=np.nan) < 0) & pd.isna(samples["season"]) & split
    changes = (np.diff(series[rows]) != 0) | again[1:]
    stretches: list[Samples] = []
    for places in np.split(np.arange(len(rows)), np.flatnonzero(changes) + 1):
        places = places[np.argsort(samples.time[places], kind="stable")]
        gaps = (
            long_gaps(samples.time[places])
            if split and samples["season"][places[0]] is None
            else []
        )
        stretches += map(samples.taken, np.split(places, gaps))
    fields = {site: at for at, site in enumerate(dict.fromkeys(samples["site"].tolist()), 1)}
    seasons = (
        season_of(
            visits, site, None, season=places["season"][0], field_id=fields[site], season_id=at
        )
        for at, (places, visits) in enumerate(zip(stretches, visits_of(stretches), strict=True), 1)
        for site in places["site"][:1]
    )
    return [season for season in seasons if season.counted.any()]


def _names(table: pd.DataFrame, role: str) -> NDArray[Any]:
    if role not in table:
        return blank(role, len(table))
    codes, names = pd.factorize(table[role])
    return np.array([*map(str, names), None], dtype=object)[codes]


def _aphids(table: pd.DataFrame) -> Floats:
    aphids = _numbers(table["aphids"])
    if (aphids < 0).any():
        raise _unreadable(table["aphids"], aphids[aphids < 0][0])
    return _per_effort(table, aphids)


def _condition(table: pd.DataFrame, role: str) -> Floats:
    """These only sharpen the forecast, so a word or a code such as -999 is taken as missing."""
    values = pd.to_numeric(table[role], errors="coerce").to_numpy(float, na_value=np.nan)
    low, high = _CONDITIONS[role]
    values = np.where((low <= values) & (values <= high), values, np.nan)
    return _per_effort(table, values) if role == "enemies" else values


def _per_effort(table: pd.DataFrame, counts: Floats) -> Floats:
    if "effort" not in table:
        return counts
    effort = _numbers(table["effort"])
    return counts / np.where(effort > 0, effort, np.nan)


def _numbers(column: pd.Series) -> Floats:
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    for value in column.to_numpy(object, na_value="")[~np.isfinite(numbers)]:
        if str(value).strip():
            raise _unreadable(column, value)
    return numbers


def _dates(column: pd.Series) -> Floats:
    """Ordinals, or NaN where the cell is empty."""
    codes, values = pd.factorize(column)
    days = [date.toordinal() if (date := _date(column, v)) else np.nan for v in values]
    return np.array([*days, np.nan], dtype=float)[codes]


def _date(column: pd.Series, value: object) -> datetime.date | None:
    """Text must give the year first, since 3/4/2024 could be March or April."""
    if isinstance(value, datetime.date):
        return datetime.date(value.year, value.month, value.day)
    text = str(value).strip()
    if not text:
        return None
    if date := year_first_date(text):
        return date
    problem = tr(
        "Column {column} holds “{value}”. Give dates as datetimes, or as text like 2024-05-31.",
        column=column.name,
        value=value,
    )
    raise ForecastError(problem)


def _events(column: pd.Series) -> NDArray[Any]:
    codes, values = pd.factorize(column)
    words = [str(value).strip().lower() for value in values]
    events = [
        "yes" if word in _YES else "no" if word in _NO else str(_date(column, value))
        for word, value in zip(words, values, strict=True)
    ]
    return np.array([*events, "no"], dtype=object)[codes]


def _unreadable(column: pd.Series, value: object) -> ForecastError:
    problem = tr(
        "Column {column} holds “{value}”, which cannot be used.", column=column.name, value=value
    )
    return ForecastError(problem)
