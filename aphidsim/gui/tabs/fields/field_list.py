"""The list of fields: two lines in each cell, the action in colour, and a small plot."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QModelIndex,
    QRectF,
    Qt,
    Signal,
)
from PySide6.QtGui import QBrush, QFont, QFontMetrics, QPainter, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from aphidsim import text
from aphidsim.figures.fields import STANDINGS, season_sparkline
from aphidsim.figures.render.layers import paint_symbol
from aphidsim.figures.render.sparkline import paint_sparkline
from aphidsim.figures.render.theme import Theme, theme_of
from aphidsim.gui.widgets.basic import ResultView, tooltip
from aphidsim.gui.widgets.table_symbols import Index
from aphidsim.i18n import msg, tr
from aphidsim.models.advice.rule import URGENCY, Reason
from aphidsim.records.season import Season
from aphidsim.study.advice.reasons import count_digits, species_text
from aphidsim.study.fields.rows import FieldRow, field_name, last_spray, next_visit_moment
from aphidsim.study.thresholds.applying import amount

_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_ROOT = QModelIndex()


class Shown(NamedTuple):
    """A cell's line, the smaller one under it, and what it is sorted by."""

    main: str = ""
    under: str = ""
    key: Any = None


def _field(row: FieldRow) -> Shown:
    season, about = row.season, row.season.field
    name = season.name if row.outlook and row.outlook.finished else field_name(season)
    return Shown(name, " · ".join(filter(None, [about.grower, about.crop])), name.casefold())


def _action(row: FieldRow) -> Shown:
    if row.outlook is None:
        return Shown(row.action_text)
    found = row.outlook
    note = str(found.decisive_doubt.doubt) if found.decisive_doubt else found.advice.note
    note = tr("You: {action}", action=row.recommended) if row.recommended else note
    return Shown(row.action_text, note, URGENCY.index(found.action))


def _season(row: FieldRow) -> Shown:
    found = row.outlook
    if found is None or found.facts is None or found.threshold is None:
        return Shown()
    return Shown(key=found.facts.state.count / found.threshold.value)


def _count(row: FieldRow, back: int) -> Shown:
    season = row.series
    rows = np.flatnonzero(season.counted)[-back:]
    if len(rows) < back:
        return Shown(text.MISSING)
    count = float(season.aphids[rows[0]])
    digits = count_digits(row.outlook, count) if row.outlook else 3
    shown = amount(count, season.unit, digits) if back == 1 else text.number(count)
    threshold = row.outlook.threshold if row.outlook and back == 1 else None
    species = species_text(threshold) if threshold and threshold.partial else ""
    when = season.when(season.day[rows[0]], year=False)
    return Shown(shown, " · ".join(filter(None, [when, species])), count)


def _stage(row: FieldRow) -> Shown:
    facts = row.outlook.facts if row.outlook else None
    return Shown(facts.stage_text, key=facts.stage.code) if facts and facts.stage else Shown()


def _spray(row: FieldRow) -> Shown:
    spray = last_spray(row.series)
    days = [event.day for event in row.series.events if event.role == "sprayed"]
    return Shown(*spray, row.series.date_of(days[-1]) or days[-1]) if spray else Shown()


def _chance(row: FieldRow) -> Shown:
    found = row.outlook
    if (
        found is None
        or found.chance_soon is None
        or found.ground in (Reason.DISTURBED, Reason.DOUBT, Reason.OLD)
    ):
        return Shown()
    return Shown(
        tr("Reached") if found.over else text.chance(found.chance_soon), key=found.chance_soon
    )


def _visit(row: FieldRow) -> Shown:
    found = row.outlook
    if found is None or found.finished or found.advice.visit_day is None:
        return Shown()
    date = found.season.when(found.advice.visit_day, year=False)
    return Shown(date, tr("Overdue") * found.advice.overdue, next_visit_moment(found))


