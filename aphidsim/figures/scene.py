"""A 3D picture as plain data. Positions are (x, y, z) within the axes' limits, and z is up."""

from collections.abc import Sequence
from dataclasses import dataclass

from aphidsim.arrays import Floats
from aphidsim.figures.spec import Colour, Dash, Mark, Symbol, Table

Position = tuple[float, float, float]


@dataclass(frozen=True)
class Camera:
    """Degrees round the z axis and above the horizon. `pan` is in shares of the picture.

    At azimuth 0, x runs away from the viewer and y to the right.
    """

    azimuth: float = 22.0
    elevation: float = 29.0
    zoom: float = 1.0
    pan: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class Edge:
    """An axis of the box. `length` is how long it is drawn, beside the other two."""

    label: str
    limits: tuple[float, float]
    ticks: Sequence[tuple[float, str]] = ()
    length: float = 1.0


@dataclass(frozen=True, eq=False)
class Surface:
    """A translucent surface through a grid of positions, of shape (rows, columns, 3).

    Sheets are sorted by depth a cell at a time, so split them wherever they cross.
    """

    grid: Floats
    colour: Colour
    opacity: float


@dataclass(frozen=True, eq=False)
class Curve:
    """A line through positions of shape (count, 3). `arrow` puts a head at its middle."""

    positions: Floats
    colour: Colour = "ink"
    width: float = 1.5
    dash: Dash = "solid"
    opacity: float = 1.0
    arrow: bool = False


@dataclass(frozen=True)
class Marker:
    """`text` is written beside it where there is room, and `note` is shown on hover.

    `leading` markers have the first choice of room.
    """

    position: Position
    colour: Colour
    symbol: Symbol = "circle"
    filled: bool = True
    text: str = ""
    note: str = ""
    opacity: float = 1.0
    leading: bool = False


@dataclass(frozen=True)
class SpaceLabel:
    """The name of a part of the space."""

    position: Position
    text: str
    colour: Colour = "ink"


@dataclass(frozen=True, eq=False)
class Scene:
    """`chosen` indexes the marker to pick out. `data` holds the true values, to save as CSV.

    `outline` holds the curves that belong to the sheets.
    """

    title: str
    edges: tuple[Edge, Edge, Edge]
    sheets: Sequence[Surface] = ()
    curves: Sequence[Curve] = ()
    markers: Sequence[Marker] = ()
    labels: Sequence[SpaceLabel] = ()
    legend: Sequence[Mark] = ()
    caption: str = ""
    chosen: int | None = None
    camera: Camera = Camera()
    data: Table | None = None
    outline: Sequence[Curve] = ()
