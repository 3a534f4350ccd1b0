"""Which season a sample belongs to."""

import datetime
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.records.crops import same_crop
from aphidsim.records.forms import Form
from aphidsim.records.in_use import edited
from aphidsim.records.records import SeasonRecord
from aphidsim.records.samples import IMPORT, STATE, TYPED, Samples, State
from aphidsim.records.season import NEW_SEASON_GAP
from aphidsim.records.units import conversion, unit_meant, units_stated
from aphidsim.spelling import folded

ALL_YEAR = 350


def runs(samples: Samples) -> Iterator[Samples]:
    """One field's samples, divided as they would be into seasons if it had no others.

    A stated season holds together. Otherwise a long gap starts a new one, and so does New Year in
    counts that run all year. Units and crops are kept apart.
    """
    dated = np.isfinite(samples["date"]).tolist()
    kinds = list(zip(samples["season"].tolist(), samples["unit"].tolist(), dated, strict=True))
    if kinds.count(kinds[0]) == len(kinds) and _is_one_stretch(samples):
        yield samples
        return
    rows_of: dict[tuple[str | None, str | None, bool], list[int]] = {}
    for row, kind in enumerate(kinds):
        rows_of.setdefault(kind, []).append(row)
    for (label, _, has_dates), listed in rows_of.items():
        rows = np.array(listed)
        rows = rows[samples.time[rows].argsort(kind="stable")]
        for stretch in _split(rows, [] if label else long_gaps(samples.time[rows])):
            for crop in _by_crop(samples, stretch):
                years = _new_years(samples.time[crop]) if has_dates and not label else []
                yield from map(samples.taken, _split(crop, years))


def _is_one_stretch(samples: Samples) -> bool:
    """As most fields' rows are. Telling it without numpy is quicker for so few."""
    times = samples.time.tolist()
    in_step = all(0 <= b - a <= NEW_SEASON_GAP for a, b in itertools.pairwise(times))
    crops = set(samples.columns["crop"].tolist()) if "crop" in samples.columns else ()
    return in_step and times[-1] - times[0] < ALL_YEAR and len(crops) < 2


def _split(rows: Ints, at: list[int]) -> list[Ints]:
    return np.split(rows, at) if at else [rows]


def long_gaps(time: Floats) -> list[int]:
    return ((time[1:] - time[:-1] > NEW_SEASON_GAP).nonzero()[0] + 1).tolist()


def _new_years(dates: Floats) -> list[int]:
    if dates[-1] - dates[0] < ALL_YEAR:
        return []
    return (np.flatnonzero(np.diff([_year(date) for date in dates])) + 1).tolist()


def _year(ordinal: float) -> int:
    return datetime.date.fromordinal(int(ordinal)).year


def _by_crop(samples: Samples, rows: np.ndarray) -> list[np.ndarray]:
    """A row with no crop is of the one before it."""
    names = samples.columns["crop"][rows].tolist() if "crop" in samples.columns else []
    stated = list(filter(None, dict.fromkeys(names)))
    if len(stated) < 2:
        return [rows]
    kind_of = {
        name: next(at for at, c in enumerate(stated) if same_crop(c, name)) for name in stated
    }
    carried: Iterator[str] = itertools.accumulate(names, lambda before, name: name or before)
    kinds = np.array([kind_of.get(name, 0) for name in carried])
    return [rows[kinds == kind] for kind in np.unique(kinds)]


def placed(
    seasons: Sequence[SeasonRecord], samples: Samples, ids: Iterator[int]
) -> list[SeasonRecord]:
    """A field's seasons with these samples in them. Those that fit none start new ones."""
    by_id = {season.id: season for season in seasons}
    own_units = len(set(samples["unit"].tolist())) == 1
    for run in runs(samples):
        # Runs were set apart for a reason, unless it was only a unit that converts.
        others = (by_id[s.id] for s in seasons) if own_units else by_id.values()
        hosts = [season for season in others if fits(season, run)]
        homes = _homes(hosts, run) if hosts else np.zeros(1, int)
        for home in dict.fromkeys(homes.tolist()):
            rows = run.taken(homes == home) if hosts else run
            if season := by_id.get(home):
                by_id[home] = replace(season, samples=Samples.joined([season.samples, rows]))
            else:
                season = _new_season(next(ids), rows, seasons)
                by_id[season.id] = season
    return list(by_id.values())


