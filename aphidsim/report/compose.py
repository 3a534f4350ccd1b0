"""A study as a document: the bulletin or the full report."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.figures.forecast import overview_table
from aphidsim.figures.spec import Figure
from aphidsim.i18n import language, tr
from aphidsim.progress import checkpoint, parallel_map, stage
from aphidsim.records.season import Season
from aphidsim.registry import SECTIONS, module_of
from aphidsim.report import bulletin
from aphidsim.report.closing import appendix, closing_chapter
from aphidsim.report.document import Block, Chapter, Document, Paragraph, Section
from aphidsim.report.numbers import field_numbers
from aphidsim.report.sections import forecast, trial
from aphidsim.report.summary import summary_chapter
from aphidsim.study.advice import Outlook, outlooks
from aphidsim.study.advice.advice import latest_seasons
from aphidsim.study.fields import FieldsSettings
from aphidsim.study.report import ReportSettings
from aphidsim.study.simulator import Simulator
from aphidsim.study.study import Study
from aphidsim.study.weather.course_wording import weather_credit


def compose(
    study: Study,
    seasons: Sequence[Season],
    most_fields: int | None = None,
    *,
    private: bool = False,
) -> Document:
    """The report that the study's settings ask for, most urgent field first.

    With `most_fields`, as for a preview, the other fields stand only in the opening table. One
    that is `private` says nothing of how the file was read, since that may name other fields.
    """
    settings = study.setting(ReportSettings)
    settings.require_content(bool(seasons))
    with stage(0, 0.2 if settings.kind == "full" else 0.9):
        fields = outlooks(study, reported_seasons(study, seasons)) if seasons else []
    if settings.kind == "bulletin":
        chapters = _bulletin(study, fields, fields[:most_fields])
    elif settings.kind == "summary":
        chapters = [summary_chapter(study, fields, seasons, _comments(study))]
    else:
        with stage(0.2, 1):
            chapters = _full_report(study, fields, fields[:most_fields], private)
    credit = weather_credit(field.source for field in fields)
    return replace(document_of(study, chapters, settings.shown_title), weather_credit=credit)


def document_of(study: Study, chapters: Sequence[Chapter], title: str) -> Document:
    settings, today = study.setting(ReportSettings), text.date(datetime.date.today())
    return Document(
        title,
        chapters,
        author=settings.author,
        byline="  ·  ".join(filter(None, [settings.author, settings.organisation, today])),
        credit=study.credit,
        logo=settings.logo_png,
        paper=settings.paper,
        language=language(),
    )


def reported_seasons(study: Study, seasons: Sequence[Season]) -> Sequence[Season]:
    """Only the full report has pages for a field's earlier seasons."""
    is_full = study.setting(ReportSettings).kind == "full"
    return seasons if is_full else latest_seasons(study.survey, seasons)


def _bulletin(study: Study, fields: list[Outlook], shown: list[Outlook]) -> list[Chapter]:
    alone = len(fields) == 1
    pages = [bulletin.field_page(study, f, _comments(study, f.source), alone) for f in shown]
    if study.setting(ReportSettings).plan_in_bulletin:
        both = zip(pages, shown, strict=True)
        pages = [each for page, field in both for each in _with_plan(study, page, field.source)]
    return pages if alone else [_overview(fields, []), *pages]


def _with_plan(study: Study, page: Chapter, season: Season) -> list[Chapter]:
    """A plan that has a chart gets a page of its own. Any other is a few lines."""
    plans = _sections(study, season, ["plan"])
    if any(isinstance(block, Figure) for plan in plans for block in plan.blocks):
        return [page, replace(page, sections=plans, numbers=())]
    *advice, small_print = page.sections
    return [replace(page, sections=[*advice, *plans, small_print])]


