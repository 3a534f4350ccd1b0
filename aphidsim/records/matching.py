"""Which field a name in a file stands for, and which stored sample one of its rows is."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np

from aphidsim.arrays import Ints
from aphidsim.records.records import Field, Records
from aphidsim.records.samples import IMPORT, REPLICATE, Samples
from aphidsim.spelling import folded

# A field's name and its grower's, whatever their case and spacing.
Key = tuple[str, str]
_COMPARED = ("aphids", "enemies", "crop_stage", "infested")


def name_key(name: object) -> str:
    return "".join(folded(str(name or "")).split()).rstrip(".。")


def by_name(samples: Samples) -> dict[Key, Samples]:
    rows: dict[tuple[object, object], list[int]] = {}
    for row, pair in enumerate(
        zip(samples["site"].tolist(), samples["grower"].tolist(), strict=True)
    ):
        rows.setdefault(pair, []).append(row)
    keyed: dict[Key, list[int]] = {}
    for (site, grower), own in rows.items():
        keyed.setdefault((name_key(site), name_key(grower)), []).extend(own)
    if len(keyed) == 1:
        return dict.fromkeys(keyed, samples)
    return {key: samples.taken(np.sort(own)) for key, own in keyed.items()}


def rows_from(field: Field, import_id: int) -> Samples:
    return Samples.joined([s.samples.taken(s.samples[IMPORT] == import_id) for s in field.seasons])


def fields_for(
    records: Records, import_id: int, incoming: Mapping[Key, Samples]
) -> tuple[dict[Key, Field], dict[Key, Samples]]:
    """The field of each name that has one; and, for a name that was mended, its rows before."""
    before = {
        key: (field, rows)
        for field in records.fields
        for key, rows in by_name(rows_from(field, import_id)).items()
    }
    fields = {key: before[key][0] for key in incoming if key in before}
    gone = {key: rows for key, (_, rows) in before.items() if key not in incoming}
    come = {key: rows for key, rows in incoming.items() if key not in before}
    renamed = _renames(gone, come)
    fields |= {new: before[old][0] for new, old in renamed.items()}
    # Two names that one file keeps apart are two fields.
    taken = {field.id for field in fields.values()}
    others = [field for field in records.fields if field.id not in taken]
    fields |= _namesakes(others, [key for key in come if key not in renamed])
    return fields, {new: gone[old] for new, old in renamed.items()}


def _renames(gone: Mapping[Key, Samples], come: Mapping[Key, Samples]) -> dict[Key, Key]:
    """The old name of each new one that has most of its dates and counts, if no other has too."""
    holders = defaultdict[tuple[float, float], list[Key]](list)
    for key, rows in come.items() if gone else ():
        for visit in _visits(rows):
            holders[visit].append(key)
    claims = defaultdict[Key, list[tuple[tuple[float, ...], Key]]](list)
    for old, rows in gone.items():
        visits = _visits(rows)
        agreeing = Counter(new for visit in visits for new in holders.get(visit, ()))
        # Fields that are counted on the same days may all be at 0, which tells nothing.
        telling = any(count for _, count in visits) or len(gone) == len(come) == 1
        offers = [
            ((number / len(visits), old[0] == new[0], old[1] == new[1]), new)
            for new, number in agreeing.items()
            if 2 * number > len(visits) and (telling or old[0] == new[0])
        ]
        if best := _clear_best(offers):
            claims[best[1]].append((best[0], old))
    return {new: best[1] for new, offers in claims.items() if (best := _clear_best(offers))}


def _clear_best(
    offers: Sequence[tuple[tuple[float, ...], Key]],
) -> tuple[tuple[float, ...], Key] | None:
    ranked = sorted(offers, reverse=True)
    return None if not ranked or (ranked[1:] and ranked[1][0] == ranked[0][0]) else ranked[0]


def _visits(rows: Samples) -> set[tuple[float, float]]:
    counted = np.isfinite(rows["aphids"])
    return set(zip(rows.time[counted].tolist(), rows["aphids"][counted].tolist(), strict=True))


def _namesakes(fields: Sequence[Field], keys: Sequence[Key]) -> dict[Key, Field]:
    """Two stated growers are two fields. Where one is not stated, the name must be the only one."""
    known = defaultdict[str, dict[Field, set[str]]](dict)
    for field in fields if keys else ():
        own = (name_key(field.name), name_key(field.detail("grower")))
        for name, grower in (own, *(key for s in field.seasons for key in _raw_names(s.samples))):
            known[name].setdefault(field, set()).update(filter(None, (grower, own[1])))
    times, matches = Counter(name for name, _ in keys), {}
    for name, grower in keys:
        offers = [field for field, growers in known[name].items() if grower in growers]
        if not offers and len(known[name]) == times[name] == 1:
            offers = [field for field, growers in known[name].items() if not (grower and growers)]
        if len(offers) == 1:
            matches[name, grower] = offers[0]
    return matches


def _raw_names(samples: Samples) -> list[Key]:
    return list(by_name(samples.taken(samples[IMPORT] > 0)))


def matched_rows(old: Samples, edited: Samples, is_edited: Sequence[bool], new: Samples) -> Ints:
    """For each old row its place among the new ones, or -1. `edited` is `old` with its edits.

    Rows are known by their time and replicate; among equals by their values, and then by order.
    """
    matches, free = np.full(len(old), -1), set(range(len(new)))

    def match(
        keys_of: Callable[[Samples], list[Hashable]], rows: Samples, wanted: set[bool]
    ) -> None:
        left = [row for row in np.flatnonzero(matches < 0).tolist() if is_edited[row] in wanted]
        if left and free:
            waiting, new_keys, keys = (
                defaultdict[Hashable, deque[int]](deque),
                keys_of(new),
                keys_of(rows),
            )
            for place in sorted(free):
                waiting[new_keys[place]].append(place)
            for row in left:
                if waiting[keys[row]]:
                    matches[row] = place = waiting[keys[row]].popleft()
                    free.remove(place)

    # Unedited rows go first, so that a twin that the file has mended is found to be the edited one.
    match(_with_values, old, {False})
    match(_with_values, old, {True})
    match(_with_values, edited, {True})
    match(_places, old, {False, True})
    match(_places, edited, {True})
    return matches


def _places(rows: Samples) -> list[Hashable]:
    labels = np.where(np.isnan(rows["date"]), rows["season"], "").tolist()
    return list(zip(rows.time.tolist(), labels, rows[REPLICATE].tolist(), strict=True))


def _with_values(rows: Samples) -> list[Hashable]:
    values = np.nan_to_num([rows[name] for name in _COMPARED], nan=-1).round(8).T.tolist()
    return list(zip(_places(rows), map(tuple, values), strict=True))
