"""Working a page's controls as a user does."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QLabel, QMessageBox

from aphidsim.gui.tabs.forecast.threshold import ThresholdPanel
from aphidsim.gui.widgets.form import SettingsForm
from scripts.driver import wait_while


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
    next(b for b in page.findChildren(QAbstractButton) if b.text() == text).click()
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
    """A cell of the Data tab's sheet."""
    model = page.raw.grid.model()
    model.setData(model.index(row, column), text)
    settle(page)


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
