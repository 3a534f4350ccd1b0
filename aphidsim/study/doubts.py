"""A field's open doubts, as they stand on the study's day."""

import datetime

import numpy as np

from aphidsim import text
from aphidsim.cache import cached
from aphidsim.i18n import tr
from aphidsim.importing.doubts import doubts_of, lacking_measure
from aphidsim.records.problems import Doubt
from aphidsim.records.season import Season
from aphidsim.records.view import conflicts_in, labels_of
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import (
    applied_to,
    roles_with_threshold,
    shares_tested,
    threshold_for,
)
from aphidsim.study.thresholds.settings import AdviceSettings


def open_doubts(study: Study, season: Season) -> list[Doubt]:
    return doubts_on(study, season, study.today_in(season))


def doubts_on(study: Study, season: Season, today: float | None) -> list[Doubt]:
    applied = applied_to(study.setting(AdviceSettings), season)
    if applied is None:
        return doubts_of(season, today)
    stages = season.values("crop_stage")
    threshold = threshold_for(applied, season, None if stages is None else float(np.nanmax(stages)))
    preset, count = applied.preset, threshold.value if threshold else None
    found = doubts_of(season, today, preset.last_stage, shares_tested(preset), count)
    if any(doubt.kind == "last-count" for doubt in found):
        return found
    return [*lacking_measure(season, roles_with_threshold(applied, season)), *found]


def all_doubts(study: Study) -> list[tuple[Season, Doubt]]:
    """Each once, though it may bear on several seasons."""

    def find() -> list[tuple[Season, Doubt]]:
        found: dict[Doubt, Season] = {}
        for season in study.survey.seasons:
            for doubt in open_doubts(study, season):
                found.setdefault(doubt, season)
        return [(season, doubt) for doubt, season in found.items()]

    key = study.setting(AdviceSettings), study.as_of or datetime.date.today()
    return cached(study.survey, all_doubts, key, find)


def doubts_of_uncounted(study: Study) -> list[Doubt]:
    """The conflicts of fields that have no count in use, and so no season to carry them."""
    unseen = [c for c in conflicts_in(study.records) if not study.survey.of_field(c.field_id)]
    labels = labels_of(study.records) if unseen else {}
    return [Doubt("unplaced", conflict.text, site=labels[conflict.field_id]) for conflict in unseen]


def doubt_text(doubt: Doubt) -> str:
    """With the cell to check."""
    check = tr("Check {cell}.", cell=doubt.cells[0].inside_sentence) if doubt.cells else ""
    return text.paragraph([str(doubt), check])
