"""The CSV members of a study file: its samples and its weather. Numbers keep every digit."""

import csv
import io
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from aphidsim.records.samples import TEXTS, Columns, Samples
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS
from aphidsim.records.weather.daily import Daily

_SEASON = "season_id"


class TooLarge(Exception):
    """A table has more rows or cells than any file that could have been read."""


def samples_table(by_season: Mapping[int, Samples]) -> bytes:
    every = Samples.joined(list(by_season.values()))
    seasons = np.repeat(list(by_season), [len(samples) for samples in by_season.values()])
    return as_csv({_SEASON: seasons, **every.columns})


def samples_in(content: bytes, names: Mapping[int, Sequence[str]]) -> dict[int, Samples]:
    """By season, each with the columns that `names` gives it. Rows may come in any order."""
    table = columns_in(content, TEXTS)
    if set(table[_SEASON].tolist()) != set(names):
        raise ValueError("the rows and the seasons disagree")
    order = np.argsort(table[_SEASON], kind="stable")
    starts, ends = (
        np.searchsorted(table[_SEASON][order], list(names), side) for side in ("left", "right")
    )
    return {
        season: Samples({name: table[name][order[start:end]] for name in own})
        for (season, own), start, end in zip(names.items(), starts, ends, strict=True)
    }


def weather_table(daily: Daily) -> bytes:
    return as_csv({"day": np.arange(len(daily)) + daily.first, **daily.values})


def weather_in(content: bytes, name: str) -> Daily:
    """Without the days that a service had only forecast."""
    values = columns_in(content, ())
    days, ahead = values.pop("day"), values.pop("forecast", 0)
    if not values or not (np.diff(days) == 1).all():
        raise ValueError("weather out of order")
    return Daily(name, int(days[0]), {r: np.where(ahead, np.nan, v) for r, v in values.items()})


def as_csv(columns: Columns) -> bytes:
    stream = io.StringIO()
    cells = (_cells(values.tolist()) for values in columns.values())
    csv.writer(stream).writerows([list(columns), *zip(*cells, strict=True)])
    return stream.getvalue().encode()


def _cells(values: Iterable[object]) -> list[object]:
    """A user's text gets a quote before it, so that no spreadsheet takes it for a formula."""
    return [
        None if v != v else f"'{v}" if isinstance(v, str) and v[:1] in "=+-@'" else v
        for v in values
    ]


def columns_in(content: bytes, texts: Collection[str]) -> Columns:
    lines_at_most = content.count(b"\n") + content.count(b"\r")
    if lines_at_most > 4 * MAX_ROWS + 10 or content.count(b",") > 6 * MAX_CELLS:
        raise TooLarge
    try:
        lines = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        headers, *rows = (line for line in lines if any(map(str.strip, line)))
    except csv.Error as error:
        raise ValueError("not CSV") from error
    if any(len(row) != len(headers) for row in rows):
        raise ValueError("a row whose cells do not stand under the headers")
    return {
        name: np.array([row[index].removeprefix("'") or None for row in rows], dtype=object)
        if name in texts
        else np.array([float(row[index] or "nan") for row in rows])
        for index, name in enumerate(headers)
    }
