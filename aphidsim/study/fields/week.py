"""This week's counts, typed a row for each field."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.importing.parsing.dates import readings
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.typed_cells import box_label, box_text, row_values
from aphidsim.records import counts
from aphidsim.records.conflicts import moment
from aphidsim.records.forms import Box, Form
from aphidsim.records.in_use import candidates
from aphidsim.records.records import Field, Records, SeasonRecord, UnfinishedRow
from aphidsim.records.samples import ID, IMPORT, TYPED, Value
from aphidsim.records.season import NEW_SEASON_GAP, Season
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import finished_seasons, latest_seasons
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import amount

When = datetime.date | float
_WEEK = 7
_LATEST_DAY = 100_000


@dataclass(frozen=True)
class TypedRow:
    """A season's row of the grid. `cells` are by each box's column.

    It is in use as the typed `sample`, or has a `problem`, or is empty.
    """

    season: SeasonRecord
    form: Form
    unit: str | None
    when: str
    cells: Mapping[str, str] = field(default_factory=dict)
    sample: int | None = None
    problem: str = ""

    @property
    def boxes(self) -> dict[tuple[str, str], Box]:
        """By column and label."""
        return labelled(self.form, self.unit)

    @property
    def time(self) -> float | None:
        samples = self.season.samples
        return float(samples.time[samples.row_of(self.sample)]) if self.sample else None


def labelled(form: Form, unit: str | None) -> dict[tuple[str, str], Box]:
    return {(box.column, box_label(box, form, unit)): box for box in form.boxes}


def seasons_to_count(study: Study, seasons: Sequence[Season]) -> list[Season]:
    """Each field's latest, less the fields that have gone out of season while others go on."""
    latest, finished = latest_seasons(study.survey, seasons), finished_seasons(study)
    return [season for season in latest if season not in finished] or latest


def under_way(field: Field, when: When) -> list[SeasonRecord]:
    """The seasons that a count made then would join: one, or more if sowings overlap."""
    seasons = [season for season in field.in_order if season.span]
    if not seasons or not seasons[-1].dated:
        return seasons[-1:]
    if not isinstance(when, datetime.date):
        return []
    time = when.toordinal()
    spans = [(season.span, season) for season in seasons if season.span and season.dated]
    (start, _), latest = spans[-1]
    ended = max((last for (_, last), _ in spans[:-1]), default=-math.inf)
    # One that was started in the program waits for its first count, even if that is a little early.
    if not len(latest.samples) and time > ended and time - ended >= start - time:
        return [latest]
    near = [
        ((first, last), season)
        for (first, last), season in spans
        if first - NEW_SEASON_GAP <= time <= last + NEW_SEASON_GAP
    ]
    begun = max((first for (first, _), _ in near if first <= time), default=None)
    if begun is None:
        return [season for _, season in near[:1]]
    return [season for (first, last), season in near if first <= time and last >= begun]


def today_of(study: Study) -> datetime.date:
    return study.as_of if isinstance(study.as_of, datetime.date) else datetime.date.today()


def usual_when(study: Study) -> When:
    """Today. Without dates, or in a look at the past, one interval after the latest count."""
    seasons = [s for s in latest_seasons(study.survey, study.survey.seasons) if s.counted.any()]
    if not seasons or (study.as_of is None and any(season.day_zero for season in seasons)):
        return today_of(study)
    latest = max(seasons, key=lambda season: season.day[season.counted][-1] + season.origin)
    days = latest.day[latest.counted]
    day = float(days[-1] + (round(float(np.median(np.diff(days)))) if len(days) > 1 else _WEEK))
    return latest.date_of(day) or day


def when_text(when: When) -> str:
    return when.isoformat() if isinstance(when, datetime.date) else f"{when:g}"


def time_text(season: SeasonRecord, time: float) -> str:
    return when_text(datetime.date.fromordinal(int(time)) if season.dated else time)


def time_of(when: When) -> float:
    return float(when.toordinal()) if isinstance(when, datetime.date) else when


def parse_when(typed: str, dated: bool) -> When:
    if not dated:
        if (day := as_float(typed)) is None or abs(day) > _LATEST_DAY:
            raise AphidSimError(tr("Give the day as a number."))
        return day
    stamps = set(readings(typed).values())
    if len(stamps) != 1 or not (stamp := stamps.pop()).year:
        raise AphidSimError(tr("Give the date as year, month and day, such as 2024-05-17."))
    return datetime.date(stamp.year, stamp.month, stamp.day)


def tidied_when(typed: str, dated: bool) -> str:
    try:
        return when_text(parse_when(typed, dated))
    except AphidSimError:
        return typed


