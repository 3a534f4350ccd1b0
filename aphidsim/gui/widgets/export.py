"""Copying and saving a picture or a table."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from aphidsim.errors import AphidSimError
from aphidsim.figures.csv_export import table_csv
from aphidsim.figures.publication import Sharper
from aphidsim.figures.render import paint
from aphidsim.figures.spec import Table
from aphidsim.files import write_bytes
from aphidsim.gui import dialogs
from aphidsim.gui.tasks import TaskRunner
from aphidsim.gui.widgets.picture_dialog import PictureDialog
from aphidsim.i18n import tr


def picture_menu(
    view: QWidget,
    picture: Callable[[], paint.Picture],
    data: Callable[[], Callable[[], Table]],
    sharper: Callable[[], Sharper | None] = lambda: None,
) -> QMenu:
    """`picture` gives what is on show. `data` gives the work that tabulates it."""
    menu = QMenu(view)
    menu.addAction(tr("Copy picture"), lambda: copy_picture(view, picture()))
    menu.addAction(tr("Save picture…"), lambda: PictureDialog(view, picture(), sharper()).open())
    menu.addAction(tr("Save data as CSV…"), lambda: save_table(view, picture().title, data()))
    return menu


def copy_picture(view: QWidget, picture: paint.Picture) -> None:
    QGuiApplication.clipboard().setImage(paint.image(picture, view.size()))


def save_table(view: QWidget, name: str, table: Callable[[], Table]) -> None:
    if path := dialogs.ask_save_path(view, tr("Save data"), name, {".csv": "CSV"}):
        # Excel takes a CSV for UTF-8 only if it starts with a byte order mark.
        save_in_background(view, path, lambda: table_csv(table()).encode("utf-8-sig"))


def save_in_background(view: QWidget, path: Path, content: Callable[[], bytes]) -> None:
    def failed(error: AphidSimError) -> None:
        dialogs.show_problem(view, error)

    runner = TaskRunner(view)
    runner.busy_changed.connect(lambda busy: None if busy else runner.deleteLater())
    runner.start(lambda: write_bytes(path, content()), lambda _: None, failed)
