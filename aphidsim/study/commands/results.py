"""A study's data and results in the form that the commands print as JSON."""

from collections.abc import Sequence
from typing import Any

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.models.advice.rule import Reason
from aphidsim.progress import stage
from aphidsim.records.season import Season
from aphidsim.study.data import unfinished_note, unfinished_rows_warning
from aphidsim.study.doubts import all_doubts, doubt_text, doubts_of_uncounted
from aphidsim.study.flags import flags, note_text
from aphidsim.study.jsonable import to_jsonable
from aphidsim.study.processes import map_in_processes
from aphidsim.study.species import by_species
from aphidsim.study.study import Study

_OF_FIELD = ("crop", "grower", "variety", "latitude", "longitude", "area", "emergence")


def reading(study: Study) -> dict[str, Any]:
    return _document(study, [_season(season) for season in study.survey.seasons])


def analysis(study: Study, seasons: Sequence[Season]) -> dict[str, Any]:
    # Imported here so that reading a file does not wait for the numerical libraries.
    from aphidsim.study.advice import outlook_json, outlooks

    with stage(0, 0.5):
        advised = {each.source: each for each in outlooks(study, seasons)}
    with stage(0.5, 1):
        fitted = map_in_processes(_with_previous, study, [(season,) for season in seasons])
    both = zip(seasons, fitted, strict=True)
    return _document(
        study,
        [described | outlook_json(study, advised[s], before) for s, (described, before) in both],
    )


def field_actions(study: Study, seasons: Sequence[Season]) -> dict[str, Any]:
    """A few lines of text for each current field, with nothing fitted."""
    from aphidsim.study.fields.client_advice import advice_for_clients
    from aphidsim.study.fields.week import seasons_to_count

    lines = []
    for advice in advice_for_clients(study, seasons_to_count(study, seasons), brief=True):
        # The adviser is told why there is no advice, as the grower is not.
        shown = advice.outlook.advice if advice.standing == "unknown" else advice
        settling = ["preset", "threshold"] if advice.outlook.ground == Reason.NO_THRESHOLD else []
        said = [
            tr("{name}: {text}", name=advice.season.name, text=shown.headline),
            text.paragraph([shown.verdict, flags(settling), shown.next_visit]),
            advice.signed,
            *(f"! {caution}" for caution in shown.cautions),
        ]
        lines.append("\n".join(filter(None, said)))
    return _document(study, []) | {"actions": lines}


def plans(study: Study) -> dict[str, Any]:
    from aphidsim.study.plan.export import plan_json

    seasons = study.survey.seasons
    planned = map_in_processes(plan_json, study, [(season,) for season in seasons])
    both = zip(seasons, planned, strict=True)
    return _document(study, [_season(season) | to_jsonable(plan) for season, plan in both])


def _with_previous(study: Study, season: Season) -> tuple[dict[str, Any], Any]:
    from aphidsim.study.advice.advice import previous_action

    return _fitted(study, season), previous_action(study, season)


def _fitted(study: Study, season: Season) -> dict[str, Any]:
    from aphidsim.study.fit import fit_json, models_json
    from aphidsim.study.swallowtail import controls_json, inferred_json

    results = {
        "fit": fit_json(study, season),
        "models": models_json(study, season),
        "controls": controls_json(study, season),
        "inferred": inferred_json(study, season),
    }
    return _season(season) | to_jsonable(results)


def _document(study: Study, seasons: list[dict[str, Any]]) -> dict[str, Any]:
    return {"seasons": seasons} | remarks(study)


def remarks(study: Study) -> dict[str, Any]:
    """The notes and doubts that go with every result."""
    changed = text.paragraph([tr("A file has changed since the study read it."), flags(["reload"])])
    warnings = [unfinished_note(study), unfinished_rows_warning(study)]
    warnings += [changed] if study.records.outdated else []
    notes = [*filter(None, [study.credit, *warnings]), *map(note_text, study.survey.notes)]
    doubts = [
        {
            "kind": d.kind,
            "text": doubt_text(d),
            "cells": [cell.reference for cell in d.cells],
            "site": d.site,
        }
        for d in (*(doubt for _, doubt in all_doubts(study)), *doubts_of_uncounted(study))
    ]
    return {"notes": notes, "doubts": doubts}


def _season(season: Season) -> dict[str, Any]:
    dates = [season.date_of(day) for day in season.day.tolist()] if season.day_zero else None
    described: dict[str, Any] = {
        "site": season.site,
        "season": season.season,
        "unit": season.unit,
        "date": dates,
    }
    described |= {"field_id": season.field_id, "season_id": season.season_id}
    field = {name: getattr(season.field, name) for name in _OF_FIELD}
    return to_jsonable(
        described | dict(season.columns) | {"species": by_species(season) or None, "field": field}
    )
