"""Pictures and tables as plain data. All text is already translated, and is never markup."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from numpy.typing import ArrayLike, NDArray

# Okabe and Ito's colour-blind-safe set; "ink" and "grey" follow the theme.
Colour = Literal["blue", "orange", "green", "red", "purple", "sky", "yellow", "grey", "ink"]
Dash = Literal["solid", "dash", "dot", "dashdot"]
Symbol = Literal["circle", "square", "triangle", "diamond", "cross", "plus", "star"]


@dataclass(frozen=True)
class Axis:
    """Layers give true values whatever the scale. "log1p" suits counts, since it shows zero.

    That scale is linear up to about `offset`, and logarithmic above it.
    With `day_zero`, values are days from that date and are labelled as dates. `ticks` replaces
    the numbers by (position, name) pairs, and with none the axis is not drawn.
    """

    label: str
    scale: Literal["linear", "log", "log1p"] = "linear"
    limits: tuple[float, float] | None = None
    day_zero: datetime.date | None = None
    ticks: Sequence[tuple[float, str]] | None = None
    offset: float = 1.0


@dataclass(frozen=True, eq=False)
class Mark:
    """A layer with a label has a legend entry. Vary dash or symbol too, for greyscale."""

    _: KW_ONLY
    label: str = ""
    colour: Colour = "blue"


@dataclass(frozen=True, eq=False)
class Line(Mark):
    """NaN breaks the line. `arrows` heads along it show the direction of travel."""

    x: ArrayLike
    y: ArrayLike
    dash: Dash = "solid"
    width: float = 1.8
    arrows: int = 0


@dataclass(frozen=True, eq=False)
class Points(Mark):
    """`notes` are hover texts, one per point; `low` and `high` draw error bars."""

    x: ArrayLike
    y: ArrayLike
    symbol: Symbol = "circle"
    size: float = 7
    filled: bool = True
    notes: Sequence[str] = ()
    low: ArrayLike | None = None
    high: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Band(Mark):
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    opacity: float = 0.22


@dataclass(frozen=True, eq=False)
class Area(Mark):
    """A filled polygon."""

    x: ArrayLike
    y: ArrayLike
    opacity: float = 0.22


@dataclass(frozen=True, eq=False)
class Bars(Mark):
    x: ArrayLike
    y: ArrayLike
    width: float = 0.7


@dataclass(frozen=True, eq=False)
class Rule(Mark):
    """A line across the whole plot, at y = `at`, or at x = `at` if `vertical`."""

    at: float
    vertical: bool = False
    dash: Dash = "dash"


@dataclass(frozen=True, eq=False)
class Span(Mark):
    """A shaded range of x, or of y if not `vertical`."""

    start: float
    end: float
    vertical: bool = True
    opacity: float = 0.14


@dataclass(frozen=True, eq=False)
class Text:
    """`anchor` is the point of the text's box put at (x, y); (0, 0) is its top left.

    One that `gives_way` goes to another side of its place if it would cover an earlier text.
    """

    x: float
    y: float
    text: str
    colour: Colour = "ink"
    anchor: tuple[float, float] = (0.5, 0.5)
    gives_way: bool = False


@dataclass(frozen=True, eq=False)
class Image:
    """`values[i, j]` is the cell at the i-th x and j-th y, evenly spaced on each axis's scale.

    `x` and `y` are the outer edges. With `classes`, values index them and each has a legend
    entry; otherwise they are shaded between `levels`, with a colour bar if there is a `label`.
    NaN is left blank. The "density" shading runs from the background to the ink. `log_shades`
    spaces the shades as a "log1p" axis would.
    """

    values: NDArray[Any]
    x: tuple[float, float]
    y: tuple[float, float]
    label: str = ""
    classes: Sequence[tuple[str, Colour]] = ()
    shading: Literal["sequential", "density"] = "sequential"
    levels: tuple[float, float] | None = None
    log_shades: bool = False


Layer = Line | Points | Band | Area | Bars | Rule | Span | Text | Image


@dataclass(frozen=True, eq=False)
class Figure:
    """Layers are drawn in order. With none, `caption` stands in the plot and says why.

    `to_scale` keeps a unit the same length on both axes, as on a map.
    """

    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer] = ()
    caption: str = ""
    to_scale: bool = False


@dataclass(frozen=True, eq=False)
class Sparkline:
    """A season's counts against its threshold, with no axes. `dates` are the first and the last."""

    title: str
    days: ArrayLike
    counts: ArrayLike
    dates: tuple[str, str]
    threshold: float | None
    threshold_label: str


Cell = str | float | int | datetime.date | None


@dataclass(frozen=True)
class Percent:
    """A table cell holding a share, 0 to 1, that is shown as a percentage.

    One that is `forecast` is never shown as certain.
    """

    share: float
    signed: bool = False
    forecast: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers stay numbers, shown to `digits` significant figures. Units go in the headers."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell | Percent]]
    caption: str = ""
    digits: int = 3
    # By header, the units that only a spreadsheet has room to put there.
    units: Mapping[str, str] = field(default_factory=dict)
    # On paper, it is ruled and leaves room for handwriting.
    to_fill: bool = False
