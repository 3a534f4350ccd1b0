"""The file as typed beside how it was read, and every control over the reading."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from aphidsim.figures.data import counts_figure, season_table, table_roles
from aphidsim.gui import dialogs
from aphidsim.gui.page import Page, no_counts_yet
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.data.choices import ColumnRoles, ReadingOptions, form
from aphidsim.gui.tabs.data.confirmation import ConfirmationView
from aphidsim.gui.tabs.data.doubts import Doubts
from aphidsim.gui.tabs.data.import_preview import ImportPreview, last_answer, remember_answer
from aphidsim.gui.tabs.data.importer import Importer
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
from aphidsim.importing import choices
from aphidsim.importing.choices import ColumnUse
from aphidsim.importing.corrections import with_file
from aphidsim.importing.intake import reread_text
from aphidsim.importing.refresh import draft_of
from aphidsim.importing.tracing import trace
from aphidsim.records.problems import Answer, Doubt, InputError, quoted, some
from aphidsim.records.season import UNITS, Season
from aphidsim.records.sources import ENDINGS, Correction, Draft, Source, SourceFile
from aphidsim.records.view import labels_of
from aphidsim.study.data import DataSettings, data_warnings, season_sentence
from aphidsim.study.doubts import all_doubts
from aphidsim.text import paragraph


class DataPage(Page):
    title = msg("Data")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.importer = Importer(self)
        self._shown: ImportPreview | None = None
        self._tabled: Season | None = None
        self._build_views()
        self._build_actions()
        self._build_choices()
        self.importer.changed.connect(self._show)

    def _build_views(self) -> None:
        self.prompt, self.confirmation, self.raw = Prompt(), ConfirmationView(), SheetView()
        self.table, self.plot = TableView(), FigureView()
        self.import_notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.import_notes.setAccessibleName(tr("Import notes"))
        self.import_notes.setToolTip(tooltip(tr("Every guess and conversion made in reading")))
        self._notes = QWidget()
        column(self._notes, Label(tr("Import notes"), "heading"), self.import_notes)
        self._lower = beside(self.plot, self._notes)
        self.doubts, self.how, self._as_read = Doubts(self.session), Label(tone="note"), QWidget()
        column(self._as_read, self.table, self.how)
        self._views_shown = above(beside(self.raw, self._as_read), self._lower, shares=(6, 5))
        label, hint = tr("Go on without it"), tr("Keep its rows, and stop looking for the file")
        self._lost = side_by_side(
            button(tr("Find the file…"), tr("Say where the file now is"), self._relink),
            button(label, hint, lambda: self.importer.unlink(label)),
        )
        self._lost.setMaximumWidth(360)
        self.content.addWidget(self._lost)
        self.content.addWidget(self.prompt)
        self.content.addWidget(self.confirmation, 3)
        self.content.addWidget(self.doubts)
        self.table.grid.selectionModel().currentChanged.connect(self._trace)
        self.content.addWidget(self._views_shown, 1)
        self.prompt.answered.connect(self._answer_question)
        self.prompt.mended.connect(self._correct)
        self.prompt.accepted.connect(self.importer.accept)
        self.prompt.discarded.connect(self._discard)
        self.confirmation.chosen.connect(self._give_role)
        self.confirmation.answered.connect(self._answer)
        self.confirmation.accepted.connect(self.importer.confirm)
        self.confirmation.discarded.connect(self._discard)
        self.raw.grid.typing_ended.connect(self._show)
        self.raw.edited.connect(self._correct)
        self.raw.sheet_shown.connect(self._show_columns)

    def _build_actions(self) -> None:
        hint = tr("Add the counts of another file, such as a colleague's, in any layout")
        self._add = button(tr("Add counts…"), hint, self.add_file)
        hint = tr("Join a weather station's file to the counts by date")
        self._weather = button(tr("Add weather…"), hint, self.add_weather_file)
        importer = self.importer
        self._undo = button(tr("Undo"), tr("Take back the last change to the data"), importer.undo)
        self._redo = button(tr("Redo"), tr("Make that change again"), importer.redo)
        hint = tr("Take in the file's newer rows")
        self._reload = button(tr("Reload"), hint, lambda: importer.refresh(asked=True))
        self.sidebar.addWidget(side_by_side(self._add, self._weather))
        self.sidebar.addWidget(side_by_side(self._undo, self._redo, self._reload))

    def _build_choices(self) -> None:
        self.files = Choice(tr("The file on show"))
        self.serves = Choice(tr("The field that this station serves"))
        units = ((unit, tr(label)) for unit, label in UNITS.items())
        hint = tr("For counts whose header states none. Per stem and per 100 stems convert.")
        self.unit = Choice(hint, [(None, tr("As the file states")), *units])
        hint = tr("Go on without this station")
        self._remove = button(tr("Remove this weather file"), hint, self._remove_station)
        self.log_scale = QCheckBox(tr("Plot on a log scale"))
        self.log_scale.setToolTip(tooltip(tr("Shows small counts beside large ones")))
        self._general = QWidget()
        self._form = form(self._general)
        rows = {tr("File"): self.files, tr("Serves"): self.serves, tr("Unit"): self.unit}
        for label, box in rows.items():
            self._form.addRow(Label(label), box)
        for control in (self._remove, self.log_scale):
            self._form.addRow(control)
        self.columns, self.options = ColumnRoles(), ReadingOptions()
        self._groups = (
            Group(tr("Reading options"), self.options, folded=True),
            Group(tr("Columns"), self.columns),
        )
        for widget in (self._general, *self._groups):
            self.sidebar.addWidget(widget)
        self.sidebar.addStretch()
        self.files.activated.connect(lambda: self.importer.show_file(self.files.currentData()))
        self.serves.activated.connect(lambda: self._edit(replace, serves=self.serves.currentData()))
        self.unit.activated.connect(lambda: self._answer("unit", self.unit.currentData()))
        self.log_scale.clicked.connect(
            lambda: self.session.edit(DataSettings, log_scale=self.log_scale.isChecked())
        )
        self.columns.chosen.connect(self._give_role)
        self.columns.kept.connect(partial(self._answer, "keep"))
        self.options.answered.connect(self._answer)

    def paste(self, as_new: bool) -> None:
        if not (text := QGuiApplication.clipboard().text()):
            dialogs.show_problem(self, tr("Copy a table first, with its row of headers."))
        elif as_new or self._is_free():
            table = SourceFile(tr("Pasted table"), text.encode(errors="replace"))
            self.importer.begin(Draft(Source(table)), as_new)

    def _is_free(self) -> bool:
        if self.importer.draft:
            dialogs.show_problem(self, tr("Finish or discard the file on the Data tab first."))
        return self.importer.draft is None

    def _ask_for_file(self, title: str) -> Path | None:
        patterns = f"{tr('Tables')} ({' '.join(f'*.{ending}' for ending in ENDINGS)})"
        return dialogs.ask_open_path(self, title, patterns) if self._is_free() else None

    def add_file(self) -> None:
        if path := self._ask_for_file(tr("Add counts from a file")):
            self.importer.load(path, lambda file: Draft(Source(file)))

    def _relink(self) -> None:
        for file in self.importer.moved[:1]:
            if path := self._ask_for_file(tr("Find “{name}”", name=file.source.file.name)):
                self.importer.load(path, partial(draft_of, self.session.study.records, file))

    def add_weather_file(self) -> None:
        season, serves = self.session.season, None
        if season is None or (path := self._ask_for_file(tr("Add a weather file"))) is None:
            return
        if season.site and len(self.session.study.records.fields) > 1:
            answers = {"all": tr("All fields"), "one": literal(tr("Only {name}", name=season.site))}
            answer = dialogs.ask(self, tr("Which fields does this station serve?"), answers)
            if answer is None:
                return
            serves = season.field_id if answer == "one" else None
        self.importer.load(path, lambda file: Draft(Source(file), is_weather=True, serves=serves))

    def _edit(self, how: Callable[..., Draft], *values: Any, **changes: Any) -> None:
        """Change how the file on show is read."""
        if (draft := self.importer.being_read) is not None:
            self.importer.change(how(draft, *values, **changes))

    def _answer(self, option: str, value: object) -> None:
        self._edit(choices.answered, option, value)

    def _answer_question(self, option: str, answer: Answer) -> None:
        if self._shown is not None and option != "skip_bad":
            remember_answer(self._shown, answer)
        self._answer(option, answer.value)

    def _trace(self, index: QModelIndex) -> None:
        preview, season = self.importer.preview, self.session.season
        if not (index.isValid() and preview and season) or preview.result.draft.is_weather:
            return
        record = self.session.study.records.season(season.season_id)
        role = table_roles(season)[index.column()]
        source = trace(preview.result.reading, record, season, index.row(), role)
        self.raw.mark(source.cells)
        cells = some((cell.address for cell in source.cells), 6)
        self.how.setText(
            tr("From {cells}: {how}", cells=cells, how=source.how) if cells else source.how
        )

    def _correct(self, corrections: list[Correction]) -> None:
        draft = self.importer.draft
        if self._shown is None or draft is None:
            return
        # They were typed into the sheet on show, and the file may have changed since.
        seen = self._shown.result.draft.source
        typed = replace(seen, options=replace(seen.options, corrections=tuple(corrections)))
        self._edit(
            choices.with_corrections, with_file(typed, draft.source.file).options.corrections
        )

    def _discard(self) -> None:
        typed = self.importer.at_stake
        question = trn(
            "{n} value that you typed would be lost.",
            "{n} values that you typed would be lost.",
            typed,
        )
        if not typed or dialogs.ask(self, question, {"discard": tr("Discard")}):
            self.importer.discard()

    def _give_role(self, use: ColumnUse, role: str) -> None:
        if self._shown is not None:
            self._edit(choices.with_role, self._shown.uses, use, role)

    def _remove_station(self) -> None:
        gone = self.importer.file
        self.session.apply(
            self._remove.text(),
            lambda r: replace(r, stations=tuple(s for s in r.stations if s is not gone)),
        )

    @property
    def awaits_user(self) -> bool:
        return super().awaits_user or self.importer.draft is not None

    def depends_on(self) -> object:
        study = self.session.study
        settings = study.setting(DataSettings), study.settings.get("advice")
        return study.survey, self.session.season, settings

    def refresh(self) -> None:
        self.importer.catch_up()

    def _show(self) -> None:
        if not self.isVisible():
            self.invalidate()
            return
        importer, preview = self.importer, self.importer.preview
        files = [each.result.draft.source.file for each in (preview, self._shown) if each]
        if self.raw.grid.is_typed_in and len(set(files)) > 1:
            # Newer rows must not slide under the cell that is being typed.
            return
        error = preview.result.error if preview and importer.draft else None
        confirms = importer.awaits_confirmation
        asks = error is not None or importer.awaits_consent or confirms
        was_asking = self.prompt.isVisibleTo(self) or self.confirmation.isVisibleTo(self)
        if preview is not None and (preview is not self._shown or asks != was_asking):
            self._show_file(preview, error)
        self._shown = preview
        self.prompt.setVisible(asks and not confirms)
        self.confirmation.setVisible(confirms)
        self.raw.allow_typing(importer.draft is not None)
        for widget in (self.raw, *self._groups):
            widget.setVisible(preview is not None)
        self._groups[1].setVisible(preview is not None and not confirms)
        unread = asks or importer.is_new or self.session.season is None
        self._as_read.setVisible(not unread)
        self._lower.setVisible(not unread)
        self._notes.setVisible(bool(preview or self.session.study.records.fetched))
        self._show_choices(preview, unread)
        if asks or importer.is_new:
            self.cancel("doubts")
            self.doubts.clear()
        if confirms:
            self._tell_why_it_is_shown()
        elif error:
            self._tell_error(error)
        elif preview and asks:
            self._tell_what_it_changes(preview)
        elif importer.is_new and importer.draft:
            self.say(tr("Reading “{name}”…", name=importer.draft.source.file.name))
        else:
            self._show_season()

    def _show_choices(self, preview: ImportPreview | None, unread: bool) -> None:
        importer, history, records = self.importer, self.session.history, self.session.study.records
        draft = preview.result.draft if preview else None
        file = None if importer.draft else importer.file
        self._add.setEnabled(bool(records.fields) and importer.draft is None)
        self._weather.setEnabled(not unread)
        self._undo.setEnabled(bool(importer.past) if importer.draft else history.canUndo())
        self._redo.setEnabled(bool(importer.future) if importer.draft else history.canRedo())
        sources = [importer.draft] if importer.draft else records.files
        is_older = any(each.has_means for each in records.imports)
        self._reload.setEnabled(is_older or any(each.source.file.path for each in sources))
        self._lost.setVisible(bool(importer.moved) and importer.draft is None)
        self.files.offer((each.id, each.source.file.name) for each in records.files)
        self.files.select(file.id if file else None)
        if draft and draft.is_weather:
            named = [(each, name) for each, name in labels_of(records).items() if name]
            self.serves.offer([(None, tr("All fields")), *named])
            self.serves.select(draft.serves)
        self.unit.select(draft.source.options.unit if draft else None)
        for control, visible in (
            (self.files, file and len(records.files) > 1),
            (self.unit, draft and not draft.is_weather and not importer.awaits_confirmation),
            (self.serves, draft and draft.is_weather),
            (self._remove, file and draft and draft.is_weather),
            (self.log_scale, not unread),
        ):
            self._form.setRowVisible(control, bool(visible))

    def _show_file(self, preview: ImportPreview, error: InputError | None) -> None:
        self.raw.show_file(preview.result.reading, preview.uses)
        self.options.show_options(preview.result.reading, preview.uses)
        if self.importer.awaits_confirmation:
            is_first = not self.confirmation.isVisibleTo(self)
            self.confirmation.show_reading(preview, self.importer.marks)
            self.confirmation.show()
            if is_first:
                self.confirmation.accept.setFocus()
        elif error:
            self.prompt.ask(error, not self.raw.grid.hasFocus(), last_answer(preview))
            if error.problems:
                self.raw.point_at(error.problems[0].place)
            elif error.question:
                self.raw.mark(error.question.cells)
        elif self.importer.awaits_consent and preview.result.reread:
            self.prompt.ask_for_consent(tr("Use today's reading"), tr("Keep the old reading"), ())
        elif self.importer.awaits_consent:
            self.prompt.ask_for_consent(tr("Add these counts"), tr("Discard"), preview.additions)

    def _tell_why_it_is_shown(self) -> None:
        alike: dict[str, list[str]] = {}
        for mark in self.importer.marks.values():
            alike.setdefault(str(mark.reason), []).extend([mark.key] * (mark.about == "column"))
        reasons = [
            tr("{name}: {text}", name=quoted(keys, 4), text=reason) if keys else reason
            for reason, keys in alike.items()
        ]
        self.say(
            tr("Check how the table was read before it is used."),
            notes=[paragraph([self.importer.news, *reasons[:3]])],
        )

    def _tell_what_it_changes(self, preview: ImportPreview) -> None:
        if preview.result.reread:
            self.say(
                str(reread_text(preview.result.reread)),
                notes=[tr("Until this is settled, the other tabs keep the data as they were.")],
            )
            return
        new, equal, conflicts = (
            sum(getattr(each, name) for each in preview.additions)
            for name in ("new", "equal", "in_conflict")
        )
        said = tr(
            "Visits in “{name}”: {new} new, {equal} in the study already, {conflicts} in conflict.",
            name=preview.result.draft.source.file.name,
            new=new,
            equal=equal,
            conflicts=conflicts,
        )
        later = tr("A conflict overwrites nothing. You settle it afterwards.") * bool(conflicts)
        self.say(said, notes=[paragraph([preview.summary, later])])

    def _show_columns(self, sheet: str) -> None:
        preview = self.importer.preview
        uses = preview.uses if preview else []
        self.columns.show_columns([use for use in uses if use.sheet == sheet])

    def _tell_error(self, error: InputError) -> None:
        notes = [self.importer.news]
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
        study, season, importer = self.session.study, self.session.season, self.importer

        def show_doubts(doubts: list[tuple[Season, Doubt]]) -> None:
            if study.records is self.session.study.records:
                self.doubts.show_doubts(doubts)

        self.run(lambda: all_doubts(study), show_doubts, "doubts")
        if season is None:
            how = tr("Open or drop a workbook of aphid counts, or paste a table.")
            self.fail(no_counts_yet(self.session, how))
            return
        log_scale = study.setting(DataSettings).log_scale
        self.log_scale.setChecked(log_scale)
        if season is not self._tabled or not self.table.table.rows:
            self._tabled = season
            self.table.show_table(season_table(season))
            tracing = tr("Click a value to see the cells that it came from.")
            mending = tr("To mend a count, go to its field's history on the Fields tab.")
            self.how.setText(paragraph([tracing * bool(study.records.imports), mending]))
        self.plot.show_figure(counts_figure(season, log_scale))
        notes = "\n".join(f"• {note}" for note in study.survey.notes)
        notes = notes or tr("Nothing was guessed or converted.")
        if notes != self.import_notes.toPlainText():
            self.import_notes.setPlainText(notes)
        summary = importer.preview.summary if importer.preview else ""
        self.say(
            season_sentence(season),
            [*self._about_files(), *data_warnings(season)],
            [paragraph([importer.news, summary])],
        )

    def _about_files(self) -> list[str]:
        gone = tr(
            "“{name}” has been moved or deleted. The study still has its own copy of the data."
        )
        moved = (gone.format(name=file.source.file.name) for file in self.importer.moved)
        return [self.importer.trouble, *moved]
