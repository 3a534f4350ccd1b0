"""The steps that Undo takes back: each change to the records, under a name of its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QObject
from PySide6.QtGui import QUndoCommand, QUndoStack

from aphidsim.i18n import tr
from aphidsim.records.counts import typing_taken_back
from aphidsim.records.records import Records
from aphidsim.study.study import Settings

_DEPTH = 200
# The records, with any settings that changed with them.
State = tuple[Records, Sequence[Settings]]


class _Step(QUndoCommand):
    """`kind` is "typing", "refresh", "taken back" or, for any other step, empty."""

    def __init__(
        self, name: str, kind: str, states: tuple[State, State], go_to: Callable[[State], None]
    ) -> None:
        super().__init__(name)
        self.kind, self.states, self._go_to = kind, states, go_to

    def undo(self) -> None:
        self._go_to(self.states[0])

    def redo(self) -> None:
        self._go_to(self.states[1])


class History(QUndoStack):
    def __init__(
        self, parent: QObject, now: Callable[[], Records], go_to: Callable[[State], None]
    ) -> None:
        super().__init__(parent)
        self.setUndoLimit(_DEPTH)
        self._now, self._arrive = now, go_to
        self._steps: list[_Step] = []

    def record(self, name: str, kind: str, before: State, after: State) -> None:
        step = _Step(name, kind, (before, after), self._go_to)
        self._steps = [*self._steps[: self.index()], step][-_DEPTH:]
        self.push(step)

    def _go_to(self, state: State) -> None:
        """No id comes back for another use, and fetched weather belongs to the Weather tab."""
        now, (records, settings) = self._now(), state
        kept = replace(records, next_id=max(records.next_id, now.next_id), fetched=now.fetched)
        self._arrive((kept, settings))

    def undo_typing(self) -> None:
        """Rows that a workbook has brought in since then stay."""
        to_skip = 0
        for step in reversed(self._steps[: self.index()]):
            if step is self._steps[self.index() - 1] and step.kind not in ("refresh", "taken back"):
                self.undo()
                return
            if step.kind == "typing" and not to_skip:
                (before, _), (after, _) = step.states
                now = self._now()
                self.record(
                    tr("Take back typing"),
                    "taken back",
                    (now, ()),
                    (typing_taken_back(now, before, after), ()),
                )
                return
            if not step.kind:
                return
            to_skip += {"taken back": 1, "typing": -1}.get(step.kind, 0)

    def redo_typing(self) -> None:
        if (
            self.index()
            and self._steps[self.index() - 1].kind == "taken back"
            and not self.canRedo()
        ):
            self.undo()
            self._steps[self.index()].setObsolete(True)
            del self._steps[self.index() :]
        else:
            self.redo()
