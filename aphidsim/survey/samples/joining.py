"""Daily weather joined to the counts, over the days since the count before."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from aphidsim import progress
from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.messages import Argument, Listing, Message, message, plural_message, term
from aphidsim.survey.parsing.vocabulary import ROLES
from aphidsim.survey.problems import InputError, Note, some
from aphidsim.survey.samples.stations import ENOUGH, SUMMED, Daily
from aphidsim.survey.season import Season
from aphidsim.survey.tables.context import ReadContext

_LONE_INTERVAL = 7
_LONGEST_GAP_BRIDGED = 3


def with_weather(
    seasons: Sequence[Season], stations: Mapping[str | None, Daily], context: ReadContext
) -> list[Season]:
    joiners = {daily: _Joiner(daily) for daily in stations.values()}
    joined, unserved = [], []
    for season in seasons:
        progress.checkpoint()
        daily = stations.get(season.site) or stations.get(None)
        if daily is None or season.day_zero is None:
            unserved.append(season.lasting_name)
            joined.append(season)
        else:
            joined.append(joiners[daily].join(season, season.day_zero.toordinal()))
    if not any(season.day_zero for season in seasons):
        raise InputError(
            message(
                "The counts have day numbers but no dates, so weather cannot be joined to them."
            ),
            options=["weather"],
        )
    if any(season.daily for season in joined):
        context.note(
            "conversion",
            message(
                "Each count has the mean weather (for rain and sunshine, the sum) of the days "
                "since the count before. A season's first count has that of one usual interval."
            ),
        )
    for joiner in joiners.values():
        context.keep(joiner.notes())
    if unserved:
        context.note(
            "warning",
            message(
                "These have no station or no dates, so no weather was joined: {names}.",
                names=some(unserved),
            ),
        )
    return joined


class _Joiner:
    """Joins one station to many seasons, and keeps account of what was lacking."""

    def __init__(self, daily: Daily) -> None:
        self._daily = daily
        self._days: dict[int, Floats] = {}
        self._needed: set[tuple[int, int]] = set()
        self._windows: dict[bytes, dict[str, tuple[Floats, Flags]]] = {}
        self._lost = self._partial = 0
        self._replaced = self._per_visit = False
        self._recorded = np.flatnonzero(np.isfinite(list(daily.values.values())).any(axis=0))
        self._is_sparse = len(self._recorded) > 1 and np.median(np.diff(self._recorded)) > 2

    def join(self, season: Season, zero: int) -> Season:
        daily = self._daily
        ends = np.floor(season.day).astype(np.int64) + zero - daily.first + 1
        usual = int(np.median(np.diff(ends))) if len(ends) > 1 else _LONE_INTERVAL
        edges = np.r_[ends[0] - usual, ends]
        if self._is_per_visit(ends - 1):
            self._per_visit = True
            given = {role: _on(values, ends - 1) for role, values in daily.values.items()}
            return replace(season, columns={**season.columns, **given})
        self._needed.add((int(edges[1]) - 1, int(edges[-1])))
        if (key := edges.tobytes()) not in self._windows:
            self._windows[key] = {role: _over(role, v, edges) for role, v in daily.values.items()}
        columns = dict(season.columns)
        lost = partial = np.zeros(len(season), dtype=bool)
        for role, (values, incomplete) in self._windows[key].items():
            own = columns.get(role, values * np.nan)
            self._replaced |= bool((np.isfinite(own) & np.isfinite(values)).any())
            columns[role] = np.where(np.isfinite(values), values, own)
            lost, partial = lost | np.isnan(columns[role]), partial | incomplete
        self._lost += int(lost.sum())
        self._partial += int(partial.sum())
        if zero not in self._days:
            self._days[zero] = np.arange(len(daily), dtype=float) + daily.first - zero
        return replace(season, columns=columns, daily={"day": self._days[zero], **daily.values})

    def _is_per_visit(self, days: Ints) -> bool:
        """Whether the file has a row for each count, and none for the days between."""
        return self._is_sparse and bool(np.isin(days, self._recorded).mean() > 0.5)

    def notes(self) -> list[Note]:
        daily, notes = self._daily, []
        if self._per_visit:
            notes.append(
                Note(
                    "conversion",
                    message(
                        "“{name}” has a row per count, not per day, so its values were taken "
                        "as they stand.",
                        name=daily.name,
                    ),
                )
            )
        if not self._needed:
            return notes
        low = min(0, *(start for start, _ in self._needed))
        needed = np.zeros(max(len(daily), *(end for _, end in self._needed)) - low, dtype=bool)
        for start, end in self._needed:
            needed[start - low : end - low] = True
        about: dict[str, Argument] = {
            "name": daily.name,
            "dates": _period(daily.first, daily.first + len(daily) - 1),
        }
        if not needed[-low : len(daily) - low].any():
            return [
                Note(
                    "warning",
                    message(
                        "“{name}” covers {dates}, when no count was made. It gave no weather.",
                        **about,
                    ),
                )
            ]
        notes.append(
            Note("conversion", message("Weather is from “{name}”, which covers {dates}.", **about))
        )
        gaps: dict[Listing, list[Message]] = {}
        for role, values in daily.values.items():
            lacking = needed.copy()
            lacking[-low : len(daily) - low] &= np.isnan(values)
            if lacking.any():
                periods = (
                    _period(*(daily.first + low + day for day in run)) for run in _runs(lacking)
                )
                gaps.setdefault(some(periods, 8), []).append(term(ROLES[role]))
        for dates, roles in gaps.items():
            notes.append(
                Note(
                    "warning",
                    message(
                        "“{name}” has a gap in {weather}: {dates}.",
                        name=daily.name,
                        weather=Listing(tuple(roles)),
                        dates=dates,
                    ),
                )
            )
        if self._partial:
            notes.append(
                Note(
                    "warning",
                    plural_message(
                        "{n} count has its weather from the days that are known, so a sum may be "
                        "low.",
                        "{n} counts have their weather from the days that are known, so sums "
                        "may be low.",
                        self._partial,
                    ),
                )
            )
        if self._lost:
            notes.append(
                Note(
                    "warning",
                    plural_message(
                        "{n} count lacks some weather, because too many days are missing.",
                        "{n} counts lack some weather, because too many days are missing.",
                        self._lost,
                    ),
                )
            )
        if self._replaced:
            notes.append(
                Note(
                    "conversion",
                    message(
                        "The weather in “{name}” replaced that beside the counts.", name=daily.name
                    ),
                )
            )
        return notes


def _on(daily: Floats, days: Ints) -> Floats:
    inside = (days >= 0) & (days < len(daily))
    return np.where(inside, daily[np.clip(days, 0, len(daily) - 1)], np.nan)


def _over(role: str, daily: Floats, edges: Ints) -> tuple[Floats, Flags]:
    """Each interval's value, and whether it had to do without some days."""
    values = _on(daily, np.arange(edges[0], edges[-1]))
    starts, length = edges[:-1] - edges[0], np.diff(edges)
    known = np.add.reduceat(np.isfinite(values).astype(int), starts)
    total = np.add.reduceat(np.nan_to_num(values), starts)
    enough = (known >= ENOUGH * length) & (length - known <= _LONGEST_GAP_BRIDGED)
    result = total if role in SUMMED else total / np.maximum(known, 1)
    return np.where(enough, result.round(10), np.nan), enough & (known < length)


def _runs(flags: Flags) -> list[list[int]]:
    turns = np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2)
    return (turns - [0, 1]).tolist()


def _period(first: int, last: int) -> Argument:
    start, end = (datetime.date.fromordinal(day) for day in (first, last))
    return start if first == last else message("{start} to {end}", start=start, end=end)
