"""The samples of a season that count: with the user's edits, and one source for each value."""

import datetime
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from aphidsim.arrays import Ints
from aphidsim.records.forms import GROWTH_ROLES, MODEL_ROLES, Form
from aphidsim.records.records import Edit, SeasonRecord
from aphidsim.records.samples import (
    FORM,
    IMPORT,
    STATE,
    TYPED,
    Samples,
    State,
    Value,
    is_same,
    is_stated,
)
from aphidsim.records.season import EVENT_ROLES, WEATHER_ROLES
from aphidsim.records.units import in_unit_of

# Each of these comes from one source, along with the columns that begin so.
_MEASURED = {
    "aphids": ("aphids", "species:", "replicates", "sample_size", "effort_", "unreadable_cell"),
    "infested": ("infested", "unreadable_share"),
    "tally": ("tally",),
    "enemies": ("enemies",),
    "crop_stage": ("crop_stage", "stage_"),
}
_CONDITIONS = {role: (role,) for role in (*WEATHER_ROLES, *MODEL_ROLES, *GROWTH_ROLES)}
_WORDS = (*EVENT_ROLES, "spray_note")
_LAST = 1e12
_JUST_AFTER = 0.5


@dataclass(frozen=True)
class Disagreement:
    """Two sources' values of `role` for one visit. The first is in use."""

    time: float
    role: str
    values: tuple[float, float]
    rows: tuple[Samples, Samples]


def clashes(edit: Edit, samples: Samples) -> bool:
    """Whether the file has changed under the edit, which is then not in use."""
    assert edit.sample
    return not is_same(samples.value(edit.column, samples.row_of(edit.sample)), edit.was)


def edited(season: SeasonRecord, forms: Sequence[Form]) -> Samples:
    """Every sample, row for row, in its own unit."""
    samples = season.samples
    for edit in season.edits:
        if edit.sample and not clashes(edit, season.samples):
            row = samples.row_of(edit.sample)
            samples = with_row_changed(samples, row, dict(edit.values), forms)
    return samples


def with_row_changed(
    samples: Samples, row: int, values: Mapping[str, Value], forms: Sequence[Form]
) -> Samples:
    """With all that follows from the new values."""
    samples = samples.with_values(row, values)
    if values.keys() <= {STATE}:
        return samples
    form = forms[int(samples[FORM][row])]
    following = {name: derived[0] for name, derived in form.derived(samples.taken([row])).items()}
    species = {name: np.nan for name in samples.columns if name.startswith("species:")}
    if "aphids" in values:
        following |= species
    elif "aphids" in following and not is_same(following["aphids"], samples["aphids"][row]):
        following = species | following
    if "enemies" in values:
        following |= {name: np.nan for name in samples.columns if name.startswith("enemies:")}
    if "date" in values:
        following["day"] = np.nan
    samples = samples.with_values(row, following)
    mended = {"unreadable_cell": ["aphids"], "unreadable_share_cell": ["infested", "tally"]}
    typed_in = {box.role for box in form.boxes if box.column in values}
    for mark, roles in mended.items():
        bears_on = typed_in & {*roles, "effort", "sample_size"}
        if bears_on and mark in samples.columns and any(samples[r][row] >= 0 for r in roles):
            samples = samples.with_values(row, {mark: None})
    return samples


def candidates(season: SeasonRecord, forms: Sequence[Form]) -> tuple[Samples, Samples]:
    """Those that may count, in the season's unit; and those that await the user's word."""
    samples = edited(season, forms)
    if not any(samples[STATE].tolist()):
        return in_unit_of(season, samples)
    waiting = samples.taken(samples[STATE] == State.WAITING)
    usable, strangers = in_unit_of(season, samples.taken(samples[STATE] < State.REMOVED))
    return usable, Samples.joined([waiting, strangers])


def in_use(season: SeasonRecord, forms: Sequence[Form]) -> Samples:
    samples = candidates(season, forms)[0]
    if (sources := _sources(samples)) is None:
        return _with_events(season, samples) if season.events else samples
    visit = np.unique(samples.time, return_inverse=True)[1]
    for role, starts in (_MEASURED | _CONDITIONS).items():
        if (having := np.isfinite(samples[role])).any():
            first = np.full(len(samples), np.inf)
            np.minimum.at(first, visit[having], sources[having])
            others = np.isfinite(first[visit]) & (sources != first[visit])
            names = [name for name in samples.columns if name.startswith(starts)]
            samples = samples.with_values(others, dict.fromkeys(names))
    return _with_events(season, samples)


