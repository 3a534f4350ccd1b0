"""The main window: the tabs, and what the menus do to them."""

import datetime
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QTabWidget

from aphidsim import text
from aphidsim.errors import AphidSimError
from aphidsim.files import write_bytes
from aphidsim.gui import dialogs
from aphidsim.gui.appearance import apply_theme
from aphidsim.gui.manual import Manual, about_box
from aphidsim.gui.menus import COUNTS, FIELD_LIST, HISTORY, TRIAL, Menus
from aphidsim.gui.preferences import recall, remember
from aphidsim.gui.recovery import Copy, Recovery, abandoned_copies
from aphidsim.gui.season_chooser import SeasonChooser
from aphidsim.gui.session import Session
from aphidsim.gui.study_files import StudyFiles
from aphidsim.gui.tab_host import TabHost
from aphidsim.gui.welcome import Welcome
from aphidsim.gui.widgets.basic import Label, finish_cell, tooltip
from aphidsim.gui.widgets.progress_bar import ProgressBar
from aphidsim.i18n import language, tr
from aphidsim.paths import ICON, RESOURCES
from aphidsim.records.problems import Doubt
from aphidsim.records.sources import Draft
from aphidsim.registry import ANALYSES
from aphidsim.study.study import Study
from aphidsim.study.trial.designs import declared_designs

if TYPE_CHECKING:
    from aphidsim.gui.tabs.data.page import DataPage

_USUAL_SIZE = QSize(1400, 860)
_MESSAGE_MILLISECONDS = 10_000


