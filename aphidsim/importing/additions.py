"""What a further file would add to each field: visits that are new, equal or in conflict."""

from dataclasses import dataclass

import numpy as np

from aphidsim.records.in_use import candidates, disagreements
from aphidsim.records.records import Records
from aphidsim.records.samples import IMPORT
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
        for season in (s for s in field.seasons if import_id in s.samples[IMPORT]):
            usable, waiting = candidates(season, after.forms)
            earlier = (
                candidates(before.season(season.id), before.forms)[0]
                if season.id in before
                else None
            )
            known = set(earlier.time[np.isfinite(earlier["aphids"])].tolist()) if earlier else set()
            times = set(season.samples.time[season.samples[IMPORT] == import_id].tolist())
            unsettled = times & {
                *(each.time for each in disagreements(usable)),
                *waiting.time.tolist(),
            }
            tally += len(times - known - unsettled), len(times & known - unsettled), len(unsettled)
        if tally.any():
            listed.append(Addition(labels[field.id], field.id not in before, *tally.tolist()))
    return listed
