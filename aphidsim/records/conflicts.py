"""What a merge could not settle, and the two ways to settle each. None is stored as such."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from aphidsim import text
from aphidsim.i18n import msg
from aphidsim.messages import Argument, Message, message, plural_message, term
from aphidsim.records import counts
from aphidsim.records.crops import same_crop
from aphidsim.records.forms import Form
from aphidsim.records.in_use import Disagreement, candidates, clashes, disagreements
from aphidsim.records.matching import name_key
from aphidsim.records.records import Edit, Field, Records, SeasonRecord
from aphidsim.records.roles import ROLES
from aphidsim.records.samples import FORM, ID, IMPORT, STATE, TYPED, Samples, State, Value, is_same
from aphidsim.records.units import with_strangers_as_typed

_MINE, _THEIRS = msg("Use mine"), msg("Use the file's")
_FORGET = msg("Forget it")
Operation = Callable[[Records], Records]


@dataclass(frozen=True)
class Conflict:
    """It is a doubt on its season or, with none, on all of its field's.

    Each of its `answers` has a label that is not yet translated.
    """

    field_id: int
    season_id: int | None
    text: Message
    answers: tuple[tuple[str, Operation], ...]
    time: float | None = None


def conflicts_of(field: Field, forms: Sequence[Form]) -> list[Conflict]:
    conflicts = [
        Conflict(field.id, None, said, ((_FORGET, partial(_forget_lost, field.id, said)),))
        for said in field.lost
    ]
    for owner in field.owners:
        conflicts += _of_details(field, owner)
    for season in field.seasons:
        origin = season.samples[IMPORT]
        if (
            season.edits
            or season.unfinished
            or season.samples[STATE].any()
            or (origin != origin[:1]).any()
            or TYPED in origin
        ):
            conflicts += (
                Conflict(field.id, season.id, *each) for each in _of_season(season, forms)
            )
    return conflicts


_Found = tuple[Message, tuple[tuple[str, Operation], ...], float | None]


def _of_details(field: Field, owner: Field | SeasonRecord) -> Iterator[Conflict]:
    for edit in owner.edits:
        now = owner.stated.get(edit.column)
        if edit.sample or edit.column in ("note", "area_unit") or now is None:
            continue
        if not any(_agree(edit.column, now, other) for other in (edit.was, edit.value)):
            said = message(
                "You typed “{mine}” for the {role}, and a file now has “{theirs}”.",
                role=term(ROLES[edit.column]),
                mine=_shown(edit.value),
                theirs=_shown(now),
            )
            yield Conflict(
                field.id, None if owner is field else owner.id, said, _answers(owner.id, edit, now)
            )


def _agree(role: str, stated: Value, other: Value) -> bool:
    if not isinstance(stated, str) or not isinstance(other, str):
        return is_same(stated, other)
    return same_crop(stated, other) if role == "crop" else name_key(stated) == name_key(other)


def _answers(owner_id: int, edit: Edit, now: Value) -> tuple[tuple[str, Operation], ...]:
    keep = partial(_replace_edit, owner_id, edit, replace(edit, was=now))
    return (_MINE, keep), (_THEIRS, partial(_replace_edit, owner_id, edit, None))


def _of_season(season: SeasonRecord, forms: Sequence[Form]) -> Iterator[_Found]:
    samples = season.samples
    for edit in season.edits:
        if edit.sample and clashes(edit, samples):
            yield _of_edit(season, edit, forms)
    if len(gone := samples.taken(samples[STATE] == State.GONE)):
        said = plural_message(
            "The row of {when} is no longer in the file. It is kept here until you decide.",
            "{n} rows, the last of {when}, are no longer in the file. They are kept here until "
            "you decide.",
            len(gone),
            when=moment(season, gone.time.max()),
        )
        answers = (
            (
                msg("Keep"),
                partial(_on_season, season.id, counts.as_typed, gone[ID].tolist(), forms),
            ),
            (
                msg("Remove"),
                partial(_on_season, season.id, counts.without_samples, gone[ID].tolist()),
            ),
        )
        yield said, answers, float(gone.time.max())
    usable, waiting = candidates(season, forms)
    for disagreement in disagreements(usable.taken(usable[STATE] != State.GONE)):
        yield _of_visit(season, disagreement)
    if len(waiting):
        yield _of_waiting(season, waiting)
    if season.unfinished:
        said = message("This week's row is not in use: it is unfinished, or cannot be read.")
        yield (
            said,
            ((_FORGET, partial(counts.set_unfinished, season_id=season.id, row=None)),),
            None,
        )


def _of_edit(season: SeasonRecord, edit: Edit, forms: Sequence[Form]) -> _Found:
    assert edit.sample
    samples, row = season.samples, season.samples.row_of(edit.sample)
    now, time = samples.value(edit.column, row), float(samples.time[row])
    box = next((b for b in forms[int(samples[FORM][row])].boxes if b.column == edit.column), None)
    about: dict[str, Argument] = {"when": moment(season, time), "theirs": _shown(now)}
    if edit.values[0][0] == STATE:
        said = message("You removed the count of {when}, and the file now has “{theirs}”.", **about)
    else:
        said = message(
            "You typed “{mine}” for {column} on {when}, and the file now has “{theirs}”.",
            mine=_shown(edit.value),
            column=f"“{box.header}”"
            if box and box.header
            else term(ROLES[box.role if box else edit.column]),
            **about,
        )
    return said, _answers(season.id, edit, now), time


def _of_visit(season: SeasonRecord, visit: Disagreement) -> _Found:
    first, second = visit.rows
    about: dict[str, Argument] = {
        "when": moment(season, visit.time),
        "role": term(ROLES[visit.role]),
        "theirs": _shown(visit.values[0]),
        "mine": _shown(visit.values[1]),
    }
    if second[IMPORT][0] == TYPED:
        said = message(
            "On {when}, you typed {mine} for {role}, and the file has {theirs}.", **about
        )
        labels = _MINE, _THEIRS
    else:
        said = message(
            "On {when}, one file has {theirs} for {role}, and a later one has {mine}.", **about
        )
        labels = msg("Use the later file's"), msg("Use the earlier file's")
    answers = (partial(_overrule, season.id, rows[ID].tolist()) for rows in (first, second))
    return said, tuple(zip(labels, answers, strict=True)), visit.time


def _of_waiting(season: SeasonRecord, waiting: Samples) -> _Found:
    time = float(waiting.time.max())
    said = plural_message(
        "The count of {count} on {when} is not in use: it may be in another unit, or of another "
        "field.",
        "{n} counts, the last of {count} on {when}, are not in use: they may be in another unit, "
        "or of another field.",
        len(waiting),
        count=_shown(waiting.value("aphids", int(waiting.time.argmax()))),
        when=moment(season, time),
    )
    ids = waiting[ID].tolist()
    answers = (
        (msg("Use as it is"), partial(_use, season.id, ids)),
        (_FORGET, partial(_remove, season.id, ids)),
    )
    return said, answers, time


def moment(season: SeasonRecord, time: float) -> Argument:
    if season.dated:
        return datetime.date.fromordinal(int(time))
    return message("day {day}", day=text.number(float(time)))


def _shown(value: Value) -> str:
    return text.number(value, 6) if isinstance(value, float) else value or text.MISSING


def _on_season(season_id: int, change: Callable[..., SeasonRecord], *arguments: object) -> Records:
    *own, records = arguments
    assert isinstance(records, Records)
    return records.with_seasons(change(records.season(season_id), *own))


def _forget_lost(field_id: int, said: Message, records: Records) -> Records:
    field = records.field(field_id)
    return records.with_fields(replace(field, lost=tuple(m for m in field.lost if m != said)))


def _replace_edit(owner_id: int, old: Edit, new: Edit | None, records: Records) -> Records:
    field = records.field(owner_id)
    owner = field if field.id == owner_id else records.season(owner_id)
    edits = tuple(filter(None, (new if edit == old else edit for edit in owner.edits)))
    if isinstance(owner, Field):
        return records.with_fields(replace(owner, edits=edits))
    return records.with_seasons(replace(owner, edits=edits))


def _overrule(season_id: int, sample_ids: list[int], records: Records) -> Records:
    """The rows stay, so that a spray or a stage that only they have is not lost."""
    for sample in sample_ids:
        records = counts.change_sample(
            records, season_id, int(sample), {STATE: float(State.OVERRULED)}
        )
    return records


def _use(season_id: int, sample_ids: list[int], records: Records) -> Records:
    season = records.season(season_id)
    rows = np.isin(season.samples[ID], sample_ids) & (season.samples[STATE] == State.WAITING)
    season = replace(season, samples=season.samples.with_values(rows, {STATE: State.USUAL}))
    return records.with_seasons(with_strangers_as_typed(season))


def _remove(season_id: int, sample_ids: list[int], records: Records) -> Records:
    for sample in sample_ids:
        records = counts.remove_sample(records, season_id, int(sample))
    return records
