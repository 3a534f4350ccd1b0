"""A district on a page or two, for the county officer or the adviser's manager."""

from collections.abc import Sequence

from aphidsim import text
from aphidsim.figures import fields as figures
from aphidsim.figures.forecast import overview_table
from aphidsim.i18n import tr, trn
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Chapter, Paragraph, Section
from aphidsim.report.sections.common import remarks
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.wording import overview_sentence
from aphidsim.study.fields import district
from aphidsim.study.fields.district import Density, Grades
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import amount


def summary_chapter(
    study: Study, fields: Sequence[Outlook], seasons: Sequence[Season], comments: Sequence[Section]
) -> Chapter:
    """`fields` are the current seasons, and `seasons` include their past."""
    fields, over = _in_season(fields)
    counted = district.this_round(fields)
    densities, grades = district.densities(counted, seasons), district.district_grades(counted)
    periods = district.past_periods(study, seasons) if grades else []
    lead, *more = _sentences(fields, seasons)
    positions = figures.position_map(fields)
    blocks: list[Block | None] = [
        Paragraph(lead, "lead"),
        Paragraph(text.paragraph(more)) if more else None,
        *remarks([*_caveats(fields, over), fields[0].no_skill]),
        figures.actions_table(fields),
        figures.density_table(densities) if densities else None,
        positions if positions.layers else None,
        figures.species_table(densities),
        figures.grades_table(grades) if grades else None,
        figures.periods_table(periods) if periods else None,
    ]
    sources = dict.fromkeys(found.advice.source for found in fields)
    sections = [
        Section("", [block for block in blocks if block]),
        *comments,
        Section("", remarks(notes=sources)),
    ]
    return Chapter(_title(counted), sections, numbers=[overview_table(fields)])


def _title(counted: Sequence[Outlook]) -> str:
    if not counted:
        return tr("All fields")
    last = max((found.source for found in counted), key=district.last_moment)
    return tr("Counts up to {date}", date=last.when(last.day[last.counted][-1]))


def summary_lines(fields: Sequence[Outlook], seasons: Sequence[Season]) -> list[str]:
    """The gist, with whatever is needed to read it rightly."""
    fields, over = _in_season(fields)
    title = _title(district.this_round(fields))
    return [title, *_sentences(fields, seasons), *filter(None, _caveats(fields, over))]


def _in_season(fields: Sequence[Outlook]) -> tuple[Sequence[Outlook], int]:
    """And how many are not. Last year's land is no part of this year's area."""
    current = [found for found in fields if not found.finished] or fields
    return current, len(fields) - len(current)


def _caveats(fields: Sequence[Outlook], over: int) -> list[str]:
    ended = trn(
        "{n} field whose season is over is left out.",
        "{n} fields whose season is over are left out.",
        over,
    )
    left_out = _left_out(len(fields) - len(district.this_round(fields)))
    return [left_out, ended if over else ""]


def _sentences(fields: Sequence[Outlook], seasons: Sequence[Season]) -> list[str]:
    counted = district.this_round(fields)
    grades = district.district_grades(counted)
    return [
        overview_sentence([found.advice for found in fields]),
        *map(_density_sentence, district.densities(counted, seasons)),
        *([_grade_sentence(grades)] if grades else []),
    ]


def _density_sentence(density: Density) -> str:
    season, week = density.highest, density.last_week
    values = {"crop": density.crop or tr("All fields"), "mean": amount(density.mean, season.unit)}
    if week is None or week.share is None:
        return tr("{crop}: a mean of {mean}.", **values)
    return tr(
        "{crop}: a mean of {mean}, {change} on last week.", **values, change=text.change(week.share)
    )


def _grade_sentence(grades: Grades) -> str:
    now = tr("The mean density is of grade {grade}.", grade=grades.now)
    ahead = tr("The middle forecast for next week is grade {grade}.", grade=grades.next_week)
    return text.paragraph([now, ahead if grades.next_week else ""])


def _left_out(fields: int) -> str:
    if not fields:
        return ""
    return trn(
        "The means leave out {n} field, whose last count is older or in doubt.",
        "The means leave out {n} fields, whose last counts are older or in doubt.",
        fields,
    )
