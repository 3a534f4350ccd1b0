"""A study as a document: the bulletin or the full report."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.figures.forecast import overview_table
from aphidsim.figures.spec import Figure, Table
from aphidsim.i18n import language, tr
from aphidsim.progress import checkpoint, parallel_map, stage
from aphidsim.records.season import Season
from aphidsim.registry import SECTIONS, module_of
from aphidsim.report import bulletin
from aphidsim.report.closing import appendix, closing_chapter
from aphidsim.report.document import Banner, Block, Chapter, Document, Paragraph, Section
from aphidsim.report.numbers import field_numbers
from aphidsim.report.sections import forecast, trial
from aphidsim.report.splitting import folded_name
from aphidsim.report.summary import summary_chapters
from aphidsim.study.advice import Outlook, outlooks
from aphidsim.study.fields.client_advice import ClientAdvice, advice_for_clients, client_advice
from aphidsim.study.fields.general_words import standing_words
from aphidsim.study.fields.week import seasons_to_count
from aphidsim.study.report import ReportSettings
from aphidsim.study.simulator import Simulator
from aphidsim.study.study import Study
from aphidsim.study.weather.course_wording import weather_credit

_FIRST = ("swallowtail", "fit", "weather", "backtest")


def compose(
    study: Study,
    seasons: Sequence[Season],
    most_fields: int | None = None,
    *,
    per: str | None = None,
    with_numbers: bool = True,
) -> Document:
    """The report that the study's settings ask for, most urgent field first.

    With `most_fields`, as for a preview, the other fields stand only in the opening table. One
    that is `per` grower or field says nothing of how the file was read, since that may name other
    fields. Only a workbook needs it `with_numbers`.
    """
    settings, reported = study.setting(ReportSettings), reported_seasons(study, seasons)
    settings.require_content(bool(seasons))
    if settings.kind == "bulletin":
        chapters = _bulletin(study, reported, most_fields, per, with_numbers)
    elif settings.kind == "summary":
        chapters = summary_chapters(study, seasons)
    else:
        with stage(0, 0.2):
            fields = outlooks(study, seasons) if seasons else []
        with stage(0.2, 1):
            chapters = _full_report(study, fields, fields[:most_fields], per is not None)
    credit = weather_credit(reported)
    return replace(document_of(study, chapters, settings.shown_title), weather_credit=credit)


def document_of(study: Study, chapters: Sequence[Chapter], title: str) -> Document:
    settings, today = study.setting(ReportSettings), text.date(datetime.date.today())
    if isinstance(study.as_of, datetime.date):
        # Today's date above the advice of another day would make it look current.
        today = tr("As of {date}", date=text.date(study.as_of))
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
    """Only the full report has pages for a season that is over."""
    is_full = study.setting(ReportSettings).kind == "full"
    return seasons if is_full else seasons_to_count(study, seasons)


def _bulletin(
    study: Study, seasons: Sequence[Season], most: int | None, per: str | None, with_numbers: bool
) -> list[Chapter]:
    """Several farms get a table of all their fields first, which is for the adviser to keep."""
    has_growers, comments = any(season.field.grower for season in seasons), _comments(study)

    def farm_of(season: Season) -> object:
        if per == "field" or (has_growers and not per and not season.field.grower):
            return season
        return per or folded_name(season.field.grower or "")

    sizes = Counter(map(farm_of, seasons))
    with stage(0, 0.9):
        # A farm's page draws no forecast.
        fields = advice_for_clients(
            study, seasons, brief=max(sizes.values()) > 1 and not with_numbers
        )
    farms: dict[object, list[ClientAdvice]] = {}
    for advice in fields[:most]:
        farms.setdefault(farm_of(advice.season), []).append(advice)
    chapters, with_plan = [], study.setting(ReportSettings).plan_in_bulletin
    for farm, of_farm in farms.items():
        if sizes[farm] == 1:
            (whole,) = advice_for_clients(study, [of_farm[0].season])
            page = bulletin.field_page(study, whole, comments)
            chapters += _with_plan(study, page, whole.season) if with_plan else [page]
            continue
        chapters += bulletin.farm_pages(study, of_farm, comments, with_numbers)
        for season in (advice.season for advice in of_farm if with_plan):
            blank = Chapter(season.name, [Section("", [])], season.name, one_page=True)
            chapters += _with_plan(study, blank, season)[1:]
    if len(sizes) == 1 or per:
        return chapters
    blocks: list[Block] = [
        bulletin.tally(each.standing for each in fields),
        bulletin.fields_table(fields),
    ]
    pages = (replace(page, numbers=page.numbers[1:]) for page in chapters)
    return [Chapter(tr("Summary, most urgent first"), [Section("", blocks)]), *pages]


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
    ticked.sort(key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))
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
        advice = client_advice(study, field)
        sections = [
            *_recommendation(advice),
            *filter(None, [_as_decided(forecast.section(study, season), advice)]),
            *(comments if alone else []),
            *filter(None, parallel_map(lambda name: field_section(season, name), of_field)),
        ]
        numbers = [
            *([_overview_table([advice])] if alone else []),
            *field_numbers(study, field, of_field),
        ]
        if "details" not in ticked:
            # A workbook has room for them.
            numbers += (
                replace(table, title=section.title) if table.title in ("", season.name) else table
                for section in sections
                for table in section.details
                if isinstance(table, Table)
            )
        return Chapter(season.name, sections, season.name, numbers=numbers)

    chapters = [_overview(study, fields, comments)] if len(fields) > 1 else []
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


def _as_decided(section: Section | None, advice: ClientAdvice) -> Section | None:
    """Where the adviser overrules, the rule's banner and next visit would contradict that."""
    if section is None or not advice.overruled:
        return section
    return replace(section, blocks=[Paragraph(advice.next_visit, "lead"), *section.blocks[2:]])


def _overview_table(fields: Sequence[ClientAdvice]) -> Table:
    table = overview_table([advice.outlook for advice in fields])
    rows = [
        [row[0], advice.action_name, *row[2:-1], tr("Adviser")] if advice.overruled else row
        for row, advice in zip(table.rows, fields, strict=True)
    ]
    return replace(table, rows=rows)


def _overview(study: Study, fields: Sequence[Outlook], comments: Sequence[Section]) -> Chapter:
    told = [client_advice(study, field) for field in fields]
    blocks: list[Block] = [bulletin.tally(each.standing for each in told), _overview_table(told)]
    title, growers = tr("Summary, most urgent first"), {f.source.field.grower for f in fields}
    if len(growers) == 1 and (grower := growers.pop()):
        title = f"{grower} · {title}"
    return Chapter(title, [Section("", blocks), *comments])


def _comments(study: Study) -> list[Section]:
    words = standing_words(study, "comments")
    return [Section(tr("Comments"), [Paragraph(words)])] if words else []


def _recommendation(advice: ClientAdvice) -> list[Section]:
    banner = [Banner(advice.headline, advice.verdict, advice.tone)] if advice.overruled else []
    section = Section(advice.signature, [*banner, Paragraph(advice.recommended)])
    return [section] if advice.recommendation else []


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
