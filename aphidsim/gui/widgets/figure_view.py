"""A figure in the window: zoom, pan, hover, click, copy and save."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QFrame

from aphidsim.figures import scales
from aphidsim.figures.csv_export import figure_table
from aphidsim.figures.extents import Range, full_view, read_out
from aphidsim.figures.publication import Sharper
from aphidsim.figures.render.plot import BLANK, Plot
from aphidsim.figures.render.theme import Theme, theme_of
from aphidsim.figures.spec import Figure, Table
from aphidsim.gui.widgets import export
from aphidsim.gui.widgets.basic import ResultView, tooltip
from aphidsim.gui.widgets.overlays import CornerButtons, ReadOut
from aphidsim.gui.widgets.view_keys import ARROWS, MAGNIFY
from aphidsim.i18n import tr
from aphidsim.subscripts import joined


class FigureView(pg.GraphicsView, ResultView):
    """`clicked` gives x and y as values. `zoomed` gives the x and y ranges that the user moved
    to, once the view rests; `view_reset` says that the user asked for the whole picture again.
    """

    clicked = Signal(float, float)
    zoomed = Signal(object, object)
    view_reset = Signal()

    def __init__(self) -> None:
        # The base class sends events while it is being built.
        self._plot: Any = None
        self._built = False
        self._theme: Theme | None = None
        super().__init__()
        self._moved = False
        self._plot = Plot()
        self.setCentralItem(self._plot)
        self.setAntialiasing(True)
        self.setMinimumSize(200, 130)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._resting = QTimer(self, singleShot=True, interval=120)
        self._resting.timeout.connect(lambda: self.zoomed.emit(*self.visible_ranges))
        self._plot.box.sigRangeChangedManually.connect(self._user_moved)
        self.scene().sigMouseMoved.connect(self._hover)
        self.scene().sigMouseClicked.connect(self._click)
        self.read_out = ReadOut(self)
        self.menu = export.picture_menu(
            self, self._as_shown, self._tabulation, lambda: self._sharper
        )
        self._corner = CornerButtons(self, self.menu, tr("Show all"), self.reset_view)
        self._built = True
        self.clear()

    @property
    def figure(self) -> Figure:
        return self._plot.figure

    @property
    def visible_ranges(self) -> tuple[Range, Range]:
        (left, right), (bottom, top) = self._plot.box.viewRange()
        x, y = (functools.partial(scales.value_at, axis) for axis in (self.figure.x, self.figure.y))
        return (x(left), x(right)), (y(bottom), y(top))

    @property
    def pixels(self) -> tuple[int, int]:
        """The plot area's width and height on the screen."""
        size = self._plot.box.size() * self.devicePixelRatioF()
        return round(size.width()), round(size.height())

    def point_of(self, x: float, y: float) -> QPointF:
        """Where a pair of values lies in the viewport."""
        place = scales.position(self.figure.x, x), scales.position(self.figure.y, y)
        return self._plot.box.mapViewToScene(QPointF(float(place[0]), float(place[1])))

    def show_figure(
        self, figure: Figure, keep_view: bool = False, sharper: Sharper | None = None
    ) -> None:
        """With `keep_view`, a zoom that the user has made stays while the axes are the same.

        A map gives `sharper`, by which it is computed again for a saved picture.
        """
        self._sharper = sharper
        axes = [[(a.label, a.scale) for a in (f.x, f.y)] for f in (self.figure, figure)]
        self._moved = self._moved and keep_view and axes[0] == axes[1]
        theme = theme_of(self.palette(), self.devicePixelRatioF())
        if theme != self._theme:
            self._theme = theme
            self.setBackground(theme.background)
        self._plot.show_figure(figure, theme, self._plot.box.viewRange() if self._moved else None)
        self.setAccessibleName(figure.title or tr("Picture"))
        self.setAccessibleDescription(figure.caption)
        more = self._corner.more
        more.setToolTip(
            tooltip(joined(filter(None, [figure.caption, more.accessibleName()]), "\n\n"))
        )
        more.setVisible(bool(figure.layers))
        self._corner.reset.setVisible(self._moved)
        self.read_out.hide()

    def clear(self) -> None:
        self._resting.stop()
        self.show_figure(BLANK)

    def reset_view(self) -> None:
        self._moved = False
        self._resting.stop()
        self._corner.reset.hide()
        self._plot.show_range(*full_view(self.figure))
        self.view_reset.emit()

    def _as_shown(self) -> Figure:
        if not self._moved:
            return self.figure
        x, y = self.visible_ranges
        figure = self.figure
        return replace(figure, x=replace(figure.x, limits=x), y=replace(figure.y, limits=y))

    def _tabulation(self) -> Callable[[], Table]:
        return functools.partial(figure_table, self.figure)

    def _user_moved(self, *_: object) -> None:
        self._moved = True
        self._corner.reset.show()
        self._plot.keep_view()
        self._resting.start()

    def _position(self, point: QPointF) -> QPointF | None:
        box = self._plot.box
        inside = self.figure.layers and box.sceneBoundingRect().contains(point)
        return box.mapSceneToView(point) if inside else None

    def _emit_click(self, place: QPointF) -> None:
        x, y = scales.value_at(self.figure.x, place.x()), scales.value_at(self.figure.y, place.y())
        self.clicked.emit(x, y)

    def _click(self, event: Any) -> None:
        place = self._position(event.scenePos())
        if place is not None and event.button() == Qt.MouseButton.LeftButton:
            self._emit_click(place)

    def _hover(self, point: QPointF) -> None:
        place = self._position(point)
        if place is None:
            self.read_out.hide()
            return
        pixel = self._plot.box.viewPixelSize()
        self.read_out.show_at(read_out(self.figure, place.x(), place.y(), pixel), point)

    def leaveEvent(self, event: QEvent) -> None:
        self.read_out.hide()
        super().leaveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        box, key = self._plot.box, event.key()
        if not self.figure.layers:
            event.ignore()
        elif event.matches(QKeySequence.StandardKey.Copy):
            export.copy_picture(self, self._as_shown())
        elif key == Qt.Key.Key_Home:
            self.reset_view()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Space):
            self._emit_click(box.viewRect().center())
        elif step := ARROWS.get(key):
            seen = box.viewRect()
            box.translateBy((step[0] * seen.width() / 10, -step[1] * seen.height() / 10))
            self._user_moved()
        elif factor := MAGNIFY.get(key):
            box.scaleBy((1 / factor, 1 / factor))
            self._user_moved()
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.figure.layers:
            self.menu.popup(event.globalPos())

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._built:
            self._corner.place()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self._follow_theme()
        super().changeEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow_theme()
        super().showEvent(event)

    def _follow_theme(self) -> None:
        if self._theme != theme_of(self.palette(), self.devicePixelRatioF()):
            self.show_figure(self.figure, keep_view=True, sharper=self._sharper)

    def sizeHint(self) -> QSize:
        return QSize(400, 260)
