"""The slider for an assumed enemy pressure, with the chosen date's folds marked under it."""

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QStyle, QWidget

from aphidsim import text
from aphidsim.figures.render.theme import theme_of
from aphidsim.figures.render.typeset import draw_text, text_width
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Slider, column
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.i18n import tr
from aphidsim.study.fit.wording import about
from aphidsim.study.swallowtail import SpaceSettings
from aphidsim.study.swallowtail.path import Path
from aphidsim.study.swallowtail.pressure_range import PressureRange
from aphidsim.study.swallowtail.wording import REGIME_NAMES
from aphidsim.subscripts import joined, symbols

_STEPS = 200
_BAR = 6


class PressureControl(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._dial = session, PressureRange(1, 1)
        self.slider = Slider(tr("Assumed enemy pressure"), _STEPS)
        self.slider.valueChanged.connect(self._slid)
        self.marks = _FoldMarks()
        form = SettingsForm(session, SpaceSettings, only=["assumed_pressure"])
        column(self, form, self.slider, self.marks).setSpacing(1)

    def follow(self, path: Path, row: int) -> None:
        self._dial = dial = PressureRange.of(path)
        pressure = self._session.setting(SpaceSettings).assumed_pressure
        if pressure != dial.pressure(self.slider.value() / _STEPS):
            blocked = self.slider.blockSignals(True)
            self.slider.setValue(round(dial.share(pressure) * _STEPS))
            self.slider.blockSignals(blocked)
        state = path.visits[row].state
        self.marks.setVisible(state is not None)
        pressures = [fold.pressure for fold in (state and state.habitat.folds) or ()]
        names = [
            joined([symbols(n), about(p)], " ")
            for n, p in zip(("p_lo", "p_hi"), pressures, strict=False)
        ]
        self.marks.show_folds([dial.share(p) for p in pressures], names)

    def _slid(self, step: int) -> None:
        self._session.edit(SpaceSettings, assumed_pressure=self._dial.pressure(step / _STEPS))


class _FoldMarks(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shares: list[float] = []
        self._names: list[str] = []
        self.setFixedHeight(_BAR + 2 * self.fontMetrics().height() + 4)

    def show_folds(self, shares: list[float], names: list[str]) -> None:
        self._shares, self._names = shares, names
        self.setAccessibleName(text.listed(names) or tr("No tipping point on this date"))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, flags = theme_of(self.palette()), Qt.AlignmentFlag
        inset = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength) / 2
        whole = QRectF(self.rect()).adjusted(inset, 0, -inset, 0)
        with QPainter(self) as painter:
            if not self._shares:
                painter.drawText(whole, flags.AlignHCenter, self.accessibleName())
                return
            low, high = (whole.left() + share * whole.width() for share in self._shares)
            for start, end, colour in (
                (whole.left(), low, theme.colour("red")),
                (low, high, theme.colour("orange", 0.6)),
                (high, whole.right(), theme.colour("blue")),
            ):
                painter.fillRect(QRectF(start, 0, end - start, _BAR), colour)
            line = self.fontMetrics().height()
            for x in (low, high):
                painter.drawLine(QLineF(x, 0, x, _BAR + line))
            self._write_folds(painter, low, high, _BAR + line)
            words = QRectF(whole.left(), _BAR, whole.width(), line)
            self._write_within(painter, words, whole.left(), low, tr(REGIME_NAMES["outbreak"]))
            self._write_within(painter, words, low, high, tr(REGIME_NAMES["bistable"]))
            self._write_within(painter, words, high, whole.right(), tr(REGIME_NAMES["refuge"]))

    def _write_folds(self, painter: QPainter, low: float, high: float, top: float) -> None:
        """Each under its mark, pushed apart where they would meet or run off the edge."""
        first, second = (text_width(name, self.font()) for name in self._names)
        right = min(max(high - second / 2, first + 8), self.width() - second)
        left = max(min(low - first / 2, right - first - 8), 0)
        for x, name in zip((left, right), self._names, strict=True):
            draw_text(
                painter,
                QRectF(x, top, self.width(), self.height()),
                Qt.AlignmentFlag.AlignLeft,
                name,
            )

    def _write_within(
        self, painter: QPainter, row: QRectF, start: float, end: float, word: str
    ) -> None:
        if self.fontMetrics().horizontalAdvance(word) + 2 < end - start:
            box = QRectF(start, row.top(), end - start, row.height())
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, word)
