"""A district's forecast on two pages, for a county officer or a manager to send upward."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

from aphidsim import text
from aphidsim.figures import fields as figures
from aphidsim.figures.spec import Table
from aphidsim.i18n import tr, trn
from aphidsim.models.advice.rule import Action
from aphidsim.records.season import SHARES, Season
from aphidsim.report.bulletin import fields_table
from aphidsim.report.document import Block, Chapter, KeyFigures, Paragraph, Section
from aphidsim.report.sections.common import remarks, threshold_sources
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import latest_seasons, skill_warning
from aphidsim.study.advice.grades import DAYS_AHEAD
from aphidsim.study.advice.reasons import rough
from aphidsim.study.advice.wording import overview_sentence
from aphidsim.study.fields import county, district
from aphidsim.study.fields.client_advice import advice_for_clients
from aphidsim.study.fields.details import AREA_UNITS
from aphidsim.study.fields.district import Density
from aphidsim.study.fields.general_words import standing_words
from aphidsim.study.fields.week import seasons_to_count
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import amount

# What the second page has no room for is left to the workbook.
_LINES_TO_A_PAGE, _LINES_OF_THE_MAP, _LINES_AROUND_A_TABLE = 52, 20, 4


class _District:
    """The fields that are in season, and their figures. `seasons` include their past."""

    def __init__(self, study: Study, seasons: Sequence[Season]) -> None:
        self.fields = advice_for_clients(study, seasons_to_count(study, seasons))
        self.outlooks = [advice.outlook for advice in self.fields]
        self.ended = len(latest_seasons(study.survey, seasons)) - len(self.fields)
        this_round = district.this_round(self.outlooks)
        self.counted = {outlook.source for outlook in this_round}
        densities = district.densities(this_round, seasons)
        self.densities = sorted(densities, key=lambda density: -len(density.seasons))
        self.grades = district.district_grades(this_round)
        self.unit = district.usual_area_unit(advice.season for advice in self.fields)

    @property
    def title(self) -> str:
        if not self.counted:
            return tr("All fields")
        last = max(self.counted, key=district.last_moment)
        return tr("Counts up to {date}", date=last.when(last.day[last.counted][-1]))

    def area_text(self, area: float) -> str:
        unit = tr(AREA_UNITS[self.unit]) if self.unit else ""
        return tr("{number} {unit}", number=text.number(area, 4), unit=unit).strip()

    def lead(self) -> str:
        every, said = county.totals("", self.fields, self.counted, self.unit), []
        if every.area and every.area_to_treat:
            said.append(
                tr(
                    "The area to treat is {area}, or {share} of that surveyed.",
                    area=self.area_text(every.area_to_treat),
                    share=text.percent(every.area_to_treat / every.area),
                )
            )
        unmeasured = sum(a.standing == "treat" and not a.season.field.area for a in self.fields)
        if every.area and unmeasured:
            said.append(
                trn(
                    "{n} field to treat has no area on record, and is in no figure of area.",
                    "{n} fields to treat have no area on record, and are in no figure of area.",
                    unmeasured,
                )
            )
        if every.over is not None:
            sentence = tr("Fields at or over their threshold: {n} of {all}.")
            said.append(sentence.format(n=every.over, all=len(self.counted)))
        return text.paragraph([*said, overview_sentence(a.standing for a in self.fields)])

    def situation(self) -> Iterator[str]:
        yield from map(_density_sentence, self.densities)
        if self.grades:
            yield tr("The mean density is of grade {grade}.", grade=self.grades.now)

    def outlook(self) -> Iterator[str]:
        fields = [a for a in self.fields if a.season in self.counted and not a.outlook.advice.old]
        if week := county.week_ahead(fields):
            yield tr(
                "Of the fields still under their threshold ({all}), about {n} should reach it "
                "within a week. The likely range is {low} to {high}.",
                all=week.fields,
                n=week.likely,
                low=week.low,
                high=week.high,
            )
        forecasts = {a.season: a.outlook.forecast for a in fields if a.outlook.is_of_all_counts}
        for density in self.densities:
            own = {s: forecast for s in density.seasons if (forecast := forecasts.get(s))}
            # A mean of only some of the fields could not be set beside this week's.
            if len(own) == len(density.seasons):
                means = (
                    district.mean_by_area({s: getattr(f, q)[DAYS_AHEAD] for s, f in own.items()})
                    for q in ("q10", "q50", "q90")
                )
                low, middle, high = (rough(mean or 0) for mean in means)
                yield tr(
                    "{crop}: if no more is sprayed, expect a mean of about {mean}, and between "
                    "{low} and {high}.",
                    crop=density.crop or tr("All fields"),
                    mean=amount(middle, density.highest.unit),
                    low=text.number(low),
                    high=text.number(high),
                )
        if fields and self.grades and (grade := self.grades.next_week):
            yield tr("The middle forecast for next week is grade {grade}.", grade=grade)

    def caveats(self) -> Iterator[str]:
        if older := len(self.fields) - len(self.counted):
            yield trn(
                "The means leave out {n} field, whose last count is older or in doubt.",
                "The means leave out {n} fields, whose last counts are older or in doubt.",
                older,
            )
        if self.ended:
            yield trn(
                "{n} field whose season is over is left out.",
                "{n} fields whose season is over are left out.",
                self.ended,
            )
        if overruled := sum(advice.overruled for advice in self.fields):
            yield trn(
                "For {n} field, the action is the adviser's decision.",
                "For {n} fields, the action is the adviser's decision.",
                overruled,
            )

    def weighting(self) -> str:
        known = [bool(advice.season.field.area) for advice in self.fields]
        if not any(known):
            return tr("No area is known, so each field has the same weight in the means.")
        partly = "" if all(known) else tr("A field with no area counts as one of mean size.")
        return text.paragraph([tr("The means are weighted by area."), partly])

    def key_figures(self, density: Density) -> KeyFigures:
        seasons = set(density.seasons)
        own = county.totals("", [a for a in self.fields if a.season in seasons], seasons, self.unit)
        crop, unit = density.crop or tr("All fields"), density.highest.unit
        basis = None if unit in SHARES else unit
        items = {
            tr("{name}: {text}", name=crop, text=tr("Mean")): amount(density.mean, unit),
            tr("Infested"): "" if own.infested is None else text.percent(own.infested / 100),
            tr("Crop stage"): own.stage or "",
            tr("Enemies, as ladybirds"): ""
            if own.enemies is None
            else amount(own.enemies, basis, 2),
        }
        return KeyFigures([(label, value) for label, value in items.items() if value])

    def group_tables(self) -> list[Table]:
        """One for each crop or, where the fields are in no groups, one with a row for each."""
        totals = {}
        for (_, unit), own in district.by_kind(self.fields).items():
            crop = own[0].season.field.crop
            title = tr("{name} ({unit})", name=crop, unit=unit) if crop else unit
            totals[title] = county.by_group(own, self.counted, self.unit)
        if any(advice.season.field.group for advice in self.fields):
            return [figures.groups_table(rows, title, self.unit) for title, rows in totals.items()]
        crops = [replace(rows[-1], name=title) for title, rows in totals.items()]
        return [figures.groups_table(crops, tr("By crop"), self.unit, tr("Crop"))]

    def as_decided(self) -> list[Outlook]:
        """With the adviser's action in place of the rule's, for the map."""
        return [
            replace(
                a.outlook,
                advice=replace(a.outlook.advice, action=cast(Action, a.standing), old=False),
            )
            if a.overruled
            else a.outlook
            for a in self.fields
        ]


def summary_chapters(study: Study, seasons: Sequence[Season]) -> list[Chapter]:
    """The first page has the forecast, and the second the figures behind it."""
    whole = _District(study, seasons)
    now: list[Block] = [
        Paragraph(whole.lead(), "lead"),
        Paragraph(text.paragraph(whole.situation())),
    ]
    for main_crop in whole.densities[:1]:
        now += [whole.key_figures(main_crop), figures.seasons_figure(main_crop, seasons)]
    outlook = text.paragraph(whole.outlook()) or tr("The counts so far allow no forecast.")
    words = [
        Paragraph(w) for name in ("assessment", "comments") if (w := standing_words(study, name))
    ]
    small_print = [whole.weighting(), *whole.caveats(), *threshold_sources(whole.outlooks)]
    first = [
        Section("", [*now, figures.actions_table(whole.fields)]),
        Section(tr("The coming week"), [Paragraph(outlook), *remarks([skill_warning(study)])]),
        *([Section(tr("Assessment"), words)] if words else []),
        Section("", remarks(notes=[text.paragraph(small_print)])),
    ]
    periods = district.past_periods(study, seasons) if whole.grades else []
    optional = (
        figures.density_table(whole.densities) if whole.densities else None,
        figures.species_table(whole.densities),
        figures.grades_table(whole.grades) if whole.grades else None,
        figures.periods_table(periods) if periods else None,
    )
    tables, left_over = whole.group_tables(), list[Table]()
    for table in filter(None, optional):
        (tables if _lines([*tables, table]) <= _LINES_TO_A_PAGE else left_over).append(table)
    positions = figures.position_map(whole.as_decided())
    has_room = positions.layers and _lines(tables) + _LINES_OF_THE_MAP <= _LINES_TO_A_PAGE
    second = [Section("", [*tables, *([positions] if has_room else [])])]
    return [
        Chapter(whole.title, first, one_page=True, numbers=[fields_table(whole.fields)]),
        Chapter(tr("The figures"), second, one_page=True, numbers=left_over),
    ]


def _lines(tables: Sequence[Table]) -> int:
    return sum(len(table.rows) + _LINES_AROUND_A_TABLE for table in tables)


def summary_lines(study: Study, seasons: Sequence[Season]) -> list[str]:
    """The gist, with whatever is needed to read it rightly."""
    whole = _District(study, seasons)
    return [whole.title, whole.lead(), *whole.situation(), *whole.outlook(), *whole.caveats()]


def _density_sentence(density: Density) -> str:
    season, week, year = density.highest, density.last_week, density.last_year
    values = {"crop": density.crop or tr("All fields"), "mean": amount(density.mean, season.unit)}
    sentence = tr("{crop}: a mean of {mean}.", **values)
    if week and week.share is not None:
        change = text.change(week.share)
        sentence = tr("{crop}: a mean of {mean}, {change} on last week.", **values, change=change)
    then = tr("A year ago it was {mean}.", mean=amount(year.then, season.unit)) if year else ""
    return text.paragraph([sentence, then])