def disagreements(samples: Samples) -> Iterator[Disagreement]:
    """At most one for each visit."""
    for visit in _shared_visits(samples.taken(samples[STATE] == State.USUAL)):
        for role in _MEASURED:
            rivals = [source for source in visit if role in source.means]
            values = [source.means[role] for source in rivals]
            if other := next((at for at, v in enumerate(values) if not is_same(v, values[0])), 0):
                rows = rivals[0].samples, rivals[other].samples
                yield Disagreement(float(rows[0].time[0]), role, (values[0], values[other]), rows)
                break


def repeats(samples: Samples) -> Iterator[Samples]:
    """The typed rows of a visit that say nothing but what a file says of it too."""
    for first, *others in _shared_visits(samples):
        for source in others:
            if all(is_same(mean, first.means.get(role)) for role, mean in source.means.items()):
                ours, theirs = source.samples, first.samples
                words = (ours.distinct(n) - {"no"} <= theirs.distinct(n) for n in _WORDS)
                yield from [ours] if ours[IMPORT][0] == TYPED and all(words) else []


@dataclass(frozen=True)
class _Source:
    """What one file, or the user, has for a visit: its `rows` among all, and their `means`."""

    among: Samples
    rows: Ints
    means: dict[str, float]

    @property
    def samples(self) -> Samples:
        return self.among.taken(self.rows)


def _sources(samples: Samples) -> Ints | None:
    """A number for each visit and source, the oldest file first. None if no visit has two."""
    origin, state = samples[IMPORT], samples[STATE]
    if len({*origin.tolist()}) < 2 and not any(state.tolist()):
        return None
    rank = np.where(origin, origin, _LAST) + state * 2 * _LAST
    # Complex numbers sort by their real part first.
    pairs, sources = np.unique(samples.time + 1j * rank, return_inverse=True)
    return sources if (np.diff(pairs.real) == 0).any() else None


def _shared_visits(samples: Samples) -> Iterator[list[_Source]]:
    if (sources := _sources(samples)) is None:
        return
    means: list[dict[str, float]] = [{} for _ in range(sources.max() + 1)]
    for role in (role for role in (*_MEASURED, *_CONDITIONS) if role in samples.columns):
        known = np.isfinite(samples[role])
        number, total = (
            np.bincount(sources[known]),
            np.bincount(sources[known], samples[role][known]),
        )
        for source in np.flatnonzero(number).tolist():
            means[source][role] = float(total[source] / number[source])
    rows = np.split(np.argsort(sources, kind="stable"), np.cumsum(np.bincount(sources))[:-1])
    every = map(partial(_Source, samples), rows, means)
    for _, of_visit in itertools.groupby(every, lambda source: samples.time[source.rows[0]]):
        if len(visit := list(of_visit)) > 1:
            yield visit


def _with_events(season: SeasonRecord, samples: Samples) -> Samples:
    """A season shows a spray or cut in a row, and a visit has room for the date of only one."""
    rows, notes = [], dict[tuple[str, float], dict[str, None]]()
    for event in (event for event in season.events if event.role in EVENT_ROLES):
        notes.setdefault((event.role, event.time), {})[event.note] = None
    for (role, time), said in notes.items():
        note = {"spray_note": "; ".join(filter(None, said)) or None} if role == "sprayed" else {}
        if season.dated:
            rows.append(Samples.one({"date": time, role: _iso(time), **note}))
        else:
            # With no date of its own, it would be taken to come before its row's count.
            time += _JUST_AFTER * (time in samples.time[np.isfinite(samples["aphids"])])
            rows.append(Samples.one({"day": time, role: "yes", **note}))
    samples = Samples.joined([samples, *rows])
    for role in EVENT_ROLES:
        while (row := _crowded_out(samples, role)) is not None:
            moved = {name: samples.value(name, row) for name in (role, "spray_note")}
            moved = moved if role == "sprayed" else {role: moved[role]}
            date = datetime.date.fromisoformat(str(moved[role]))
            own_row = Samples.one({"date": float(date.toordinal()), **moved})
            samples = Samples.joined([samples.with_values(row, dict.fromkeys(moved)), own_row])
    return samples


def _crowded_out(samples: Samples, role: str) -> int | None:
    """A row that dates an event on another day, in a visit that dates a second one."""
    marks, dates = samples[role], samples["date"]
    dated = is_stated(marks) & (marks != "yes") & (marks != "no") & np.isfinite(dates)
    for row in np.flatnonzero(dated).tolist():
        if marks[row] != _iso(dates[row]) and len({*marks[dated & (dates == dates[row])]}) > 1:
            return row
    return None


def _iso(ordinal: float) -> str:
    return datetime.date.fromordinal(int(ordinal)).isoformat()
