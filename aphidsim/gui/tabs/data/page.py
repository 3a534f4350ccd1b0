"""The file as typed beside how it was read, and every control over the reading."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from aphidsim.figures.data import counts_figure, season_table, table_roles
from aphidsim.gui import dialogs
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.data.account import Account, last_answer, remember_answer
from aphidsim.gui.tabs.data.choices import ColumnRoles, ReadingOptions, form
from aphidsim.gui.tabs.data.count_dialog import CountDialog
from aphidsim.gui.tabs.data.doubts import Doubts
from aphidsim.gui.tabs.data.editor import Editor, with_late_corrections
from aphidsim.gui.tabs.data.prompt import Prompt
from aphidsim.gui.tabs.data.sheet_view import SheetView
from aphidsim.gui.widgets.basic import (
    Choice,
    Group,
    Label,
    above,
    beside,
    button,
    column,
    literal,
    side_by_side,
    tooltip,
)
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr, trn
from aphidsim.importing import edits
from aphidsim.importing.edits import ColumnUse
from aphidsim.importing.tracing import trace
from aphidsim.records.problems import Answer, Doubt, InputError, some
from aphidsim.records.season import UNITS, Season
from aphidsim.records.sources import ENDINGS, AddedCount, Correction, Inputs, SourceFile, Station
from aphidsim.study.data import DataSettings, data_warnings, season_sentence
from aphidsim.study.doubts import all_doubts
from aphidsim.text import paragraph


class DataPage(Page):
    title = msg("Data")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.editor = Editor(self)
        self._file = 0
        self._shown: Account | None = None
        self._wanted: Doubt | None = None
        self._tabled: Season | None = None
        self._build_views()
        self._build_actions()
        self._build_choices()
        self.editor.changed.connect(self._show)

    def _build_views(self) -> None:
        self.prompt, self.raw = Prompt(), SheetView()
        self.table, self.plot = TableView(), FigureView()
        self.import_notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.import_notes.setAccessibleName(tr("Import notes"))
        self.import_notes.setToolTip(tooltip(tr("Every guess and conversion made in reading")))
        self._notes = QWidget()
        column(self._notes, Label(tr("Import notes"), "heading"), self.import_notes)
        self._lower = beside(self.plot, self._notes)
        self.doubts, self.how, self._as_read = Doubts(), Label(tone="note"), QWidget()
        column(self._as_read, self.table, self.how)
        self._views_shown = above(beside(self.raw, self._as_read), self._lower, shares=(6, 5))
        self.content.addWidget(self.prompt)
        self.content.addWidget(self.doubts)
        self.doubts.pointed_at.connect(self.show_doubt)
        self.doubts.settled.connect(self._settle)
        self.table.grid.selectionModel().currentChanged.connect(self._trace)
        self.content.addWidget(self._views_shown, 1)
        self.prompt.answered.connect(self._answer_question)
        self.prompt.mended.connect(self._correct)
        self.prompt.discarded.connect(self._discard)
        self.raw.grid.typing_ended.connect(self._show)
        self.raw.edited.connect(self._correct)
        self.raw.sheet_shown.connect(self._show_columns)

    def _build_actions(self) -> None:
        self._add = button(tr("Add a count…"), tr("Type in this week's count"), self.add_count)
        hint = tr("Join a weather station's file to the counts by date")
        self._weather = button(tr("Add weather…"), hint, self.add_weather_file)
        self._undo = button(tr("Undo"), tr("Take back the last change to the data"), self.undo)
        self._redo = button(tr("Redo"), tr("Make that change again"), self.redo)
        self._reload = button(tr("Reload"), tr("Take in the file's newer rows"), self.reload)
        self.sidebar.addWidget(side_by_side(self._add, self._weather))
        self.sidebar.addWidget(side_by_side(self._undo, self._redo, self._reload))

    def _build_choices(self) -> None:
        self.files, self.serves = (
            Choice(tr("The file on show")),
            Choice(tr("The field that this station serves")),
        )
        units = [
            (None, tr("As the file states")),
            *((unit, tr(label)) for unit, label in UNITS.items()),
        ]
        self.unit = Choice(tr("The unit of the counts. Choosing one does not convert them."), units)
        self.added = Choice(tr("The counts that were typed in"))
        self._remove = button(
            tr("Remove this weather file"), tr("Go on without this station"), self._remove_station
        )
        self._drop = button(
            tr("Remove that count"), tr("Remove the count chosen above"), self._remove_count
        )
        self.log_scale = QCheckBox(tr("Plot on a log scale"))
        self.log_scale.setToolTip(tooltip(tr("Shows small counts beside large ones")))
        self._general = QWidget()
        self._form = form(self._general)
        rows = {
            tr("File"): self.files,
            tr("Serves"): self.serves,
            tr("Unit"): self.unit,
            tr("Typed in"): self.added,
        }
        for label, box in rows.items():
            self._form.addRow(Label(label), box)
        for control in (self._drop, self._remove, self.log_scale):
            self._form.addRow(control)
        self.columns, self.options = ColumnRoles(), ReadingOptions()
        self._groups = (
            Group(tr("Reading options"), self.options, folded=True),
            Group(tr("Columns"), self.columns),
        )
        for widget in (self._general, *self._groups):
            self.sidebar.addWidget(widget)
        self.sidebar.addStretch()
        self.files.activated.connect(self._turn_to_file)
        self.serves.activated.connect(
            lambda: self._edit(edits.with_station, site=self.serves.currentData())
        )
        self.unit.activated.connect(lambda: self._answer("unit", self.unit.currentData()))
        self.log_scale.clicked.connect(
            lambda: self.session.edit(DataSettings, log_scale=self.log_scale.isChecked())
        )
        self.columns.chosen.connect(self._give_role)
        self.options.answered.connect(self._answer)

    def paste(self) -> None:
        """Open the clipboard's table as new data."""
        if text := QGuiApplication.clipboard().text():
            self.editor.offer(Inputs(SourceFile(tr("Pasted table"), text.encode(errors="replace"))))
        else:
            dialogs.show_problem(self, tr("Copy a table first, with its row of headers."))

    def undo(self) -> None:
        self.editor.undo()

    def redo(self) -> None:
        self.editor.redo()

    def reload(self) -> None:
        self.editor.reload()

    def take_typing(self, change: Callable[[Inputs], Inputs]) -> None:
        """Counts, sprays or details that were typed on another tab, for the study that is open."""
        if self.editor.is_new:
            dialogs.show_problem(
                self.window(), tr("Finish or discard the file on the Data tab first.")
            )
        elif self.editor.inputs is not None:
            self.editor.change(change(self.editor.inputs), newer=True)

    def add_count(self) -> None:
        season, inputs = self.session.season, self.editor.inputs
        if season is not None and inputs is not None and self.editor.draft is None:
            dialog = CountDialog(self, season, inputs.options.added)
            dialog.added.connect(self._take_count)
            dialog.open()

    def add_weather_file(self) -> None:
        season, inputs = self.session.season, self.editor.inputs
        if season is None or inputs is None or self.editor.draft is not None:
            return
        patterns = " ".join(f"*.{ending}" for ending in ENDINGS)
        path = dialogs.ask_open_path(self, tr("Add a weather file"), f"{tr('Tables')} ({patterns})")
        if path is None:
            return
        site = None
        if season.site and len(self._sites()) > 1:
            answers = {"all": tr("All fields"), "one": literal(tr("Only {name}", name=season.site))}
            answer = dialogs.ask(self, tr("Which fields does this station serve?"), answers)
            if answer is None:
                return
            site = season.site if answer == "one" else None
        self.editor.load(
            lambda: edits.with_new_station(inputs, Station(SourceFile.open(path), site)),
            lambda new: self.editor.change(new, recall_for=len(new.stations)),
        )

    def _sites(self) -> list[str]:
        return list(dict.fromkeys(s.site for s in self.session.study.survey.seasons if s.site))

    def _edit(self, how: Callable[..., Inputs], *values: Any, **changes: Any) -> None:
        """Change how the file on show is read."""
        inputs = self.editor.inputs
        if inputs is not None and self._file <= len(inputs.stations):
            self.editor.change(how(inputs, self._file, *values, **changes))

    def _answer(self, option: str, value: object) -> None:
        self._edit(edits.answered, option, value)

    def _answer_question(self, option: str, answer: Answer) -> None:
        if self._shown is not None and option != "skip_bad":
            remember_answer(self._shown, answer)
        self._answer(option, answer.value)

    def _settle(self, change: Callable[[Inputs], Inputs]) -> None:
        if self.editor.inputs is not None:
            self.editor.change(change(self.editor.inputs))

    def show_doubt(self, doubt: Doubt) -> None:
        """Go to its cell, as soon as the sheet is on show."""
        self._wanted = doubt if doubt.cells else None
        if self._wanted and self.editor.account is not None:
            self._turn_to_file(0)

    def _trace(self, index: QModelIndex) -> None:
        account, season = self.editor.account, self.session.season
        if not index.isValid() or account is None or season is None or self._file:
            return
        found = trace(account.reading, season, index.row(), table_roles(season)[index.column()])
        self.raw.mark(found.cells)
        cells = some((cell.address for cell in found.cells), 6)
        self.how.setText(
            tr("From {cells}: {how}", cells=cells, how=found.how) if cells else found.how
        )

    def _correct(self, corrections: list[Correction]) -> None:
        if self._shown is not None:
            self._edit(with_late_corrections, self._shown.reading.inputs, corrections)

    def _discard(self) -> None:
        typed = self.editor.at_stake
        question = trn(
            "{n} value that you typed would be lost.",
            "{n} values that you typed would be lost.",
            typed,
        )
        if not typed or dialogs.ask(self, question, {"discard": tr("Discard")}):
            self.editor.discard()

    def _give_role(self, use: ColumnUse, role: str) -> None:
        if self._shown is not None:
            self._edit(edits.with_role, self._shown.uses[self._file], use, role)

    def _take_count(self, count: AddedCount) -> None:
        self.take_typing(lambda inputs: edits.with_counts(inputs, [count]))

    def _remove_count(self) -> None:
        if self.editor.inputs is not None:
            added, at = self.editor.inputs.options.added, self.added.currentIndex()
            self._answer("added", added[:at] + added[at + 1 :])

    def _remove_station(self) -> None:
        self._edit(edits.without_station)
        self._file = 0

    def _turn_to_file(self, file: int) -> None:
        self._file, self._shown = file, None
        self._show(turning=True)

    @property
    def awaits_user(self) -> bool:
        return super().awaits_user or self.editor.draft is not None

    def depends_on(self) -> object:
        study = self.session.study
        return (
            study.survey,
            study.inputs,
            self.session.season,
            study.setting(DataSettings),
            study.settings.get("advice"),
        )

    def refresh(self) -> None:
        self._show()
        self.editor.catch_up()

    def _show(self, turning: bool = False) -> None:
        editor, account = self.editor, self.editor.account
        if (
            self.raw.grid.is_typed_in
            and account
            and self._shown
            and account.reading.inputs.files != self._shown.reading.inputs.files
        ):
            # Newer rows must not slide under the cell that is being typed.
            return
        error = account.reading.error if account and editor.draft else None
        if account is not self._shown and account is not None:
            last = len(account.reading.files) - 1
            self._file = last if error and not turning else min(self._file, last)
            self._show_file(account, error if self._file == last else None)
        elif account is None:
            self._file = 0
        self._shown = account
        self.prompt.setVisible(
            error is not None and account is not None and self._file == len(account.uses) - 1
        )
        for widget in (self.raw, self._general, *self._groups):
            widget.setVisible(account is not None)
        unread = error is not None or editor.is_new or self.session.season is None
        self._as_read.setVisible(not unread)
        self._lower.setVisible(not unread)
        self._enable_actions(unread)
        if self._wanted and account is not None:
            self.raw.mark(self._wanted.cells)
            self.raw.grid.setFocus()
            self._wanted = None
        if unread:
            self.doubts.show_doubts([], None, None)
        if error:
            self._tell_error(error)
        elif editor.is_new and editor.draft:
            self.say(tr("Reading “{name}”…", name=editor.draft.source.name))
        else:
            self._show_season()

    def _enable_actions(self, unread: bool) -> None:
        inputs = self.editor.inputs
        self._add.setEnabled(inputs is not None and not unread)
        self._weather.setEnabled(inputs is not None and not unread)
        self._undo.setEnabled(bool(self.editor.past))
        self._redo.setEnabled(bool(self.editor.future))
        self._reload.setEnabled(inputs is not None and any(file.path for file in inputs.files))

    def _show_file(self, account: Account, error: InputError | None) -> None:
        inputs, file = account.reading.inputs, account.reading.files[self._file]
        self.raw.show_file(file, account.uses[self._file], account.problems[self._file])
        self.options.show_options(file, account.uses[self._file])
        self.files.offer(enumerate(own.file.name for own in account.reading.files))
        self.files.select(self._file)
        self.unit.select(inputs.options.unit)
        self.added.offer((None, f"{a.date or a.day} {a.site or ''}") for a in inputs.options.added)
        if self._file:
            self.serves.offer([(None, tr("All fields")), *((site, site) for site in self._sites())])
            self.serves.select(inputs.stations[self._file - 1].site)
        typed_in = bool(inputs.options.added) and not self._file
        for control, visible in (
            (self.files, bool(inputs.stations)),
            (self.unit, not self._file),
            (self.serves, self._file > 0),
            (self._remove, self._file > 0),
            (self.added, typed_in),
            (self._drop, typed_in),
        ):
            self._form.setRowVisible(control, visible)
        if error:
            self.prompt.ask(error, not self.raw.grid.hasFocus(), last_answer(account))
            if error.problems:
                self.raw.point_at(error.problems[0].place)
            elif error.question:
                self.raw.mark(error.question.cells)

    def _show_columns(self, sheet: str) -> None:
        account = self.editor.account
        uses = account.uses[self._file] if account else []
        self.columns.show_columns([use for use in uses if use.sheet == sheet])

    def _tell_error(self, error: InputError) -> None:
        notes = [self.editor.news]
        if len(error.problems) > 1:
            more = len(error.problems) - 1
            notes.append(
                trn("{n} more cell cannot be read.", "{n} more cells cannot be read.", more)
            )
        if self.session.season is not None:
            notes.append(tr("Until this is settled, the other tabs keep the data as they were."))
        asked = error.question and error.question.answers and str(error.question.text)
        headline = str(error.problems[0]) if error.problems else asked or str(error)
        self.say(headline, self._about_files(), [paragraph(notes)])

    def _show_season(self) -> None:
        study, season, editor = self.session.study, self.session.season, self.editor
        if season is None:
            self.fail(tr("Open or drop a workbook of aphid counts, or paste a table."))
            return
        log_scale = study.setting(DataSettings).log_scale
        self.log_scale.setChecked(log_scale)
        if season is not self._tabled or not self.table.table.rows:
            self._tabled = season
            self.table.show_table(season_table(season))
            self.how.setText(tr("Click a value to see the cells that it came from."))
        self.doubts.show_doubts(all_doubts(study), editor.account, season)
        self.plot.show_figure(counts_figure(season, log_scale))
        notes = "\n".join(f"• {note}" for note in study.survey.notes)
        notes = notes or tr("Nothing was guessed or converted.")
        if notes != self.import_notes.toPlainText():
            self.import_notes.setPlainText(notes)
        summary = editor.account.summary if editor.account else ""
        self.say(
            season_sentence(season),
            [*self._about_files(), *data_warnings(season)],
            [paragraph([editor.news, summary])],
        )

    def _about_files(self) -> list[str]:
        gone = tr(
            "“{name}” has been moved or deleted. The study still has its own copy of the data."
        )
        newer = tr(
            "The file has changed since this study was saved. Reload takes in its newer rows."
        )
        return [
            self.editor.trouble,
            *(gone.format(name=name) for name in self.editor.deleted),
            newer if self.editor.newer_on_disk else "",
        ]
