"""The open conflicts and doubts, each with the buttons that settle it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Label, button, literal
from aphidsim.gui.widgets.rows import Rows
from aphidsim.i18n import tr, trn
from aphidsim.records.conflicts import Conflict
from aphidsim.records.fields import confirm
from aphidsim.records.problems import Doubt
from aphidsim.records.records import Records
from aphidsim.records.season import Season
from aphidsim.records.view import conflicts_in, labels_of
from aphidsim.study.doubts import doubt_text

_MOST_SHOWN = 30
Row = list[QWidget | None]
SeasonDoubts = Sequence[tuple[Season, Doubt]]


class Doubts(Rows):
    def __init__(self, session: Session) -> None:
        super().__init__(0, 6.2)
        self._session = session
        self._shown: object = None
        self._records = session.study.records
        # Until the list is shown anew, its buttons may be about what has gone.
        session.changed.connect(self._enable)

    def _enable(self) -> None:
        self.setEnabled(self._records is self._session.study.records)

    def clear(self) -> None:
        self._shown = None
        self.show_rows([])

    def show_doubts(self, doubts: SeasonDoubts, only: int | None = None) -> None:
        """With the conflicts of `only` one field, or else of all with the chosen one's first."""
        records, chosen = self._session.study.records, self._session.season
        self._records = records
        self._enable()
        first = only or (chosen.field_id if chosen else None)
        conflicts = [c for c in conflicts_in(records) if only in (None, c.field_id)]
        if self._shown == (shown := (conflicts, doubts, first)):
            return
        self._shown = shown
        # The enemies' basis is one doubt for a whole file.
        alike: dict[object, list[tuple[Season, Doubt]]] = {}
        for season, doubt in sorted(doubts, key=lambda pair: pair[0].field_id != first):
            if doubt.kind != "unplaced":
                alike.setdefault(doubt if doubt.subject else doubt.kind, []).append((season, doubt))
        conflicts = sorted(conflicts, key=lambda conflict: conflict.field_id != first)
        labels = {} if only else labels_of(records)
        rows = [self._of_conflict(c, labels.get(c.field_id)) for c in conflicts[:_MOST_SHOWN]]
        for group in list(alike.values())[: _MOST_SHOWN - len(rows)]:
            rows.append(self._of_doubt(group, labels.get(group[0][0].field_id)))
        if (more := len(conflicts) + len(alike) - len(rows)) > 0:
            rows.append([Label(trn("{n} more doubt.", "{n} more doubts.", more), "note")])
        self.show_rows(rows)

    def _button(self, label: str, hint: str, change: Callable[[Records], Records]) -> QWidget:
        return button(literal(label), hint, lambda: self._session.apply(label, change))

    def _of_conflict(self, conflict: Conflict, name: str | None) -> Row:
        hint = tr("Settle it this way. Undo takes that back.")
        buttons: Row = [self._button(tr(label), hint, settle) for label, settle in conflict.answers]
        return [_warning(name, str(conflict.text)), *[None] * (2 - len(buttons)), *buttons]

    def _of_doubt(self, alike: SeasonDoubts, name: str | None) -> Row:
        season, doubt = alike[0]
        warning = _warning(name if doubt.subject else None, doubt_text(doubt))
        if doubt.kind == "outdated":
            hint = tr("Take in the file's newer rows")
            return [warning, None, button(tr("Reload"), hint, self._session.refresh_requested.emit)]

        def go() -> None:
            self._session.choose(season)
            self._session.doubt_requested.emit(doubt)

        labels = {
            "enemy-basis": tr("They were"),
            "last-count": tr("Go on without it"),
            "spray": tr("Go on without it"),
        }
        label, hint = (
            labels.get(doubt.kind, tr("It is right")),
            tr("Confirm it, and clear this doubt"),
        )
        return [
            warning,
            button(tr("Show it"), tr("Go to the value, to type over it"), go),
            self._button(label, hint, partial(_confirmed, alike)),
        ]


def _warning(name: str | None, said: str) -> Label:
    return Label("⚠ " + (tr("{name}: {text}", name=name, text=said) if name else said), "warning")


def _confirmed(alike: SeasonDoubts, records: Records) -> Records:
    for season, doubt in alike:
        records = confirm(records, season.field_id, doubt.kind, doubt.subject)
    return records