class MainWindow(QMainWindow):
    """`restarting` tells whoever ran the window to start the program again."""

    def __init__(self, session: Session | None = None) -> None:
        super().__init__()
        self.session = session or Session()
        self.files = StudyFiles(self, self.session)
        self.recovery = Recovery(self.session, self)
        self.chooser = SeasonChooser(self.session)
        self.menus = Menus(self)
        self.manual: Manual | None = None
        self.restarting = self._may_close = False
        self.setWindowIcon(QIcon(str(ICON)))
        self.setAcceptDrops(True)
        self._build_tabs()
        self._build_status_bar()
        self.session.changed.connect(self._show_state)
        self.session.replaced.connect(self._show_opened)
        self.session.tab_requested.connect(self.show_tab)
        self.session.page_requested.connect(self.show_page)
        self.session.doubt_requested.connect(self._show_doubt)
        self.session.bulletin_requested.connect(lambda: self.save_report("bulletin", "chosen"))
        self.session.refresh_requested.connect(self.reload)
        self.session.imported.connect(self._lead_on)
        self.files.workbook_loaded.connect(self._read)
        self.files.study_opened.connect(self._lead_on)
        self._show_state()
        self._show_opened()

    def _build_tabs(self) -> None:
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName(tr("Analyses"))
        covers = {"data": Welcome(self.menus.own, self.menus.examples, self.open_path)}
        self.hosts = {a.name: TabHost(a, self.session, covers.get(a.name)) for a in ANALYSES}
        for host in self.hosts.values():
            self.tabs.addTab(host, tr(host.analysis.title))
        self.tabs.setCornerWidget(self.chooser)
        self.setCentralWidget(self.tabs)

    def _build_status_bar(self) -> None:
        self.credit = Label(tone="warning")
        self.credit.setWordWrap(False)
        self.credit.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        progress = ProgressBar()
        progress.watch(self.files.opener)
        self.statusBar().addWidget(self.credit, 1)
        self.statusBar().addPermanentWidget(progress)
        self.session.told.connect(self._tell)

    @property
    def busy(self) -> bool:
        working = self.files.opener.busy or self.files.saver.busy
        return working or any(host.busy for host in self.hosts.values())

    @property
    def current_host(self) -> TabHost:
        return list(self.hosts.values())[self.tabs.currentIndex()]

    def restore_size(self) -> None:
        if not self.restoreGeometry(QByteArray.fromHex(recall("geometry", "").encode())):
            room = self.screen().availableSize()
            self.resize(_USUAL_SIZE.boundedTo(room))
            if self.size() != _USUAL_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def show_tab(self, name: str) -> None:
        self.tabs.setCurrentWidget(self.hosts[name])

    def turn_page(self) -> None:
        host = self.current_host
        if host.page:
            host.show_page((host.pages.index(host.page) + 1) % len(host.pages))

    def open_path(self, path: Path) -> None:
        finish_cell(self)
        self.files.open_path(path)

    def paste(self) -> None:
        answer: str | None = "new"
        if self.session.study.records.fields:
            answers = {"add": tr("Add it to this study"), "new": tr("Start a new study")}
            answer = dialogs.ask(self, tr("What is the pasted table for?"), answers)
        if answer == "add":
            self.on_data_page(lambda page: page.paste(as_new=False))
        elif answer == "new":
            self.files.when_nothing_is_lost(
                lambda: self.on_data_page(lambda page: page.paste(as_new=True))
            )

    def new_study(self) -> None:
        def start() -> None:
            self.session.open_study(Study())
            self.show_page("fields", FIELD_LIST)
            self._with_page("fields", FIELD_LIST, lambda page: page.add_fields())

        self.files.when_nothing_is_lost(start)

    @property
    def _on_data_tab(self) -> bool:
        return self.current_host is self.hosts["data"]

    def undo(self) -> None:
        """Only the Data tab takes back a file's rows. Elsewhere they stay, and typing goes."""
        history = self.session.history
        if self._on_data_tab and self.session.looked_at:
            self.on_data_page(lambda page: page.importer.undo())
        elif step := history.to_undo(keep_new_rows=not self._on_data_tab):
            history.take_back(step)
            self._tell(tr("Undone: {step}", step=step.name))
        elif history.canUndo():
            self._tell(tr("A file's rows came next. Only Undo on the Data tab takes them back."))

    def redo(self) -> None:
        if self._on_data_tab and self.session.looked_at:
            self.on_data_page(lambda page: page.importer.redo())
        elif step := self.session.history.to_redo():
            self.session.history.redo()
            self._tell(tr("Redone: {step}", step=step.name))

    def step_names(self) -> tuple[str, str]:
        """Of what Undo and Redo would do."""
        if self._on_data_tab and self.session.looked_at:
            return "", ""
        history = self.session.history
        undone, redone = history.to_undo(keep_new_rows=not self._on_data_tab), history.to_redo()
        return undone.name if undone else "", redone.name if redone else ""

    def reload(self) -> None:
        self._with_page("data", 0, lambda page: page.importer.refresh(asked=True))

    def _show_doubt(self, doubt: Doubt) -> None:
        if doubt.kind in ("position", "crop"):
            self.show_page("fields", FIELD_LIST)
        else:
            self.show_page("fields", HISTORY)
            self._with_page("fields", HISTORY, lambda page: page.show_doubt(doubt))

    def on_data_page(self, do: Callable[["DataPage"], object]) -> None:
        self.show_tab("data")
        self._with_page("data", 0, do)

    def _with_page(self, tab: str, page: int, do: Callable[[Any], object]) -> None:
        """Once it has loaded."""
        self.hosts[tab].load(lambda: do(self.hosts[tab].pages[page]))

    def show_page(self, tab: str, page: int) -> None:
        self.hosts[tab].show_page(page)
        self.show_tab(tab)

    def _lead_on(self) -> None:
        """To a trial's comparison, the list of fields, or the advice if there is only one."""
        if not self._on_data_tab:
            return
        study = self.session.study
        if any(self.session.season in design.seasons for design in declared_designs(study)):
            self.show_page("swallowtail", TRIAL)
        elif study.survey.seasons:
            self.show_page("forecast" if len(study.records.fields) == 1 else "fields", 0)
        else:
            self.show_page("fields", COUNTS)

    def close_study(self) -> None:
        self.files.when_nothing_is_lost(lambda: self.session.open_study(Study()))

    def show_printed_paths(self) -> None:
        def show() -> None:
            from aphidsim.study.swallowtail import SpaceSettings

            self.session.edit(SpaceSettings, show="printed")

        self.hosts["swallowtail"].load(show)
        self.show_page("swallowtail", 0)

    def save_report(self, kind: str, scope: str, per: str | None = None) -> None:
        def save() -> None:
            from aphidsim.gui.tabs.report.saving import save_report

            save_report(self, self.session, kind, scope, per)

        # Loading the tab brings its slow libraries in off this thread.
        self.hosts["report"].load(save)

    def save_blank(self) -> None:
        kinds = {".xlsx": tr("Excel workbook")}
        title = tr("Save a blank workbook")
        if path := dialogs.ask_save_path(self, title, tr("Aphid counts"), kinds):
            name = "blank-workbook" if language() == "en" else f"blank-workbook.{language()}"
            try:
                write_bytes(path, (RESOURCES / f"{name}.xlsx").read_bytes())
            except AphidSimError as problem:
                dialogs.show_problem(self, problem)
            else:
                self._tell(tr("Saved {path}", path=path))

    def show_help(self, page: str | None = None) -> None:
        self.manual = self.manual or Manual(self)
        self.manual.show_page(page or self.current_host.manual_page)

    def show_about(self) -> None:
        about_box(self).open()

    def use_theme(self, name: str) -> None:
        remember("theme", name)
        apply_theme(name)

    def use_language(self, code: str) -> None:
        remember("language", code)
        question = tr("The language changes when APHIDSim next starts.")
        if (
            dialogs.ask(self, question, {"now": tr("Restart now")}, refusal=tr("Later"))
            and self._may_stop_writing()
        ):
            self.files.when_nothing_is_lost(lambda: self._leave(restart=True))

    def offer_recovery(self) -> bool:
        """Whether the user took up work that a crash had left."""
        for copy in abandoned_copies():
            question = tr("APHIDSim closed unexpectedly, with unsaved work. Recover it?")
            answers = {"recover": tr("Recover"), "discard": tr("Discard")}
            answer = dialogs.ask(self, question, answers, refusal=tr("Later"))
            if answer == "recover":
                self._recover(copy)
                return True
            if answer == "discard":
                copy.discard()
            copy.lock.unlock()
        return False

    def _recover(self, copy: Copy) -> None:
        def recovered(content: tuple[Study, Path | None]) -> None:
            self.session.open_study(*content)
            self.session.mark_saved(Study(), content[1], content[0].checksum)
            self.recovery.take_over(copy)

        self.files.opener.start(copy.read, recovered, lambda e: dialogs.show_problem(self, e))

    def _read(self, draft: Draft) -> None:
        self.on_data_page(lambda _: self.session.offered.emit(draft))

    def _tell(self, message: str) -> None:
        self.statusBar().showMessage(message, _MESSAGE_MILLISECONDS)

    def _show_opened(self) -> None:
        if self.session.study.draft:
            self.show_page("data", 0)
        elif any(f.source.file.path or f.has_means for f in self.session.study.records.files):
            # It watches the files, takes in their newer rows, and brings older studies up to date.
            self.hosts["data"].load()
        elif self.session.study.records.fields:
            self.hosts["data"].uncover()
        else:
            self.hosts["data"].show_cover()
            self.show_tab("data")

    def _show_state(self) -> None:
        name, study = self.files.name.replace("[*]", "[*][*]"), self.session.study
        self.setWindowTitle(f"{name}[*] – APHIDSim" if name else "APHIDSim[*]")
        self.setWindowModified(self.session.modified)
        caveats = text.paragraph((study.credit, _standing(study)))
        self.credit.setText(caveats)
        self.credit.setToolTip(tooltip(caveats))
        self.menus.offer_data_actions(bool(study.records.fields), study.draft is not None)
        self.hosts["fields"].setEnabled(not self.session.awaits_successor)
        if study.records.fields and not self.hosts["data"].pages:
            self.hosts["data"].uncover()

    def _leave(self, restart: bool = False) -> None:
        self.restarting, self._may_close = restart, True
        QTimer.singleShot(0, self, self.close)

    def _may_stop_writing(self) -> bool:
        if not any(each.isVisible() for each in self.findChildren(dialogs.WritingDialog)):
            return True
        question = tr("A report is still being saved, and would be lost.")
        return (
            dialogs.ask(self, question, {"wait": tr("Wait for it"), "close": tr("Close anyway")})
            == "close"
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        finish_cell(self)
        if not self._may_close and self._may_stop_writing():
            self.files.when_nothing_is_lost(self._leave)
        event.setAccepted(self._may_close)
        if self._may_close:
            remember("geometry", bytes(self.saveGeometry().toHex().data()).decode())
            self.recovery.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _one_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _one_file(event.mimeData()):
            event.acceptProposedAction()
            # A question asked during the drop would hold up the program that it came from.
            QTimer.singleShot(0, self, lambda: self.open_path(path))


def _standing(study: Study) -> str:
    if isinstance(study.as_of, datetime.date):
        return tr("Shown as of {date}.", date=text.date(study.as_of))
    return "" if study.as_of is None else tr("Shown as of day {day}.", day=text.number(study.as_of))


def _one_file(dragged: QMimeData) -> Path | None:
    urls = dragged.urls()
    return Path(urls[0].toLocalFile()) if len(urls) == 1 and urls[0].isLocalFile() else None
