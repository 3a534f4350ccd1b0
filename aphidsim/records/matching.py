"""Which field a name in a file stands for, and which stored sample one of its rows is."""

import functools
import itertools
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Ints
from aphidsim.records.records import Field, Records
from aphidsim.records.samples import IMPORT, PLOT, REPLICATE, TYPED, Samples, Value
from aphidsim.spelling import folded

# A field's name and its grower's, whatever their case and spacing.
Key = tuple[str, str]
# The time and the count of each of a field's rows.
_Visits = set[tuple[float, float]]
_Offer = tuple[tuple[float, ...], Key]
_COMPARED = ("aphids", "enemies", "crop_stage", "infested")
_NEARLY_ALL = 0.75


@dataclass(frozen=True)
class Matches:
    """`ids` are of the fields that a file's names stand for. `renamed` gives a name's old form.

    `exchanged` pairs a field with a name that now has its counts, though that was no rename.
    """

    ids: dict[Key, int]
    renamed: dict[Key, Key]
    exchanged: list[tuple[int, Key]]


@functools.lru_cache(maxsize=2**14)
def name_key(name: Value) -> str:
    return "".join(folded(str(name or "")).split()).rstrip(".。")


def key_of(field: Field) -> Key:
    if key_of not in field.kept:
        field.kept[key_of] = name_key(field.name), name_key(field.detail("grower"))
    return field.kept[key_of]


def by_name(samples: Samples) -> dict[Key, Samples]:
    sites, growers = samples["site"], samples["grower"]
    # A field's rows mostly stand together.
    changes = np.flatnonzero((sites[1:] != sites[:-1]) | (growers[1:] != growers[:-1])) + 1
    keyed: dict[Key, list[int]] = {}
    for start, end in itertools.pairwise([0, *changes.tolist(), len(samples)] if samples else ()):
        key = name_key(sites[start]), name_key(growers[start])
        keyed.setdefault(key, []).extend(range(start, end))
    if len(keyed) == 1:
        return dict.fromkeys(keyed, samples)
    return {key: samples.taken(np.array(rows)) for key, rows in keyed.items()}


def fields_for(records: Records, import_id: int, incoming: Mapping[Key, Samples]) -> Matches:
    owners, before = dict[Key, int](), dict[Key, _Visits]()
    for field in records.fields:
        for key, rows in by_name(field.rows_from(import_id)).items():
            owners[key], before[key] = field.id, _visits(rows)
    now = {key: _visits(rows) for key, rows in incoming.items()} if before else {}
    steady = {k for k in before.keys() & now.keys() if 2 * len(before[k] & now[k]) > len(before[k])}
    moves = _moves(
        *({k: own for k, own in each.items() if k not in steady} for each in (before, now))
    )
    # Release 1.1 put the grower before or after a name that two fields had.
    gone = {key[0]: key for key in before if key not in now}
    labels = {"·".join(parts): key for key in now for parts in (key, key[::-1])}
    moves |= {key: gone[label] for label, key in labels.items() if label in gone}
    renamed = {new: old for new, old in moves.items() if old not in now and new not in before}
    ids = {key: owners[old] for key in incoming if (old := renamed.get(key, key)) in owners}
    ids |= _namesakes(records.fields, [key for key in incoming if key not in ids], {*ids.values()})
    exchanged = [(owners[old], new) for new, old in moves.items() if new not in renamed]
    return Matches(ids, renamed, exchanged)


def _visits(rows: Samples) -> _Visits:
    counted = np.isfinite(rows["aphids"])
    return set(zip(rows.time[counted].tolist(), rows["aphids"][counted].tolist(), strict=True))


