"""Random use of the whole window, to find exceptions, freezes, stale results and leaks.

python -m scripts.soak [--actions 2000] [--seed 1] [FILE ...]
"""

import argparse
import datetime
import faulthandler
import gc
import itertools
import random
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

import psutil
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QGraphicsView,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QSlider,
    QWidget,
)

from aphidsim.errors import AphidSimError
from aphidsim.gui.page import Page
from aphidsim.gui.preferences import remember
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.data.confirmation import ConfirmationView
from aphidsim.gui.tabs.fields import CountsPage, HistoryPage
from aphidsim.gui.tabs.fields.chosen_field import ChosenField
from aphidsim.gui.tabs.fields.field_dialogs import RecordsDialog
from aphidsim.gui.tabs.fields.grid_page import GridPage
from aphidsim.gui.tabs.report.saving import save_report
from aphidsim.gui.tabs.swallowtail import PAGES, TrialPage
from aphidsim.gui.tabs.swallowtail.player import Player
from aphidsim.gui.tasks import work_in_progress
from aphidsim.gui.widgets.region import RegionChoice
from aphidsim.gui.widgets.typing_grid import TypingGrid
from aphidsim.paths import RESOURCES
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.study import Study
from scripts.driver import Driver, pump, wait_while

_TYPED = ("0", "1", "2", "0.3", "15", "500", "-1", "1e9", "1e-9", "", "abc", "<b>x</b>", "=1+1")
_NAMES = ("North", "north ", "Mill", "Fen", "<b>Top</b>")
_KEYS = (Qt.Key.Key_Plus, Qt.Key.Key_Minus, Qt.Key.Key_Left, Qt.Key.Key_Up, Qt.Key.Key_Home)
_EDITORS = (QComboBox, QSlider, QLineEdit, QPlainTextEdit)
_CONTROLS = (QAbstractButton, *_EDITORS, QGraphicsView, QAbstractItemView)
_DAYS_AGO = (0, 0, 3, 7, 14, 21, 28, 300, 307)
_CHECK_EVERY = 25
# A run that is stuck for this long ends, with the stack of each thread.
_FROZEN_SECONDS = 400


@dataclass
class Findings:
    """`pauses` holds, per turn of the window, its seconds and the action before it."""

    faults: list[str] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)
    compared: int = 0
    worked: Counter[str] = field(default_factory=Counter)
    pauses: list[tuple[float, str]] = field(default_factory=list)
    megabytes: list[int] = field(default_factory=list)
    widgets: list[int] = field(default_factory=list)


