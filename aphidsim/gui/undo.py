"""The steps that Undo takes back: each change to the records, under a name of its own."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Literal, cast

from PySide6.QtCore import QObject
from PySide6.QtGui import QUndoCommand, QUndoStack

from aphidsim.records.counts import typing_taken_back
from aphidsim.records.records import Records
from aphidsim.study.examples import revised
from aphidsim.study.study import Settings, Study

_DEPTH = 200
Kind = Literal["typing", "new rows", "other"]


@dataclass(frozen=True)
class Step:
    """`settings` pairs each group that changed with the records, as it was and as it became."""

    name: str
    kind: Kind
    before: Records
    after: Records
    settings: tuple[tuple[Settings, Settings], ...] = ()

    def backwards(self) -> "Step":
        settings = tuple((new, old) for old, new in self.settings)
        return replace(self, before=self.after, after=self.before, settings=settings)

    def taken_in(self, study: Study) -> Study:
        """What is no step stays: fetched weather, what was sent, news of a file, other settings."""
        now, before, after = study.records, self.before.outdated, self.after.outdated
        records = replace(
            self.after,
            next_id=max(self.after.next_id, now.next_id),
            fetched=now.fetched,
            sent=now.sent,
            outdated=now.outdated - (before - after) | (after - before),
        )
        groups = (_changed_alike(study.setting(type(old)), old, new) for old, new in self.settings)
        return revised(study.with_settings(*groups), records)


def _changed_alike(group: Settings, old: Settings, new: Settings) -> Settings:
    """Without the entries that `old` lost in becoming `new`, and with those that it gained."""
    if group == old:
        return new
    for name in (field.name for field in fields(group)):
        now, before, after = (getattr(each, name) for each in (group, old, new))
        if before != after:
            staying = [entry for entry in now if entry in after or entry not in before]
            gained = [entry for entry in after if entry not in (*before, *now)]
            group = replace(group, **{name: (*staying, *gained)})
    return group


class _Command(QUndoCommand):
    def __init__(self, step: Step, take: Callable[[Step], None]) -> None:
        super().__init__()
        self.step, self._take = step, take

    def undo(self) -> None:
        self._take(self.step.backwards())

    def redo(self) -> None:
        self._take(self.step)


class History(QUndoStack):
    def __init__(self, parent: QObject, take: Callable[[Step], None]) -> None:
        super().__init__(parent)
        self.setUndoLimit(_DEPTH)
        self._take = take

    def record(self, step: Step) -> None:
        self.push(_Command(step, self._take))

    def _at(self, index: int) -> _Command:
        return cast(_Command, self.command(index))

    def to_redo(self) -> Step | None:
        return self._at(self.index()).step if self.canRedo() else None

    def to_undo(self, keep_new_rows: bool) -> Step | None:
        """Only typing can be taken back from under a file's newer rows."""
        steps = [self._at(index).step for index in reversed(range(self.index()))]
        step = next((s for s in steps if s.kind != "new rows" or not keep_new_rows), None)
        return step if step and (step is steps[0] or step.kind == "typing") else None

    def take_back(self, step: Step) -> None:
        """It changes places with each later step, as if those rows had come before the typing."""
        commands = [self._at(index) for index in range(self.index())]
        start = next(index for index, command in enumerate(commands) if command.step is step)
        for earlier, later in zip(commands[start:], commands[start + 1 :], strict=False):
            typing, rows = earlier.step, later.step
            untyped = typing_taken_back(rows.after, typing.before, typing.after)
            behind = replace(typing.before, outdated=rows.before.outdated)
            earlier.step = replace(rows, before=behind, after=untyped)
            later.step = replace(typing, before=untyped, after=rows.after)
        self.undo()
