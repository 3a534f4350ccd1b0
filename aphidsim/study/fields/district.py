"""A district's fields, added up for an officer or a manager."""

import datetime
import statistics
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.records.season import HECTARES, Season
from aphidsim.study.advice import Outlook, grades
from aphidsim.study.advice.advice import finished_seasons
from aphidsim.study.fields.client_advice import ClientAdvice
from aphidsim.study.species import by_species, common_name, last_counts
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import conversion

# A count stands for "a week ago" or "a year ago" if it was made within so many days of then.
NEAR_DAYS = 3
_WEEK, _YEAR = 7, 365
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
    """In aphids per 100 stems. `expected` shares out the fields that have a forecast."""

    limits: list[float]
    fields: list[int]
    now: int
    expected: list[int] | None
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

    def is_sound(outlook: Outlook) -> bool:
        last = outlook.source.day[outlook.source.counted][-1:].tolist()
        wild = any(
            d.kind == "date" or (d.kind == "huge-count" and d.day in last) for d in outlook.doubts
        )
        return (
            bool(last)
            and not wild
            and not (outlook.decisive_doubt and outlook.decisive_doubt.doubt.kind != "stage")
        )

    sound = list(filter(is_sound, fields))
    latest = max((last_moment(outlook.source) for outlook in sound), default=0)
    return [outlook for outlook in sound if latest - last_moment(outlook.source) < _WEEK]


def total_area(seasons: Iterable[Season], unit: str | None) -> float | None:
    """An area with no unit is taken to be in `unit`."""
    areas = [
        s.field.area * (HECTARES[s.field.area_unit or unit] / HECTARES[unit] if unit else 1)
        for s in seasons
        if s.field.area
    ]
    return sum(areas) if areas else None


def usual_area_unit(seasons: Iterable[Season]) -> str | None:
    units = Counter(season.field.area_unit for season in seasons if season.field.area_unit)
    return units.most_common(1)[0][0] if units else None


def _kind(season: Season) -> tuple[str, str]:
    return (season.field.crop or "").casefold(), season.unit_label


def by_kind(fields: Sequence[ClientAdvice]) -> dict[tuple[str, str], list[ClientAdvice]]:
    """By crop and unit, since only such counts can be added up."""
    kinds: dict[tuple[str, str], list[ClientAdvice]] = {}
    for advice in fields:
        kinds.setdefault(_kind(advice.season), []).append(advice)
    return kinds


def densities(fields: Sequence[Outlook], seasons: Sequence[Season]) -> list[Density]:
    """`fields` are those of this round, and `seasons` include their past."""
    groups: dict[tuple[str, str], list[Season]] = {}
    for found in fields:
        groups.setdefault(_kind(found.source), []).append(found.source)
    return [_density(group, seasons) for group in groups.values()]


def weights(seasons: Sequence[Season]) -> Floats:
    """Their areas. A field that has none counts as one of the others' mean area."""
    unit = usual_area_unit(seasons)
    areas = np.array([total_area([season], unit) or np.nan for season in seasons])
    return np.nan_to_num(areas, nan=1.0 if np.isnan(areas).all() else float(np.nanmean(areas)))


def mean_by_area(values: Mapping[Season, float | None]) -> float | None:
    """Of the fields that have a value."""
    known = {season: value for season, value in values.items() if value is not None}
    return float(np.average([*known.values()], weights=weights([*known]))) if known else None


def _density(group: Sequence[Season], everything: Sequence[Season]) -> Density:
    mean = mean_by_area({season: last_count(season) for season in group}) or 0.0
    earlier = {season: _count_near(season, last_moment(season) - _WEEK) for season in group}
    paired = {season: last_count(season) for season in group if earlier[season] is not None}
    moment = statistics.median(map(last_moment, group))
    past, shift = _last_year(group, everything)
    then = {s: count for s in past if (count := _count_near(s, moment - shift)) is not None}
    return Density(
        group[0].field.crop or "",
        group,
        mean,
        max(group, key=last_count),
        Change(len(paired), mean_by_area(earlier) or 0, mean_by_area(paired) or 0)
        if paired
        else None,
        Change(len(then), mean_by_area(then) or 0, mean) if then else None,
        _species(group),
    )


def _last_year(group: Sequence[Season], everything: Sequence[Season]) -> tuple[list[Season], int]:
    """And how many days earlier they lie. Crops rotate, so any field of this crop will do."""
    alike = [season for season in everything if _kind(season) == _kind(group[0])]
    if not group[0].day_zero:
        years = {str(int(s.season) - 1) for s in group if s.season and s.season.isdecimal()}
        return [season for season in alike if season.season in years], 0
    then = statistics.median(map(last_moment, group)) - _YEAR
    return [s for s in alike if s.day_zero and abs(last_moment(s) - then) < _YEAR / 2], _YEAR


def seasons_compared(density: Density, everything: Sequence[Season]) -> list[tuple[Floats, Floats]]:
    """The weekly means of this season and of last year's, on this season's clock."""
    past, shift = _last_year(density.seasons, everything)
    return [_weekly_means(density.seasons, 0), *([_weekly_means(past, shift)] if past else [])]


def _weekly_means(seasons: Sequence[Season], shift: int) -> tuple[Floats, Floats]:
    """Weeks run back from the latest count, and each field gives its last count of the week."""
    latest, weeks = max(map(last_moment, seasons)), dict[int, dict[Season, tuple[float, float]]]()
    for season in seasons:
        moments = season.day[season.counted] + season.origin
        for moment, count in zip(
            moments.tolist(), season.aphids[season.counted].tolist(), strict=True
        ):
            weeks.setdefault(int((latest - moment) // _WEEK), {})[season] = moment, count
    in_order = [weeks[week] for week in sorted(weeks, reverse=True)]
    moments = np.array([statistics.median(when for when, _ in week.values()) for week in in_order])
    means = [mean_by_area({season: n for season, (_, n) in week.items()}) for week in in_order]
    return moments + shift, np.array(means)


def _count_near(season: Season, moment: float) -> float | None:
    days = season.day[season.counted]
    apart = np.abs(_moment(season, 0) + days - moment)
    if not len(days) or apart.min() > NEAR_DAYS:
        return None
    return float(season.aphids[season.counted][apart.argmin()])


def _species(group: Sequence[Season]) -> dict[str, float]:
    totals = Counter[str]()
    for season, weight in zip(group, weights(group).tolist(), strict=True):
        for header, count in last_counts(season).items() if by_species(season) else ():
            totals.update({common_name(header): weight * count})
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
    counts, ahead, chances = dict[Season, float](), dict[Season, float](), []
    for found, _ in graded:
        factor = conversion("per-100-stems", found.season) or 1
        counts[found.source] = last_count(found.season) / factor
        if found.forecast and (own := grades.grade_chances(found)) is not None:
            ahead[found.source] = float(found.forecast.q50[grades.DAYS_AHEAD]) / factor
            chances.append(own)
    tally = Counter(grade for _, grade in graded)
    return Grades(
        limits,
        [tally[grade] for grade in range(1, len(limits) + 2)],
        grades.grade_of(mean_by_area(counts) or 0, limits),
        _whole_fields(np.sum(chances, axis=0)) if chances else None,
        len(chances),
        grades.grade_of(mean_by_area(ahead) or 0, limits) if ahead else None,
    )


def _whole_fields(expected: Floats) -> list[int]:
    """With the same total: the largest remainders are rounded up."""
    whole = np.floor(expected).astype(int)
    whole[np.argsort(whole - expected, kind="stable")[: round(expected.sum()) - whole.sum()]] += 1
    return whole.tolist()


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
