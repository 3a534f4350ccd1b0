"""One field's history: all its counts, sprays and cuts, to look through and to mend."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce

from PySide6.QtGui import QHideEvent

from aphidsim.errors import AphidSimError
from aphidsim.figures.fields import told_table
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.data.doubts import Doubts
from aphidsim.gui.tabs.fields.grid_page import Cells, GridPage
from aphidsim.gui.tabs.fields.spray import SprayDialog, season_on, spray_button
from aphidsim.gui.widgets.basic import Choice, Label, button
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.gui.widgets.typing_grid import GridCell
from aphidsim.i18n import msg, tr, trn
from aphidsim.records.counts import set_unfinished
from aphidsim.records.problems import Doubt
from aphidsim.records.records import Field, Records
from aphidsim.records.samples import State
from aphidsim.records.view import labels_of
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import outlook
from aphidsim.study.doubts import open_doubts
from aphidsim.study.fields import history, week
from aphidsim.study.fields.history import WHEN, HistoryRow
from aphidsim.study.fields.rows import action_text
from aphidsim.text import paragraph

# The role of the value that each kind of doubt is about, where that is not the count.
_DOUBTED = {
    "stage": "crop_stage",
    "small-sample": "sample_size",
    "enemy-basis": "enemies",
    "date": WHEN,
    "spray": "sprayed",
}
Column = tuple[str, str]
_DATE = WHEN, ""


class HistoryPage(GridPage):
    """The last row takes a new count. It is in use as soon as it can be read."""

    title = msg("History")

    def __init__(self, session: Session) -> None:
        super().__init__(session, tr("The field's counts and sprays"))
        self._field_id = self._followed = 0
        self._labels: Mapping[int, str | None] = {}
        self._rows: list[HistoryRow] = []
        self._columns: list[Column] = []
        self._new: week.TypedRow | None = None
        self._new_when = ""
        # Rows stay in their places while they are typed, and a new count keeps its row's key.
        self._places: dict[int, int] = {}
        self._added: dict[int, int] = {}
        self.fields, self.advice = Choice(tr("The field on show")), Label(tone="heading")
        self.fields.setMinimumContentsLength(24)
        self.fields.activated.connect(self._field_picked)
        self._spray = spray_button(self._record_spray)
        self._remove = button(tr("Remove rows"), tr("Leave out the chosen rows"), self._remove_rows)
        hint = tr("Take back your changes to the chosen rows")
        self._restore = button(tr("Back to the file's"), hint, self._restore_rows)
        self.fill_bar(self.fields, self._spray, self._remove, self._restore)
        self.advice.setWordWrap(False)
        self.bar.addWidget(self.advice)
        self.doubts = Doubts(session)
        self.content.insertWidget(1, self.doubts)
        self.sent = TableView()
        self.sent.setMaximumHeight(11 * self.fontMetrics().lineSpacing())
        self.sent.hide()
        self.content.addWidget(self.sent)
        self.grid.selectionModel().selectionChanged.connect(lambda: self._enable())

    def clear(self) -> None:
        self._rows, self._new, self._field_id, self._followed = [], None, 0, 0
        super().clear()
        self.doubts.clear()
        self.advice.clear()
        self._enable()

    def hideEvent(self, event: QHideEvent) -> None:
        self.grid.finish_typing()
        if not event.spontaneous():
            self._followed, self._places = 0, {}
            self.invalidate()

    def _field_picked(self) -> None:
        self._turn_to(self.fields.currentData())
        if seasons := self.session.study.survey.of_field(self._field_id):
            self.session.choose(seasons[-1])
        self.refresh()

    def _turn_to(self, field_id: int) -> None:
        if field_id != self._field_id:
            self.grid.finish_typing()
            self.grid.clear()
            self.remark.clear()
            self._field_id, self._new_when, self._places = field_id, "", {}

    def _follow(self) -> Field:
        """The chosen field, unless it was chosen only because this one lost its last count."""
        study, chosen = self.session.study, self.session.season
        if chosen and chosen.field_id != self._followed:
            left, self._followed = self._followed, chosen.field_id
            if left != self._field_id or left not in study.records or study.survey.of_field(left):
                self._turn_to(chosen.field_id)
        if self._field_id not in study.records:
            self._turn_to(study.records.fields[0].id)
        return self.session.study.records.field(self._field_id)

    def lay_out(self) -> None:
        field, study = self._follow(), self.session.study
        if self._labels != (labels := labels_of(study.records)):
            self._labels = labels
            self.fields.offer((each, label or tr("Field")) for each, label in labels.items())
        self.fields.select(field.id)
        self._show_rows(study.records, field)
        self.sent.show_table(table := told_table(study.records, field))
        self.sent.setVisible(bool(table.rows))
        seasons = study.survey.of_field(field.id)
        self.doubts.show_doubts([(s, d) for s in seasons for d in open_doubts(study, s)], field.id)
        self.advice.clear()
        self.run(lambda: (outlook(study, s, "forecast") for s in seasons[-1:]), self._show_advice)
        name, size = self.fields.currentText(), len(self._rows)
        said = trn("{name} has {n} record.", "{name} has {n} records.", size, name=name)
        how = tr("Type over any cell to mend it, or fill in the last row to add a count.")
        self.say(said, notes=[paragraph([how, self.file_is_safe])])
        self._enable()

    def _show_advice(self, outlook: Outlook) -> None:
        self.advice.setText(tr("{name}: {text}", name=tr("Advice"), text=action_text(outlook)))

    def _key(self, row: HistoryRow) -> int:
        key = row.event.id if row.event else row.sample or 0
        return self._added.get(key, key)

    @property
    def _new_key(self) -> int:
        return -1 - len(self._added)

    def _show_rows(self, records: Records, field: Field) -> None:
        rows, is_first = history.history_of(records, field), not self.grid.rows
        rows.sort(key=lambda row: self._places.get(self._key(row), math.inf))
        self._rows, self._new = rows, (new := self._new_row(records, field))
        boxes = [new.boxes if new else {}, *(row.boxes for row in reversed(rows))]
        self._columns = [_DATE, *dict.fromkeys(column for own in boxes for column in own)]
        first = tr("Date") if all(season.dated for season in field.seasons) else tr("Day")
        headers = [first, *(label for _, label in self._columns[1:]), tr("From")]
        names, keys = [row.label for row in rows], list(map(self._key, rows))
        cells = list(map(self._cells, rows))
        if new:
            names, keys = [*names, tr("New")], [*keys, self._new_key]
            cells.append(self._new_cells(new))
        self.grid.show_rows(headers, names, cells, keys)
        if is_first:
            self.grid.go_to(len(cells) - 1, 0)

    def _new_row(self, records: Records, field: Field) -> week.TypedRow | None:
        """In the columns of the season that its date falls in."""
        seasons = [season for season in field.in_order if season.span]
        if unfinished := next((season for season in seasons if season.unfinished), None):
            return week.row_of(records, unfinished, [""])
        if not seasons:
            return None
        season = season_on(records, seasons[-1].id, self._new_when)
        return replace(week.row_of(records, season, [""]), when=self._new_when)

    def _cells(self, row: HistoryRow) -> list[GridCell]:
        def cell(key: str) -> GridCell:
            hint = tr("The file has “{text}”.", text=row.was[key]) if key in row.was else ""
            in_use = row.state != State.REMOVED
            return GridCell(row.cells.get(key, ""), in_use, "blue" if hint else None, hint=hint)

        columns = {_DATE, *row.boxes}
        origin = GridCell(row.origin, tint="yellow" if row.state == State.GONE else None)
        return [*(cell(c[0]) if c in columns else GridCell() for c in self._columns), origin]

    def _new_cells(self, row: week.TypedRow) -> list[GridCell]:
        texts = {_DATE: row.when} | {column: row.cells.get(column[0], "") for column in row.boxes}
        verdict = GridCell(f"⚠ {row.problem}", tint="yellow") if row.problem else GridCell()
        return [*(GridCell(texts.get(c, ""), c in texts) for c in self._columns), verdict]

    def show_doubt(self, doubt: Doubt) -> None:
        """Go to the value that it is about, in the chosen field."""
        season, self._followed = self.session.season, 0
        self.refresh()
        if season is None or not self._rows:
            return
        time = None if doubt.day is None else doubt.day + season.origin
        about = [
            at
            for at, row in enumerate(self._rows)
            if (row.sample and row.time == time and row.season.id == season.season_id)
            or (doubt.stray and row.cells[WHEN] == doubt.stray.typed)
        ]
        at, role = max(about, default=len(self._rows) - 1), _DOUBTED.get(doubt.kind, "aphids")
        columns = (column for column, box in self._rows[at].boxes.items() if box.role == role)
        self.grid.go_to(at, self._columns.index(next(columns, _DATE)))
        self.grid.setFocus()

    def typed(self, cells: Cells) -> None:
        by_row: dict[int, dict[Column, str]] = {}
        for at, column, words in cells:
            by_row.setdefault(at, {})[self._columns[column]] = words
        new = by_row.pop(len(self._rows), None)
        keys = [*map(self._key, self._rows), self._new_key]
        self._places = {key: at for at, key in enumerate(keys)}

        def change(records: Records) -> Records:
            for at, texts in by_row.items():
                by_key = {column[0]: words for column, words in texts.items()}
                records = history.with_cells(records, self._rows[at], by_key)
            return self._with_new(records, new) if new else records

        self._apply(tr("Type in the history"), change)

    def _with_new(self, records: Records, texts: dict[Column, str]) -> Records:
        assert self._new
        old = self._new
        when = week.tidied_when(texts.pop(_DATE, old.when), old.season.dated)
        texts = {column: old.cells.get(column[0], "") for column in old.boxes} | texts
        row = week.row_of(records, season_on(records, old.season.id, when), [""])
        if strange := [c[1] for c, words in texts.items() if words and c not in row.boxes]:
            said = tr("The season of that date has no column “{name}”.", name=strange[0])
            raise AphidSimError(said)
        cells = {column[0]: words for column, words in texts.items() if words}
        sample, records = records.next_id, set_unfinished(records, old.season.id, None)
        records = week.retyped(records, replace(row, when=when, cells=cells))
        self._new_when = "" if cells else when
        if records.next_id > sample:
            self._added[sample] = self._new_key
        return records

    def _chosen(self) -> list[HistoryRow]:
        return [self._rows[at] for at in self.grid.chosen_rows if at < len(self._rows)]

    def _changed_here(self) -> list[HistoryRow]:
        rows = self._chosen()
        return [row for row in rows if any(e.sample == (row.sample or 0) for e in row.season.edits)]

    def _enable(self) -> None:
        self._spray.setEnabled(self._new is not None)
        self._remove.setEnabled(any(row.state != State.REMOVED for row in self._chosen()))
        self._restore.setEnabled(bool(self._changed_here()))
        self._restore.setVisible(bool(self.session.study.records.imports))

    def _remove_rows(self) -> None:
        self._apply_to(self._chosen(), self._remove.text(), history.without)

    def _restore_rows(self) -> None:
        self._apply_to(self._changed_here(), self._restore.text(), history.restored)

    def _apply_to(
        self, rows: Sequence[HistoryRow], name: str, how: Callable[[Records, HistoryRow], Records]
    ) -> None:
        self._apply(name, lambda records: reduce(how, rows, records))

    def _apply(self, name: str, change: Callable[[Records], Records]) -> None:
        before = self.session.study
        try:
            self.session.apply(name, change, "typing")
        except AphidSimError as problem:
            self.refused(str(problem))
        else:
            self.remark.clear()
        if self.session.study is before:
            # A date with no count yet is known to this page alone.
            self.refresh()

    def _record_spray(self) -> None:
        if self._new:
            names, self._places = {self._new.season.id: self.fields.currentText()}, {}
            SprayDialog(self, self.session, names, list(names)).open()
