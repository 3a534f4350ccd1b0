"""Samples gathered into seasons, with the replicates of each visit averaged."""

import datetime
import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim import progress, text
from aphidsim.arrays import Floats, Ints
from aphidsim.messages import Argument, message, plural_message
from aphidsim.survey.inputs import AddedCount
from aphidsim.survey.problems import some
from aphidsim.survey.samples.samples import Samples, blank
from aphidsim.survey.season import EVENT_ROLES, NEW_SEASON_GAP, Season
from aphidsim.survey.tables.context import ReadContext
from aphidsim.survey.tables.values import mapped

_ALL_YEAR = 350
_KEYS = ("site", "season", "unit", "date")


def with_added(samples: Samples, context: ReadContext) -> Samples:
    """Once the file has a count for the same visit, the file's count is the one used."""
    pieces = [samples]
    for added in context.options.added:
        date = datetime.date.fromisoformat(added.date) if added.date else None
        when = date or message("day {day}", day=text.number(added.day))
        about: dict[str, Argument] = {"when": when, "name": added.site or message("Field")}
        here = samples["site"] == added.site
        labelled = here & (samples["season"] == added.season)
        here = labelled if labelled.any() else here
        same = samples["date"] == date.toordinal() if date else samples["day"] == added.day
        if not here.any():
            context.note(
                "left-out",
                message(
                    "The count added for {name} on {when} was left out: that field is no longer "
                    "in the file.",
                    **about,
                ),
            )
        elif (here & same & np.isfinite(samples["aphids"])).any():
            context.note(
                "left-out",
                message(
                    "The count added for {name} on {when} gave way to the file's own count.",
                    **about,
                ),
            )
        else:
            context.note(
                "edit",
                message(
                    "The count for {name} on {when} was typed into the program, and is not in "
                    "the file.",
                    **about,
                ),
            )
            pieces.append(_added_sample(added, samples.taken(np.flatnonzero(here)[-1:]), date))
    return Samples.joined(pieces) if len(pieces) > 1 else samples


def _added_sample(added: AddedCount, like: Samples, date: datetime.date | None) -> Samples:
    columns = {role: blank(role, 1) for role in ("date", "day", "aphids")}
    columns |= {role: like[role] for role in ("site", "season", "unit")}
    columns["date" if date else "day"][0] = date.toordinal() if date else added.day
    columns |= {role: np.array([float(value)]) for role, value in added.values}
    columns |= {role: np.array([value], dtype=object) for role, value in added.events}
    return Samples(columns)


def seasons_of(samples: Samples, context: ReadContext) -> list[Season]:
    """A file's seasons, in order and each with a name of its own."""
    seasons = gathered(samples, context, lambda time, dated: _cuts(time, dated, context))
    return _named_apart(_in_order(_counted(list(map(_named_by_years, seasons)), context)))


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
    run = [0] * len(samples) if runs is None else runs.tolist()
    keys = list(
        zip(samples["site"], samples["season"], samples["unit"], dated.tolist(), run, strict=True)
    )
    series = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    group = mapped(keys, series.get, int)
    time = np.where(dated, samples["date"], samples["day"])
    order = np.lexsort((time, group))
    group, time = group[order], time[order]
    starts = np.flatnonzero(np.r_[True, (np.diff(group) != 0) | (np.diff(time) != 0)])
    visits = _visits(samples.taken(order), starts, context)
    group, time = group[starts], time[starts]
    edges = np.searchsorted(group, np.arange(len(series) + 1)).tolist()
    seasons = []
    for (site, label, unit, has_dates, _), number in series.items():
        progress.checkpoint()
        first, end = edges[number : number + 2]
        cuts = cuts_in(time[first:end], has_dates) if label is None else []
        for start, stop in itertools.pairwise([first, *(first + cut for cut in cuts), end]):
            columns = {role: values[start:stop] for role, values in visits.items()}
            zero = _set_days(columns, time[start:stop], context) if has_dates else None
            seasons.append(Season(site, label, unit, columns, zero))
    return seasons


def _visits(samples: Samples, starts: Ints, context: ReadContext) -> dict[str, NDArray[Any]]:
    columns = {role: values for role, values in samples.columns.items() if role not in _KEYS}
    if len(starts) == len(samples):
        return columns
    visits = {
        role: _event_of_visit(values, starts) if role in EVENT_ROLES else _mean(values, starts)
        for role, values in columns.items()
    }
    aphids = samples["aphids"]
    if "sample_size" in columns:
        sizes = np.add.reduceat(np.where(np.isfinite(aphids), columns["sample_size"], 0), starts)
        visits["sample_size"] = np.where(sizes > 0, sizes, np.nan)
    number = np.add.reduceat(np.isfinite(aphids).astype(float), starts)
    if repeated := int((number > 1).sum()):
        errors = aphids - np.repeat(visits["aphids"], np.diff(np.r_[starts, len(aphids)]))
        squares = np.add.reduceat(np.nan_to_num(errors**2), starts)
        visits["aphids_sd"] = np.sqrt(squares / np.where(number > 1, number - 1, np.nan))
        visits["replicates"] = number
        context.note(
            "conversion",
            plural_message(
                "{n} visit has several counts. They were averaged, and their spread was kept.",
                "{n} visits have several counts. They were averaged, and their spread was kept.",
                repeated,
            ),
        )
    return visits


def _mean(values: Floats, starts: Ints) -> Floats:
    known = np.isfinite(values)
    number = np.add.reduceat(known.astype(float), starts)
    # Measured from one of the values, so that equal values give that very value.
    base = np.fmin.reduceat(values, starts)
    above = values - np.repeat(base, np.diff(np.r_[starts, len(values)]))
    return base + np.add.reduceat(np.where(known, above, 0), starts) / np.maximum(number, 1)


def _event_of_visit(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """A date says most, then yes, then no."""
    ranked = [None, "no", "yes", *sorted(set(values) - {None, "no", "yes"})]
    ranks = mapped(values.tolist(), ranked.index, int)
    return np.array(ranked, dtype=object)[np.maximum.reduceat(ranks, starts)]


def long_gaps(time: Floats) -> list[int]:
    return (np.flatnonzero(np.diff(time) > NEW_SEASON_GAP) + 1).tolist()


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
