"""The report's account of the counts: what they are, and where from."""

from dataclasses import replace

from aphidsim.figures.data import counts_figure, season_table
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.records.services import SERVICES
from aphidsim.report.document import Block, KeyFigures, Paragraph, Section
from aphidsim.report.sections.common import About, remarks
from aphidsim.study.data import season_sentence
from aphidsim.study.doubts import doubt_text, open_doubts
from aphidsim.study.study import Study

_MOST_ROWS = 25
ABOUT = About(
    question=msg("What was counted?"),
)


def section(study: Study, season: Season | None) -> Section | None:
    if season is None:
        return None
    blocks: list[Block] = [Paragraph(season_sentence(season), "lead")]
    if study.credit:
        blocks.append(Paragraph(study.credit, "note"))
    table = [replace(season_table(season), title=tr("Counts"))]
    is_short = len(season) <= _MOST_ROWS
    blocks += [
        KeyFigures([*_sources(study, season), (tr("Unit"), season.unit_label)]),
        *(table if is_short else [counts_figure(season)]),
        *remarks(map(doubt_text, open_doubts(study, season))),
    ]
    return Section(tr("Data"), blocks, [] if is_short else table)


def _sources(study: Study, season: Season) -> list[tuple[str, str]]:
    facts = [
        (tr("Source"), file.source.file.name) for file in study.records.imports_of(season.season_id)
    ]
    names = [file.source.file.name for file in study.records.stations_of(season.field_id)]
    names += [SERVICES[season.fetched.service].title] if season.fetched else []
    return facts + [(tr("Weather"), name) for name in names]
