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
from aphidsim.study.doubts import all_doubts, open_doubts

_MOST_SHOWN = 30
Row = list[QWidget | None]


class Doubts(Rows):
    def __init__(self, session: Session) -> None:
        super().__init__(0, 6.2)
        self._session = session
        self._shown: object = None

    def clear(self) -> None:
        self._shown = None
        self.show_rows([])

    def show_doubts(self, only: int | None = None) -> None:
        """Of every field with the chosen one's first, or `only` of one."""
        study, chosen = self._session.study, self._session.season
        first = only or (chosen.field_id if chosen else None)
        conflicts = [c for c in conflicts_in(study.records) if only in (None, c.field_id)]
        doubts = (
            [(s, d) for s in study.survey.of_field(only) for d in open_doubts(study, s)]
            if only
            else all_doubts(study)
        )
        if self._shown == (shown := (conflicts, doubts, first)):
            return
        self._shown = shown
        # The enemies' basis is one doubt for a whole file.
        alike: dict[object, list[tuple[Season, Doubt]]] = {}
        for season, doubt in sorted(doubts, key=lambda pair: pair[0].field_id != first):
            if doubt.kind != "unplaced":
                alike.setdefault(doubt if doubt.subject else doubt.kind, []).append((season, doubt))
        conflicts = sorted(conflicts, key=lambda conflict: conflict.field_id != first)
        labels = {} if only else labels_of(study.records)
        rows = [self._of_conflict(c, labels.get(c.field_id)) for c in conflicts[:_MOST_SHOWN]]
        rows += [
            self._of_doubt(own, only is None)
            for own in list(alike.values())[: _MOST_SHOWN - len(rows)]
        ]
        if (more := len(conflicts) + len(alike) - len(rows)) > 0:
            rows.append([Label(trn("{n} more doubt.", "{n} more doubts.", more), "note")])
        self.show_rows(rows)

    def _button(self, label: str, hint: str, change: Callable[[Records], Records]) -> QWidget:
        return button(literal(label), hint, lambda: self._session.apply(label, change))

    def _of_conflict(self, conflict: Conflict, name: str | None) -> Row:
        said = tr("{name}: {text}", name=name, text=conflict.text) if name else str(conflict.text)
        hint = tr("Settle it this way. Undo takes that back.")
        buttons: Row = [self._button(tr(label), hint, settle) for label, settle in conflict.answers]
        return [Label(f"⚠ {said}", "warning"), *[None] * (2 - len(buttons)), *buttons]

    def _of_doubt(self, alike: Sequence[tuple[Season, Doubt]], named: bool) -> Row:
        season, doubt = alike[0]
        said = (
            tr("{name}: {text}", name=doubt.site, text=doubt)
            if named and doubt.site and doubt.subject
            else str(doubt)
        )
        label = Label(f"⚠ {said}", "warning")
        if doubt.kind == "outdated":
            return [
                label,
                None,
                button(
                    tr("Reload"),
                    tr("Take in the file's newer rows"),
                    self._session.refresh_requested.emit,
                ),
            ]

        def go() -> None:
            self._session.choose(season)
            self._session.doubt_requested.emit(doubt)

        labels = {"enemy-basis": tr("They were"), "last-count": tr("Go on without it")}
        return [
            label,
            button(tr("Show it"), tr("Go to the value, to type over it"), go),
            self._button(
                labels.get(doubt.kind, tr("It is right")),
                tr("Confirm it, and clear this doubt"),
                partial(_confirmed, alike),
            ),
        ]


def _confirmed(alike: Sequence[tuple[Season, Doubt]], records: Records) -> Records:
    for season, doubt in alike:
        records = confirm(records, season.field_id, doubt.kind, doubt.subject)
    return records
