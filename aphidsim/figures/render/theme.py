"""Colours, pens and fonts of a picture."""

from dataclasses import dataclass, replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette, QPen

from aphidsim.figures.spec import Colour, Dash

_OKABE_ITO = {
    "blue": "#0072b2",
    "orange": "#e69f00",
    "green": "#009e73",
    "red": "#d55e00",
    "purple": "#cc79a7",
    "sky": "#56b4e9",
    "yellow": "#e3cf2a",
}
_LIGHTER_ON_DARK = {"blue": "#3d95e0", "sky": "#9ad4f5", "green": "#1fbf92", "red": "#f2782b"}
# The size of all type on paper, in the units of the layout.
PAPER_TYPE = 11
_DASHES: dict[Dash, list[float]] = {"dash": [4, 3], "dot": [1, 2], "dashdot": [5, 2, 1, 2]}


@dataclass(frozen=True)
class Theme:
    """`on_paper` asks for true vector shapes, where the screen takes faster short cuts.

    Qt counts the width of these pens in device pixels, so `pixel_ratio` must be the device's.
    """

    background: str
    ink: str
    grey: str
    dark: bool = False
    on_paper: bool = False
    pixel_ratio: float = 1.0

    def colour(self, name: Colour, opacity: float = 1.0) -> QColor:
        shades = {**_OKABE_ITO, **(_LIGHTER_ON_DARK if self.dark else {})}
        colour = QColor({**shades, "ink": self.ink, "grey": self.grey}[name])
        colour.setAlphaF(opacity)
        return colour

    def pen(self, name: Colour, width: float = 1.0, dash: Dash = "solid") -> QPen:
        pen = QPen(self.colour(name), width * self.pixel_ratio)
        pen.setCosmetic(True)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        if dash == "solid":
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        else:
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            pen.setDashPattern(_DASHES[dash])
        return pen

    def font(self, *, bold: bool = False) -> QFont:
        font = QFont(QGuiApplication.font())
        font.setPixelSize(PAPER_TYPE if self.on_paper else 12 + bold)
        font.setBold(bold)
        if self.on_paper:
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
            # A search of the PDF for “field” would miss the one character “ﬁ”.
            font.setFeature(QFont.Tag("liga"), 0)
        return font


LIGHT = Theme("#ffffff", "#1f2933", "#7b8794")
DARK = Theme("#1b1f24", "#e4e7eb", "#8f9aa6", dark=True)
PAPER = Theme("#ffffff", "#1f2933", "#7b8794", on_paper=True)


def theme_of(palette: QPalette, pixel_ratio: float = 1.0) -> Theme:
    dark = palette.color(QPalette.ColorRole.Window).lightness() < 128
    return replace(DARK if dark else LIGHT, pixel_ratio=pixel_ratio)
