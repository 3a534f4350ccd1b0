"""This week's counts: a row for each field, under the headers of the user's own sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QHBoxLayout

from aphidsim.errors import AphidSimError
from aphidsim.figures.fields import STANDINGS
from aphidsim.gui import dialogs
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.outputs import Outputs
from aphidsim.gui.widgets.basic import Choice, Label, button, line_editor
from aphidsim.gui.widgets.typing_grid import GridCell, TypingGrid
from aphidsim.i18n import msg, tr, trn
from aphidsim.importing import edits
from aphidsim.records.season import Season
from aphidsim.records.sources import AddedCount, Inputs
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import first_outlooks
from aphidsim.study.fields import week
from aphidsim.study.fields.rows import action_text, by_next_visit, field_names
from aphidsim.study.fields.week import Forms, TypedRow
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.applying import amount

_DATE, _FIRST_BOX = 0, 1


class CountsPage(Page):
    """Each row goes into the study as soon as it can be read. Until then it is kept as typed."""

    title = msg("Type counts")
    has_sidebar = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._forms: Forms = {}
        self._columns: list[tuple[str, str]] = []
        self._seasons: list[Season] = []
        self._rows: list[TypedRow] = []
        self._judged: dict[AddedCount, Outlook] = {}
        # The dates that each field's row has had, latest first. Undo may bring any of them back.
        self._whens: dict[str | None, list[str]] = {}
        self._when, self._dated_on, self._not_pasted = "", session.today, ""
        self._due_order: dict[str | None, int] = {}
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
        bar = QHBoxLayout()
        for widget in (Label(tr("Counted on")), self.when, self.order, self._forget):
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

    def _shown(self) -> Sequence[Season]:
        self.grid.finish_typing()
        return self._seasons

    def _chosen(self) -> Sequence[Season]:
        return list({self._seasons[index.row()] for index in self.grid.selectedIndexes()})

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
        self.when.setText(when)

    def clear(self) -> None:
        super().clear()
        self._seasons, self._rows, self._judged = [], [], {}
        self.remark.clear()
        self.outputs.setEnabled(False)

    def refresh(self) -> None:
        study = self.session.study
        self.run(lambda: week.forms_of(study), self._lay_out)

    def _lay_out(self, forms: Forms) -> None:
        study = self.session.study
        if self._rows and self.session.looked_at and not self.session.draft_is_new:
            # More has been typed since, and its reading will bring us here again.
            return
        seasons = week.seasons_to_count(study, study.survey.seasons)
        seasons.sort(key=lambda season: self._due_order.get(season.site, 0))
        columns, names = list(week.columns_of(forms, seasons)), field_names(seasons)
        headers = [
            tr("Date") if seasons[0].day_zero else tr("Day"),
            *(label for _, label in columns),
            *(tr("Count before"), tr("Advice")),
        ]
        if not self.grid.keeps_its_place(headers, names):
            self.grid.finish_typing()
        # In a window left open, the next round must not be typed over the last.
        if not self._when or (self._dated_on != self.session.today and seasons[0].day_zero):
            self._start_a_visit(week.when_text(week.usual_when(study, seasons)))
        whens = {season: [*self._whens.get(season.site, ()), self._when] for season in seasons}
        is_new = not self._rows
        self._forms, self._seasons, self._columns = forms, seasons, columns
        self._rows = list(week.rows_so_far(study, forms, whens).values())
        self.grid.show_rows(headers, names, [self._cells(at) for at in range(len(seasons))])
        self.outputs.setEnabled(True)
        if is_new:
            self.grid.setFocus()
        self._judge()
        self._tell()

    def _cells(self, at: int) -> list[GridCell]:
        season, row = self._seasons[at], self._rows[at]
        own = week.columns_of(self._forms, [season])
        boxes = (
            GridCell(row.cells.get(column[0], ""), True) if column in own else GridCell()
            for column in self._columns
        )
        date = GridCell(row.when, True, None if row.when == self._when else "blue", skipped=True)
        return [date, *boxes, GridCell(week.count_before(season, row)), self._verdict(row)]

    def _verdict(self, row: TypedRow) -> GridCell:
        if row.problem:
            return GridCell(f"⚠ {row.problem}", tint="yellow")
        if row.count is None or (found := self._judged.get(row.count)) is None:
            return GridCell("…" if row.count else "")
        count = dict(row.count.values).get("aphids")
        said = [action_text(found), "" if count is None else amount(count, row.count.unit)]
        doubt = next(iter(week.doubts_of_count(found, row.count)), "")
        words = " · ".join(filter(None, [*said, doubt and f"⚠ {doubt}"]))
        return GridCell(words, tint="yellow" if doubt else STANDINGS[found.advice.standing][1])

    def _typed(self, cells: Sequence[tuple[int, int, str]]) -> None:
        drafts: dict[int, TypedRow] = {}
        for at, column, words in cells:
            row = drafts.get(at, self._rows[at])
            if column == _DATE:
                drafts[at] = replace(row, when=words)
            else:
                key = self._columns[column - _FIRST_BOX][0]
                drafts[at] = replace(row, cells={**row.cells, key: words})
        changes, unfinished, self._not_pasted = [], {}, ""
        inputs = self.session.looked_at or self.session.study.inputs
        added = inputs.options.added if inputs else ()
        for at, draft in drafts.items():
            season, own = self._seasons[at], draft.count and draft.count.key
            others = (count for count in added if count.key != own)
            self._rows[at] = row = week.checked_row(
                self.session.study, self._forms, season, draft.when, draft.cells, others
            )
            had = self._whens.get(season.site, ())
            self._whens[season.site] = list(dict.fromkeys([row.when, *had]))
            unfinished[season] = row.unfinished(season)
            if row.count != draft.count:
                changes.append((draft.count, row.count))
            self.grid.show_row(at, self._cells(at))
        self._judge(list(drafts))
        self._tell()

        def retyped(inputs: Inputs) -> Inputs:
            for season, left in unfinished.items():
                inputs = edits.with_unfinished(inputs, season, left)
            return edits.with_rows_retyped(inputs, changes)

        self.session.edit_requested.emit(retyped)

    def _judge(self, first: Sequence[int] = ()) -> None:
        study, rows = self.session.study, self._rows
        waiting = [at for at, row in enumerate(rows) if row.count not in self._judged]
        order = [*first, *waiting, *([] if first else range(len(rows)))]
        todo = [
            (self._seasons[at], count) for at in dict.fromkeys(order) if (count := rows[at].count)
        ]

        def work() -> Iterator[tuple[AddedCount, Outlook]]:
            for season, count in todo:
                yield count, week.outlook_with(study, season, count)

        self.run(work, lambda result: self._show_verdict(*result), "advice")

    def _show_verdict(self, count: AddedCount, found: Outlook) -> None:
        self._judged[count] = found
        for at, row in enumerate(self._rows):
            if row.count == count:
                self.grid.show_row(at, self._cells(at))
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
        done = sum(bool(row.count and row.count.values) for row in self._rows)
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
        self.say(said, notes=[how])
        inputs = self.session.looked_at or self.session.study.inputs
        left = inputs and inputs.options.unfinished
        self._forget.setVisible(bool(left) or any(row.problem for row in self._rows))
        self._show_remark()

    def _date_typed(self) -> None:
        if not self.when.isModified() or not self._seasons:
            return
        self.when.setModified(False)
        try:
            when = week.when_text(week.parse_when(week.latest_of(self._seasons), self.when.text()))
        except AphidSimError as problem:
            self.when.setText(self._when)
            self.remark.setText(str(problem))
            return
        typed = [at for at, row in enumerate(self._rows) if row.cells and row.when == self._when]
        answer = self._move_or_leave(len(typed), when) if typed and when != self._when else "leave"
        if answer is None or when == self._when:
            self.when.setText(self._when)
            return
        old = self._when
        self._start_a_visit(when)
        if answer == "move":
            self._whens = {self._seasons[at].site: [old] for at in typed}
            self._typed([(at, _DATE, when) for at in typed])
        self.session.when_edits_are_read.emit(self.invalidate)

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
            list(self._seasons),
            self.order.currentData() == "due",
        )

        def done(ordered: list[Outlook]) -> None:
            self._due_order = {found.source.site: at for at, found in enumerate(ordered)}
            self.grid.finish_typing()
            self.grid.setCurrentIndex(QModelIndex())
            self.invalidate()

        self.run(
            lambda: by_next_visit(first_outlooks(study, seasons)) if by_due else [], done, "order"
        )

    def _forget_unfinished(self) -> None:
        self.session.edit_requested.emit(
            lambda inputs: edits.with_options(inputs, 0, unfinished=())
        )
