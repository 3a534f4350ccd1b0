"""Which of a study's seasons make up a trial, and which treatment each one had."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.cache import cached
from aphidsim.records.samples import TREATMENT, is_stated
from aphidsim.records.season import Season
from aphidsim.records.view import JOINER, samples_in_use
from aphidsim.study.study import Study


@dataclass(frozen=True)
class Entry:
    """A season in a trial. `place` is what its name holds besides the treatment."""

    season: Season
    treatment: str
    place: str = ""


@dataclass(frozen=True)
class Design:
    """Treatments at one place in one season.

    It is `declared` if a column names the treatments; if not, each series stands for one.
    With `fields_are_plots`, a treatment has several fields, and each is one plot.
    """

    entries: tuple[Entry, ...]
    declared: bool = False
    place: str = ""
    fields_are_plots: bool = False

    @property
    def seasons(self) -> list[Season]:
        return [entry.season for entry in self.entries]

    @property
    def treatments(self) -> list[str]:
        return list(dict.fromkeys(entry.treatment for entry in self.entries))

    @property
    def name(self) -> str:
        return JOINER.join(filter(None, (self.place, self.entries[0].season.season)))


def declared_designs(study: Study) -> list[Design]:
    return cached(study.survey, declared_designs.__name__, None, lambda: _declared(study))


def designs_among(study: Study, seasons: Sequence[Season]) -> list[Design]:
    """The trials that these seasons are in. If there is none, they are compared as they are."""
    wanted = set(seasons)
    if trials := [d for d in declared_designs(study) if not wanted.isdisjoint(d.seasons)]:
        return trials
    entries = [Entry(season, season.site or season.name) for season in seasons]
    designs = (Design(tuple(group)) for group in _by_season(entries))
    return [design for design in designs if len(design.treatments) > 1]


def _by_season(entries: Sequence[Entry]) -> list[list[Entry]]:
    groups = defaultdict[object, list[Entry]](list)
    for entry in entries:
        if not (season := entry.season).archived:
            groups[season.season, season.unit_label, season.day_zero is None].append(entry)
    return list(groups.values())


def _declared(study: Study) -> list[Design]:
    entries = [entry for season in study.survey.seasons if (entry := _entry(study, season))]
    designs = []
    for group in _by_season(entries):
        places = defaultdict[str, list[Entry]](list)
        for entry in group:
            places[entry.place].append(entry)
        if len(places) < len(group):
            designs += [Design(tuple(there), True, place) for place, there in places.items()]
        else:
            design = Design(tuple(group), True)
            designs.append(replace(design, fields_are_plots=len(design.treatments) < len(group)))
    return [design for design in designs if len(design.treatments) > 1]


def _entry(study: Study, season: Season) -> Entry | None:
    if season.season_id not in study.records:
        return None
    samples = samples_in_use(study.records.season(season.season_id))
    if TREATMENT not in samples.columns or not (stated := is_stated(samples[TREATMENT])).any():
        return None
    row = int(np.argmax(stated))
    treatment, site = samples[TREATMENT][row], samples["site"][row] or ""
    factors, parts = treatment.split(JOINER), site.split(JOINER)
    if not set(factors) <= set(parts):
        # One that changes within a field is a log of sprays.
        return Entry(season, treatment, site) if len(samples.distinct(TREATMENT)) == 1 else None
    for factor in filter(parts.__contains__, factors):
        parts.remove(factor)
    # The field's own name, since the user may have changed it.
    name = (study.records.field(season.field_id).name or treatment).split(JOINER)
    for part in filter(name.__contains__, parts):
        name.remove(part)
    place = JOINER.join(filter(None, (season.field.grower, *parts)))
    return Entry(season, JOINER.join(name) or treatment, place)