def when_in(season: SeasonRecord, typed: str) -> When:
    """A date, or a day number for a season without dates. It must lie in or near the season."""
    when = parse_when(typed, season.dated)
    first, last = season.span if season.span and len(season.samples) else (-math.inf, math.inf)
    if not first - NEW_SEASON_GAP <= time_of(when) <= last + NEW_SEASON_GAP:
        sentence = tr(
            "That is over {n} days from this field's counts. Start a season for it first."
        )
        raise AphidSimError(sentence.format(n=text.number(NEW_SEASON_GAP)))
    return when


def row_of(records: Records, season: SeasonRecord, whens: Sequence[str]) -> TypedRow:
    """Its unfinished row, else its typed one on the first of these dates that has one.

    Failing both, an empty row on the first of them.
    """
    form, unit = counts.next_form(records, season)
    if left := season.unfinished:
        try:
            _values(records, TypedRow(season, form, unit, left.when, dict(left.cells)))
            problem = tr("This row is not in use yet. Type one of its cells again.")
        except AphidSimError as error:
            problem = str(error)
        return TypedRow(season, form, unit, left.when, dict(left.cells), problem=problem)
    samples = season.samples
    typed = {
        time_text(season, samples.time[row]): row
        for row in np.flatnonzero(samples[IMPORT] == TYPED).tolist()
    }
    for when in (when for when in whens if when in typed):
        own, unit = counts.form_of(records, season, typed[when])
        cells = {box.column: box_text(box, samples, typed[when]) for box in own.boxes}
        return TypedRow(season, own, unit, when, cells, int(samples[ID][typed[when]]))
    return TypedRow(season, form, unit, whens[0])


def retyped(records: Records, row: TypedRow) -> Records:
    """With the row as it now reads. One that cannot be read is kept as typed, and is not in use."""
    season_id = row.season.id
    if row.sample and row.sample in records.season(season_id).samples[ID]:
        records = counts.remove_sample(records, season_id, row.sample)
    cells = {column: words for column, words in row.cells.items() if words.strip()}
    records = counts.set_unfinished(records, season_id, None)
    try:
        if not cells:
            return records
        return counts.add_sample(records, season_id, _values(records, row), (row.form, row.unit))
    except AphidSimError:
        return counts.set_unfinished(
            records, season_id, UnfinishedRow(row.when, tuple(cells.items()))
        )


def _values(records: Records, row: TypedRow) -> dict[str, Value]:
    season = records.season(row.season.id)
    filled = {column for column, words in row.cells.items() if words}
    if filled - {box.column for box in row.form.boxes}:
        raise AphidSimError(tr("The sheet's columns have changed. Clear this row."))
    when = when_in(season, row.when)
    values = row_values(
        row.form, row.unit, row.cells, when if isinstance(when, datetime.date) else None
    )
    if any(values.get(box.column) is not None for box in row.form.boxes if box.role == "aphids"):
        require_no_count(records, season, time_of(when))
    return values | {"date" if season.dated else "day": time_of(when)}


def require_no_count(records: Records, season: SeasonRecord, time: float) -> None:
    samples = candidates(season, records.forms)[0]
    if np.isfinite(samples["aphids"][samples.time == time]).any():
        when = moment(season, time)
        sentence = tr(
            "There is a count for {when} already. To change it, go to the field's history.",
            when=text.date(when) if isinstance(when, datetime.date) else str(when),
        )
        raise AphidSimError(sentence)


def count_before(season: Season | None, row: TypedRow) -> str:
    """The last count before the row's own, to catch a slip by."""
    if season is None:
        return ""
    time = math.inf if row.time is None else row.time
    rows = np.flatnonzero(season.counted & (season.day + season.origin < time))
    if not len(rows):
        return ""
    when = season.when(season.day[rows[-1]], year=False)
    return tr("{counts} on {when}", counts=amount(season.aphids[rows[-1]], season.unit), when=when)


def count_on(season: Season, time: float) -> str:
    counted = season.aphids[season.counted & (season.day + season.origin == time)]
    return amount(counted[0], season.unit) if len(counted) else ""


def doubts_of_count(outlook: Outlook, time: float) -> list[str]:
    day = time - outlook.source.origin
    first = [outlook.decisive_doubt.doubt] if outlook.decisive_doubt else []
    said = [str(doubt) for doubt in (*first, *(d for d in outlook.doubts if d.day == day))]
    if count_on(outlook.source, time) and outlook.facts and day < outlook.facts.day:
        later = tr("This is not the latest count. The advice rests on that of {when}.")
        said.append(later.format(when=outlook.source.when(outlook.facts.day)))
    return said
