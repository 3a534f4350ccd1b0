"""The CSV members of a study file: its samples and its weather. Numbers keep every digit."""

import csv
import io
import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.records.samples import TEXTS, Columns, Samples
from aphidsim.records.sources import MAX_CELLS, MAX_ROWS
from aphidsim.records.weather.daily import Daily

_SEASON = "season_id"
# The csv module would not read a much longer cell back.
_LONGEST_TEXT = 100_000


class TooLarge(Exception):
    """A table has more rows or cells than any file that could have been read."""


def samples_table(by_season: Mapping[int, Samples]) -> bytes:
    every = Samples.joined(list(by_season.values()))
    seasons = np.repeat(list(by_season), [len(samples) for samples in by_season.values()])
    return as_csv({_SEASON: seasons, **every.columns})


def samples_in(content: bytes, names: Mapping[int, Sequence[str]]) -> dict[int, Samples]:
    return split(columns_in(content, TEXTS), _SEASON, names)


def split(table: Columns, by: str, names: Mapping[int, Sequence[str]]) -> dict[int, Samples]:
    """By season, each with the columns that `names` gives it. Rows may come in any order."""
    if set(table[by].tolist()) != set(names):
        raise ValueError("the rows and the seasons disagree")
    order = np.argsort(table[by], kind="stable")
    table = {name: values[order] for name, values in table.items()}
    starts, ends = (np.searchsorted(table[by], list(names), side) for side in ("left", "right"))
    return {
        season: Samples({name: table[name][start:end] for name in own})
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
    rows = zip(*map(_cells, columns.values()), strict=True)
    csv.writer(stream).writerows(itertools.chain([list(columns)], rows))
    return stream.getvalue().encode(errors="replace")


def _cells(values: NDArray[Any]) -> list[str]:
    """A user's text gets a quote before it, so that no spreadsheet takes it for a formula."""
    if values.dtype == object:
        texts = ((text or "")[:_LONGEST_TEXT] for text in values.tolist())
        return [f"'{text}" if text.startswith((*"=+-@'",)) else text for text in texts]
    # Most columns have few values, and writing a number is slow.
    numbers, places = np.unique(values, return_inverse=True)
    written = [repr(n).removesuffix(".0") if n == n else "" for n in numbers.tolist()]
    return np.array(written, dtype=object)[places].tolist()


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
