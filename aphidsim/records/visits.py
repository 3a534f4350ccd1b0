"""Samples made into a season: a row for each visit, with its replicates averaged."""

import datetime
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Floats, Ints
from aphidsim.records.records import DETAILS
from aphidsim.records.samples import Columns, Samples
from aphidsim.records.season import EVENT_ROLES, EVIDENCE, Season

_NOT_OF_A_VISIT = ("site", "season", "unit", *DETAILS)
_BY_SPECIES = ("species:", "infested:")
SPREAD = ("aphids_sd", "replicates")


def visits_of(seasons: Sequence[Samples]) -> list[Columns]:
    """For each season's samples. Many are worked out at once, as numpy is slow to start."""
    alike: dict[tuple[str, ...], list[int]] = {}
    for at, samples in enumerate(seasons):
        alike.setdefault(tuple(samples.columns), []).append(at)
    visits: dict[int, Columns] = {}
    for names, places in alike.items():
        used = [n for n in names if n not in _NOT_OF_A_VISIT and not n.startswith("_")]
        visits.update(zip(places, _together([seasons[at] for at in places], used), strict=True))
    return [visits[at] for at in range(len(seasons))]


def _together(seasons: list[Samples], names: list[str]) -> list[Columns]:
    names = list(dict.fromkeys(["date", "day", *names]))
    samples = Samples({name: np.concatenate([each[name] for each in seasons]) for name in names})
    season = np.repeat(np.arange(len(seasons)), [len(each) for each in seasons])
    order = np.lexsort((samples.time, season))
    season, time = season[order], samples.time[order]
    starts = np.flatnonzero(np.r_[True, (np.diff(season) != 0) | (np.diff(time) != 0)])
    visits = _averaged(samples.taken(order), starts)
    edges = np.searchsorted(season[starts], np.arange(len(seasons) + 1)).tolist()
    each = [
        {name: values[start:stop] for name, values in visits.items()}
        for start, stop in itertools.pairwise(edges)
    ]
    if "replicates" in visits and "replicates" not in names:
        for part in (part for part in each if not (part["replicates"] > 1).any()):
            del part["replicates"], part["aphids_sd"]
    return each


def _averaged(samples: Samples, starts: Ints) -> Columns:
    aphids, counted = samples["aphids"], np.isfinite(samples["aphids"])
    if len(starts) == len(samples) and "replicates" not in samples.columns:
        return samples.columns
    visits = merged(samples.columns, starts)
    if "sample_size" in samples.columns:
        sizes = np.add.reduceat(np.where(counted, samples["sample_size"], 0), starts)
        alone = _lengths(starts, aphids) == 1
        visits["sample_size"] = np.where(
            sizes > 0, sizes, np.where(alone, visits["sample_size"], np.nan)
        )
    number = np.add.reduceat(counted.astype(float), starts)
    errors = aphids - np.repeat(visits["aphids"], _lengths(starts, aphids))
    squares = np.add.reduceat(np.nan_to_num(errors**2), starts)
    spread = np.sqrt(squares / np.where(number > 1, number - 1, np.nan))
    # A mean from an older study brings its own.
    for name, values in zip(SPREAD, (spread, number), strict=True):
        averages = visits.get(name, values)
        visits[name] = np.where((number == 1) & np.isfinite(averages), averages, values)
    return visits


def season_of(visits: Columns, site: str | None, unit: str | None, **about: Any) -> Season:
    """Day 0 is the file's, if its day numbers follow its dates, and else the first visit."""
    evidence = {
        n: column for n, column in visits.items() if n in EVIDENCE or n.startswith(_BY_SPECIES)
    }
    columns = {n: column for n, column in visits.items() if n != "date" and n not in evidence}
    zero = None
    if (dates := visits["date"])[0] == dates[0]:
        first = own_day_zero(visits) or dates[0]
        columns["day"], zero = dates - first, datetime.date.fromordinal(int(first))
    label = about.pop("season", None)
    return Season(site, label, unit, columns, zero, evidence=evidence, **about)


def own_day_zero(visits: Columns) -> float | None:
    offsets = {offset for offset in (visits["date"] - visits["day"]).tolist() if offset == offset}
    return zero if len(offsets) == 1 and (zero := offsets.pop()) % 1 == 0 else None


def merged(columns: Columns, starts: Ints) -> Columns:
    """One row for the rows from each of `starts` to the next."""

    def one(name: str, values: NDArray[Any]) -> NDArray[Any]:
        if name in EVENT_ROLES:
            return _event_of_visit(values, starts)
        if values.dtype == object:
            return _last_stated(values, starts)
        if name in ("aphids_cell", "crop_stage_cell"):
            # The highest value is the one most worth a second look.
            filled = np.nan_to_num(columns[name.removesuffix("_cell")], nan=-1)
            highest = filled == np.repeat(
                np.maximum.reduceat(filled, starts), _lengths(starts, filled)
            )
            return np.fmax.reduceat(np.where(highest, values, np.nan), starts)
        if name.endswith("_cell") or name == "stage_high":
            return np.fmax.reduceat(values, starts)
        if name in ("stage_low", "enemies_known"):
            return np.fmin.reduceat(values, starts)
        return _mean(values, starts)

    return {name: one(name, values) for name, values in columns.items()}


def _lengths(starts: Ints, values: NDArray[Any]) -> Ints:
    return np.diff(np.r_[starts, len(values)])


def _last_stated(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    stated = np.where(np.equal(values, np.array(None)), -1, np.arange(len(values)))
    return np.append(values, np.array([None]))[np.maximum.reduceat(stated, starts)]


def _mean(values: Floats, starts: Ints) -> Floats:
    known = np.isfinite(values)
    number = np.add.reduceat(known.astype(float), starts)
    # Measured from one of the values, so that equal values give that very value.
    base = np.fmin.reduceat(values, starts)
    above = values - np.repeat(base, _lengths(starts, values))
    return base + np.add.reduceat(np.where(known, above, 0), starts) / np.maximum(number, 1)


def _event_of_visit(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """A date says most, then yes, then no."""
    ranked = [None, "no", "yes", *sorted(set(values) - {None, "no", "yes"})]
    rank_of = {value: rank for rank, value in enumerate(ranked)}
    ranks = np.array([rank_of[value] for value in values.tolist()])
    return np.array(ranked, dtype=object)[np.maximum.reduceat(ranks, starts)]
