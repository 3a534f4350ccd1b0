"""Reading values off a drawn chart as a user does: by its grid lines and the labels beside them.

Nothing here asks the product where a value lies.
"""

import datetime
import io
import re
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
import pypdf
from PySide6.QtGui import QColor, QPainter
from PySide6.QtSvg import QSvgGenerator

from aphidsim.figures.render.paint import written
from aphidsim.figures.render.theme import LIGHT

_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_SCALES = {
    "linear": (np.asarray, np.asarray),
    "log": (np.log, np.exp),
    "log1p": (np.log1p, np.expm1),
}
_PIXELS_PER_POINT = 96 / 72


@dataclass(frozen=True)
class Shape:
    """`points` are pixels, rightwards and downwards."""

    colour: str
    opacity: float
    filled: bool
    points: np.ndarray


@dataclass(frozen=True)
class Drawing:
    """Each of `texts` is (words, left, baseline)."""

    shapes: list[Shape]
    texts: list[tuple[str, float, float]]


def _placed(points, matrix):
    return np.reshape(points, (-1, 2)) @ np.reshape(matrix[:4], (2, 2)) + matrix[4:]


def _numbers(text):
    return [float(number) for number in re.findall(_NUMBER, text)]


def from_svg(content):
    drawing = Drawing([], [])
    for group in ElementTree.fromstring(content).iterfind(".//*[@transform]"):
        matrix = _numbers(group.get("transform"))
        filled = group.get("fill") != "none"
        paint = "fill" if filled else "stroke"
        for item in group:
            if item.tag.endswith("}text"):
                ((x, y),) = _placed([float(item.get("x")), float(item.get("y"))], matrix)
                drawing.texts.append((item.text.strip(), x, y))
            elif outline := item.get("d") or item.get("points"):
                opacity = float(group.get(f"{paint}-opacity", 1))
                points = _placed(_numbers(outline), matrix)
                drawing.shapes.append(Shape(group.get(paint), opacity, filled, points))
    return drawing


def from_pdf(content):
    """The first page."""
    page = pypdf.PdfReader(io.BytesIO(content)).pages[0]
    drawing, path, states = Drawing([], []), [], [{"opacity": 1.0}]

    def pixels(points, matrix):
        return _placed(points, matrix) * [_PIXELS_PER_POINT, -_PIXELS_PER_POINT]

    def operate(operator, operands, matrix, _):
        state = states[-1]
        match operator:
            case b"q":
                states.append(dict(state))
            case b"Q":
                states.pop()
            case b"scn" | b"SCN":
                state[operator] = QColor(*(round(255 * part) for part in operands)).name()
            case b"gs":
                state["opacity"] = float(page["/Resources"]["/ExtGState"][operands[0]]["/ca"])
            case b"m" | b"l" | b"c":
                path.extend(pixels([float(each) for each in operands], matrix))
            case b"re":
                x, y, width, height = map(float, operands)
                path.extend(pixels([x, y, x + width, y + height], matrix))
            case b"S" | b"f" | b"f*" | b"B" | b"B*" | b"n":
                if path and operator != b"n":
                    filled = operator != b"S"
                    colour = state[b"scn" if filled else b"SCN"]
                    drawing.shapes.append(Shape(colour, state["opacity"], filled, np.array(path)))
                path.clear()

    def write(words, matrix, text_matrix, *_):
        if words.strip():
            drawing.texts.append((" ".join(words.split()), *pixels(text_matrix[4:], matrix)[0]))

    page.extract_text(visitor_operand_before=operate, visitor_text=write)
    return drawing


def from_screen(view):
    """What a `FigureView` paints, with the short cuts that it takes only in the window."""

    def write(buffer):
        generator = QSvgGenerator()
        generator.setOutputDevice(buffer)
        generator.setSize(view.viewport().size())
        with QPainter(generator) as painter:
            view.render(painter)

    return from_svg(written(write))


