"""The menu bar and its shortcuts."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from aphidsim.gui.appearance import THEMES
from aphidsim.gui.manual import CONTENTS, FIRST_STEPS
from aphidsim.gui.preferences import recall
from aphidsim.gui.season_chooser import SeasonChooser
from aphidsim.gui.study_files import StudyFiles, recent_files
from aphidsim.gui.widgets.basic import finish_cell, literal, tooltip
from aphidsim.i18n import LANGUAGES, tr
from aphidsim.registry import ANALYSES

if TYPE_CHECKING:
    from aphidsim.gui.tabs.data.page import DataPage

_Key = QKeySequence.StandardKey
# Pages of the Fields tab.
COUNTS, FIELD_LIST, HISTORY = 1, 2, 3
TRIAL = 3


def _add(
    menu: QMenu, text: str, do: Callable[[], object], keys: str | _Key = "", hint: str = ""
) -> QAction:
    action = menu.addAction(text)
    if isinstance(keys, str):
        action.setShortcut(QKeySequence(keys))
    else:
        action.setShortcuts(keys)
    action.setStatusTip(hint)
    action.setToolTip(tooltip(hint))
    action.triggered.connect(lambda: finish_cell(menu))
    action.triggered.connect(lambda: do())
    return action


def _add_choice(
    menu: QMenu, labels: Mapping[str, str], chosen: str, choose: Callable[[str], None]
) -> None:
    group = QActionGroup(menu)
    for value, label in labels.items():
        action = group.addAction(_add(menu, label, partial(choose, value)))
        action.setCheckable(True)
        action.setChecked(value == chosen)


class Window(Protocol):
    """What the menus ask of the main window."""

    files: StudyFiles
    chooser: SeasonChooser

    def menuBar(self) -> QMenuBar: ...
    def close(self) -> bool: ...
    def open_path(self, path: Path) -> None: ...
    def paste(self) -> None: ...
    def new_study(self) -> None: ...
    def undo(self) -> None: ...
    def redo(self) -> None: ...
    def step_names(self) -> tuple[str, str]: ...
    def reload(self) -> None: ...
    def close_study(self) -> None: ...
    def save_blank(self) -> None: ...
    def save_report(self, kind: str, scope: str, per: str | None = None) -> None: ...
    def on_data_page(self, do: Callable[["DataPage"], object]) -> None: ...
    def show_page(self, tab: str, page: int) -> None: ...
    def show_tab(self, name: str) -> None: ...
    def turn_page(self) -> None: ...
    def show_printed_paths(self) -> None: ...
    def show_help(self, page: str | None = None) -> None: ...
    def show_about(self) -> None: ...
    def use_theme(self, name: str) -> None: ...
    def use_language(self, code: str) -> None: ...


class Menus:
    """`own` and `examples` are the ways to start, which the welcome screen offers too."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self.own: list[QAction] = []
        self.examples: list[QAction] = []
        self._needing_data: list[QAction] = []
        bar = window.menuBar()
        file = bar.addMenu(tr("&File"))
        self._add_opening(file)
        self._add_saving(file)
        self._add_editing(bar.addMenu(tr("&Edit")))
        self._add_viewing(bar.addMenu(tr("&View")))
        self._add_help(bar.addMenu(tr("&Help")))

    def offer_data_actions(self, offered: bool, has_draft: bool) -> None:
        self._close.setEnabled(offered or has_draft)
        for action in self._needing_data:
            action.setEnabled(offered)

    def _open_trial(self) -> None:
        self._window.files.open_example("trial")
        self._window.show_page("swallowtail", TRIAL)

    def _open_locusts(self) -> None:
        self._window.files.open_example("locust")
        self._window.show_tab("locust")

    def _add_opening(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        hint = tr("A workbook, a text table or a saved study. Or drop it on this window.")
        self.own.append(_add(menu, tr("&Open…"), files.choose_and_open, _Key.Open, hint))
        hint = tr("List your fields, and type their counts each week. No workbook is needed.")
        self.own.append(_add(menu, tr("Start a &new study"), window.new_study, _Key.New, hint))
        recent = menu.addMenu(tr("Open &recent"))
        recent.aboutToShow.connect(lambda: self._list_recent(recent))
        examples = menu.addMenu(tr("&Examples"))
        for text, do, hint in (
            (
                tr("A simulated district"),
                partial(files.open_example, "district"),
                tr("A dozen made-up fields of three growers, to show an adviser's week."),
            ),
            (
                tr("A simulated season"),
                partial(files.open_example, "simulated"),
                tr("Made-up counts, enemies, crop stages and weather, to show every feature."),
            ),
            (
                tr("A simulated trial"),
                self._open_trial,
                tr("Five made-up treatments in four blocks, with yield."),
            ),
            (
                tr("Yangling 1987"),
                partial(files.open_example, "yangling"),
                tr("Real counts of wheat aphids, with weather, by Northwest A&F University."),
            ),
            (
                tr("The papers' printed paths"),
                window.show_printed_paths,
                tr("Seasons in the control space, as published by Piyaratne et al."),
            ),
        ):
            self.examples.append(_add(examples, text, do, hint=hint))
        # The welcome screen has no room for this one.
        hint = tr("Made-up counts for 60 generations, to show the Locust tab.")
        _add(examples, tr("Simulated locusts"), self._open_locusts, hint=hint)
        hint = tr("A sheet to fill in, which explains its columns.")
        self.own.append(_add(menu, tr("Save a &blank workbook…"), window.save_blank, hint=hint))

    def _add_saving(self, menu: QMenu) -> None:
        window, data = self._window, self._window.on_data_page
        menu.addSeparator()
        counts = partial(data, lambda page: page.add_file())
        weather = partial(data, lambda page: page.add_weather_file())
        self._needing_data += [
            _add(menu, tr("Add coun&ts from a file…"), counts),
            _add(menu, tr("Add a &weather file…"), weather),
            _add(menu, tr("Re&load the workbook"), window.reload, _Key.Refresh),
        ]
        menu.addSeparator()
        _add(menu, tr("&Save study"), window.files.save, _Key.Save)
        _add(menu, tr("Save study &as…"), window.files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        one, every = (partial(window.save_report, "bulletin", scope) for scope in ("chosen", "all"))
        summary = partial(window.save_report, "summary", "all")
        self._needing_data += [
            _add(menu, tr("Save b&ulletin…"), one, "Ctrl+B"),
            _add(menu, tr("Save bulletins for each &grower…"), partial(every, "grower"), "Ctrl+G"),
            _add(menu, tr("Save bulletins for all &fields…"), every, "Ctrl+Shift+B"),
            _add(menu, tr("Save &district summary…"), summary),
        ]
        full = partial(window.save_report, "full", "chosen")
        _add(menu, tr("Save full re&port…"), full, "Ctrl+P")
        menu.addSeparator()
        self._close = _add(menu, tr("&Close study"), window.close_study, _Key.Close)
        _add(menu, tr("&Quit"), window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _add_editing(self, menu: QMenu) -> None:
        window = self._window
        undo = _add(menu, tr("&Undo"), window.undo, _Key.Undo)
        redo = _add(menu, tr("&Redo"), window.redo, _Key.Redo)

        def name_steps() -> None:
            undone, redone = map(literal, window.step_names())
            undo.setText(tr("&Undo: {step}", step=undone) if undone else tr("&Undo"))
            redo.setText(tr("&Redo: {step}", step=redone) if redone else tr("&Redo"))

        menu.aboutToShow.connect(name_steps)
        menu.addSeparator()
        hint = tr("Copy the cells in your spreadsheet first, headers included.")
        self.own.insert(2, _add(menu, tr("&Paste a table"), window.paste, _Key.Paste, hint))
        for text, page, keys in (
            (tr("&Type this week's counts"), COUNTS, "Ctrl+T"),
            (tr("&Field list"), FIELD_LIST, ""),
            (tr("This field's &history"), HISTORY, "Ctrl+H"),
        ):
            show = partial(window.show_page, "fields", page)
            self._needing_data.append(_add(menu, text, show, keys))

    def _add_viewing(self, menu: QMenu) -> None:
        window = self._window
        for number, analysis in enumerate(ANALYSES, 1):
            keys = f"Ctrl+{number % 10}" if number <= 10 else ""
            _add(menu, tr(analysis.title), partial(window.show_tab, analysis.name), keys)
        _add(menu, tr("Next pa&ge of this tab"), window.turn_page, "F6")
        menu.addSeparator()
        self._needing_data += [
            _add(menu, tr("&Next field"), partial(window.chooser.step, 1), "Ctrl+]"),
            _add(menu, tr("&Previous field"), partial(window.chooser.step, -1), "Ctrl+["),
        ]
        menu.addSeparator()
        themes = {name: tr(label) for name, label in THEMES.items()}
        _add_choice(menu.addMenu(tr("&Theme")), themes, recall("theme", "system"), window.use_theme)
        # Named in both languages, so that a reader of either can find the way back.
        tongues = menu.addMenu("&Language / 语言")
        languages = {"system": tr("As the system"), **LANGUAGES}
        _add_choice(tongues, languages, recall("language", "system"), window.use_language)

    def _add_help(self, menu: QMenu) -> None:
        window = self._window
        _add(menu, tr("&Help on this tab"), window.show_help, "F1")
        _add(menu, tr("&Getting started"), partial(window.show_help, FIRST_STEPS))
        _add(menu, tr("&Manual"), partial(window.show_help, CONTENTS))
        menu.addSeparator()
        about = _add(menu, tr("&About APHIDSim"), window.show_about)
        about.setMenuRole(QAction.MenuRole.AboutRole)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for file in recent_files():
            _add(menu, literal(file.name), partial(self._window.open_path, file), hint=str(file))
        if menu.isEmpty():
            menu.addAction(tr("No recent files")).setEnabled(False)
