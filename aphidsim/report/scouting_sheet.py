"""This week's grid on paper, to carry round the fields."""

import math
from collections.abc import Sequence

from aphidsim.figures.spec import Cell, Table
from aphidsim.i18n import tr
from aphidsim.records.counts import next_form
from aphidsim.records.season import WEATHER_ROLES, Season
from aphidsim.report.compose import document_of
from aphidsim.report.document import Chapter, Document, Section
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import outlooks
from aphidsim.study.fields.rows import by_next_visit, field_name
from aphidsim.study.fields.week import labelled, seasons_to_count
from aphidsim.study.study import Study


def scouting_sheet(study: Study, seasons: Sequence[Season]) -> Document:
    seasons = seasons_to_count(study, seasons)
    fields, records = by_next_visit(outlooks(study, seasons, "action")), study.records
    # Fields that are counted in different ways get a table each.
    tables: dict[tuple[str, tuple[str, ...]], list[list[Cell]]] = {}
    units = {found.source.unit_label for found in fields}
    for found in fields:
        boxes = labelled(*next_form(records, records.season(found.source.season_id))).items()
        headers = tuple(label for (_, label), box in boxes if box.role not in WEATHER_ROLES)
        due, unit = _due(found), found.source.unit_label if len(units) > 1 else ""
        tables.setdefault((unit, headers), []).append(
            [field_name(found.source), due, "", *[""] * len(headers)]
        )
    blocks = [
        Table(unit, [tr("Field"), tr("Next visit"), tr("Date"), *headers], rows, to_fill=True)
        for (unit, headers), rows in tables.items()
    ]
    chapter = Chapter(tr("In order of next visit"), [Section("", blocks)])
    return document_of(study, [chapter], tr("Scouting sheet"))


def _due(outlook: Outlook) -> str:
    day = outlook.advice.visit_day
    return (
        "" if day is None or outlook.finished else outlook.season.when(math.floor(day), year=False)
    )
