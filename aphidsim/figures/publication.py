"""A picture as a journal wants it: its size in print, and the user's own wording."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from aphidsim.errors import ParameterError
from aphidsim.figures.extents import Range
from aphidsim.figures.scene import Scene
from aphidsim.figures.spec import Figure, Image, Mark
from aphidsim.i18n import msg, tr
from aphidsim.models.grids import Pixels
from aphidsim.parameters import Parameters, param
from aphidsim.subscripts import reworded
from aphidsim.text import number

Picture = Figure | Scene
# Computes a map again, with this many cells over these x and y ranges. It runs on a worker thread.
Sharper = Callable[[Pixels, tuple[Range, Range]], Figure]

FORMATS = {".pdf": "PDF", ".svg": "SVG", ".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF"}
COLUMNS = {85.0: msg("One column, 85 mm"), 175.0: msg("Two columns, 175 mm")}
_MM_PER_INCH = 25.4
_MOST_PIXELS = 80_000_000
# The least width and height that hold two axes and a plot, in heights of the type.
_LEAST_WIDTH, _LEAST_HEIGHT = 14, 10
_MM = msg("mm")


@dataclass(frozen=True)
class PrintSize(Parameters):
    width: float = param(175.0, msg("Width"), unit=_MM, at_least=30, at_most=600)
    height: float = param(110.0, msg("Height"), unit=_MM, at_least=20, at_most=600)
    font: float = param(9.0, msg("Font size"), unit=msg("pt"), at_least=5, at_most=24)
    dpi: int = param(
        600,
        msg("Resolution"),
        unit=msg("dpi"),
        at_least=72,
        at_most=2400,
        hint=msg("Of a PNG or TIFF, and of the map in a PDF or SVG."),
    )

    @property
    def inches(self) -> tuple[float, float]:
        return self.width / _MM_PER_INCH, self.height / _MM_PER_INCH

    @property
    def pixels(self) -> Pixels:
        return round(self.inches[0] * self.dpi), round(self.inches[1] * self.dpi)

    def check(self) -> None:
        if self.pixels[0] * self.pixels[1] > _MOST_PIXELS:
            problem = tr(
                "That is over {n} million pixels. Lower the resolution or the size.",
                n=number(_MOST_PIXELS / 1e6),
            )
            raise ParameterError("dpi", problem)
        width, height = (
            least * self.font * _MM_PER_INCH / 72 for least in (_LEAST_WIDTH, _LEAST_HEIGHT)
        )
        if self.width < width or self.height < height:
            problem = tr(
                "Type of {font} pt needs a picture of at least {width} × {height} mm.",
                font=number(self.font),
                width=int(width) + 1,
                height=int(height) + 1,
            )
            raise ParameterError("font", problem)


@dataclass(frozen=True)
class Wording:
    """A picture's texts. `legend` has each entry's name, by the name that it came with."""

    title: str
    axes: tuple[str, ...]
    legend: Mapping[str, str]

    @classmethod
    def of(cls, picture: Picture) -> "Wording":
        axes = picture.edges if isinstance(picture, Scene) else (picture.x, picture.y)
        names: list[str] = []
        for layer in picture.legend if isinstance(picture, Scene) else picture.layers:
            if isinstance(layer, Image):
                names += [name for name, _ in layer.classes]
            if isinstance(layer, Mark | Image):
                names.append(layer.label)
        return cls(picture.title, tuple(a.label for a in axes), {n: n for n in names if n})

    def applied(self, picture: Picture) -> Picture:
        """An entry with no name leaves the legend."""

        def renamed(name: str) -> str:
            return reworded(name, self.legend[name]) if name in self.legend else name

        def layer(old: Any) -> Any:
            if isinstance(old, Image):
                old = replace(old, classes=[(renamed(name), c) for name, c in old.classes])
            return replace(old, label=renamed(old.label)) if isinstance(old, Mark | Image) else old

        old_axes: Any = picture.edges if isinstance(picture, Scene) else (picture.x, picture.y)
        pairs = zip(old_axes, self.axes, strict=True)
        axes: Any = tuple(replace(a, label=reworded(a.label, new)) for a, new in pairs)
        title = reworded(picture.title, self.title)
        if isinstance(picture, Scene):
            return replace(picture, title=title, edges=axes, legend=[*map(layer, picture.legend)])
        return replace(
            picture, title=title, x=axes[0], y=axes[1], layers=[*map(layer, picture.layers)]
        )