# Each column's header, its cells, and its share of the width.
COLUMNS: tuple[tuple[str, Callable[[FieldRow], Shown], int], ...] = (
    (msg("Field"), _field, 134),
    (msg("Action"), _action, 170),
    (msg("Season so far"), _season, 94),
    (msg("Last count"), lambda row: _count(row, 1), 138),
    (msg("Before"), lambda row: _count(row, 2), 62),
    (msg("Stage"), _stage, 54),
    (msg("Last spray"), _spray, 82),
    (msg("Chance"), _chance, 74),
    (msg("Next visit"), _visit, 76),
)
ACTION, PLOT = 1, 2
_HINTS = {
    ACTION: msg("An arrow shows that the advice has changed since the visit before."),
    PLOT: msg("The season's counts. The dashed line is the threshold."),
    7: msg("The chance of reaching the threshold within the days that the advice looks ahead."),
}


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.rows: list[FieldRow] = []

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(COLUMNS)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in (_Role.AccessibleTextRole, _Role.ToolTipRole):
            return None
        shown = COLUMNS[index.column()][1](self.rows[index.row()])
        words = "\n".join(filter(None, shown[:2]))
        return tooltip(words) if role == _Role.ToolTipRole else words

    def headerData(self, section: int, way: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if way == Qt.Orientation.Horizontal and role == _Role.DisplayRole:
            return tr(COLUMNS[section][0])
        return (
            tooltip(tr(_HINTS[section]))
            if role == _Role.ToolTipRole and section in _HINTS
            else None
        )


class _Cells(QStyledItemDelegate):
    def __init__(self, model: _Model) -> None:
        super().__init__(model)
        self._model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, palette, box = self._model.rows[index.row()], option.palette, QRectF(option.rect)
        theme, font = theme_of(palette, painter.device().devicePixelRatioF()), QFont(option.font)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & option.state.State_Selected:
            # A tint, so that the colours of the actions stay what they are.
            painter.fillRect(box, theme.colour("blue", 0.2))
        box.adjust(5, 2, -3, -2)
        if index.column() == ACTION and row.outlook:
            # On the plain ground, since orange over the selection's blue is grey.
            painter.fillRect(box.adjusted(-2, 1, -1, -1), palette.base())
            _paint_action(painter, box, row, theme)
            box.setLeft(box.left() + 20)
            font.setBold(row.changed)
        if index.column() == PLOT:
            line = season_sparkline(row.series, row.outlook)
            paint_sparkline(line, painter, box.adjusted(0, 3, -8, -3), theme)
        else:
            _paint_lines(painter, box, COLUMNS[index.column()][1](row), font, palette)
        painter.restore()


def _paint_action(painter: QPainter, box: QRectF, row: FieldRow, theme: Theme) -> None:
    assert row.outlook
    _, colour, symbol = STANDINGS[row.outlook.advice.standing]
    painter.setPen(theme.pen(colour, 1.5) if row.changed else Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(colour, 0.3 if row.changed else 0.14))
    painter.drawRoundedRect(box.adjusted(-3, 0, 0, 0), 4, 4)
    painter.save()
    painter.translate(box.left() + 8, box.center().y())
    paint_symbol(painter, symbol, 11, theme.pen(colour), QBrush(theme.colour(colour)))
    painter.restore()


def _paint_lines(
    painter: QPainter, box: QRectF, shown: Shown, font: QFont, palette: QPalette
) -> None:
    small = QFont(font)
    small.setBold(False)
    small.setPointSizeF(0.86 * font.pointSizeF())
    ink = palette.text().color()
    lines = [(shown.main, font, 1.0), *([(shown.under, small, 0.72)] if shown.under else [])]
    top = box.center().y() - sum(QFontMetrics(face).height() for _, face, _ in lines) / 2
    for words, face, opacity in lines:
        metrics = QFontMetrics(face)
        ink.setAlphaF(opacity)
        painter.setFont(face)
        painter.setPen(ink)
        words = metrics.elidedText(
            " ".join(words.split()), Qt.TextElideMode.ElideRight, math.ceil(box.width())
        )
        painter.drawText(
            QRectF(box.left(), top, box.width() + 2, metrics.height()), _Align.AlignLeft, words
        )
        top += metrics.height()


class FieldList(QTableView, ResultView):
    """`moved_to` gives the season under the cursor, and `opened` one that was double-clicked."""

    moved_to = Signal(object)
    opened = Signal(object)

    def __init__(self) -> None:
        super().__init__(showGrid=False)
        self._model, self._given = _Model(self), list[FieldRow]()
        self.setModel(self._model)
        self.setItemDelegate(_Cells(self._model))
        self.setAccessibleName(tr("All fields"))
        self.setToolTip(tooltip(tr("Click a field to see its advice, or a heading to sort by it.")))
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setStyleSheet("QTableView { selection-background-color: transparent }")
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setDefaultAlignment(_Align.AlignLeft | _Align.AlignVCenter)
        header.setHighlightSections(False)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(lambda: self.show_rows(self._given))
        self.selectionModel().currentRowChanged.connect(self._moved)
        self.activated.connect(lambda index: self.opened.emit(self.rows[index.row()].season))

    @property
    def rows(self) -> list[FieldRow]:
        return self._model.rows

    @property
    def chosen(self) -> list[Season]:
        return [self.rows[index.row()].season for index in self.selectionModel().selectedRows()]

    def show_rows(self, rows: Sequence[FieldRow]) -> None:
        """The selection and the scrolling stay."""
        self._given, header = list(rows), self.horizontalHeader()
        chosen, scrolled = (
            {season.season_id for season in self.chosen},
            self.verticalScrollBar().value(),
        )
        if 0 <= (by := header.sortIndicatorSection()) < len(COLUMNS):
            keys = {row: COLUMNS[by][1](row).key for row in rows}
            known = [row for row in rows if keys[row] is not None]
            falling = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            known.sort(key=lambda row: (type(keys[row]).__name__, keys[row]), reverse=falling)
            rows = known + [row for row in rows if keys[row] is None]
        self._model.beginResetModel()
        self._model.rows = list(rows)
        self._model.endResetModel()
        flag = QItemSelectionModel.SelectionFlag
        for at, row in enumerate(rows if chosen else ()):
            if row.season.season_id in chosen:
                self.selectionModel().select(self._model.index(at, 0), flag.Select | flag.Rows)
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)

    def point_at(self, season: Season | None) -> None:
        """Put the cursor on it, without a signal. A selection that holds it stays."""
        at = next((at for at, row in enumerate(self.rows) if row.season is season), None)
        if at is None:
            return
        flag, is_new = QItemSelectionModel.SelectionFlag, season not in self.chosen
        blocked = self.blockSignals(True)
        self.setAutoScroll(is_new)
        how = flag.ClearAndSelect | flag.Rows if is_new else flag.NoUpdate
        self.selectionModel().setCurrentIndex(self._model.index(at, 0), how)
        self.setAutoScroll(True)
        self.blockSignals(blocked)

    def clear(self) -> None:
        self.show_rows([])

    def _moved(self, index: QModelIndex) -> None:
        if index.isValid():
            self.moved_to.emit(self.rows[index.row()].season)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        scale = max(self.viewport().width() / sum(share for *_, share in COLUMNS), 0.8)
        for at, (*_, share) in enumerate(COLUMNS):
            self.setColumnWidth(at, int(share * scale))
