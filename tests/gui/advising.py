"""A small district in the window, and what the window says of each of its fields."""

import datetime

from PySide6.QtCore import QItemSelectionModel

from aphidsim.gui.menus import COUNTS, FIELD_LIST
from aphidsim.gui.tabs.fields.recommendation import RecommendationDialog
from tests.support.controls import at, page_of, press, settle, tab, type_keys, use

TODAY = datetime.date.today()


def ago(days):
    return TODAY - datetime.timedelta(days)


HEADERS = "Field,Grower,Crop,Date,Aphids per stem\n"
DISTRICT = HEADERS + "".join(
    f"{name},{grower},wheat,{ago(days)},{count}\n"
    for name, grower, counts in (
        ("North", "Ann", (0.1, 0.2, 0.3)),
        ("Mill", "Bob", (0.4, 0.5, 0.6)),
    )
    for days, count in zip((16, 9, 2), counts, strict=True)
)


def north(days, count):
    return f"North,Ann,wheat,{ago(days)},{count}\n"


def opened(window, path, text=None):
    if text:
        path.write_text(text)
    window.open_path(path)
    return settle(window)


def reload(window, path, text):
    path.write_text(text)
    use(window, "Reload the workbook")


def counts_in(window):
    """Of each field's latest season."""
    return {
        s.site: s.aphids[s.counted].tolist() for s in settle(window).session.study.survey.seasons
    }


def standings(window):
    """The action on each row of the list of all fields."""
    rows = page_of(window, 0).list.rows
    return {row.season.site: row.action_text.split(" → ")[-1] for row in rows}


def type_count(window, name, keys):
    at(grid := page_of(window, COUNTS).grid, name, 1)
    type_keys(grid, f"{keys}\n")
    settle(window)


def with_chosen(window, button, *names):
    """Choose fields on the Field list, and press one of its buttons."""
    page = page_of(window, FIELD_LIST)
    at(page.grid, names[0], 0)
    for name in names:
        index = page.grid.model().index(page.grid.names.index(name), 0)
        page.grid.selectionModel().select(index, QItemSelectionModel.SelectionFlag.Select)
    press(page, button)
    return page


def advice_page(window, name):
    window.session.choose(window.session.study.select(name, None)[-1])
    return tab(window, "forecast")


def comment(window, name, words=None):
    """The words recommended for the field's last visit, once these words are typed."""
    page = page_of(window, 0)
    window.session.choose(window.session.study.select(name, None)[-1])
    press(settle(window).current_host.page, "Your recommendation…")
    (dialog,) = (each for each in page.findChildren(RecommendationDialog) if each.isVisible())
    if words:
        dialog.words.setPlainText(words)
    typed = dialog.words.toPlainText()
    dialog.accept() if words else dialog.reject()
    settle(window)
    return typed
