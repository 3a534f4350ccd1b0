"""A season's counts by species."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.species import SPECIES, UNNAMED, is_named, species_named
from aphidsim.records.crops import crop_named
from aphidsim.records.season import Season
from aphidsim.spelling import plain_words

_PREFIX = "species:"
_HOSTS = {name: set(species.hosts.split(", ")) - {""} for name, species in SPECIES.items()}
_CROPS_KNOWN = set().union(*_HOSTS.values())


def columns_of(season: Season) -> dict[str, Floats]:
    """The counts of each species or form, by the header that they were written under."""
    parts = (name for name in season.evidence if name.startswith(_PREFIX))
    return {name.removeprefix(_PREFIX): season.evidence[name] for name in parts}


def last_counts(season: Season) -> dict[str, float]:
    """Those of the last count, by header. A total that was typed alone has none."""
    rows = np.flatnonzero(season.counted)[-1:]
    last = ((header, counts[row]) for header, counts in columns_of(season).items() for row in rows)
    return {header: float(count) for header, count in last if np.isfinite(count)}


def last_seen(season: Season) -> list[str]:
    """The species that the last count may hold, beside those that it gives numbers for.

    They were noted in words or, if it is only a total, were there at the latest count by species.
    """
    rows = np.flatnonzero(season.counted).tolist()
    if not rows or not season.aphids[rows[-1]]:
        return []
    noted = re.split(r"[,;/+&，、；和]| and ", season.at("species_seen", rows[-1]) or "")
    names, columns = [name.strip() for name in noted], columns_of(season)
    divided = np.flatnonzero(season.counted * sum(own >= 0 for own in columns.values())).tolist()
    if divided and divided[-1] != rows[-1]:
        names += [header for header, own in columns.items() if own[divided[-1]] > 0]
    return [
        name
        for name in names
        if is_named(name) and species_named(name) != "green aphids"
        if not re.match("(?i)no |无(?![网翅])", name)
    ]


def summed(season: Season, headers: Collection[str]) -> Floats:
    """Missing at a visit that has none of them."""
    parts = np.array([counts for h, counts in columns_of(season).items() if h in headers])
    if not len(parts):
        return np.full(len(season), np.nan)
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def with_only(season: Season, headers: Collection[str]) -> Season:
    columns = {name: values for name, values in season.columns.items() if name != "aphids_sd"}
    return replace(season, columns=columns | {"aphids": summed(season, headers)})


def by_species(season: Season) -> dict[str, Floats]:
    """By scientific name, or by the header where that names none. Forms are added up."""
    headers: dict[str, list[str]] = {}
    for header in columns_of(season):
        headers.setdefault(species_named(header) or header, []).append(header)
    of_forms = all(re.search(terms.FORM, plain_words(n)) and not is_named(n) for n in headers)
    return {} if of_forms else {name: summed(season, own) for name, own in headers.items()}


def is_usual(header: str, crops: Iterable[str]) -> bool:
    """Whether a limit for all the aphids of these crops covers it."""
    if (name := species_named(header)) is None:
        return not is_named(header)
    kinds = {kind for kind in map(crop_named, crops) if kind}
    return bool(_HOSTS[name] & kinds if kinds and kinds <= _CROPS_KNOWN else _HOSTS[name])


def common_name(header: str) -> str:
    name = species_named(header)
    return tr(SPECIES[name].common_name) if name else tr(UNNAMED) if header == UNNAMED else header
