"""What must hold on every page of every tab."""

import os
import subprocess
import sys

import pytest
from PySide6 import QtWidgets
from PySide6.QtCore import QSize, Qt

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.scene_view import SceneView
from aphidsim.gui.window import MainWindow
from aphidsim.registry import ANALYSES
from aphidsim.study.examples import EXAMPLES
from tests.support.controls import settle

CONTROLS = (
    *(QtWidgets.QAbstractButton, QtWidgets.QComboBox, QtWidgets.QSlider, QtWidgets.QLineEdit),
    QtWidgets.QAbstractSpinBox,
)
VIEWS = (FigureView, SceneView, QtWidgets.QTableView, QtWidgets.QPlainTextEdit)
# Their own parts are reached through them: a picture's corner buttons by the Menu key.
WHOLES = (*CONTROLS, *VIEWS, QtWidgets.QTabBar)


def faults(widget):
    is_button = isinstance(widget, QtWidgets.QAbstractButton)
    name = widget.accessibleName() or (widget.text() if is_button else "")
    needs = {
        "name": name,
        "tooltip": widget.toolTip() or isinstance(widget, VIEWS),
        "keyboard": widget.focusPolicy() & Qt.FocusPolicy.TabFocus,
    }
    return [(type(widget).__name__, name, need) for need, met in needs.items() if not met]


@pytest.mark.parametrize("tab", [analysis.name for analysis in ANALYSES])
def test_every_page_speaks_fits_and_can_be_worked_without_a_mouse(show, tab):
    window = show(MainWindow(Session(EXAMPLES["simulated"].as_it_stood())))
    window.show_tab(tab)
    pages = settle(window).current_host.pages
    assert pages
    for _ in pages:
        page = settle(window).current_host.page
        widgets = [
            widget
            for widget in page.findChildren(QtWidgets.QWidget)
            if isinstance(widget, (*CONTROLS, *VIEWS))
            and widget.window() is window
            and not isinstance(widget.parent(), WHOLES)
        ]
        assert [fault for widget in widgets for fault in faults(widget)] == []
        assert page.headline.text() not in ("", "Working…")
        # The window has what a title bar and a task bar leave of 1280×720.
        assert window.size() == QSize(1276, 650)
        assert page.minimumSizeHint().boundedTo(page.size()) == page.minimumSizeHint()
        window.turn_page()


def test_a_short_soak_finds_no_exception_and_no_stale_page(pytestconfig):
    command = [sys.executable, "-m", "scripts.soak", "--actions", "150", "--seed", "7"]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    run = subprocess.run(command, cwd=pytestconfig.rootpath, env=environment, capture_output=True)
    assert run.returncode == 0, (run.stdout + run.stderr).decode()
    assert b"Exceptions: 0. Stale pages: 0" in run.stdout
