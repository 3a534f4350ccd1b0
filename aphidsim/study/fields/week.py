"""This week's counts, typed a row for each field."""

import datetime
import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.importing.parsing.dates import readings
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.read import attempt
from aphidsim.importing.row_form import Box, RowForm, row_forms
from aphidsim.importing.visit import day_in, next_visit, require_no_count, with_visit
from aphidsim.records.problems import UNFINISHED
from aphidsim.records.season import NEW_SEASON_GAP, Season
from aphidsim.records.sources import AddedCount, Inputs, UnfinishedRow
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import finished_seasons, first_outlook, latest_seasons
from aphidsim.study.examples import following_the_counts
from aphidsim.study.fields.district import last_moment
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import amount

When = datetime.date | float
Forms = Mapping[str | None, RowForm]


@dataclass(frozen=True)
class TypedRow:
    """`cells` are by their box's key. They give a `count`, or a `problem`, or are empty."""

    when: str
    cells: Mapping[str, str] = field(default_factory=dict)
    count: AddedCount | None = None
    problem: str = ""

    def unfinished(self, season: Season) -> UnfinishedRow | None:
        # Taking back January's count turns the label 2024/25 into 2024 again.
        label = season.season and season.season.partition("/")[0]
        cells = tuple(self.cells.items())
        return UnfinishedRow(season.site, label, self.when, cells) if self.problem else None


def forms_of(study: Study) -> Forms:
    if study.inputs is None:
        raise AphidSimError(tr("Open a workbook or an example first, from the File menu."))
    options = replace(
        study.inputs.options, added=(), fields=(), confirmed=(), lost=(), unfinished=()
    )
    return _forms(Inputs(study.inputs.source, options))


@functools.lru_cache(maxsize=1)
def _forms(inputs: Inputs) -> Forms:
    reading = attempt(inputs)
    if reading.error:
        raise AphidSimError(tr("The file needs an answer first. Go to the Data tab."))
    return row_forms(reading.files[0])


def columns_of(forms: Forms, seasons: Sequence[Season]) -> dict[tuple[str, str], Box]:
    """The boxes of all these fields, each once, by key and label."""
    return {
        (box.key, box.label(season)): box
        for season in seasons
        if season.site in forms
        for box in forms[season.site].boxes
    }


def seasons_to_count(study: Study, seasons: Sequence[Season]) -> list[Season]:
    """Each field's latest, less the fields that have gone out of season while others go on."""
    latest, finished = latest_seasons(study.survey, seasons), finished_seasons(study)
    return [season for season in latest if season not in finished] or latest


def today_of(study: Study) -> datetime.date:
    return study.as_of if isinstance(study.as_of, datetime.date) else datetime.date.today()


def latest_of(seasons: Sequence[Season]) -> Season:
    return max((season for season in seasons if season.counted.any()), key=last_moment)


def usual_when(study: Study, seasons: Sequence[Season]) -> When:
    """Today while the counts are under way. Failing that, one interval after the latest."""
    latest = latest_of(seasons)
    today, last = today_of(study), float(latest.day[latest.counted][-1])
    day = latest.day_of(today) if study.as_of is None else None
    if day is None or not 0 <= day - last <= NEW_SEASON_GAP:
        day = next_visit(latest, today)
    return latest.date_of(day) or day


def when_text(when: When) -> str:
    return when.isoformat() if isinstance(when, datetime.date) else f"{when:g}"


def parse_when(season: Season, typed: str) -> When:
    """A date, or a day number for a season without dates. It must lie in or near the season."""
    when: When | None = None
    if season.day_zero is None:
        day = when = as_float(typed)
        problem = tr("Give the day as a number.")
    else:
        stamps = set(readings(typed).values())
        if len(stamps) == 1 and (stamp := stamps.pop()).year:
            when = datetime.date(stamp.year, stamp.month, stamp.day)
        day = season.day_of(when) if isinstance(when, datetime.date) else None
        problem = tr("Give the date as year, month and day, such as 2024-05-17.")
    if when is None or day is None:
        raise AphidSimError(problem)
    if not season.day[0] - NEW_SEASON_GAP <= day <= season.day[-1] + NEW_SEASON_GAP:
        sentence = tr(
            "That is over {n} days from this field's counts. A new season starts in the workbook."
        )
        raise AphidSimError(sentence.format(n=text.number(NEW_SEASON_GAP)))
    return when