def _new_season(season_id: int, rows: Samples, earlier: Sequence[SeasonRecord]) -> SeasonRecord:
    """What the user said of this file's unit still holds, if the crop is the same."""
    season = SeasonRecord(season_id, rows["unit"][0], rows)
    for other in reversed(earlier):
        meant = unit_meant(other, rows[IMPORT][0], season.unit)
        if meant != season.unit and _may_be_its_crop(other, rows):
            return replace(season, unit=meant, read_as=other.read_as)
    return season


def fits(season: SeasonRecord, run: Samples) -> bool:
    """Whether the run may join the season. Its rows share a label, a unit and a calendar."""
    unit = unit_meant(season, run[IMPORT][0], run["unit"][0])
    return (
        _is_near(season, run) and _may_convert(season, run, unit) and _may_be_its_crop(season, run)
    )


def _is_near(season: SeasonRecord, run: Samples) -> bool:
    if season.span is None or season.dated != bool(np.isfinite(run["date"][0])):
        return False
    (first, last), label, stated = season.span, run["season"][0], season.stated.get("season")
    if label and stated:
        return folded(label) == folded(str(stated))
    # One that was started in the program waits for its first count.
    reach = NEW_SEASON_GAP if len(season.samples) else ALL_YEAR
    return bool(first - NEW_SEASON_GAP <= run.time.max() and run.time.min() <= last + reach)


def _may_convert(season: SeasonRecord, run: Samples, unit: str | None) -> bool:
    samples, origin = season.samples, run[IMPORT][0]
    in_another_unit = (samples[IMPORT] == origin) & (samples["unit"] != run["unit"][0])
    if origin == TYPED or not in_another_unit.any():
        # An unstated unit is no reason to keep another's count from the field. It is asked about.
        return None in (unit, season.unit) or bool(conversion(unit, season.unit))
    # One file that gives a visit in two units is counting two things.
    twice = np.isin(run.time, samples.time[in_another_unit & (samples[STATE] == State.USUAL)])
    return bool(conversion(unit, season.unit)) and not twice.any()


def _may_be_its_crop(season: SeasonRecord, run: Samples) -> bool:
    crop = next(filter(None, run["crop"]), None)
    known = {str(name) for name in (season.detail("crop"), season.stated.get("crop")) if name}
    return not known or any(same_crop(crop, name) for name in known)


def _homes(hosts: Sequence[SeasonRecord], run: Samples) -> np.ndarray:
    """For each row the id of the nearest season, or 0 for a new one."""
    spans = np.array([host.span for host in hosts])
    time = run.time[:, None]
    distance = np.maximum(np.maximum(spans[:, 0] - time, time - spans[:, 1]), 0)
    # The user has said that the season before is over.
    started = np.array([host.start or np.inf for host in hosts])
    latest_begun = np.where(started <= time, started, -np.inf).max(axis=1, keepdims=True)
    nearest = np.where(spans[:, 1] < latest_begun, np.inf, distance).argmin(axis=1)
    homes = np.array([host.id for host in hosts])[nearest]
    if hosts[0].dated and run["season"][0] is None:
        for row, (date, at) in enumerate(zip(run.time.tolist(), nearest.tolist(), strict=True)):
            first, last = spans[at]
            whole = max(last, run.time[-1]) - min(first, run.time[0])
            if whole >= ALL_YEAR and not _year(first) <= _year(date) <= _year(last):
                homes[row] = 0
    return homes


def joined_to(
    hosts: Sequence[SeasonRecord], season: SeasonRecord, forms: Sequence[Form]
) -> SeasonRecord | None:
    """The first host that the season fits, with all that it holds. The host's details stand."""
    about = {"crop": season.detail("crop"), "season": season.stated.get("season")}
    run = edited(season, forms).with_values(slice(None), about)
    for host in hosts if len(run) else ():
        typed = {edit.column for edit in host.edits if edit.sample is None}
        joined = replace(
            host,
            unit=host.unit or season.unit,
            samples=Samples.joined([host.samples, season.samples]),
            edits=(*host.edits, *(e for e in season.edits if e.sample or e.column not in typed)),
            events=(*host.events, *season.events),
            recommendations=(*host.recommendations, *season.recommendations),
            read_as=tuple(dict.fromkeys((*host.read_as, *season.read_as))),
            unfinished=host.unfinished or season.unfinished,
        )
        relabelled = any(
            unit_meant(each, *source) not in (None, unit_meant(joined, *source))
            for each in (host, season)
            for source in units_stated(each.samples)
        )
        is_alike = _may_convert(host, run, season.unit) and _may_be_its_crop(host, run)
        if _is_near(host, run) and is_alike and not relabelled:
            return joined
    return None
