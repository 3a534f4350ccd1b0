"""Save picture: its size in print, its wording, and a preview of the result."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QRectF, QSizeF, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QMessageBox,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from aphidsim.errors import AphidSimError, ParameterError
from aphidsim.figures import scales
from aphidsim.figures.extents import full_view
from aphidsim.figures.publication import COLUMNS, FORMATS, Picture, PrintSize, Sharper, Wording
from aphidsim.figures.render import paint
from aphidsim.figures.spec import Figure, Image
from aphidsim.files import write_bytes
from aphidsim.gui import dialogs
from aphidsim.gui.preferences import recall, remember
from aphidsim.gui.tasks import TaskRunner
from aphidsim.gui.widgets.basic import Choice, Group, Label, button, column, tooltip
from aphidsim.gui.widgets.form import Field
from aphidsim.gui.widgets.progress_bar import ProgressBar
from aphidsim.i18n import language, tr
from aphidsim.models.grids import Pixels, affordable
from aphidsim.parameters import declared
from aphidsim.progress import checkpoint, stage
from aphidsim.report.printer import Printer
from aphidsim.text import number, paragraph

_REMEMBERED = "picture size"


class _Preview(QWidget):
    """The picture as it will be laid out, scaled to the room that there is."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self._shown: tuple[Picture, PrintSize] | None = None
        self._due = QTimer(self, singleShot=True, interval=60)
        self._due.timeout.connect(self._draw)
        self.setMinimumSize(420, 300)
        self.setAccessibleName(tr("Preview"))

    @property
    def busy(self) -> bool:
        return self._due.isActive()

    def show_picture(self, picture: Picture, size: PrintSize) -> None:
        self._shown = picture, size
        self._due.start()

    def _draw(self) -> None:
        if self._shown:
            picture, size = self._shown
            dpi = min(self.width() / size.inches[0], self.height() / size.inches[1])
            self.image = paint.printed_image(picture, size, dpi * self.devicePixelRatioF())
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._due.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        size = QSizeF(self.image.size()).scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        sheet = QRectF(0, 0, round(size.width()), round(size.height()))
        sheet.translate((self.width() - sheet.width()) // 2, (self.height() - sheet.height()) // 2)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(sheet, self.image)
            painter.setPen(self.palette().mid().color())
            painter.drawRect(sheet.adjusted(0, 0, -1, -1))


class PictureDialog(QDialog):
    """It stays open while the file is made, and closes once that is saved."""

    def __init__(self, view: QWidget, picture: Picture, sharper: Sharper | None = None) -> None:
        super().__init__(view.window())
        self.setWindowTitle(tr("Save picture"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._picture, self._sharper, self.print_size = picture, sharper, _last_size()
        self._runner, self.progress = TaskRunner(self), ProgressBar()
        self.progress.watch(self._runner)
        self.preview, self.note, self.problem = _Preview(), Label(tone="note"), Label(tone="error")
        self.save = button(tr("Save…"), tr("Choose the file and its format"), self._save)
        close = button(tr("Close"), tr("Close without saving"), self.reject)
        for control in (self.save, close, self.progress.cancel_button):
            # Enter ends the typing of a value, and must not press a button too.
            control.setAutoDefault(False)
        self._side = QScrollArea(widgetResizable=True)
        self._side.setFrameShape(QScrollArea.Shape.NoFrame)
        self._side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._side.setFixedWidth(20 * self.fontMetrics().height())
        self._side.setWidget(self._controls())
        self._runner.busy_changed.connect(self._busy_changed)
        self.finished.connect(self._runner.cancel)
        buttons, right, whole = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        buttons.addWidget(self.progress, 1)
        buttons.addStretch()
        buttons.addWidget(self.save)
        buttons.addWidget(close)
        right.addWidget(self.preview, 1)
        right.addWidget(self.note)
        right.addWidget(self.problem)
        right.addLayout(buttons)
        whole.addWidget(self._side)
        whole.addLayout(right, 1)
        self.resize(1000, 560)
        self._follow()

    @property
    def busy(self) -> bool:
        return self._runner.busy or self.preview.busy

    def _controls(self) -> QWidget:
        self.columns = Choice(tr("Journal column"), [(w, tr(name)) for w, name in COLUMNS.items()])
        self.columns.setPlaceholderText(tr("Another width"))
        self.columns.activated.connect(lambda: self._use_column(self.columns.currentData()))
        self.fields = {name: Field(field) for name, field in declared(PrintSize).items()}
        for name, field in self.fields.items():
            field.entered.connect(lambda value, name=name: self._resize(name, **{name: value}))
        own = Wording.of(self._picture)
        names = [tr("Label across"), tr("Label up")]
        if len(own.axes) > len(names):
            names = [tr("Label of axis {n}", n=n + 1) for n in range(len(own.axes))]
        self.title = self._line(tr("Title"), own.title)
        self.labels = [self._line(*pair) for pair in zip(names, own.axes, strict=True)]
        self.legend = {name: self._line(name, name) for name in own.legend}
        inside = QWidget()
        groups = column(
            inside,
            Group(tr("Size"), self.columns, *self.fields.values()),
            Group(tr("Wording"), *_captioned([self.title, *self.labels])),
        )
        if self.legend:
            groups.addWidget(Group(tr("Legend"), *self.legend.values()))
        groups.setContentsMargins(0, 0, 6, 0)
        groups.addStretch()
        return inside

    def _line(self, name: str, text: str) -> QLineEdit:
        line = QLineEdit(text)
        line.setAccessibleName(name)
        line.setToolTip(tooltip(tr("Leave it blank to leave it out.")))
        line.setCursorPosition(0)
        line.textChanged.connect(self._follow)
        return line

    def _use_column(self, width: float) -> None:
        # The usual shape for that width; a narrow picture needs more height for its legend.
        self._resize("width", width=width, height=110.0 if width > 100 else 75.0)

    def _resize(self, edited: str, **values: Any) -> None:
        try:
            self.print_size = replace(self.print_size, **values)
        except ParameterError as error:
            self.fields[edited].problem.tell(str(error))
            self.columns.select(self.print_size.width)
        else:
            self.fields[edited].problem.tell("")
            self._follow()

    def _wording(self) -> Wording:
        legend = {name: line.text() for name, line in self.legend.items()}
        return Wording(self.title.text(), tuple(line.text() for line in self.labels), legend)

    def _follow(self) -> None:
        size = self.print_size
        for name, field in self.fields.items():
            field.show_value(getattr(size, name))
        self.columns.select(size.width)
        self.preview.show_picture(self._wording().applied(self._picture), size)
        width, height = map(number, size.pixels)
        notes = [
            tr("As a PNG or TIFF it has {width} × {height} pixels.", width=width, height=height)
        ]
        if self._sharper:
            notes.append(tr("The map is computed again at this resolution when you save."))
        self.note.setText(paragraph(notes))
        self.problem.tell("")

    def _busy_changed(self, busy: bool) -> None:
        self._side.setEnabled(not busy)
        self.save.setEnabled(not busy)

    def _save(self) -> None:
        self.save.setFocus()
        if any(field.problem.text() for field in self.fields.values()):
            self.problem.tell(tr("Correct the size first."))
            return
        name = self.title.text() or self._picture.title
        if path := dialogs.ask_save_path(self, tr("Save picture"), name, FORMATS):
            remember(_REMEMBERED, asdict(self.print_size))
            self._start(path)

    def _start(self, path: Path) -> None:
        picture, sharper, size, wording = (
            self._picture,
            self._sharper,
            self.print_size,
            self._wording(),
        )
        worded, spoken = wording.applied(picture), language()
        cells = (
            paint.plot_pixels(worded, size) if sharper and isinstance(worded, Figure) else (0, 0)
        )

        def work() -> float | None:
            final, reached = worded, None
            with Printer() as printer:
                printer.warm_up()
                if sharper and isinstance(picture, Figure):
                    with stage(0, 0.9):
                        fine, share = _recomputed(picture, sharper, cells)
                    final, reached = wording.applied(fine), share * size.dpi if share < 1 else None
                content = printer.call("picture", final, size, path.suffix.lower(), spoken)
            checkpoint()
            write_bytes(path, content)
            return reached

        self.problem.tell("")
        self._runner.start(work, self._saved, self._failed)

    def _saved(self, map_dpi: float | None) -> None:
        if map_dpi:
            said = tr(
                "Saved. The map was too large to compute in full, and has {dpi} cells to the inch.",
                dpi=round(map_dpi),
            )
            dialogs.message_box(self.parentWidget(), QMessageBox.Icon.Information, said).open()
        self.accept()

    def _failed(self, error: AphidSimError) -> None:
        self.problem.tell(str(error))


def _recomputed(figure: Figure, sharper: Sharper, cells: Pixels) -> tuple[Figure, float]:
    """The map over the same view, and its cells per dot."""
    x, y = (
        (scales.value_at(axis, low), scales.value_at(axis, high))
        for axis, (low, high) in zip((figure.x, figure.y), full_view(figure), strict=True)
    )
    fine = replace(sharper(affordable(cells, for_print=True), (x, y)), x=figure.x, y=figure.y)
    made = next(layer for layer in fine.layers if isinstance(layer, Image)).values.shape[0]
    return fine, made / cells[0]


def _captioned(lines: Iterable[QLineEdit]) -> list[QWidget]:
    return [each for line in lines for each in (Label(line.accessibleName()), line)]


def _last_size() -> PrintSize:
    try:
        return PrintSize.from_inputs(recall(_REMEMBERED, {}))
    except ParameterError:
        return PrintSize()
