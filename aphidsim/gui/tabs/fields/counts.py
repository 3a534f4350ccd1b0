"""This week's counts: a row for each field, under the headers of the user's own sheet."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from aphidsim.errors import AphidSimError
from aphidsim.figures.fields import STANDINGS
from aphidsim.gui import dialogs
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.field_dialogs import StartSeasonDialog
from aphidsim.gui.tabs.fields.grid_page import Cells, GridPage
from aphidsim.gui.tabs.fields.in_bulk import for_each
from aphidsim.gui.tabs.fields.outputs import Outputs
from aphidsim.gui.tabs.fields.spray import SprayDialog
from aphidsim.gui.widgets.basic import Choice, Label, button, line_editor
from aphidsim.gui.widgets.typing_grid import GridCell
from aphidsim.i18n import msg, tr, trn
from aphidsim.models.advice.rule import Reason
from aphidsim.records.counts import set_unfinished
from aphidsim.records.records import Field
from aphidsim.records.season import Season
from aphidsim.records.view import labels_of, season_labels
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import outlook, outlooks
from aphidsim.study.fields import week
from aphidsim.study.fields.rows import action_text, by_next_visit
from aphidsim.study.fields.week import TypedRow
from aphidsim.study.processes import each_in_processes
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.text import paragraph

_DATE, _FIRST_BOX = 0, 1
_BLANK, _WORKING = GridCell(), GridCell("…")
Column = tuple[str, str]


@dataclass(eq=False)
class _Line:
    """A row as shown, which is kept until its field changes. `sowing` tells a field's two apart."""

    row: TypedRow
    sowing: str | None
    date: GridCell
    boxes: dict[Column, GridCell]
    before: GridCell