def _full_report(
    study: Study, fields: list[Outlook], shown: list[Outlook], private: bool
) -> list[Chapter]:
    ticked = [name for name in SECTIONS if name in study.setting(ReportSettings).sections]
    fitted = _simulators_following(study, fields[0].source, ticked) if len(fields) > 1 else {}
    of_field = [name for name in ticked if SECTIONS[name].of_field or name in fitted]
    general = [name for name in ticked if name not in of_field]
    of_field = [name for name in of_field if name != "trial"]
    comments, alone = _comments(study), fields[0].source if len(fields) == 1 else None

    def field_section(season: Season, name: str) -> Section | None:
        # A preset's pictures would otherwise be repeated for every season that has no fit.
        if name in fitted and (refusal := fitted[name].setup(study, season).refusal):
            return _refused(name, refusal)
        return _section(study, season, name)

    def field_chapter(field: Outlook) -> Chapter:
        season = field.source
        sections = [
            *filter(None, [forecast.section(study, season)]),
            *_comments(study, season, for_all=alone is not None),
            *filter(None, parallel_map(lambda name: field_section(season, name), of_field)),
        ]
        numbers = field_numbers(study, field, with_advice=alone is not None, sections=of_field)
        return Chapter(season.name, sections, season.name, numbers=numbers)

    chapters = [_overview(fields, comments)] if len(fields) > 1 else []
    with stage(0, 0.8 if general else 1):
        # A field that is alone leaves the cores to its own sections.
        chapters += (
            parallel_map(field_chapter, shown) if len(shown) > 1 else map(field_chapter, shown)
        )
    with stage(0.8 if general else 1, 1):
        if models := _sections(study, alone, general):
            opening = [] if fields else comments
            chapters.append(Chapter(tr("Simulators and controllers"), [*opening, *models]))
    seasons, ticked = [field.source for field in fields], ticked if fields else general
    return [
        *(trial.chapters(study, seasons, private) if "trial" in ticked else []),
        *chapters,
        closing_chapter(study, seasons, ticked),
        *appendix(study, chapters, seasons, ticked, private),
    ]


def _simulators_following(study: Study, season: Season, names: list[str]) -> dict[str, Simulator]:
    every = {name: module_of("report", "sections", name).ABOUT.simulator for name in names}
    return {name: each for name, each in every.items() if each and each.follows(study, season)}


def _refused(name: str, reason: str) -> Section:
    return Section(tr(SECTIONS[name].title), [Paragraph(reason, "warning")])


def _overview(fields: Sequence[Outlook], comments: Sequence[Section]) -> Chapter:
    blocks: list[Block] = [bulletin.tally(fields), overview_table(fields)]
    title, growers = tr("Summary, most urgent first"), {f.source.field.grower for f in fields}
    if len(growers) == 1 and (grower := growers.pop()):
        title = f"{grower} · {title}"
    return Chapter(title, [Section("", blocks), *comments])


def _comments(study: Study, season: Season | None = None, for_all: bool = True) -> list[Section]:
    """The field's own, and then those for all fields."""
    own = study.setting(FieldsSettings).comment_on(season) if season else ""
    said = [own, study.setting(ReportSettings).comments if for_all else ""]
    blocks = [Paragraph(words.strip()) for words in said if words.strip()]
    return [Section(tr("Comments"), blocks)] if blocks else []


def _sections(study: Study, season: Season | None, names: Sequence[str]) -> list[Section]:
    sections = []
    for index, name in enumerate(names):
        with stage(index / len(names), (index + 1) / len(names)):
            sections.append(_section(study, season, name))
    checkpoint(1)
    return [section for section in sections if section]


def _section(study: Study, season: Season | None, name: str) -> Section | None:
    module = module_of("report", "sections", name)
    try:
        section = module.section(study, season)
    except AphidSimError as reason:
        return _refused(name, str(reason))
    if section is None or not module.ABOUT.question:
        return section
    question = Paragraph(tr(module.ABOUT.question), "question")
    return replace(section, blocks=[question, *section.blocks])
