"""From a file and the commands' options to a Study."""

import datetime
import math
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.study.commands.files import with_files
from aphidsim.study.study import Study
from aphidsim.study.thresholds.options import Presets, with_threshold

File = str | PathLike[str]
Pairs = Mapping[str, Any] | Iterable[tuple[str, Any]]


class Options(TypedDict, total=False):
    """The options of every command that reads a file; see docs/reference/command-line.md."""

    sheet: str
    dates: str
    columns: Pairs
    unit: str
    skip_bad: bool
    decimal: str
    year: int
    encoding: str
    units: Pairs
    enemy_weights: Pairs
    blank_parts: str
    keep: Pairs
    stages: str
    repeats: str
    summary_rows: str
    accept_guess: bool
    confirm: str | Iterable[str]
    weather: File | Mapping[str | None, File]
    weather_sheet: str
    weather_dates: str
    weather_columns: Pairs
    weather_units: Pairs
    weather_decimal: str
    weather_station: str
    fetch_weather: str
    weather_url: str
    add: File | Iterable[File]
    reload: bool
    relink: File
    preset: Presets
    threshold: float
    as_of: datetime.date | float | str
    fix: Mapping[str, float | str]


def study_from(file: File, options: Options) -> Study:
    if unknown := set(options) - set(Options.__annotations__):
        raise TypeError(f"unknown option: {', '.join(sorted(unknown))}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    study = with_files(Path(file), given)
    study = with_threshold(study, given.get("preset"), given.get("threshold"))
    if given.get("fix"):
        from aphidsim.study.fit import with_fixed

        study = with_fixed(study, given["fix"])
    study = study.until(moment_of(given["as_of"], "as_of")) if "as_of" in given else study
    if given.get("fetch_weather"):
        from aphidsim.study.weather.fetch.access import Access
        from aphidsim.study.weather.fetch.updating import with_weather_fetched

        access = Access.of(given["fetch_weather"], given.get("weather_url"))
        study = with_weather_fetched(study, access)
    return study


def moment_of(value: datetime.date | float | str, option: str) -> datetime.date | float:
    if isinstance(value, datetime.date):
        return value.date() if isinstance(value, datetime.datetime) else value
    try:
        is_date = isinstance(value, str) and (
            "-" in value[1:] or (len(value) == 8 and value.isdigit())
        )
        moment = datetime.date.fromisoformat(str(value)) if is_date else float(value)
        if isinstance(moment, datetime.date) or math.isfinite(moment):
            return moment
    except ValueError:
        pass
    raise AphidSimError(
        tr("Give a date such as 2024-05-17, or a day number, not “{text}”.", text=value),
        options=[option],
    )
