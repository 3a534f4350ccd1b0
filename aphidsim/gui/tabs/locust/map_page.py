"""A page whose picture is computed afresh for each zoom and size."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QWidget

from aphidsim.errors import ParameterError
from aphidsim.figures.spec import Figure
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.locust.model_page import LocustPage, forget_zoom
from aphidsim.gui.widgets.basic import Group, Label, button
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.i18n import tr
from aphidsim.models.grids import Pixels
from aphidsim.study.locust.settings import MapSettings
from aphidsim.study.locust.viewport import Range, Window
from aphidsim.study.words import Words

# A picture stretched by less than this is not worth computing again.
_STRETCH = 1.15


class MapPage(LocustPage):
    """Its `map` shows the window that `kind` saves, with a cell for each pixel."""

    kind: ClassVar[type[MapSettings]]

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.map = FigureView()
        self._zoomable: list[FigureView] = []
        self._astray: list[FigureView] = []
        self._window = self.view.window
        self._pixels: Pixels = (0, 0)
        self._work: Any = None
        self._resized = QTimer(self, singleShot=True, interval=150)
        self._resized.timeout.connect(self._refit)
        self.map.installEventFilter(self)
        self.zoom_with(self.map)
        session.changed.connect(self._follow_window)

    @property
    def view(self) -> Any:
        return self.session.setting(self.kind)

    @property
    def busy(self) -> bool:
        return super().busy or self._resized.isActive()

    def depends_on(self) -> object:
        return super().depends_on(), self.view

    def pixels(self) -> Pixels:
        """The size to compute for. It stays while it will do, since a new one needs new cells."""
        if not self._fits():
            self._pixels = self.map.pixels
        return self._pixels

    def compute(self, work: Callable[..., Any], show: Callable[[Any], None]) -> None:
        """`work(pixels, for_print=False)` gives the result, or yields drafts of it and then it."""
        pixels = self.pixels()

        def first() -> tuple[Any, Any]:
            result = work(pixels)
            return (next(result), result) if isinstance(result, Iterator) else (result, None)

        def done(results: tuple[Any, Any]) -> None:
            self._work, (found, finer) = work, results
            show(found)
            if finer:
                self.afterwards(lambda: finer, show)

        self.run(first, done)

    def show_map(self, view: FigureView, draw: Callable[[Any], Figure], found: Any) -> None:
        work = self._work

        def sharper(pixels: Pixels, _: object) -> Figure:
            # The window that the work has is the view already.
            result = work(pixels, for_print=True)
            return draw(next(result) if isinstance(result, Iterator) else result)

        view.show_figure(draw(found), keep_view=True, sharper=sharper)

    def tell(self, words: Words) -> None:
        super().tell(words)
        while self._astray:
            forget_zoom(self._astray.pop())
        self._resized.start()

    def window_controls(self, hint: str) -> tuple[QWidget, QWidget]:
        whole = button(tr("Show all"), tr("Undo the zoom"), self.map.reset_view)
        edges = SettingsForm(self.session, self.kind, "window")
        return Label(hint, "note"), Group(tr("Range shown"), edges, whole, folded=True)

    def zoom_with(self, view: FigureView, *, sideways: bool = False) -> None:
        """Let `view` move the window; only its left and right edges if `sideways`."""
        self._zoomable.append(view)
        view.zoomed.connect(
            lambda across, up: self._zoom(view, across, self._up() if sideways else up)
        )
        view.view_reset.connect(self._show_all)

    def _up(self) -> Range:
        return self.map.figure.y.limits or self.map.visible_ranges[1]

    def _zoom(self, moved: FigureView, across: Range, up: Range) -> None:
        try:
            window = Window.within(across, up)
        except ParameterError as refusal:
            forget_zoom(moved)
            self.say(self.headline.text(), [str(refusal)])
            return
        # The other views go to the new window when its picture comes, and not before.
        exact = window.shows(across, up)
        self._astray = [view for view in self._zoomable if view is not moved or not exact]
        self._window = window
        self.session.edit(self.kind, window=window)
        self.invalidate()

    def _show_all(self) -> None:
        self.session.edit(self.kind, window=Window())

    def _follow_window(self) -> None:
        if self.view.window != self._window:
            self._window = self.view.window
            for view in self._zoomable:
                forget_zoom(view)

    def _fits(self) -> bool:
        # More cells than pixels would drop the thin lines of a diagram.
        sizes = zip(self._pixels, self.map.pixels, strict=True)
        return all(cells <= pixels <= _STRETCH * cells for cells, pixels in sizes)

    def _refit(self) -> None:
        if self.map.figure.layers and not self._fits():
            self.invalidate()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._resized.start()
        return super().eventFilter(watched, event)