class CountsPage(GridPage):
    """Each row goes into the study as soon as it can be read. Until then it is kept as typed."""

    title = msg("Type counts")

    def __init__(self, session: Session) -> None:
        super().__init__(session, tr("This week's counts"))
        self._when, self._dated_on, self._refusal = "", session.today, ""
        # The dates that each season's row has had, latest first. Undo may bring any of them back.
        self._whens: dict[int, list[str]] = {}
        self._of_field: dict[Field, list[_Line]] = {}
        self._lines: dict[int, _Line] = {}  # by season, in the grid's order
        self._columns: list[Column] = []
        self._verdicts: dict[Season, GridCell] = {}
        self._judged_under: object = None
        self._due_order: dict[int, int] = {}
        self._build()

    def _build(self) -> None:
        hint = tr("The date of the counts, as year, month and day")
        self.when = line_editor(tr("Counted on"), hint)
        self.when.setMaximumWidth(130)
        self.when.editingFinished.connect(self._date_typed)
        orders = [("list", tr("In the order of the list")), ("due", tr("In order of next visit"))]
        self.order = Choice(tr("The order of the rows"), orders)
        self.order.setMinimumContentsLength(20)
        self.order.activated.connect(self._reorder)
        hint = tr("Remove every row that cannot be read")
        self._forget = button(tr("Clear unfinished rows"), hint, self._forget_unfinished)
        hint = tr("A new crop on the fields that have none under way")
        self.start = button(tr("Start a season…"), hint, self._start_seasons)
        self.fill_bar(Label(tr("Counted on")), self.when, self.order, self.start, self._forget)
        self.grid.selectionModel().currentChanged.connect(lambda: self._show_remark())
        self.outputs = Outputs(self, self._shown, self._record_spray)
        self.content.addWidget(self.outputs)

    def depends_on(self) -> object:
        study = self.session.study
        return study.survey, study.setting(AdviceSettings), self.session.looked_at is None

    def clear(self) -> None:
        self._lines, self._verdicts, self._due_order = {}, {}, {}
        super().clear()
        self.order.select("list")
        self._start_a_visit("")
        self.outputs.setEnabled(False)
        self.start.hide()
        self._forget.hide()

    def _start_a_visit(self, when: str) -> None:
        self._when, self._dated_on = when, self.session.today
        self._whens, self._of_field, self._verdicts = {}, {}, {}
        self.when.setText(when)

    @property
    def _is_dated(self) -> bool:
        return "-" in self._when[1:]

    def lay_out(self) -> None:
        # In a window left open, the next round must not be typed over the last.
        if not self._when or (self._dated_on != self.session.today and self._is_dated):
            self.grid.finish_typing()
            self._start_a_visit(week.when_text(week.usual_when(self.session.study)))
        study, known, was_empty = self.session.study, self._of_field, not self._lines
        if self._judged_under != (rules := (study.setting(AdviceSettings), study.as_of)):
            self._judged_under, self._verdicts = rules, {}
        fields = sorted(study.records.fields, key=lambda field: self._due_order.get(field.id, 0))
        self._of_field = {
            field: known[field] if field in known else self._lines_of(field)
            for field in fields
            if not field.archived
        }
        labels, names, self._lines = labels_of(study.records), [], {}
        for field, lines in self._of_field.items():
            for line in lines:
                self._lines[line.row.season.id] = line
                names.append(
                    " · ".join(filter(None, (labels[field.id], line.sowing))) or tr("Field")
                )
        lines = list(self._lines.values())
        self._columns = list(dict.fromkeys(column for line in lines for column in line.boxes))
        first = tr("Date") if self._is_dated else tr("Day")
        headers = [first, *(label for _, label in self._columns), tr("Count before"), tr("Advice")]
        self.grid.show_rows(headers, names, list(map(self._cells, lines)), list(self._lines))
        if was_empty:
            self.grid.setFocus()
        self._judge()
        self._tell()

    def _lines_of(self, field: Field) -> list[_Line]:
        study, lines = self.session.study, []
        under_way = week.under_way(field, week.parse_when(self._when, self._is_dated))
        seasons = list(dict.fromkeys([*under_way, *(s for s in field.seasons if s.unfinished)]))
        sowings = season_labels(seasons) if len(seasons) > 1 else [None] * len(seasons)
        for season, sowing in zip(seasons, sowings, strict=True):
            row = week.row_of(study.records, season, [*self._whens.get(season.id, ()), self._when])
            date = GridCell(row.when, True, "blue" if row.when != self._when else None, True)
            boxes = {column: GridCell(row.cells.get(column[0], ""), True) for column in row.boxes}
            before = GridCell(week.count_before(study.survey.season(season.id), row))
            lines.append(_Line(row, sowing, date, boxes, before))
        return lines

    def _cells(self, line: _Line) -> list[GridCell]:
        row, verdict = line.row, _BLANK
        if row.problem:
            verdict = GridCell(f"⚠ {row.problem}", tint="yellow")
        elif row.sample and (season := self.session.study.survey.season(row.season.id)):
            verdict = self._verdicts.get(season) or _WORKING
        boxes = (line.boxes.get(column, _BLANK) for column in self._columns)
        return [line.date, *boxes, line.before, verdict]

    def _rows(self) -> list[TypedRow]:
        return [line.row for line in self._lines.values()]

    def _seasons(self, rows: Sequence[TypedRow]) -> list[Season]:
        return list(filter(None, (self.session.study.survey.season(row.season.id) for row in rows)))

    def _shown(self) -> Sequence[Season]:
        self.grid.finish_typing()
        return self._seasons(self._rows())

    def typed(self, cells: Cells) -> None:
        rows, drafts = self._rows(), dict[int, TypedRow]()
        for at, column, words in cells:
            row = drafts.get(at, rows[at])
            if column == _DATE:
                drafts[at] = replace(row, when=week.tidied_when(words, row.season.dated))
            else:
                key = self._columns[column - _FIRST_BOX][0]
                drafts[at] = replace(row, cells={**row.cells, key: words})
        self._enter(list(drafts.values()))

    def _enter(self, rows: Sequence[TypedRow]) -> None:
        before, self._refusal = self.session.study.records, ""
        for row in rows:
            whens = [row.when, *self._whens.get(row.season.id, ())]
            self._whens[row.season.id] = list(dict.fromkeys(whens))
            self._of_field.pop(before.field(row.season.id), None)
        by_season = {row.season.id: row for row in rows}
        retype = partial(for_each, lambda records, _, row: week.retyped(records, row), by_season)
        self.session.apply(tr("Type counts"), retype, "typing")
        if self.session.study.records is before:
            # A date with no count yet is known to this page alone.
            self.refresh()

    def _judge(self) -> None:
        study = self.session.study
        typed = self._seasons([row for row in self._rows() if row.sample])
        # Those without advice go first. The others' forecasts may have moved with the new count.
        typed.sort(key=lambda season: season in self._verdicts)
        self._verdicts = {s: self._verdicts[s] for s in typed if s in self._verdicts}
        tasks = [(season, "action") for season in typed]
        self.run(lambda: each_in_processes(outlook, study, tasks), self._show_verdict)

    def _show_verdict(self, outlook: Outlook) -> None:
        season = outlook.source
        line = self._lines.get(season.season_id)
        if line is None or (time := line.row.time) is None:
            return
        doubt = next(iter(week.doubts_of_count(outlook, time)), "")
        said = [action_text(outlook), week.count_on(season, time)]
        if doubt:
            said.append(f"⚠ {doubt}")
        elif outlook.ground == Reason.NO_THRESHOLD:
            said.append(tr("Choose a threshold on the Forecast tab"))
        tint = "yellow" if doubt else STANDINGS[outlook.advice.standing][1]
        self._verdicts[season] = GridCell(" · ".join(filter(None, said)), tint=tint)
        self.grid.show_row(list(self._lines).index(season.season_id), self._cells(line))
        self._show_remark()

    def refused(self, reason: str) -> None:
        """It stays until something is typed."""
        self._refusal = reason
        self._show_remark()

    def _show_remark(self) -> None:
        """In full: that of the row being typed or, once it is left, of the row above."""
        here = self.grid.currentIndex().row()
        remarks = [
            tr("{name}: {text}", name=self.grid.names[at], text=words)
            for at in (here, here - 1)
            if 0 <= at < len(self.grid.rows) and "⚠" in (words := self.grid.rows[at][-1].text)
        ]
        self.remark.setText(self._refusal or "\n".join(remarks))

    def _resting(self) -> list[int]:
        """The fields that have no season under way."""
        return [field.id for field, lines in self._of_field.items() if not lines]

    def _tell(self) -> None:
        rows, resting = self._rows(), len(self._resting())
        done = sum(row.sample is not None for row in rows)
        typed = trn(
            "Typed: {done} of {n} field.", "Typed: {done} of {n} fields.", len(rows), done=done
        )
        idle = trn(
            "{n} field has no season under way on {when}.",
            "{n} fields have no season under way on {when}.",
            resting,
            when=self._when,
        )
        how = tr(
            "Tab goes to the next cell, Enter to the next field, and Ctrl+D copies from above. You "
            "can paste from a spreadsheet."
        )
        if rows:
            notes = paragraph([idle * bool(resting), how, self.file_is_safe])
            self.say(typed, [self.session.unread_warning], [notes])
        elif resting:
            self.say(idle, notes=[tr("Start a season, or give the date of an earlier visit.")])
        else:
            self.say(tr("Every field is archived."))
        self.outputs.setEnabled(bool(rows))
        self.start.setVisible(bool(resting) and self._is_dated)
        self._forget.setVisible(any(row.problem for row in rows))
        self._show_remark()

    def _date_typed(self) -> None:
        if not self.when.isModified() or not self._when:
            return
        typed, old = self.when.text(), self._when
        self.when.setText(old)
        try:
            when = week.when_text(week.parse_when(typed, self._is_dated))
        except AphidSimError as problem:
            self.refused(str(problem))
            return
        if when == old or not (answer := self._move_or_leave(when)):
            return
        moved = self._typed_today() if answer == "move" else []
        self._start_a_visit(when)
        self._whens = {row.season.id: [old] for row in moved}
        self._enter([replace(row, when=when) for row in moved])
        self.grid.go_to_start()
        self.grid.setFocus()

    def _typed_today(self) -> list[TypedRow]:
        return [row for row in self._rows() if any(row.cells.values()) and row.when == self._when]

    def _move_or_leave(self, when: str) -> str | None:
        if not (typed := len(self._typed_today())):
            return "leave"
        question = trn(
            "{n} row is typed for {old}. Is {new} another visit, or the right date for it?",
            "{n} rows are typed for {old}. Is {new} another visit, or the right date for them?",
            typed,
            old=self._when,
            new=when,
        )
        answers = {"leave": tr("Another visit"), "move": tr("The right date")}
        return dialogs.ask(self, question, answers)

    def _reorder(self) -> None:
        """The order is taken once, so that rows do not move while they are typed."""
        study = self.session.study
        seasons = self._seasons(self._rows()) if self.order.currentData() == "due" else []

        def done(ordered: list[Outlook]) -> None:
            self._due_order = {outlook.source.field_id: at for at, outlook in enumerate(ordered)}
            self.grid.finish_typing()
            self.refresh()
            self.grid.go_to_start()

        self.run(lambda: by_next_visit(outlooks(study, seasons, "action")), done, "order")

    def _forget_unfinished(self) -> None:
        cleared = partial(for_each, set_unfinished, dict.fromkeys(self._lines))
        self.session.apply(self._forget.text(), cleared, "typing")

    def _start_seasons(self) -> None:
        start = datetime.date.fromisoformat(self._when)
        StartSeasonDialog(self, self.session, self._resting(), start).open()

    def _record_spray(self) -> None:
        ids = list(self._lines)
        names, chosen = dict(zip(ids, self.grid.names, strict=True)), self.grid.chosen_rows
        SprayDialog(self, self.session, names, [ids[at] for at in chosen], self._when).open()
