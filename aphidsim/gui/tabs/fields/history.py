"""One field's history: all its counts, sprays and cuts, to look through and to mend."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtWidgets import QHBoxLayout

from aphidsim.errors import AphidSimError
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.data.doubts import Doubts
from aphidsim.gui.tabs.fields.spray import SprayDialog
from aphidsim.gui.widgets.basic import Choice, Label, button
from aphidsim.gui.widgets.typing_grid import GridCell, TypingGrid
from aphidsim.i18n import msg, tr, trn
from aphidsim.records.problems import Doubt
from aphidsim.records.records import Field, Records
from aphidsim.records.samples import State
from aphidsim.records.view import labels_of
from aphidsim.study.fields import history, week
from aphidsim.study.fields.history import WHEN, HistoryRow

# The role of the value that each kind of doubt is about, where that is not the count.
_DOUBTED = {
    "stage": "crop_stage",
    "small-sample": "sample_size",
    "enemy-basis": "enemies",
    "date": WHEN,
}


class HistoryPage(Page):
    """The last row takes a new count. It is in use as soon as it can be read."""

    title = msg("History")
    has_sidebar = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._field_id = 0
        self._followed: int | None = None
        self._rows: list[HistoryRow] = []
        self._new: week.TypedRow | None = None
        self._new_when = ""
        self._columns: list[tuple[str, str]] = []
        self._wanted: Doubt | None = None
        self.fields = Choice(tr("The field on show"))
        self.fields.setMinimumContentsLength(24)
        self.fields.activated.connect(self._turn_to_field)
        self.doubts, self.remark = Doubts(session), Label(tone="error")
        self.grid = TypingGrid(tr("The field's counts and sprays"))
        self.grid.typed.connect(self._typed)
        self.grid.refused.connect(self.remark.tell)
        bar = QHBoxLayout()
        for widget in (
            self.fields,
            button(
                tr("Record a spray…"),
                tr("Record a spray, with its product, on one field or many"),
                self._record_spray,
            ),
            button(
                tr("Remove rows"),
                tr("Leave out the chosen rows"),
                lambda: self._on_chosen(tr("Remove rows"), history.without),
            ),
            button(
                tr("Back to the file's"),
                tr("Take back your changes to the chosen rows"),
                lambda: self._on_chosen(tr("Back to the file's"), history.restored),
            ),
        ):
            bar.addWidget(widget)
        bar.addStretch()
        self.content.addLayout(bar)
        self.content.addWidget(self.doubts)
        self.content.addWidget(self.grid, 1)
        self.content.addWidget(self.remark)

    def depends_on(self) -> object:
        return self.session.study, self.session.season, self._field_id

    def subject(self) -> object:
        return self.session.opening

    def clear(self) -> None:
        super().clear()
        self._rows, self._new, self._followed = [], None, None
        self.doubts.clear()
        self.remark.tell("")

    def _turn_to_field(self) -> None:
        self.grid.finish_typing()
        self._field_id, self._new_when = self.fields.currentData(), ""
        if seasons := self.session.study.survey.of_field(self._field_id):
            self.session.choose(seasons[-1])
        self.invalidate()

    def show_doubt(self, doubt: Doubt) -> None:
        """Go to the value that it is about, in the chosen field."""
        self._wanted, self._followed = doubt, None
        self.invalidate()

    def refresh(self) -> None:
        records, chosen = self.session.study.records, self.session.season
        if not records.fields:
            self.fail(tr("The study has no fields yet. Add them here, or open a workbook."))
            return
        if chosen and chosen.field_id != self._followed:
            self.grid.finish_typing()
            self._field_id = self._followed = chosen.field_id
        field = records.field(self._field_id) if self._field_id in records else records.fields[0]
        self._field_id, labels = field.id, labels_of(records)
        self.fields.offer((each, label or tr("Field")) for each, label in labels.items())
        self.fields.select(field.id)
        self._lay_out(records, field)
        self.doubts.show_doubts(only=field.id)
        how = tr(
            "Type over any cell to mend it, or fill in the last row to add a count. Changes are "
            "kept in the study; your file is not changed."
        )
        said = trn(
            "{name} has {n} record.",
            "{name} has {n} records.",
            len(self._rows),
            name=labels[field.id] or tr("Field"),
        )
        self.say(said, notes=[how])

    def _lay_out(self, records: Records, field: Field) -> None:
        was_on = {row.season.id for row in self._rows}
        self._rows = rows = history.history_of(records, field)
        self._new = new = self._new_row(records, field)
        boxes = [new.boxes if new else {}, *(row.boxes for row in reversed(rows))]
        self._columns = list(dict.fromkeys(column for own in boxes for column in own))
        dated = all(season.dated for season in field.seasons)
        headers = [
            tr("Date") if dated else tr("Day"),
            *(label for _, label in self._columns),
            tr("From"),
        ]
        cells = [self._cells(row) for row in rows] + ([self._new_cells(new)] if new else [])
        names = [row.label for row in rows] + [tr("New")] * bool(new)
        keys = [row.sample or (row.event and row.event.id) for row in rows] + [0] * bool(new)
        self.grid.show_rows(headers, names, cells, keys)
        if self._wanted and rows:
            self._point_at(self._wanted)
        elif was_on.isdisjoint(row.season.id for row in rows):
            self.grid.go_to(len(cells) - 1, 0)
        self._wanted = None

    def _new_row(self, records: Records, field: Field) -> week.TypedRow | None:
        seasons = [season for season in field.in_order if season.span]
        season = next((s for s in seasons if s.unfinished), next(reversed(seasons), None))
        if season is None:
            return None
        row = week.row_of(records, season, [""])
        return row if row.problem else replace(row, when=self._new_when)

    def _cells(self, row: HistoryRow) -> list[GridCell]:
        in_use, boxes = row.state != State.REMOVED, row.boxes

        def cell(column: str) -> GridCell:
            hint = tr("The file has “{text}”.", text=row.was[column]) if column in row.was else ""
            return GridCell(row.cells.get(column, ""), in_use, "blue" if hint else None, hint=hint)

        boxed = (cell(column[0]) if column in boxes else GridCell() for column in self._columns)
        return [
            cell(WHEN),
            *boxed,
            GridCell(row.origin, tint="yellow" if row.state == State.GONE else None),
        ]

    def _new_cells(self, row: week.TypedRow) -> list[GridCell]:
        boxes = row.boxes
        boxed = (
            GridCell(row.cells.get(c[0], ""), True) if c in boxes else GridCell()
            for c in self._columns
        )
        verdict = GridCell(f"⚠ {row.problem}", tint="yellow") if row.problem else GridCell()
        return [GridCell(row.when, True), *boxed, verdict]

    def _point_at(self, doubt: Doubt) -> None:
        season = self.session.season
        time = None if doubt.day is None or season is None else doubt.day + season.origin
        when = doubt.stray.typed if doubt.stray else None
        own = [
            at
            for at, row in enumerate(self._rows)
            if row.cells[WHEN] == when
            or (row.time == time and season and row.season.id == season.season_id)
        ]
        role = _DOUBTED.get(doubt.kind, "aphids")
        rows = own or [len(self._rows) - 1]
        columns = [
            at
            for at, column in enumerate(self._columns, 1)
            if (box := self._rows[rows[-1]].boxes.get(column)) and box.role == role
        ]
        self.grid.go_to(rows[-1], next(iter(columns), 0))
        self.grid.setFocus()

    def _typed(self, cells: Sequence[tuple[int, int, str]]) -> None:
        by_row: dict[int, dict[str, str]] = {}
        for at, column, words in cells:
            by_row.setdefault(at, {})[self._columns[column - 1][0] if column else WHEN] = words
        new = by_row.pop(len(self._rows), None)
        rows = [(self._rows[at], own) for at, own in by_row.items()]

        def change(records: Records) -> Records:
            for row, own in rows:
                records = history.with_cells(records, row, own)
            return self._with_new(records, new) if new else records

        self._try(tr("Type in the history"), change)
        self.refresh()
        if new and self._new and not self._new.problem and not self._new.when:
            self._stay_on_new_count(cells[-1][1])

    def _stay_on_new_count(self, column: int) -> None:
        """Its other cells are still to be typed."""
        ids = [row.sample or 0 for row in self._rows]
        if ids and max(ids) == self.session.study.records.next_id - 1:
            self.grid.go_to(ids.index(max(ids)), column)

    def _with_new(self, records: Records, cells: dict[str, str]) -> Records:
        assert self._new
        self._new_when = cells.pop(WHEN, self._new.when)
        row = replace(self._new, when=self._new_when, cells={**self._new.cells, **cells})
        if row.season.dated and row.when:
            near = week.under_way(records.field(self._field_id), week.parse_when(row.when, True))
            if near and row.season not in near and not row.season.unfinished:
                row = replace(week.row_of(records, near[-1], [""]), when=row.when, cells=row.cells)
        records = week.retyped(records, row)
        if any(row.cells.values()):
            self._new_when = ""
        return records

    def _on_chosen(self, name: str, change: Callable[[Records, HistoryRow], Records]) -> None:
        chosen = sorted({index.row() for index in self.grid.selectedIndexes()})
        rows = [self._rows[at] for at in chosen if at < len(self._rows)]

        def on_each(records: Records) -> Records:
            for row in rows:
                records = change(records, row)
            return records

        self._try(name, on_each)

    def _try(self, name: str, change: Callable[[Records], Records]) -> None:
        try:
            self.session.type_in(name, change)
        except AphidSimError as problem:
            self.remark.tell(str(problem))
        else:
            self.remark.tell("")

    def _record_spray(self) -> None:
        if self._new:
            SprayDialog(self, self.session, [self._new.season.id], [self._new.season.id]).open()
