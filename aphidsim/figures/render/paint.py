"""A picture on paper, or as the bytes of a PNG, TIFF, SVG or PDF file."""

import math
from collections.abc import Callable
from dataclasses import replace

import pyqtgraph as pg
import shiboken6
from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from aphidsim.errors import ComputationError
from aphidsim.figures.publication import Picture, PrintSize
from aphidsim.figures.render.plot import Plot
from aphidsim.figures.render.scene import paint_scene
from aphidsim.figures.render.sparkline import paint_sparkline
from aphidsim.figures.render.theme import PAPER, PAPER_TYPE, Theme
from aphidsim.figures.scene import Scene
from aphidsim.figures.spec import Figure, Sparkline
from aphidsim.i18n import tr
from aphidsim.models.grids import Pixels

# Pictures are laid out in screen pixels, so a device must count this many to the inch.
DOTS_PER_INCH = 96
_LZW = 1


def paint_picture(picture: Picture | Sparkline, painter: QPainter, rect: QRectF) -> None:
    theme = replace(PAPER, pixel_ratio=painter.device().devicePixelRatioF())
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    # A PDF would otherwise hold a map as a JPEG.
    painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
    if isinstance(picture, Scene):
        painter.setFont(PAPER.font())
        paint_scene(picture, painter, rect, theme)
    elif isinstance(picture, Sparkline):
        paint_sparkline(picture, painter, rect, theme)
    else:
        _paint_figure(picture, painter, rect, theme)
    painter.restore()


def _paint_figure(figure: Figure, painter: QPainter, rect: QRectF, theme: Theme) -> None:
    # pyqtgraph's items ask their view for the size of a pixel, so even paper needs one.
    view = pg.GraphicsView(background=None)
    try:
        area = QRectF(0, 0, rect.width(), rect.height())
        plot = Plot()
        view.scene().addItem(plot)
        plot.setGeometry(area)
        plot.show_figure(figure, theme)
        view.scene().prepareForPaint()
        view.scene().render(painter, rect, area)
    finally:
        view.close()
        shiboken6.delete(view)


def _paint_whole(picture: Picture | Sparkline, device: QPaintDevice, size: QSize | QSizeF) -> None:
    rect = QRectF(0, 0, size.width(), size.height())
    with QPainter(device) as painter:
        painter.fillRect(rect, PAPER.background)
        paint_picture(picture, painter, rect)


def image(picture: Picture | Sparkline, size: QSize, sharpness: float = 2.5) -> QImage:
    pixels = QImage(size * sharpness, QImage.Format.Format_RGB32)
    pixels.setDevicePixelRatio(sharpness)
    _paint_whole(picture, pixels, size)
    return pixels


def written(write: Callable[[QBuffer], object]) -> bytes:
    """The bytes that `write` puts into a Qt device."""
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    write(buffer)
    return bytes(buffer.data().data())


def png_of(pixels: QImage, quality: int = -1) -> bytes:
    """A higher `quality`, up to 100, gives a larger file sooner."""

    def write(buffer: QBuffer) -> None:
        writer = QImageWriter(buffer, b"png")
        writer.setQuality(quality)
        writer.write(pixels)

    return written(write)


def png(picture: Picture | Sparkline, size: QSize) -> bytes:
    return png_of(image(picture, size))


def svg(picture: Picture | Sparkline, size: QSize) -> bytes:
    return _svg(picture, QSizeF(size), size, DOTS_PER_INCH)


def _svg(picture: Picture | Sparkline, layout: QSizeF, dots: QSize, resolution: int) -> bytes:
    def write(buffer: QBuffer) -> None:
        # Version 1.1 is the first that Qt writes with clipping.
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setResolution(resolution)
        generator.setSize(dots)
        generator.setViewBox(QRectF(0, 0, layout.width(), layout.height()))
        _paint_whole(picture, generator, layout)

    return written(write)


def _units_per_inch(size: PrintSize) -> int:
    """The layout's unit is what makes its type the size asked for. A PDF needs a whole number."""
    return round(72 * PAPER_TYPE / size.font)


def layout_size(size: PrintSize) -> QSizeF:
    return QSizeF(*size.inches) * _units_per_inch(size)


def plot_pixels(figure: Figure, size: PrintSize) -> Pixels:
    """How many dots the area within the axes has."""
    plot = Plot()
    try:
        plot.setGeometry(QRectF(0, 0, layout_size(size).width(), layout_size(size).height()))
        plot.show_figure(figure, PAPER)
        dots = plot.box.size() * (size.dpi / _units_per_inch(size))
        return math.ceil(dots.width()), math.ceil(dots.height())
    finally:
        shiboken6.delete(plot)


def printed_image(picture: Picture, size: PrintSize, dpi: float) -> QImage:
    layout, sharpness = layout_size(size), dpi / _units_per_inch(size)
    # Qt paints at no fewer than one pixel to the unit.
    pixels = QImage((layout * max(sharpness, 1)).toSize(), QImage.Format.Format_RGB32)
    if pixels.isNull():
        raise ComputationError(
            tr("There is not enough memory for this picture. Lower its resolution.")
        )
    pixels.setDevicePixelRatio(max(sharpness, 1))
    pixels.fill(PAPER.background)
    _paint_whole(picture, pixels, layout)
    if sharpness < 1:
        pixels = pixels.scaled(
            (layout * sharpness).toSize(), mode=Qt.TransformationMode.SmoothTransformation
        )
    pixels.setDevicePixelRatio(1)
    pixels.setDotsPerMeterX(round(dpi / 0.0254))
    pixels.setDotsPerMeterY(round(dpi / 0.0254))
    return pixels


def published(picture: Picture, size: PrintSize, ending: str) -> bytes:
    """The file of one of `publication.FORMATS`, laid out for its size in print."""
    if ending == ".svg":
        tenths = QSize(round(10 * size.width), round(10 * size.height))
        return _svg(picture, layout_size(size), tenths, 254)
    if ending == ".pdf":
        return written(lambda buffer: _write_pdf(picture, size, buffer))
    pixels = printed_image(picture, size, size.dpi)
    return (
        png_of(pixels) if ending == ".png" else written(lambda buffer: _write_tiff(pixels, buffer))
    )


def _write_pdf(picture: Picture, size: PrintSize, buffer: QBuffer) -> None:
    writer = QPdfWriter(buffer)
    writer.setResolution(_units_per_inch(size))
    exact = QPageSize.SizeMatchPolicy.ExactMatch
    writer.setPageSize(QPageSize(QSizeF(*size.inches), QPageSize.Unit.Inch, "", exact))
    writer.setPageMargins(QMarginsF())
    _paint_whole(picture, writer, layout_size(size))


def _write_tiff(pixels: QImage, buffer: QBuffer) -> None:
    writer = QImageWriter(buffer, b"tiff")
    writer.setCompression(_LZW)
    if not writer.write(pixels):
        raise ComputationError(
            tr("The TIFF could not be written: {reason}", reason=writer.errorString())
        )
