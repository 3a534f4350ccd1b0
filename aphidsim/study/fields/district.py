"""A district's fields, added up for an officer or a manager."""

import datetime
import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.records.season import Season
from aphidsim.study.advice import Outlook, grades
from aphidsim.study.advice.advice import finished_seasons
from aphidsim.study.species import by_species, common_name, last_counts
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import conversion

# A count stands for "a week ago" or "a year ago" if it was made within so many days of then.
NEAR_DAYS = 3
_WEEK, _YEAR = 7, 365
_HECTARES = {"ha": 1.0, "acres": 0.40468564, "mu": 1 / 15, "m²": 1e-4}
_PAST_SEASONS = 5


@dataclass(frozen=True)
class Change:
    """The mean of `fields` fields then, and the mean that it is set against now."""

    fields: int
    then: float
    now: float

    @property
    def share(self) -> float | None:
        return self.now / self.then - 1 if self.then else None


@dataclass(frozen=True, eq=False)
class Density:
    """Of the fields with one crop and unit. `species` are shares of all those named."""

    crop: str
    seasons: Sequence[Season]
    mean: float
    highest: Season
    last_week: Change | None
    last_year: Change | None
    species: dict[str, float]


@dataclass(frozen=True, eq=False)
class Grades:
    """In aphids per 100 stems. `expected` adds up the chances of the fields with a forecast."""

    limits: list[float]
    fields: list[int]
    now: int
    expected: Floats | None
    forecast_fields: int
    next_week: int | None


@dataclass(frozen=True)
class Periods:
    """The medians, over its fields, of the start, peak and end of a past season's main period."""

    season: str
    fields: int
    moments: tuple[datetime.date | float, ...]


def last_count(season: Season) -> float:
    return float(season.aphids[season.counted][-1])


def _moment(season: Season, day: float) -> float:
    """On a clock that the seasons share."""
    return day + (season.day_zero.toordinal() if season.day_zero else 0)


def last_moment(season: Season) -> float:
    return _moment(season, float(season.day[season.counted][-1]))


def this_round(fields: Sequence[Outlook]) -> list[Outlook]:
    """Those counted within a week of the latest count, less any whose count is in doubt."""

    def is_sound(found: Outlook) -> bool:
        last = found.source.day[found.source.counted][-1:].tolist()
        wild = any(
            d.kind == "date" or (d.kind == "huge-count" and d.day in last) for d in found.doubts
        )
        return bool(last) and not wild and not (found.fork and found.fork.doubt.kind != "stage")

    sound = list(filter(is_sound, fields))
    latest = max((last_moment(found.source) for found in sound), default=0)
    return [found for found in sound if latest - last_moment(found.source) < _WEEK]


def total_area(seasons: Iterable[Season], unit: str | None) -> float | None:
    """An area with no unit is taken to be in `unit`."""
    areas = [
        s.field.area * (_HECTARES[s.field.area_unit or unit] / _HECTARES[unit] if unit else 1)
        for s in seasons
        if s.field.area
    ]
    return sum(areas) if areas else None


def usual_area_unit(seasons: Iterable[Season]) -> str | None:
    units = Counter(season.field.area_unit for season in seasons if season.field.area_unit)
    return units.most_common(1)[0][0] if units else None


def _kind(season: Season) -> tuple[str, str]:
    return (season.field.crop or "").casefold(), season.unit_label


def densities(fields: Sequence[Outlook], seasons: Sequence[Season]) -> list[Density]:
    """`fields` are those of this round, and `seasons` include their past."""
    groups: dict[tuple[str, str], list[Season]] = {}
    for found in fields:
        groups.setdefault(_kind(found.source), []).append(found.source)
    return [_density(group, seasons) for group in groups.values()]


def _density(group: Sequence[Season], everything: Sequence[Season]) -> Density:
    mean = statistics.fmean(map(last_count, group))
    pairs = [
        (then, last_count(season))
        for season in group
        if (then := _count_near(season, last_moment(season) - _WEEK)) is not None
    ]
    week = Change(len(pairs), *map(statistics.fmean, zip(*pairs, strict=True))) if pairs else None
    past = _a_year_ago(group, everything)
    year = Change(len(past), statistics.fmean(past), mean) if past else None
    crop = group[0].field.crop or ""
    return Density(crop, group, mean, max(group, key=last_count), week, year, _species(group))


def _a_year_ago(group: Sequence[Season], everything: Sequence[Season]) -> list[float]:
    """Crops rotate, so any field of this crop will do."""
    moment, kind = statistics.median(map(last_moment, group)), _kind(group[0])
    if group[0].day_zero:
        past = [s for s in everything if s.day_zero and _kind(s) == kind]
        moment -= _YEAR
    else:
        years = {str(int(s.season) - 1) for s in group if s.season and s.season.isdecimal()}
        past = [s for s in everything if s.season in years and _kind(s) == kind]
    return [count for season in past if (count := _count_near(season, moment)) is not None]


def _count_near(season: Season, moment: float) -> float | None:
    days = season.day[season.counted]
    apart = np.abs(_moment(season, 0) + days - moment)
    if not len(days) or apart.min() > NEAR_DAYS:
        return None
    return float(season.aphids[season.counted][apart.argmin()])


def _species(group: Sequence[Season]) -> dict[str, float]:
    totals = Counter[str]()
    for season in group:
        for header, count in last_counts(season).items() if by_species(season) else ():
            totals.update({common_name(header): count})
    return {name: n / totals.total() for name, n in totals.most_common()} if totals.total() else {}


def district_grades(fields: Sequence[Outlook]) -> Grades | None:
    """Of the fields whose preset has grades, and the same grades as the first."""
    graded = [(found, grade) for found in fields if (grade := grades.grade(found))]
    if not graded:
        return None
    first = graded[0][0].applied
    assert first
    limits = list(first.preset.grades)
    graded = [p for p in graded if p[0].applied and list(p[0].applied.preset.grades) == limits]
    counts, ahead, chances = [], [], []
    for found, _ in graded:
        factor = conversion("per-100-stems", found.season) or 1
        counts.append(last_count(found.season) / factor)
        if found.forecast and (own := grades.grade_chances(found)) is not None:
            ahead.append(float(found.forecast.q50[grades.DAYS_AHEAD]) / factor)
            chances.append(own)
    tally = Counter(grade for _, grade in graded)
    return Grades(
        limits,
        [tally[grade] for grade in range(1, len(limits) + 2)],
        grades.grade_of(statistics.fmean(counts), limits),
        np.sum(chances, axis=0) if chances else None,
        len(chances),
        grades.grade_of(statistics.fmean(ahead), limits) if ahead else None,
    )


def past_periods(study: Study, seasons: Sequence[Season]) -> list[Periods]:
    """The latest few finished seasons, of the counts that grades apply to."""
    finished, found = finished_seasons(study), dict[tuple[str, bool], list[list[float]]]()
    for season in seasons:
        days = grades.periods(season) if season in finished else None
        if days and conversion("per-100-stems", season):
            key = season.season or "", season.day_zero is not None
            found.setdefault(key, []).append([_moment(season, day) for day in days])
    periods = []
    for (name, dated), own in sorted(found.items())[-_PAST_SEASONS:]:
        middle = np.round(np.median(own, axis=0)).tolist()
        moments = (datetime.date.fromordinal(int(day)) if dated else day for day in middle)
        periods.append(Periods(name, len(own), tuple(moments)))
    return periods