def _moves(before: Mapping[Key, _Visits], now: Mapping[Key, _Visits]) -> dict[Key, Key]:
    """The old name of each one that has most of its dates and counts, if no other has too."""
    holders = defaultdict[tuple[float, float], list[Key]](list)
    for key, visits in now.items():
        for visit in visits:
            holders[visit].append(key)
    claims = defaultdict[Key, list[_Offer]](list)
    for old, visits in before.items():
        offers = []
        # Fields that are counted on the same days may all be at 0, which tells nothing.
        telling = any(count for _, count in visits)
        for new, number in Counter(k for visit in visits for k in holders.get(visit, ())).items():
            if 2 * number <= len(visits):
                continue
            same_name = old[0] == new[0]
            if old[1] and new[1] and old[1] != new[1]:
                # A grower's name may have been mended, but so little could be another's field.
                is_likely = same_name and telling
            else:
                is_likely = same_name or telling or len(before) == len(now) == 1
            offers += [((number / len(visits), same_name, old[1] == new[1]), new)] * is_likely
        if best := _clear_best(offers):
            claims[best[1]].append((best[0], old))
    return {new: best[1] for new, offers in claims.items() if (best := _clear_best(offers))}


def _clear_best(offers: Sequence[_Offer]) -> _Offer | None:
    ranked = sorted(offers, reverse=True)
    return None if not ranked or (ranked[1:] and ranked[1][0] == ranked[0][0]) else ranked[0]


def _namesakes(fields: Sequence[Field], keys: Sequence[Key], taken: set[int]) -> dict[Key, int]:
    """Two stated growers are two fields. Where one is not stated, the name must be the only one.

    A field that the file has `taken` under another name is known only by the user's own for it.
    """
    growers_of = defaultdict[str, dict[int, set[str]]](dict)
    in_use = {key_of(field) for field in fields if keys}
    for field in fields if keys else ():
        field_key = key_of(field)
        in_files = (s.samples.taken(s.samples[IMPORT] != TYPED) for s in field.seasons)
        written = [] if field.id in taken else [key for rows in in_files for key in by_name(rows)]
        # A name that has passed to another field of that grower is the other's.
        written = [
            key for key in written if key[0] == field_key[0] or (key[0], field_key[1]) not in in_use
        ]
        for name, grower in (field_key, *written):
            growers_of[name].setdefault(field.id, set()).update(
                filter(None, (grower, field_key[1]))
            )
    times, matches = Counter(name for name, _ in keys), {}
    for name, grower in keys:
        known = growers_of[name]
        offers = [each for each, growers in known.items() if grower in growers]
        if not offers and len(known) == times[name] == 1:
            offers = [each for each, growers in known.items() if not (grower and growers)]
        if len(offers) == 1:
            matches[name, grower] = offers[0]
    return matches


def have_same_counts(old: Samples, new: Samples) -> bool:
    """Whether nearly all of the old rows' counts are there again, on whatever dates."""
    before, after = (
        Counter(each.taken(np.isfinite(each["aphids"])).tuples("site", "aphids"))
        for each in (old, new)
    )
    return (before & after).total() > _NEARLY_ALL * before.total()


def matched_rows(old: Samples, edited: Samples, is_edited: Sequence[bool], new: Samples) -> Ints:
    """For each old row its place among the new ones, or -1. `edited` is `old` with its edits.

    Rows are known by their time and replicate; among equals by their values, and then by order.
    """
    matches, free = np.full(len(old), -1), set(range(len(new)))

    def match(keys_of: Callable[[Samples], list[Hashable]], rows: Samples, *wanted: bool) -> None:
        left = [row for row in np.flatnonzero(matches < 0).tolist() if is_edited[row] in wanted]
        if not left or not free:
            return
        waiting = defaultdict[Hashable, deque[int]](deque)
        new_keys, keys = keys_of(new), keys_of(rows)
        for place in sorted(free):
            waiting[new_keys[place]].append(place)
        for row in left:
            if waiting[keys[row]]:
                matches[row] = place = waiting[keys[row]].popleft()
                free.remove(place)

    # Unedited rows go first, so that a twin that the file has mended is found to be the edited one.
    match(_with_values, old, False)
    match(_with_values, old, True)
    match(_with_values, edited, True)
    match(_places, old, False, True)
    match(_places, edited, True)
    return matches


def _places(rows: Samples) -> list[Hashable]:
    labels = np.where(np.isnan(rows["date"]), rows["season"], "").tolist()
    return list(zip(rows.time.tolist(), labels, rows.tuples(REPLICATE, PLOT), strict=True))


def _with_values(rows: Samples) -> list[Hashable]:
    values = np.nan_to_num([rows[name] for name in _COMPARED], nan=-1).round(8).T.tolist()
    return list(zip(_places(rows), map(tuple, values), strict=True))