def dates_in(words, year):
    """Every date, in English or Chinese. `year` is for those that state none."""
    english = re.findall(rf"(\d+) ?({'|'.join(_MONTHS)})(?: ?(\d{{4}}))?", words)
    found = [(y, _MONTHS.index(m) + 1, d) for d, m, y in english]
    found += re.findall(r"(?:(\d{4})年)?(\d+)月(\d+)日", words)
    return [datetime.date(int(y or year), int(m), int(d)) for y, m, d in found]


def number_of(label):
    return float(label.replace(",", "").replace("−", "-"))


def _whole(pieces):
    """Qt draws a Chinese date in pieces, as its digits come from another font."""
    labels = []
    for x, words in pieces:
        if labels and (words[0] in "年月日" or labels[-1][1][-1] in "年月"):
            labels[-1] = labels[-1][0], labels[-1][1] + words
        else:
            labels.append((x, words))
    return labels


class Ruler:
    """One axis, whose labels must all fit one scale to half a pixel."""

    def __init__(self, places, labels, scale, day_zero=None):
        assert len(places) == len(labels) >= 2, labels
        if day_zero:
            values = [(dates_in(label, day_zero.year)[0] - day_zero).days for label in labels]
        else:
            values = [number_of(label) for label in labels]
        self.labels, self.values = labels, values
        self._forward, self._back = _SCALES[scale]
        self._slope, self._start = np.polyfit(self._forward(values), places, 1)
        assert abs(self.place_of(values) - places).max() < 0.5, labels

    def place_of(self, values):
        return self._start + self._slope * self._forward(values)

    def value_at(self, places):
        return self._back((places - self._start) / self._slope)


class Chart:
    """The one chart of a drawing. With `day_zero`, x is read as days from that date."""

    def __init__(self, drawing, x="linear", y="linear", day_zero=None):
        grid = [s.points for s in drawing.shapes if s.colour == LIGHT.grey and s.opacity < 1]
        upright = [line for line in grid if np.ptp(line[:, 0]) < 2]
        level = [line for line in grid if np.ptp(line[:, 1]) < 2]
        left, right = np.sort(level[0][:, 0])[[0, -1]]
        top, bottom = np.sort(upright[0][:, 1])[[0, -1]]
        self._area = np.array([left - 3, top - 3]), np.array([right + 3, bottom + 3])
        self._shapes = drawing.shapes
        ticks = [text for text in drawing.texts if re.match(r"[−\d]", text[0])]
        under = _whole(sorted((x, words) for words, x, y in drawing.texts if 9 < y - bottom < 22))
        beside = sorted((y, words) for words, x, y in ticks if x < left and top < y < bottom + 9)
        across = sorted((line[:, 0].min() + line[:, 0].max()) / 2 for line in upright)
        down = sorted((line[:, 1].min() + line[:, 1].max()) / 2 for line in level)
        # A label must stand by its own line, and not by the next.
        assert all(0 < at - x < 8 * len(t) for at, (x, t) in zip(across, under, strict=True))
        assert all(0 < y - at < 9 for at, (y, _) in zip(down, beside, strict=True))
        self.x = Ruler(across, [words for _, words in under], x, day_zero)
        self.y = Ruler(down, [words for _, words in beside], y)
        self.y_caption = " ".join(
            words
            for words, x, y in drawing.texts
            if x < left and top < y < bottom + 20 and (words, x, y) not in ticks
        )

    def marks(self, colour, filled=False):
        """The x and y values of each line, or filled shape, of a colour. The widest is first."""
        low, high = self._area
        found = [
            shape.points
            for shape in self._shapes
            if (shape.colour, shape.filled) == (LIGHT.colour(colour).name(), filled)
            and ((shape.points > low) & (shape.points < high)).all(axis=1).any()
        ]
        found.sort(key=lambda points: -np.ptp(points[:, 0]).round())
        return [(self.x.value_at(points[:, 0]), self.y.value_at(points[:, 1])) for points in found]
