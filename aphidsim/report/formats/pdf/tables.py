"""A table as pieces of a page, a row each."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from aphidsim.figures.spec import Table
from aphidsim.report.formats import style
from aphidsim.report.formats.columns import PAD, ColumnLayout, fit_columns, font
from aphidsim.report.formats.pdf.pieces import Piece, TextBox

_HANDWRITING = 32


def table_pieces(table: Table, width: float, scale: float) -> list[Piece]:
    """Every row is `held`: the page filler splits only what no page could hold."""
    size, groups = fit_columns(table, width, scale)
    return [piece for columns in groups for piece in _rows(columns, size, table.to_fill)]


def _rows(columns: list[ColumnLayout], size: float, to_fill: bool) -> list[Piece]:
    width = sum(column.width for column in columns)

    def row(texts: Sequence[str], index: int) -> Piece:
        face = font(size, bold=index < 0)
        cells = [
            TextBox(text, face, column.width - column.indent - 2 * PAD, right=column.right)
            for text, column in zip(texts, columns, strict=True)
        ]
        height = max(_HANDWRITING if to_fill else size, *(cell.height for cell in cells)) + 4

        def draw(painter: QPainter) -> None:
            if index < 0:
                painter.fillRect(QRectF(0, height - 1, width, 1), QColor(style.ACCENT))
            elif to_fill:
                _rule(painter, [column.width for column in columns], height)
            elif index % 2:
                painter.fillRect(QRectF(0, 0, width, height), QColor(style.STRIPE))
            left = PAD
            for cell, column in zip(cells, columns, strict=True):
                cell.draw(
                    painter, left + column.indent, height - 3 - cell.height if index < 0 else 2
                )
                left += column.width

        return Piece(height, draw, held=True)

    header = row([column.header for column in columns], -1)
    lines = zip(*(column.cells for column in columns), strict=True)
    body = [replace(row(texts, index), header=header) for index, texts in enumerate(lines)]
    pieces = [replace(header, gap=4), *body]
    return [*pieces[:-1], replace(pieces[-1], held=False)]


def _rule(painter: QPainter, widths: Sequence[float], height: float) -> None:
    ink = QColor(style.QUIET)
    painter.fillRect(QRectF(0, height - 0.5, sum(widths), 0.5), ink)
    for edge in itertools.accumulate(widths, initial=0):
        painter.fillRect(QRectF(edge, 0, 0.5, height), ink)
