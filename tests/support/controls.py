"""Working a page's controls as a user does."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QGuiApplication, QKeySequence, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QDialog, QLabel, QMessageBox

from aphidsim.gui.menus import HISTORY
from aphidsim.gui.tabs.forecast.threshold import ThresholdPanel
from aphidsim.gui.widgets.form import SettingsForm
from scripts.driver import pump, wait_while


def settle(page):
    wait_while(lambda: page.busy)
    return page


def field(page, name):
    """The form field of a parameter, with `editor`, `slider`, `problem` and `mark`."""
    forms = page.findChildren(SettingsForm) + page.findChildren(ThresholdPanel)
    forms = [form for form in forms if name in form.fields]
    return next((form for form in forms if form.isVisible()), forms[0]).fields[name]


def type_into(page, name, value):
    editor = field(page, name).editor
    editor.clear()
    QTest.keyClicks(editor, str(value))
    QTest.keyClick(editor, Qt.Key.Key_Return)
    settle(page)


def pick(page, choice, value):
    """Choose by value in a list, given as a widget or by its parameter's name."""
    box = field(page, choice).editor if isinstance(choice, str) else choice
    index = box.findData(value)
    assert index >= 0, f"{value!r} is not offered"
    box.setCurrentIndex(index)
    box.activated.emit(index)
    settle(page)


def press(page, text):
    named = [b for b in page.findChildren(QAbstractButton) if b.text() == text]
    next((b for b in named if b.isVisible()), named[0]).click()
    settle(page)


def use(window, text):
    """Choose a menu item."""
    (action,) = [a for a in window.findChildren(QAction) if a.text().replace("&", "") == text]
    assert action.isEnabled()
    action.trigger()
    settle(window)


def message(window):
    """The text of the one message on show, which is then closed."""
    (box,) = [box for box in window.findChildren(QMessageBox) if box.isVisible()]
    box.close()
    return box.text()


def words_in(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def tab(window, name):
    """Turn to a tab, and give its page."""
    window.show_tab(name)
    return settle(window).current_host.page


def type_over(page, row, column, text):
    """A cell of the Data tab's sheet, while its file is being imported."""
    model = page.raw.grid.model()
    assert model.flags(model.index(row, column)) & Qt.ItemFlag.ItemIsEditable
    model.setData(model.index(row, column), text)
    settle(page)


def page_of(window, index):
    """Turn to a page of the Fields tab."""
    window.show_page("fields", index)
    return settle(window).hosts["fields"].pages[index]


def at(grid, row, column):
    """Put the cursor on a cell. A row may be given by its name, and a column by its header."""
    row = grid.names.index(row) if isinstance(row, str) else row % len(grid.rows)
    grid.go_to(row, grid.headers.index(column) if isinstance(column, str) else column)


def type_keys(grid, keys):
    (grid.indexWidget(grid.currentIndex()) or grid).setFocus()
    special = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return, "↓": Qt.Key.Key_Down}
    for key in keys:
        target = grid.indexWidget(grid.currentIndex()) or grid
        QTest.keyClick(target, special.get(key, key))
        pump()


def paste(grid, text):
    QGuiApplication.clipboard().setText(text)
    QTest.keyClick(grid, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)


def shortcut(window, keys):
    """Use the menu item that has these keys."""
    (action,) = [a for a in window.findChildren(QAction) if QKeySequence(keys) in a.shortcuts()]
    action.trigger()
    settle(window)


def set_date(page, date):
    """Of the weekly grid."""
    page.when.clear()
    QTest.keyClicks(page.when, str(date))
    QTest.keyClick(page.when, Qt.Key.Key_Return)
    settle(page.window())


def history(window, name=None):
    """Turn to the history of a field, or else of the chosen one."""
    page = page_of(window, HISTORY)
    if name:
        pick(window, page.fields, page.fields.itemData(page.fields.findText(name)))
    return page


def mend(window, row, column, text, name=None):
    """Type over a cell of a field's history."""
    page = history(window, name)
    at(page.grid, row, column)
    type_keys(page.grid, f"{text}\n")
    return settle(window) and page


def dialog_of(page):
    (dialog,) = [each for each in settle(page).findChildren(QDialog) if each.isVisible()]
    return dialog


def click_at(page, view, x, y):
    """Click a figure at a pair of values."""
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.point_of(x, y).toPoint())
    settle(page)


def layer(view, label):
    return next(item for item in view.figure.layers if getattr(item, "label", None) == label)


def corrections(page):
    """What stands behind "Corrections to the paper"."""
    press(page, "Corrections to the paper")
    box = next(box for box in page.findChildren(QMessageBox) if box.isVisible())
    text, rich = box.text(), box.textFormat() == Qt.TextFormat.RichText
    assert box.height() < 680
    box.close()
    return QTextDocumentFragment.fromHtml(text).toPlainText() if rich else text
