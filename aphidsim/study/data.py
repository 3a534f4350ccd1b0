"""What the open data amount to, in sentences."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.records.season import Season
from aphidsim.study.study import Settings, Study


@dataclass(frozen=True)
class DataSettings(Settings, key="data"):
    log_scale: bool = False


def data_warnings(season: Season) -> list[str]:
    warnings = []
    if season.unit is None:
        warnings.append(
            tr(
                "The unit of the counts is not stated. Choose it on the left, so that a "
                "threshold can apply."
            )
        )
    joined = [season.columns[role] for role in season.joined_roles]
    if joined and np.isnan(joined).all():
        warnings.append(tr("The daily weather does not cover this season."))
    elif joined and np.isnan(joined)[:, 1:].any():
        warnings.append(tr("Some counts lack weather. The import notes say where the gaps are."))
    return warnings


def season_sentence(season: Season) -> str:
    days, counts = season.day[season.counted], season.aphids[season.counted]
    if not len(days):
        return tr("{name} has no count yet.", name=season.name)
    return trn(
        "{name} has {n} count, of {peak} on {last}.",
        "{name} has {n} counts from {first} to {last}. The highest is {peak}, on {when}.",
        len(days),
        name=season.name,
        first=season.when(days[0]),
        last=season.when(days[-1]),
        peak=text.number(counts.max()),
        when=season.when(days[counts.argmax()], year=False),
    )


def unfinished_note(study: Study) -> str:
    if study.draft is None:
        return ""
    return tr(
        "The study has corrections that are not in use yet, since other cells still cannot be "
        "read. Finish them on the Data tab."
    )


def unfinished_rows_warning(study: Study, seasons: Sequence[Season] | None = None) -> str:
    chosen = study.survey.seasons if seasons is None else seasons
    fields = {s.field_id: s.site for s in chosen if s.field_id in study.records}
    names = [
        name or tr("Field")
        for field_id, name in fields.items()
        if any(season.unfinished for season in study.records.field(field_id).seasons)
    ]
    sentence = tr("This week's row is unfinished, and not in the advice, for: {names}.")
    return sentence.format(names=text.listed(names)) if names else ""
