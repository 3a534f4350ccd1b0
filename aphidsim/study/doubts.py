"""A field's open doubts, as they stand on the study's day."""

import datetime

from aphidsim import text
from aphidsim.cache import cached
from aphidsim.i18n import tr
from aphidsim.importing.doubts import doubts_of, lacking_measure
from aphidsim.messages import message
from aphidsim.records.crops import closeness, crop_named
from aphidsim.records.problems import Doubt
from aphidsim.records.season import Season
from aphidsim.records.view import conflicts_in, labels_of
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import Applied, applied_to, shares_tested
from aphidsim.study.thresholds.growth import last_stage_of
from aphidsim.study.thresholds.limits import thresholds_of
from aphidsim.study.thresholds.settings import AdviceSettings, Scope


def open_doubts(study: Study, season: Season) -> list[Doubt]:
    return doubts_on(study, season, study.today_in(season))


def doubts_on(study: Study, season: Season, today: float | None) -> list[Doubt]:
    applied = applied_to(study.setting(AdviceSettings), season)
    if applied is None:
        return doubts_of(season, today)
    preset, thresholds = applied.preset, thresholds_of(applied, season)
    last_stage = last_stage_of(preset, season.field.crop) if preset.scale == "stage" else None
    lowest = min((each.value for each in thresholds if each.role == "aphids"), default=None)
    doubts = doubts_of(season, today, last_stage, shares_tested(preset), lowest)
    doubts = [*_crop(applied, season), *doubts]
    if any(doubt.kind == "last-count" for doubt in doubts):
        return doubts
    deciding = dict.fromkeys(each.role for each in thresholds)
    return [*lacking_measure(season, list(deciding)), *doubts]


def _crop(applied: Applied, season: Season) -> list[Doubt]:
    """A preset that was chosen for all fields may not suit a crop that is not recognised."""
    crop = season.field.crop
    for_all = applied.scope == Scope() and applied.preset.crops and applied.own is None
    confirmed = season.confirmed & {("crop", ""), ("crop", crop)}
    if not crop or crop_named(crop) or not for_all or confirmed:
        return []
    if any(closeness(covered, crop) for covered in applied.preset.crops):
        return []
    said = message(
        "The crop “{crop}” is not recognised, so the preset may not suit it. Mend its name, or "
        "choose a preset for that crop.",
        crop=crop,
    )
    return [Doubt("crop", said, site=season.site, subject=crop)]


def all_doubts(study: Study) -> list[tuple[Season, Doubt]]:
    """Each once, though it may bear on several seasons."""

    def find() -> list[tuple[Season, Doubt]]:
        first_in: dict[Doubt, Season] = {}
        for season in study.survey.seasons:
            for doubt in open_doubts(study, season):
                first_in.setdefault(doubt, season)
        return [(season, doubt) for doubt, season in first_in.items()]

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
