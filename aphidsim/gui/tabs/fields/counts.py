"""This week's counts: a row for each field, under the headers of the user's own sheet."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QHBoxLayout

from aphidsim.errors import AphidSimError
from aphidsim.figures.fields import STANDINGS
from aphidsim.gui import dialogs
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.field_dialogs import StartSeasonDialog
from aphidsim.gui.tabs.fields.outputs import Outputs
from aphidsim.gui.widgets.basic import Choice, Label, button, line_editor
from aphidsim.gui.widgets.typing_grid import GridCell, TypingGrid
from aphidsim.i18n import msg, tr, trn
from aphidsim.records.counts import set_unfinished
from aphidsim.records.records import Records
from aphidsim.records.season import Season
from aphidsim.records.view import labels_of, season_labels
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import first_outlook, first_outlooks
from aphidsim.study.fields import week
from aphidsim.study.fields.rows import action_text, by_next_visit
from aphidsim.study.fields.week import TypedRow
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.text import paragraph

_DATE, _FIRST_BOX = 0, 1


class CountsPage(Page):
    """Each row goes into the study as soon as it can be read. Until then it is kept as typed."""

    title = msg("Type counts")
    has_sidebar = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._columns: list[tuple[str, str]] = []
        self._rows: list[TypedRow] = []
        self._laid_out: dict[object, tuple[TypedRow, list[GridCell]]] = {}
        self._resting: list[int] = []  # the fields that have no season under way
        self._judged: dict[int, Outlook] = {}
        # The dates that each season's row has had, latest first. Undo may bring any of them back.
        self._whens: dict[int, list[str]] = {}
        self._when, self._dated_on, self._not_pasted = "", session.today, ""
        self._due_order: dict[int, int] = {}
        self._typed_last: list[int] = []
        self._judging: object = None
        self._under_way: dict[object, list[TypedRow]] = {}
        self._build()
        session.replaced.connect(self._start_afresh)

    def _build(self) -> None:
        self.when = line_editor(
            tr("Counted on"), tr("The date of the counts, as year, month and day")
        )
        self.when.setMaximumWidth(130)
        self.when.editingFinished.connect(self._date_typed)
        orders = [("file", tr("In the order of the file")), ("due", tr("In order of next visit"))]
        self.order = Choice(tr("The order of the rows"), orders)
        self.order.setMinimumContentsLength(20)
        self.order.activated.connect(self._reorder)
        hint = tr("Remove every row that cannot be read")
        self._forget = button(tr("Clear unfinished rows"), hint, self._forget_unfinished)
        self.start = button(
            tr("Start a season…"),
            tr("A new crop on the fields that have none under way"),
            self._start_seasons,
        )
        bar = QHBoxLayout()
        for widget in (Label(tr("Counted on")), self.when, self.order, self.start, self._forget):
            bar.addWidget(widget)
        bar.addStretch()
        self.grid, self.remark = TypingGrid(tr("This week's counts")), Label(tone="warning")
        self.grid.typed.connect(self._typed)
        self.grid.refused.connect(self._paste_refused)
        self.grid.selectionModel().currentChanged.connect(lambda: self._paste_refused(""))
        self.remark.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.outputs = Outputs(self, self._shown, self._chosen)
        self.content.addLayout(bar)
        self.content.addWidget(self.grid, 1)
        self.content.addWidget(self.remark)
        self.content.addWidget(self.outputs)

    def _seasons(self, rows: Iterable[TypedRow]) -> list[Season]:
        views = (self.session.study.survey.season(row.season.id) for row in rows)
        return [season for season in views if season is not None]

    def _shown(self) -> Sequence[Season]:
        self.grid.finish_typing()
        return self._seasons(self._rows)

    def _chosen(self) -> Sequence[Season]:
        return self._seasons(
            self._rows[at] for at in {i.row() for i in self.grid.selectedIndexes()}
        )

    def depends_on(self) -> object:
        study = self.session.study
        return study.survey, study.setting(AdviceSettings)

    def subject(self) -> object:
        return self.session.opening

    def _start_afresh(self) -> None:
        self.order.select("file")
        self._due_order = {}
        self._start_a_visit("")

    def _start_a_visit(self, when: str) -> None:
        self._when, self._whens, self._dated_on = when, {}, self.session.today
        self._under_way = {}
        self.when.setText(when)

    def clear(self) -> None:
        super().clear()
        self._rows, self._judged, self._laid_out, self._under_way = [], {}, {}, {}
        self._judging = None
        self.remark.clear()
        self.outputs.setEnabled(False)

    def refresh(self) -> None:
        study = self.session.study
        if not study.records.fields:
            self.fail(
                tr("The study has no fields yet. Add them on the Field list, or open a workbook.")
            )
            return
        # In a window left open, the next round must not be typed over the last.
        if not self._when or (self._dated_on != self.session.today and self._is_dated):
            self.grid.finish_typing()
            self._start_a_visit(week.when_text(week.usual_when(study)))
        is_new = not self._rows
        rows, names = self._rows_under_way()
        columns = list(
            dict.fromkeys(
                c for row in {(r.form, r.unit): r for r in rows}.values() for c in row.boxes
            )
        )
        headers = [
            tr("Date") if self._is_dated else tr("Day"),
            *(label for _, label in columns),
            tr("Count before"),
            tr("Advice"),
        ]
        keys = [row.season.id for row in rows]
        if not self.grid.keeps_its_place(headers, keys):
            self.grid.finish_typing()
        if columns != self._columns:
            self._laid_out = {}
        self._rows, self._columns = rows, columns
        self.grid.show_rows(headers, names, [self._cells(row) for row in rows], keys)
        self.outputs.setEnabled(bool(rows))
        if is_new:
            self.grid.setFocus()
        self._judge()
        self._tell()

    @property
    def _is_dated(self) -> bool:
        return "-" in self._when[1:]

    def _rows_under_way(self) -> tuple[list[TypedRow], list[str]]:
        records, when = self.session.study.records, week.parse_when(self._when, self._is_dated)
        labels, rows, names, self._resting = labels_of(records), [], [], []
        fields = sorted(records.fields, key=lambda field: self._due_order.get(field.id, 0))
        for field in (field for field in fields if not field.archived):
            key = (
                field,
                self._when,
                tuple(when for s in field.seasons for when in self._whens.get(s.id, ())),
            )
            if key not in self._under_way:
                seasons = dict.fromkeys(
                    [*week.under_way(field, when), *(s for s in field.seasons if s.unfinished)]
                )
                self._under_way[key] = [
                    week.row_of(records, s, [*self._whens.get(s.id, ()), self._when])
                    for s in seasons
                ]
            own = self._under_way[key]
            self._resting += [] if own else [field.id]
            apart = (
                season_labels([row.season for row in own]) if len(own) > 1 else [None] * len(own)
            )
            rows += own
            names += [
                " · ".join(filter(None, (labels[field.id], each))) or tr("Field") for each in apart
            ]
        return rows, names

    def _cells(self, row: TypedRow) -> list[GridCell]:
        season = self.session.study.survey.season(row.season.id)
        key = row.season.id
        if key not in self._laid_out or self._laid_out[key][0] is not row:
            own = row.boxes
            boxes = (
                GridCell(row.cells.get(c[0], ""), True) if c in own else GridCell()
                for c in self._columns
            )
            date = GridCell(
                row.when, True, None if row.when == self._when else "blue", skipped=True
            )
            self._laid_out[key] = row, [date, *boxes, GridCell(week.count_before(season, row))]
        return [*self._laid_out[key][1], self._verdict(row, season)]

    def _verdict(self, row: TypedRow, season: Season | None) -> GridCell:
        if row.problem:
            return GridCell(f"⚠ {row.problem}", tint="yellow")
        if season is None or (time := row.time) is None:
            return GridCell()
        outlook = self._judged.get(season.season_id)
        if outlook is None or outlook.source is not season:
            return GridCell("…")
        doubt = next(iter(week.doubts_of_count(outlook, time)), "")
        said = [action_text(outlook), week.count_on(season, time), doubt and f"⚠ {doubt}"]
        tint = "yellow" if doubt else STANDINGS[outlook.advice.standing][1]
        return GridCell(" · ".join(filter(None, said)), tint=tint)

    def _typed(self, cells: Sequence[tuple[int, int, str]]) -> None:
        drafts: dict[int, TypedRow] = {}
        for at, column, words in cells:
            row = drafts.get(at, self._rows[at])
            if column == _DATE:
                drafts[at] = replace(row, when=week.tidied_when(words, row.season.dated))
            else:
                key = self._columns[column - _FIRST_BOX][0]
                drafts[at] = replace(row, cells={**row.cells, key: words})
        for row in drafts.values():
            self._whens[row.season.id] = list(
                dict.fromkeys([row.when, *self._whens.get(row.season.id, ())])
            )
        self._not_pasted, self._typed_last = "", [row.season.id for row in drafts.values()]
        self.session.type_in(
            tr("Type counts"), lambda records: reduce(week.retyped, drafts.values(), records)
        )
        # The next key may come before the page is laid out again.
        records = self.session.study.records
        for at, row in drafts.items():
            self._rows[at] = week.row_of(
                records, records.season(row.season.id), self._whens[row.season.id]
            )
            self.grid.show_row(at, self._cells(self._rows[at]))
        self._judge()
        self.invalidate()

    def _judge(self) -> None:
        study = self.session.study
        typed = self._seasons(row for row in self._rows if row.sample)
        # Those without advice go first. The others' forecasts may have moved with the new count.
        typed.sort(
            key=lambda s: (
                s.season_id not in self._typed_last,
                s.season_id in self._judged and self._judged[s.season_id].source is s,
            )
        )
        if (
            wanted := (
                study.survey,
                study.setting(AdviceSettings),
                self.session.today,
                frozenset(typed),
            )
        ) != self._judging:
            self._judging = wanted
            self.run(
                lambda: (first_outlook(study, season) for season in typed),
                self._show_verdict,
                "advice",
            )

    def _show_verdict(self, outlook: Outlook) -> None:
        self._judged[outlook.source.season_id] = outlook
        for at, row in enumerate(self._rows):
            if row.season.id == outlook.source.season_id:
                self.grid.show_row(at, self._cells(row))
        self._show_remark()

    def _paste_refused(self, reason: str) -> None:
        """It stays until the cursor moves."""
        self._not_pasted = reason
        self._show_remark()

    def _show_remark(self) -> None:
        """In full: that of the row being typed or, once it is left, of the row above."""
        here = self.grid.currentIndex().row()
        remarks = [
            tr("{name}: {text}", name=self.grid.names[at], text=words)
            for at in (here, here - 1)
            if 0 <= at < len(self.grid.rows) and "⚠" in (words := self.grid.rows[at][-1].text)
        ]
        self.remark.setText(self._not_pasted or "\n".join(remarks))

    def _tell(self) -> None:
        done = sum(row.sample is not None for row in self._rows)
        how = tr(
            "Tab goes to the next cell, Enter to the next field, and Ctrl+D copies from above. You "
            "can paste from a spreadsheet. The counts are kept in the study; your file is not "
            "changed."
        )
        said = trn(
            "Typed: {done} of {n} field.",
            "Typed: {done} of {n} fields.",
            len(self._rows),
            done=done,
        )
        resting = trn(
            "{n} field has no season under way on {when}.",
            "{n} fields have no season under way on {when}.",
            len(self._resting),
            when=self._when,
        )
        if self._rows:
            self.say(said, notes=[paragraph([resting * bool(self._resting), how])])
        else:
            self.say(resting, notes=[tr("Start a season, or give the date of an earlier visit.")])
        self.start.setVisible(bool(self._resting) and self._is_dated)
        self._forget.setVisible(any(row.problem for row in self._rows))
        self._show_remark()

    def _date_typed(self) -> None:
        if not self.when.isModified() or not self._when:
            return
        self.when.setModified(False)
        try:
            when = week.when_text(week.parse_when(self.when.text(), self._is_dated))
        except AphidSimError as problem:
            self.when.setText(self._when)
            self.remark.setText(str(problem))
            return
        typed = [
            at
            for at, row in enumerate(self._rows)
            if any(row.cells.values()) and row.when == self._when
        ]
        answer = self._move_or_leave(len(typed), when) if typed and when != self._when else "leave"
        if answer is None or when == self._when:
            self.when.setText(self._when)
            return
        old = self._when
        self._start_a_visit(when)
        if answer == "move":
            self._whens = {self._rows[at].season.id: [old] for at in typed}
            self._typed([(at, _DATE, when) for at in typed])
        self.invalidate()

    def _move_or_leave(self, rows: int, when: str) -> str | None:
        question = trn(
            "{n} row is typed for {old}. Is {new} another visit, or the right date for it?",
            "{n} rows are typed for {old}. Is {new} another visit, or the right date for them?",
            rows,
            old=self._when,
            new=when,
        )
        answers = {"leave": tr("Another visit"), "move": tr("The right date")}
        return dialogs.ask(self, question, answers)

    def _reorder(self) -> None:
        """The order is taken once, so that rows do not move while they are typed."""
        study, seasons, by_due = (
            self.session.study,
            self._seasons(self._rows),
            self.order.currentData() == "due",
        )

        def done(ordered: list[Outlook]) -> None:
            self._due_order = {found.source.field_id: at for at, found in enumerate(ordered)}
            self.grid.finish_typing()
            self.grid.setCurrentIndex(QModelIndex())
            self.invalidate()

        self.run(
            lambda: by_next_visit(first_outlooks(study, seasons)) if by_due else [], done, "order"
        )

    def _forget_unfinished(self) -> None:
        def cleared(records: Records) -> Records:
            for row in self._rows:
                records = set_unfinished(records, row.season.id, None)
            return records

        self.session.type_in(self._forget.text(), cleared)

    def _start_seasons(self) -> None:
        start = datetime.date.fromisoformat(self._when)
        StartSeasonDialog(self, self.session, self._resting, start).open()
