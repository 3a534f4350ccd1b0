"""A 3D scene in the window: rotate, zoom, pan, hover, click, copy and save."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QFrame

from aphidsim.figures.render.scene import paint_scene
from aphidsim.figures.render.theme import theme_of
from aphidsim.figures.scene import Camera, Scene
from aphidsim.figures.spec import Table
from aphidsim.gui.widgets import export
from aphidsim.gui.widgets.basic import ResultView
from aphidsim.gui.widgets.overlays import CornerButtons, ReadOut
from aphidsim.gui.widgets.view_keys import ARROWS, MAGNIFY
from aphidsim.i18n import tr

_PIXELS_PER_KEY = 15
_DEGREES_PER_PIXEL = 0.4
_ZOOM_LIMITS = (0.5, 40.0)
_REACH = 12


class SceneView(QFrame, ResultView):
    """`clicked` gives the index of a marker. The camera stays as scenes come and go."""

    clicked = Signal(int)
    turned = Signal(object)  # the new camera

    def __init__(self) -> None:
        super().__init__()
        self._scene: Scene | None = None
        self.camera = Camera()
        self._places = np.empty((0, 3))
        self._pressed: QPointF | None = None
        self._dragged = False
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(260, 220)
        self.read_out = ReadOut(self)
        self.menu = export.picture_menu(self, lambda: self.scene, self._tabulation)
        self._buttons = CornerButtons(self, self.menu, tr("Reset the view"), self.reset_view)
        self.clear()

    @property
    def scene(self) -> Scene:
        """What is on show, from where the user sees it."""
        assert self._scene
        return replace(self._scene, camera=self.camera)

    def show_scene(self, scene: Scene | None) -> None:
        self._scene, self._places = scene, np.empty((0, 3))
        self.setAccessibleName(scene.title if scene else tr("Picture"))
        self.setAccessibleDescription(scene.caption if scene else "")
        self.look(self.camera)

    def clear(self) -> None:
        self.show_scene(None)

    def reset_view(self) -> None:
        self._look(Camera())

    def point_of(self, marker: int) -> QPointF:
        """Where a marker was last drawn."""
        return QPointF(*self._places[marker, :2])

    def _look(self, camera: Camera) -> None:
        self.look(camera)
        self.turned.emit(camera)

    def look(self, camera: Camera) -> None:
        """Without a signal."""
        self.camera = camera
        self._buttons.more.setVisible(self._scene is not None)
        self._buttons.reset.setVisible(self._scene is not None and camera != Camera())
        self.read_out.hide()
        self.update()

    def _tabulation(self) -> Callable[[], Table]:
        table = self.scene.data or Table("", (), ())
        return lambda: table

    def _drag(self, by: QPointF, pan: bool) -> None:
        camera = self.camera
        if pan:
            x, y = camera.pan
            self._look(replace(camera, pan=(x + by.x() / self.width(), y + by.y() / self.height())))
        else:
            azimuth = (camera.azimuth - by.x() * _DEGREES_PER_PIXEL) % 360
            elevation = min(max(camera.elevation + by.y() * _DEGREES_PER_PIXEL, -90), 90)
            self._look(replace(camera, azimuth=azimuth, elevation=elevation))

    def _zoom(self, factor: float, about: QPointF) -> None:
        """What is under `about` stays there."""
        camera = self.camera
        zoom = min(max(camera.zoom * factor, _ZOOM_LIMITS[0]), _ZOOM_LIMITS[1])
        fixed = np.array([about.x() / self.width(), about.y() / self.height()]) - 0.5
        x, y = (fixed + (camera.pan - fixed) * zoom / camera.zoom).tolist()
        self._look(replace(camera, zoom=zoom, pan=(x, y)))

    def _focus(self) -> QPointF:
        chosen = self.scene.chosen
        if chosen is None or chosen >= len(self._places):
            return QRectF(self.rect()).center()
        return self.point_of(chosen)

    def _marker_at(self, point: QPointF) -> int | None:
        """The nearest within reach. Of several in one place, the chosen one or else the first."""
        distances = np.hypot(*(self._places[:, :2] - [point.x(), point.y()]).T)
        if not (distances < _REACH).any():
            return None
        nearest = np.flatnonzero(distances < distances.min() + 0.5).tolist()
        return self.scene.chosen if self.scene.chosen in nearest else nearest[0]

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = theme_of(self.palette(), self.devicePixelRatioF())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.background)
            if self._scene:
                self._places = paint_scene(self.scene, painter, QRectF(self.rect()), theme)
        super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._pressed, self._dragged = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None:
            self._hover(event.position())
            return
        by = event.position() - self._pressed
        if self._dragged or by.manhattanLength() >= QApplication.startDragDistance() / 2:
            self._pressed, self._dragged = event.position(), True
            shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._drag(by, pan=shifted or event.buttons() == Qt.MouseButton.MiddleButton)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        was_click, self._pressed = self._pressed is not None and not self._dragged, None
        if was_click and (marker := self._marker_at(event.position())) is not None:
            self.clicked.emit(marker)

    def _hover(self, point: QPointF) -> None:
        marker = self._marker_at(point)
        shapes = Qt.CursorShape
        self.setCursor(shapes.OpenHandCursor if marker is None else shapes.PointingHandCursor)
        self.read_out.show_at("" if marker is None else self.scene.markers[marker].note, point)

    def leaveEvent(self, event: QEvent) -> None:
        self.read_out.hide()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom(1.2 ** (event.angleDelta().y() / 120), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if self._scene is None:
            event.ignore()
        elif event.matches(QKeySequence.StandardKey.Copy):
            export.copy_picture(self, self.scene)
        elif key == Qt.Key.Key_Home:
            self.reset_view()
        elif key in ARROWS:
            shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._drag(QPointF(*ARROWS[key]) * _PIXELS_PER_KEY, pan=shifted)
        elif key in MAGNIFY:
            self._zoom(MAGNIFY[key], self._focus())
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self._scene:
            self.menu.popup(event.globalPos())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._buttons.place()

    def sizeHint(self) -> QSize:
        return QSize(560, 460)
