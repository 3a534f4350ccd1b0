"""What a further file would add to each field: visits that are new, equal or in conflict."""

from dataclasses import dataclass

import numpy as np

from aphidsim.records.in_use import candidates, disagreements
from aphidsim.records.records import Records
from aphidsim.records.samples import IMPORT, NO_SAMPLES, TYPED
from aphidsim.records.view import labels_of


@dataclass(frozen=True)
class Addition:
    name: str | None
    is_new_field: bool
    new: int
    equal: int
    in_conflict: int


def additions(before: Records, after: Records, import_id: int) -> list[Addition]:
    labels, listed = labels_of(after), []
    for field in after.fields:
        tally = np.zeros(3, int)
        for season in (s for s in field.seasons if import_id in s.imports):
            usable, waiting = candidates(season, after.forms)
            earlier = usable.taken((usable[IMPORT] != import_id) & np.isfinite(usable["aphids"]))
            known = {*earlier.time.tolist(), *_typed_visits(before, season.id)}
            own = season.samples.of_import(import_id)
            times = set(own.time[np.isfinite(own["aphids"])].tolist())
            differing = (each.time for each in disagreements(usable))
            unsettled = times & {*differing, *waiting.time.tolist()}
            tally += len(times - known - unsettled), len(times & known - unsettled), len(unsettled)
        if tally.any():
            listed.append(Addition(labels[field.id], field.id not in before, *tally.tolist()))
    return listed


def _typed_visits(records: Records, season_id: int) -> list[float]:
    """Those that the file has too are typed no longer."""
    typed = (
        records.season(season_id).samples.of_import(TYPED) if season_id in records else NO_SAMPLES
    )
    return typed.time[np.isfinite(typed["aphids"])].tolist()
