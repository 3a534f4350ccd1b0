"""From a file and the commands' options to a Study."""

import datetime
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.importing.previews import with_previews
from aphidsim.importing.read import attempt
from aphidsim.importing.reload import reloaded
from aphidsim.records.sources import PAIRED, Inputs, ReadOptions, SourceFile, Station
from aphidsim.study.storage.archive import is_study, open_study
from aphidsim.study.study import Study
from aphidsim.study.thresholds.options import Presets, with_threshold

File = str | PathLike[str]
Pairs = Mapping[str, Any] | Iterable[tuple[str, Any]]


class Options(TypedDict, total=False):
    """The options of every command that reads a file; see docs/command-line.md."""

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
    reload: bool
    preset: Presets
    threshold: float
    as_of: datetime.date | float | str
    fix: Mapping[str, float | str]


_OF_COUNTS = (
    *("sheet", "dates", "columns", "unit", "skip_bad", "decimal", "year", "encoding", "units"),
    *("enemy_weights", "blank_parts", "keep", "stages"),
)
_OF_STATIONS_TOO = ("skip_bad", "year")


def study_from(file: File, options: Options) -> Study:
    if unknown := set(options) - set(Options.__annotations__):
        raise TypeError(f"unknown option: {', '.join(sorted(unknown))}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    study = _with_data(Path(file), given)
    study = with_threshold(study, given.get("preset"), given.get("threshold"))
    if given.get("fix"):
        from aphidsim.study.fit import with_fixed

        study = with_fixed(study, given["fix"])
    study = study.until(_moment(given["as_of"])) if "as_of" in given else study
    if given.get("fetch_weather") and study.inputs:
        from aphidsim.study.weather.fetch.access import Access
        from aphidsim.study.weather.fetch.updating import with_weather_fetched

        access = Access.of(given["fetch_weather"], given.get("weather_url"))
        study = with_weather_fetched(study, access)
    return study


def _with_data(path: Path, given: dict[str, Any]) -> Study:
    study = open_study(path) if is_study(path) else Study(inputs=Inputs(SourceFile.open(path)))
    if study.draft and (study.inputs is None or given.get("reload")):
        study = replace(study, inputs=study.draft, draft=None)
    if study.inputs is None:
        return study
    inputs = reloaded(study.inputs) if given.get("reload") else study.inputs
    counts = {name: given[name] for name in _OF_COUNTS if name in given}
    if kinds := given.get("confirm"):
        pairs = [(kind, "") for kind in ([kinds] if isinstance(kinds, str) else kinds)]
        counts["confirmed"] = tuple(dict.fromkeys([*inputs.options.confirmed, *pairs]))
    stations = _stations(inputs, given)
    inputs = replace(inputs, options=_merged(inputs.options, counts), stations=stations)
    # A study that was saved as of one day lacks the later rows that another day may need.
    afresh = given.get("reload") or ("as_of" in given and study.as_of is not None)
    if study.survey.seasons and inputs == study.inputs and not afresh:
        return study
    reading = attempt(inputs)
    if error := with_previews(reading):
        raise error
    assert reading.survey
    return replace(study, inputs=inputs, survey=reading.survey, as_of=None, chosen=None)


def _stations(inputs: Inputs, given: dict[str, Any]) -> tuple[Station, ...]:
    files = given.get("weather", {})
    files = files if isinstance(files, Mapping) else {None: files}
    kept = [station for station in inputs.stations if station.site not in files]
    added = [Station(SourceFile.open(Path(file)), site) for site, file in files.items()]
    own = {n.removeprefix("weather_"): v for n, v in given.items() if n.startswith("weather_")}
    own.pop("url", None)
    own |= {name: given[name] for name in _OF_STATIONS_TOO if name in given}
    return tuple(replace(s, options=_merged(s.options, own)) for s in (*kept, *added))


def _merged(options: ReadOptions, changes: dict[str, Any]) -> ReadOptions:
    """A pair replaces the saved pairs of its own name, and leaves the others."""
    changes = dict(changes)
    for name in set(PAIRED) & set(changes):
        pairs = changes[name].items() if isinstance(changes[name], Mapping) else changes[name]
        new = tuple(
            (key, one)
            for key, value in pairs
            for one in (value if isinstance(value, list | tuple) else [value])
        )
        changes[name] = (*(p for p in getattr(options, name) if p[0] not in dict(new)), *new)
    return replace(options, **changes)


def _moment(value: datetime.date | float | str) -> datetime.date | float:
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
        options=["as_of"],
    )
