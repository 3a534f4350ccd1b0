"""Samples gathered into seasons, with the replicates of each visit averaged."""

import datetime
import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim import progress
from aphidsim.arrays import Floats, Ints
from aphidsim.importing.samples.designs import recoded
from aphidsim.importing.samples.fields import FIELD_COLUMNS
from aphidsim.importing.samples.samples import SAMPLE, Samples
from aphidsim.importing.samples.visits import Columns, visits_of
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.values import numbered
from aphidsim.messages import message
from aphidsim.records.problems import some
from aphidsim.records.season import EVIDENCE, NEW_SEASON_GAP, FieldFacts, Season

_ALL_YEAR = 350


def seasons_of(samples: Samples, context: ReadContext) -> list[Season]:
    """A file's seasons, in order and each with a name of its own."""
    seasons = gathered(samples, context, lambda time, dated: _cuts(time, dated, context))
    seasons = _named_apart(_in_order(_counted(list(map(_named_by_years, seasons)), context)))
    return with_ids(seasons)


def with_ids(seasons: list[Season]) -> list[Season]:
    fields = {site: at for at, site in enumerate(dict.fromkeys(s.site for s in seasons), 1)}
    return [replace(s, field_id=fields[s.site], season_id=at) for at, s in enumerate(seasons, 1)]


def gathered(
    samples: Samples,
    context: ReadContext,
    cuts_in: Callable[[Floats, bool], list[int]],
    runs: Ints | None = None,
) -> list[Season]:
    """`cuts_in` says where the times of a series with no season's label start a new one.

    Rows of different `runs` are kept apart, though they share a site and a label.
    """
    dated = np.isfinite(samples["date"])
    sites, labels, units = names = [samples[role].tolist() for role in ("site", "season", "unit")]
    codes = recoded(
        *map(numbered, names), dated.astype(np.int64), *([] if runs is None else [runs])
    )
    firsts = np.unique(codes, return_index=True)[1]
    # Series are numbered in the order in which they first come.
    group = np.argsort(np.argsort(firsts))[codes]
    series = [(sites[at], labels[at], units[at], bool(dated[at])) for at in np.sort(firsts)]
    time = np.where(dated, samples["date"], samples["day"])
    order = np.lexsort((samples.columns.get(SAMPLE, time), time, group))
    group, time = group[order], time[order]
    starts = np.flatnonzero(np.r_[True, (np.diff(group) != 0) | (np.diff(time) != 0)])
    visits = visits_of(samples.taken(order), starts, context)
    group, time = group[starts], time[starts]
    edges = np.searchsorted(group, np.arange(len(series) + 1)).tolist()
    seasons = []
    for number, (site, label, unit, has_dates) in enumerate(series):
        progress.checkpoint()
        first, end = edges[number : number + 2]
        cuts = cuts_in(time[first:end], has_dates) if label is None else []
        for start, stop in itertools.pairwise([first, *(first + cut for cut in cuts), end]):
            columns = {role: values[start:stop] for role, values in visits.items()}
            zero = _set_days(columns, time[start:stop], context) if has_dates else None
            seasons.append(_season(site, label, unit, columns, zero, context))
    return seasons


def _season(
    site: str | None,
    label: str | None,
    unit: str | None,
    visits: Columns,
    zero: datetime.date | None,
    context: ReadContext,
) -> Season:
    facts = {
        role: stated[-1]
        for role in FIELD_COLUMNS
        if (stated := [v for v in visits.pop(role, ()) if v is not None])
    }
    evidence = {
        name: visits.pop(name)
        for name in list(visits)
        if name in EVIDENCE or name.startswith("species:")
    }
    return Season(
        site, label, unit, visits, zero, {}, evidence, FieldFacts(**facts), tuple(context.sheets)
    )


def long_gaps(time: Floats) -> list[int]:
    return ((time[1:] - time[:-1] > NEW_SEASON_GAP).nonzero()[0] + 1).tolist()


def _cuts(time: Floats, dated: bool, context: ReadContext) -> list[int]:
    cuts = long_gaps(time)
    if cuts:
        context.note(
            "guess",
            message(
                "A gap of over {days} days was taken to start a new season.", days=NEW_SEASON_GAP
            ),
        )
    for start, stop in itertools.pairwise([0, *cuts, len(time)]) if dated else ():
        if time[stop - 1] - time[start] >= _ALL_YEAR:
            years = [_date(ordinal).year for ordinal in time[start:stop]]
            if turns := (np.flatnonzero(np.diff(years)) + 1 + start).tolist():
                context.note(
                    "conversion",
                    message("Counts that run all year were split into calendar years."),
                )
                cuts += turns
    return sorted(cuts)


def _date(ordinal: float) -> datetime.date:
    return datetime.date.fromordinal(int(ordinal))


def _set_days(
    columns: dict[str, NDArray[Any]], dates: Floats, context: ReadContext
) -> datetime.date:
    """Keep the file's day numbers if they agree with its dates, and give the date of day 0."""
    offsets = set((dates - columns["day"])[np.isfinite(columns["day"])].tolist())
    zero = offsets.pop() if len(offsets) == 1 else dates[0]
    if offsets or zero % 1:
        context.note(
            "conversion",
            message(
                "Day numbers that do not follow the dates were replaced by days since the first "
                "count."
            ),
        )
        zero = dates[0]
    columns["day"] = dates - zero
    return _date(zero)


def _named_by_years(season: Season) -> Season:
    first, last = season.date_of(season.day[0]), season.date_of(season.day[-1])
    if season.season or first is None or last is None:
        return season
    later = "" if first.year == last.year else f"/{last.year % 100:02}"
    return replace(season, season=f"{first.year}{later}")


def _counted(seasons: list[Season], context: ReadContext) -> list[Season]:
    kept = [season for season in seasons if season.counted.any()]
    if len(kept) < len(seasons):
        empty = some(season.lasting_name for season in seasons if not season.counted.any())
        context.note(
            "left-out", message("These have no count and were left out: {names}.", names=empty)
        )
    sites = Counter(season.site for season in kept)
    if lone := [s for s in kept if len(s) == 1 and sites[s.site] > 1]:
        names = some(
            message("{name} ({when})", name=s.lasting_name, when=s.moment(s.day[0])) for s in lone
        )
        context.note(
            "warning",
            message(
                "These seasons have a single count, so check for a mistyped date or name: {names}.",
                names=names,
            ),
        )
    return kept


def _in_order(seasons: list[Season]) -> list[Season]:
    """Fields as the file has them, and each field's seasons from the earliest."""
    sites = {site: at for at, site in enumerate(dict.fromkeys(s.site for s in seasons))}

    def key(season: Season) -> tuple[int, int, float]:
        if season.day_zero:
            start = season.day_zero.toordinal() + season.day[0]
            return sites[season.site], _date(start).year, start
        year = (season.season or "")[:4]
        return sites[season.site], int(year) if year.isdecimal() else 0, 0

    return sorted(seasons, key=key)


def _named_apart(seasons: list[Season]) -> list[Season]:
    totals = Counter((season.site, season.season) for season in seasons)
    numbers: dict[object, Iterator[int]] = {key: itertools.count(1) for key in totals}

    def named(season: Season) -> Season:
        key = season.site, season.season
        if totals[key] == 1:
            return season
        number = next(numbers[key])
        return replace(
            season, season=f"{season.season} ({number})" if season.season else str(number)
        )

    return list(map(named, seasons))
