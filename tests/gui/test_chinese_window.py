"""Text that never passes through `tr`, or does so at import, shows up as English here."""

import re

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QTabBar, QWidget

from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.gui.window import MainWindow
from aphidsim.i18n import set_language
from scripts import translations
from scripts.driver import wait_while

COUNTS = "田块,日期,百株蚜量,瓢虫,气温,湿度\n" + "".join(
    f"北地,2024-04-{1 + 4 * visit:02},{count},{visit},{9 + visit},{70 - visit % 3 * 8}\n"
    for visit, count in enumerate([20, 45, 110, 230, 420, 560, 610])
)
NAMES = {"Language", "English", "Letter", "inches", "knots", "Feekes"}
QT_OWN = {"Scroll", "Left", "Right"}


def words(text):
    return set(re.findall(r"[A-Za-z][a-z]{3,}", str(text)))


def texts(window):
    for action in window.menuBar().findChildren(QAction):
        yield from (action.text(), action.toolTip())
    for widget in window.findChildren(QWidget):
        yield from (widget.toolTip(), widget.accessibleName())
        if isinstance(widget, QLabel | QAbstractButton):
            yield widget.text()
        elif isinstance(widget, QComboBox):
            yield from map(widget.itemText, range(widget.count()))
        elif isinstance(widget, QTabBar):
            yield from map(widget.tabText, range(widget.count()))
        elif isinstance(widget, FigureView):
            figure = widget.figure
            yield from (figure.title, figure.caption, figure.x.label, figure.y.label)
            yield from (getattr(layer, "label", "") for layer in figure.layers)
        elif isinstance(widget, TableView):
            table = widget.table
            yield from (table.title, table.caption, *table.headers)
            yield from (cell for row in table.rows for cell in row if isinstance(cell, str))


def test_no_page_shows_english_in_chinese(show, tmp_path):
    set_language("zh_CN")
    counts = tmp_path / "调查.csv"
    counts.write_text(COUNTS, "utf-8")
    window = show(MainWindow())
    window.open_path(counts)
    shown = set()
    for tab, host in window.hosts.items():
        window.show_tab(tab)
        wait_while(lambda: window.busy)
        for page in range(len(host.pages)):
            host.show_page(page)
            wait_while(lambda: window.busy)
            shown.update(texts(window))
    # Authors' names and the like, which the translations themselves keep.
    kept = NAMES.union(QT_OWN, *(words(m.string) for m in translations.read_po("zh_CN") if m.id))
    assert any("百株蚜量" in text for text in shown)
    assert sorted(text for text in shown if words(re.sub("<[^>]*>", "", text)) - kept) == []