class Soak:
    def __init__(self, driver: Driver, seed: int, files: Sequence[Path], folder: Path) -> None:
        self._driver, self._window = driver, driver.window
        self._random, self._answers = random.Random(seed), random.Random(seed)
        self._files, self._folder = list(files), folder
        self._book, self._colleagues = folder / "own.csv", folder / "colleague.csv"
        self._rows = [self._row() for _ in range(16)]
        self._change_workbook()
        self._files += [self._book] * 3
        self._trail: deque[str] = deque(maxlen=6)
        # Random clicks seldom get as far as these.
        self._errands = itertools.cycle(
            (
                self._confirm,
                self._send,
                self._answer_region,
                self._recommend,
                self._plan,
                self._compare,
            )
        )
        self.findings = Findings()

    def run(self, actions: int) -> Findings:
        answering = QTimer(self._window, interval=20)
        answering.timeout.connect(self._answer_dialog)
        answering.start()
        self._window.show()
        with (
            mock.patch.object(sys, "excepthook", self._note_fault),
            mock.patch.object(QDesktopServices, "openUrl", lambda _: True),
            mock.patch("aphidsim.gui.tabs.weather.fetching.updates", _no_network),
            mock.patch.object(QFileDialog, "getSaveFileName", self._name_to_save),
            mock.patch.object(QFileDialog, "getOpenFileName", lambda *_: (str(self._file()), "")),
        ):
            for done in range(1, actions + 1):
                self._timed(self._act)
                # Mostly go on before the work is done, as an impatient user does.
                self._idle(self._random.choice((0, 0, 0.02, 0.1, 0.4)))
                if done % _CHECK_EVERY == 0:
                    self._check()
            self._check()
        answering.stop()
        faulthandler.cancel_dump_traceback_later()
        return self.findings

    def _timed(self, step: Callable[[], object]) -> None:
        start = time.perf_counter()
        faulthandler.dump_traceback_later(_FROZEN_SECONDS, exit=True)
        try:
            step()
        except Exception:  # noqa: BLE001 - a finding
            self._note_fault(*sys.exc_info())
        if (seconds := time.perf_counter() - start) > 0.1:
            self.findings.pauses.append((seconds, self._trail[-1]))

    def _idle(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        self._timed(pump)
        while time.monotonic() < until and (self._window.busy or work_in_progress()):
            time.sleep(0.002)
            self._timed(pump)

    def _date(self) -> str:
        return str(datetime.date.today() - datetime.timedelta(self._random.choice(_DAYS_AGO)))

    def _row(self) -> str:
        pick = self._random.choice
        count = "9O" if self._random.random() < 0.02 else pick(("0", "1", "7", "50"))
        return f"{pick(_NAMES)},{pick(('Ann', 'Ann', 'Ann', 'Bob'))},wheat,{self._date()},{count}"

    def _change_workbook(self) -> None:
        """As an adviser does in Excel, while a colleague keeps a sheet of the same fields."""
        chance, headers = self._random, "Field,Grower,Crop,Date,Aphids per stem"
        at = chance.randrange(len(self._rows))
        self._rows[at : at + chance.randint(0, 1)] = [self._row()]
        del self._rows[: len(self._rows) > 20]
        self._book.write_text("\n".join([headers, *self._rows]))
        self._colleagues.write_text("\n".join([headers, self._row(), self._row(), self._rows[at]]))

    def _refresh(self) -> None:
        self._change_workbook()
        self._window.reload()

    def _paste(self) -> None:
        QApplication.clipboard().setText(self._colleagues.read_text().replace(",", "\t"))
        self._window.paste()

    def _arrive(self, opened: Path | str, tab: str, page: int = 0) -> Page:
        """At a page of a new study of that file or example."""
        if isinstance(opened, Path):
            remember("region", "")
            self._driver.session.open_study(Study())
            self._driver.open(opened)
        else:
            self._driver.session.open_study(EXAMPLES[opened].as_it_stood())
        return self._driver.go(tab, page)

    def _work_in(self, part: QWidget | None) -> None:
        for _ in range(3):
            self._work_a_control(part)

    def _confirm(self) -> None:
        rows = (f"2024-05-{day:02},{self._random.randrange(50)},{day}" for day in (1, 8, 15))
        (file := self._folder / "initials.csv").write_text(
            "\n".join(["Date,Grain aphid,RGA", *rows])
        )
        self._work_in(self._arrive(file, "data").findChild(ConfirmationView))

    def _without_threshold(self) -> Page:
        rows = (f"{name},wheat,{self._date()},7" for name in ("North", "Mill"))
        file = self._folder / "two.csv"
        file.write_text("\n".join(["Field,Crop,Date,Aphids per stem", *rows]))
        return self._arrive(file, "fields")

    def _send(self) -> None:
        save_report(self._without_threshold(), self._driver.session, "bulletin", "all")
        self._driver.settle()

    def _answer_region(self) -> None:
        self._work_a_control(self._without_threshold().findChild(RegionChoice))

    def _recommend(self) -> None:
        for card in self._driver.go("fields").findChildren(ChosenField):
            card.recommend.click()

    def _plan(self) -> None:
        self._work_in(self._arrive("simulated", "controller"))

    def _compare(self) -> None:
        self._work_in(self._arrive("trial", "swallowtail", PAGES.index(TrialPage)))

    def _work_in_dialog(self, dialog: RecordsDialog) -> None:
        self._trail.append(dialog.windowTitle())
        for _ in range(self._random.randint(0, 4)):
            self._work_a_control(dialog)
        if dialog.isVisible():
            self._random.choice((dialog.accept, dialog.accept, dialog.reject, self._refresh))()

    def _act(self) -> None:
        window, pick = self._window, self._random.choice
        if isinstance(dialog := QApplication.activeModalWidget(), RecordsDialog):
            self._work_in_dialog(dialog)
            return
        name, action = self._random.choices(
            (
                ("control", lambda: self._work_a_control(window.current_host.page)),
                ("records", lambda: window.show_page("fields", pick((1, 2, 3)))),
                ("data", lambda: window.show_tab("data")),
                ("errand", lambda: next(self._errands)()),
                ("undo", window.undo),
                ("redo", window.redo),
                ("refresh", self._refresh),
                ("paste", self._paste),
                ("new", window.new_study),
                ("tab", lambda: window.show_tab(pick(list(window.hosts)))),
                ("page", window.turn_page),
                ("field", lambda: window.chooser.step(pick((1, -1)))),
                ("open", lambda: window.open_path(self._file())),
                ("example", lambda: window.files.open_example(pick(list(EXAMPLES)))),
                ("close", window.close_study),
                ("save", window.files.save_as),
                ("theme", lambda: window.use_theme(pick(("light", "dark")))),
                ("resize", lambda: window.resize(pick((1280, 1500)), pick((720, 900)))),
            ),
            weights=(90, 10, 3, 6, 5, 2, 4, 1, 1, 10, 7, 4, 3, 2, 0.5, 2, 1, 1),
        )[0]
        self._trail.append(name)
        action()

    def _work_a_control(self, page: QWidget | None) -> None:
        chance = self._random
        found = [w for kind in _CONTROLS for w in page.findChildren(kind)] if page else []
        if not (usable := [w for w in found if w.isVisible() and w.isEnabled()]):
            return
        control = chance.choices(usable, [8 if isinstance(w, TypingGrid) else 1 for w in usable])[0]
        self.findings.worked[type(page).__name__] += 1
        label = control.text() if isinstance(control, QAbstractButton) else ""
        self._trail[-1] = f"{type(page).__name__}: {control.accessibleName() or label}"
        if isinstance(control, QAbstractButton):
            control.click()
        elif isinstance(control, QComboBox) and control.count():
            control.setCurrentIndex(index := chance.randrange(control.count()))
            control.activated.emit(index)
        elif isinstance(control, QSlider):
            control.setValue(chance.randint(control.minimum(), control.maximum()))
        elif isinstance(control, QLineEdit):
            control.setText(
                typed := chance.choice((*_TYPED, *_NAMES[:2], self._date(), self._date()))
            )
            self._trail[-1] += f" = {typed}"
            QTest.keyClick(control, Qt.Key.Key_Return)
        elif isinstance(control, QPlainTextEdit):
            control.setPlainText(chance.choice(_TYPED))
        elif isinstance(control, TypingGrid) and control.rows and chance.random() < 0.8:
            self._type_in(control)
        elif isinstance(control, QGraphicsView | QAbstractItemView):
            self._poke(control, control.viewport())

    def _type_in(self, grid: TypingGrid) -> None:
        """The last cell may be left open."""
        chance, row = self._random, self._random.randrange(len(grid.rows))
        grid.go_to(chance.choice((row, row, len(grid.rows) - 1)), chance.randrange(2))
        for _ in range(chance.randint(1, 3)):
            is_date = grid.currentIndex().column() == 0 and grid.headers[0] == "Date"
            texts = ("50", "7", "1", chance.choice(_TYPED + _NAMES))
            for key in self._date() if is_date else chance.choice(texts):
                QTest.keyClicks(grid.indexWidget(grid.currentIndex()) or grid, key)
            if (editor := grid.indexWidget(grid.currentIndex())) and chance.random() < 0.9:
                QTest.keyClick(editor, chance.choice((Qt.Key.Key_Tab, Qt.Key.Key_Return)))

    def _poke(self, view: QWidget, surface: QWidget) -> None:
        chance = self._random
        at = QPoint(chance.randint(0, surface.width()), chance.randint(0, surface.height()))
        if chance.random() < 0.6:
            QTest.mouseMove(surface, at)
            QTest.mouseClick(surface, Qt.MouseButton.LeftButton, pos=at)
        else:
            QTest.keyClick(view, chance.choice(_KEYS))

    def _file(self) -> Path:
        saved = sorted(self._folder.glob("*.aphidsim"))
        return self._random.choice([*self._files, self._colleagues, *saved])

    def _name_to_save(self, _parent: QWidget, _title: str, start: str, _: str) -> tuple[str, str]:
        return str(self._folder / f"saved{Path(start).suffix}"), ""

    def _answer_dialog(self) -> None:
        if popup := QApplication.activePopupWidget():
            popup.close()
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox) and dialog.buttons():
            answer = self._answers.choice(dialog.buttons())
            self.findings.worked[f"“{answer.text()}”"] += 1
            answer.click()
        elif isinstance(dialog, QDialog) and not isinstance(dialog, RecordsDialog):
            dialog.reject()

    def _note_fault(self, *error: object) -> None:
        self.findings.faults.append(
            f"{list(self._trail)}\n{''.join(traceback.format_exception(*error))}"
        )

    def _check(self) -> None:
        self._driver.settle()
        self._compare_with_a_fresh_page()
        gc.collect()
        self.findings.megabytes.append(psutil.Process().memory_info().rss // 2**20)
        self.findings.widgets.append(len(QApplication.allWidgets()))

    def _compare_with_a_fresh_page(self) -> None:
        """What a page says must follow from the study alone, not from what came before."""
        page = self._window.current_host.page
        if page is None or page.awaits_user:
            return
        fresh = type(page)(Session(self._driver.session.snapshot()))
        fresh.resize(page.size())
        fresh.show()
        wait_while(lambda: fresh.busy or self._window.busy)
        # A study holds neither the date on show, nor a history's field if it has no count.
        for own, other in zip(page.findChildren(Player), fresh.findChildren(Player), strict=True):
            own.stop()
            other.choose(own.row)
        if isinstance(page, HistoryPage) and isinstance(fresh, HistoryPage) and page.grid.rows:
            fresh.fields.select(page.fields.currentData())
            fresh.fields.activated.emit(0)
        wait_while(lambda: fresh.busy or self._window.busy)
        shown, due = _said_by(page), _said_by(fresh)
        self.findings.compared += 1
        if shown != due and _dates_of(page) == _dates_of(fresh):
            self.findings.stale.append(f"{type(page).__name__}: “{shown}”, not “{due}”")
        fresh.close()
        fresh.deleteLater()
        pump()


def _said_by(page: Page) -> tuple[str, list[list[str]]]:
    """A history's last row may hold a date that is still waiting for its count."""
    rows = page.grid.rows if isinstance(page, GridPage) else []
    rows = rows[:-1] if isinstance(page, HistoryPage) else rows
    return page.headline.text(), sorted(sorted(c.text for c in row if c.text) for row in rows)


def _dates_of(page: Page) -> set[str]:
    if not isinstance(page, CountsPage):
        return set()
    return {page.when.text(), *(row[0].text for row in page.grid.rows)}


def _no_network(*_: object) -> None:
    """A random click may agree to a request, which must not reach a real service."""
    raise AphidSimError("The soak run gets no weather.")


def soak(driver: Driver, actions: int, seed: int, files: Sequence[Path] = ()) -> Findings:
    own = [RESOURCES / "examples" / example.file for example in EXAMPLES.values()]
    with tempfile.TemporaryDirectory() as folder:
        # A random answer may save over the study that is open.
        copies = [Path(shutil.copy(file, folder)) for file in files]
        return Soak(driver, seed, [*own, *copies], Path(folder)).run(actions)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--actions", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("files", nargs="*", type=Path, help="more files to open on the way")
    found = soak(Driver(), **vars(parser.parse_args()))
    print(*found.faults, *found.stale, sep="\n")
    print(f"Exceptions: {len(found.faults)}. Stale pages: {len(found.stale)} of {found.compared}.")
    print("Controls worked:", ", ".join(f"{page} {n}" for page, n in found.worked.most_common()))
    print(
        "Longest pauses:", *(f"{s:.2f} s, {at}" for s, at in sorted(found.pauses)[-8:]), sep="\n  "
    )
    every = max(1, len(found.megabytes) // 16)
    print("Memory in MB:", *found.megabytes[::every], "\nWidgets:", *found.widgets[::every])
    return bool(found.faults or found.stale)


if __name__ == "__main__":
    sys.exit(main())
