"""What a merge could not settle, and the two ways to settle each. None is stored as such."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from aphidsim import text
from aphidsim.i18n import msg
from aphidsim.messages import Argument, Message, message, plural_message, term
from aphidsim.records import counts
from aphidsim.records.crops import same_crop
from aphidsim.records.forms import Box, Form
from aphidsim.records.in_use import Disagreement, candidates, clashes, disagreements
from aphidsim.records.matching import name_key
from aphidsim.records.records import Edit, Field, Records, SeasonRecord
from aphidsim.records.roles import ROLES
from aphidsim.records.samples import FORM, ID, IMPORT, STATE, TYPED, Samples, State, Value, is_same
from aphidsim.records.units import unit_meant, units_stated, with_strangers_as_typed

_MINE, _THEIRS = msg("Use mine"), msg("Use the file's")
_FORGET = msg("Forget it")
Operation = Callable[[Records], Records]
# A conflict's text, answers and time.
_Found = tuple[Message, tuple[tuple[str, Operation], ...], float | None]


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
        conflicts += (Conflict(field.id, season.id, *each) for each in _of_season(season, forms))
    return conflicts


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
    any_set_aside = any(samples[STATE].tolist())
    if any_set_aside and State.GONE in samples[STATE]:
        yield _of_gone(season, forms)
    units = [unit_meant(season, *source) for source in units_stated(samples)]
    if units != [season.unit] or any_set_aside:
        usable, waiting = candidates(season, forms)
        yield from (_of_visit(season, visit, forms) for visit in disagreements(usable))
        yield from [_of_waiting(season, waiting, forms)] if len(waiting) else []
    if season.unfinished:
        said = message("This week's row is not in use: it is unfinished, or cannot be read.")
        yield said, ((_FORGET, _on_season(season, replace, unfinished=None)),), None


def _of_gone(season: SeasonRecord, forms: Sequence[Form]) -> _Found:
    gone = season.samples.taken(season.samples[STATE] == State.GONE)
    ids, time = gone[ID].tolist(), float(gone.time.max())
    said = plural_message(
        "The row of {when} is no longer in the file. It is kept here until you decide.",
        "{n} rows, the last of {when}, are no longer in the file. They are kept here until "
        "you decide.",
        len(gone),
        when=moment(season, time),
    )
    keep = _on_season(season, counts.as_typed, sample_ids=ids, forms=forms)
    remove = _on_season(season, counts.without_samples, sample_ids=ids)
    return said, ((msg("Keep"), keep), (msg("Remove"), remove)), time


def _of_edit(season: SeasonRecord, edit: Edit, forms: Sequence[Form]) -> _Found:
    assert edit.sample
    samples, row = season.samples, season.samples.row_of(edit.sample)
    now, time = samples.value(edit.column, row), float(samples.time[row])
    boxes = forms[int(samples[FORM][row])].boxes
    box = next((box for box in boxes if box.column == edit.column), Box(edit.column))
    about: dict[str, Argument] = {"when": moment(season, time), "theirs": _shown(now)}
    if edit.state:
        said = message("You removed the count of {when}, and the file now has “{theirs}”.", **about)
    else:
        said = message(
            "You typed “{mine}” for {column} on {when}, and the file now has “{theirs}”.",
            mine=_shown(edit.value),
            column=f"“{box.header}”" if box.header else term(ROLES[box.role]),
            **about,
        )
    return said, _answers(season.id, edit, now), time


def _of_visit(season: SeasonRecord, visit: Disagreement, forms: Sequence[Form]) -> _Found:
    about: dict[str, Argument] = {
        "when": moment(season, visit.time),
        "role": term(ROLES[visit.role]),
        "theirs": _shown(visit.values[0]),
        "mine": _shown(visit.values[1]),
    }
    if visit.rows[1][IMPORT][0] == TYPED:
        said = message(
            "On {when}, you typed {mine} for {role}, and the file has {theirs}.", **about
        )
        labels = _MINE, _THEIRS
    else:
        said = message(
            "On {when}, one file has {theirs} for {role}, and a later one has {mine}.", **about
        )
        labels = msg("Use the later file's"), msg("Use the earlier file's")
    # The rows stay, so that a spray or a stage that only they have is not lost.
    answers = (_setting_aside(season, rows, State.OVERRULED, forms) for rows in visit.rows)
    return said, tuple(zip(labels, answers, strict=True)), visit.time


def _of_waiting(season: SeasonRecord, waiting: Samples, forms: Sequence[Form]) -> _Found:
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
    forget = _setting_aside(season, waiting, State.REMOVED, forms)
    return said, ((msg("Use as it is"), _on_season(season, _all_in_use)), (_FORGET, forget)), time


def moment(season: SeasonRecord, time: float) -> Argument:
    if season.dated:
        return datetime.date.fromordinal(int(time))
    return message("day {day}", day=text.number(float(time)))


def _shown(value: Value) -> str:
    return text.number(value, 6) if isinstance(value, float) else value or text.MISSING


def _on_season(season: SeasonRecord, change: Callable[..., SeasonRecord], **how: Any) -> Operation:
    season_id = season.id
    return lambda records: records.with_seasons(change(records.season(season_id), **how))


def _setting_aside(
    season: SeasonRecord, rows: Samples, state: State, forms: Sequence[Form]
) -> Operation:
    ids = rows[ID].tolist()
    return _on_season(season, counts.set_aside, sample_ids=ids, state=state, forms=forms)


def _all_in_use(season: SeasonRecord) -> SeasonRecord:
    waiting = season.samples[STATE] == State.WAITING
    samples = season.samples.with_values(waiting, {STATE: State.USUAL})
    return with_strangers_as_typed(replace(season, samples=samples))


def _forget_lost(field_id: int, said: Message, records: Records) -> Records:
    field = records.field(field_id)
    return records.with_fields(replace(field, lost=tuple(m for m in field.lost if m != said)))


def _replace_edit(owner_id: int, old: Edit, new: Edit | None, records: Records) -> Records:
    field = records.field(owner_id)
    owner = field if field.id == owner_id else records.season(owner_id)
    edits = tuple(filter(None, (new if edit == old else edit for edit in owner.edits)))
    return records.with_owner(replace(owner, edits=edits))
