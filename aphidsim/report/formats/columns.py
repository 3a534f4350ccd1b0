"""Tables that are never clipped on paper: text wraps, type shrinks, and a wide one is folded."""

import functools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QFont, QFontMetricsF

from aphidsim.figures.render.theme import PAPER
from aphidsim.figures.spec import Table
from aphidsim.report.formats import style

PAD = 4.0
_SIZES = (11, 10, 9)
_LONGEST_WORD = 130.0
_SHORT_CELL = 100.0
_CHANGE_OF_SCRIPT = re.compile("(?<=[0-9A-Za-z])[\u4e00-\u9fff]|(?<=[\u4e00-\u9fff])[0-9A-Za-z]")
_ROOM_TO_WRITE = 44.0
_MOST_SPARE = 110.0
_WIDEST_INDENT = 16.0


@dataclass
class ColumnLayout:
    """Widths are in pixels. `indent` parts its text from numbers that end just before it."""

    header: str
    cells: Sequence[str]
    right: bool
    least: float
    most: float
    width: float = 0.0
    indent: float = 0.0


def font(size: float, bold: bool = False) -> QFont:
    face = PAPER.font(bold=bold)
    face.setPixelSize(round(size))
    return face


def fit_columns(
    table: Table, width: float, scale: float = 1
) -> tuple[float, list[list[ColumnLayout]]]:
    """The size of type, and the columns in groups that each fit the width."""
    cells = style.cell_texts(table)
    for size in (scale * size for size in _SIZES):
        columns = list(_measured(table, cells, round(size)))
        if sum(column.least for column in columns) <= width:
            break
    return size, [_widened(group, width) for group in _folded(columns, width) if group]


@functools.lru_cache(maxsize=20_000)
def _text_width(text: str, size: int, bold: bool = False) -> float:
    metrics = QFontMetricsF(font(size, bold))
    # Word sets a quarter of a character between Chinese and digits, as in 5月6日.
    spacing = size / 4 * len(_CHANGE_OF_SCRIPT.findall(text))
    return max(metrics.horizontalAdvance(line) for line in text.split("\n")) + spacing + 1


def _measured(table: Table, rows: list[list[str]], size: int) -> Iterator[ColumnLayout]:
    for index, right in enumerate(style.right_aligned(table)):
        header, cells = table.headers[index], [row[index] for row in rows]
        widest = max((_text_width(cell, size) for cell in cells), default=0)
        words = [_text_width(word, size, True) for word in header.split()]
        if widest > _SHORT_CELL:
            words += (_text_width(word, size) for word in set(" ".join(cells).split()))
        least = max(min(max(words, default=0), _LONGEST_WORD), min(widest, _SHORT_CELL))
        least = max(least, _ROOM_TO_WRITE * table.to_fill)
        most = max(widest, least, min(_text_width(header, size, True), _LONGEST_WORD))
        yield ColumnLayout(header, cells, right, least + 2 * PAD, most + 2 * PAD)


def _folded(columns: list[ColumnLayout], width: float) -> list[list[ColumnLayout]]:
    """Groups of columns that fit, each starting with the first."""
    groups = [columns[:1]]
    for column in columns[1:]:
        if sum(other.least for other in groups[-1]) + column.least > width:
            groups.append([ColumnLayout(**vars(columns[0]))])
        groups[-1].append(column)
    return groups


def _widened(columns: list[ColumnLayout], width: float) -> list[ColumnLayout]:
    least, most = sum(c.least for c in columns), sum(c.most for c in columns)
    if most > width:
        for column in columns:
            column.width = column.least + (column.most - column.least) * (width - least) / (
                most - least
            )
        return columns
    spare = min((width - most) / len(columns), _MOST_SPARE)
    for place, column in enumerate(columns):
        column.width = column.most + spare
        if place and columns[place - 1].right and not column.right:
            column.indent = min(spare, _WIDEST_INDENT)
    return columns