def checked_row(
    study: Study,
    forms: Forms,
    season: Season,
    when: str,
    cells: Mapping[str, str],
    others: Iterable[AddedCount],
) -> TypedRow:
    """`others` are the typed counts that this row is not to replace."""
    cells = {key: words for key, words in cells.items() if words.strip()}
    if not cells or study.inputs is None:
        return TypedRow(when)
    try:
        form = forms.get(season.site)
        if form is None or cells.keys() - {box.key for box in form.boxes}:
            raise AphidSimError(tr("The sheet's columns have changed. Clear this row."))
        moment = parse_when(season, when)
        when, count = when_text(moment), form.count(season, moment, cells)
        if count.values and (day := day_in(season, count)) is not None:
            require_no_count(season, day, study.inputs.options.added)
        if any(other.cells and other.key == count.key for other in others):
            sentence = tr("Another row is typed for {when} already. Give this one another date.")
            raise AphidSimError(sentence.format(when=when))
    except AphidSimError as problem:
        return TypedRow(when, cells, problem=str(problem))
    return TypedRow(when, cells, count)


def rows_so_far(
    study: Study, forms: Forms, whens: Mapping[Season, Sequence[str]]
) -> dict[Season, TypedRow]:
    """Each field's unfinished row, else its row on the first of its dates that has one typed.

    Failing both, an empty row on the first of them.
    """
    assert study.inputs
    typed: dict[object, list[AddedCount]] = {}
    added = study.inputs.options.added
    for count in added:
        if count.cells:
            typed.setdefault((count.site, count.date or when_text(count.day or 0)), []).append(
                count
            )

    def row_of(
        season: Season, dates: Sequence[str], unfinished: Sequence[UnfinishedRow]
    ) -> TypedRow:
        for left in unfinished:
            if season.is_named(left.site, left.season):
                row = checked_row(study, forms, season, left.when, dict(left.cells), added)
                again = tr("This row is not in use yet. Type one of its cells again.")
                return replace(row, count=None, problem=row.problem or again)
        for when in dates:
            for count in typed.get((season.site, when), ()):
                if day_in(season, count) is not None:
                    return TypedRow(when, dict(count.cells), count)
        return TypedRow(dates[0])

    unfinished = study.inputs.options.unfinished
    return {season: row_of(season, dates, unfinished) for season, dates in whens.items()}


def outlook_with(study: Study, season: Season, count: AddedCount) -> Outlook:
    """The advice with a typed count, whether or not the file has been read again since."""
    if study.inputs and count in study.inputs.options.added and season in study.survey.seasons:
        return first_outlook(study, season)
    doubts = tuple(doubt for doubt in season.doubts if doubt.subject != UNFINISHED)
    season = with_visit(replace(season, doubts=doubts), count)
    return first_outlook(following_the_counts(study, [*study.survey.seasons, season]), season)


def count_before(season: Season, row: TypedRow) -> str:
    """The last count before the row's own, to catch a slip by."""
    day = day_in(season, row.count) if row.count else None
    rows = np.flatnonzero(season.counted & (season.day < (math.inf if day is None else day)))
    if not len(rows):
        return ""
    when = season.when(season.day[rows[-1]], year=False)
    return tr("{counts} on {when}", counts=amount(season.aphids[rows[-1]], season.unit), when=when)


def doubts_of_count(found: Outlook, count: AddedCount) -> list[str]:
    day = day_in(found.source, count)
    first = [found.fork.doubt] if found.fork else []
    said = [str(doubt) for doubt in (*first, *(d for d in found.doubts if d.day == day))]
    if count.values and found.facts and day is not None and day < found.facts.day:
        later = tr("This is not the latest count. The advice rests on that of {when}.")
        said.append(later.format(when=found.source.when(found.facts.day)))
    return said
