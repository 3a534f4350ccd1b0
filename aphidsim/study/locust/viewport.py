"""The part of a map that is on show, and computing it coarse first and then fine."""

import math
from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from typing import Any, TypeVar

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.models.grids import Pixels, affordable
from aphidsim.parameters import Parameters, param

Range = tuple[float, float]
Result = TypeVar("Result")

_FARTHEST = 1e12
# Any narrower, and neighbouring pixels would hold the same float.
_NARROWEST = 1e-11
_latest: dict[object, tuple[object, Any]] = {}


def _edge(label: str) -> Any:
    hint = msg("Zooming fills this in. Leave it blank to suit the model.")
    return param(None, label, at_least=0, at_most=_FARTHEST, hint=hint, blank=msg("automatic"))


@dataclass(frozen=True)
class Window(Parameters):
    left: float | None = _edge(msg("Left edge"))
    right: float | None = _edge(msg("Right edge"))
    bottom: float | None = _edge(msg("Bottom edge"))
    top: float | None = _edge(msg("Top edge"))

    def check(self) -> None:
        for name, low, high in (("right", self.left, self.right), ("top", self.bottom, self.top)):
            if high is None:
                continue
            if high <= (low or 0):
                raise ParameterError(name, tr("A range must end above where it starts."))
            if high - (low or 0) < _NARROWEST * max(high, 1):
                raise ParameterError(name, tr("That range is too narrow to compute."))

    @classmethod
    def within(cls, across: Range, up: Range) -> "Window":
        """The part of a view that has a meaning: no parameter or density is negative."""
        return cls(*(min(max(edge, 0.0), _FARTHEST) for edge in (*across, *up)))

    def shows(self, across: Range, up: Range) -> bool:
        return astuple(self) == (*across, *up)

    def across(self, usual: Range) -> Range:
        return filled(self.left, self.right, usual)

    def up(self, usual: Range) -> Range:
        return filled(self.bottom, self.top, usual)


def filled(low: float | None, high: float | None, usual: Range) -> Range:
    """A range with a usual end for each that is blank."""
    if low is None:
        low = usual[0] if high is None or usual[0] < high / 2 else 0.0
    if high is None:
        high = usual[1] if usual[1] > 1.001 * low else 2 * low
    return low, high


def centres(edges: Range, count: int) -> Floats:
    return np.linspace(*edges, 2 * count + 1)[1::2].copy()


def rounded_within(value: float, edges: Range) -> float:
    """A clicked value, without the digits that a pixel cannot tell."""
    return round(value, 3 - math.floor(math.log10(edges[1] - edges[0])))


def refined(
    compute: Callable[..., Result],
    pixels: Pixels,
    *inputs: object,
    for_print: bool = False,
    coarser: int = 4,
) -> Iterator[Result]:
    """`compute(*inputs, pixels)`, after a coarse draft unless it was the last thing computed."""
    if for_print:
        yield compute(*inputs, affordable(pixels, for_print))
        return
    key = inputs, pixels
    known, result = _latest.get(compute, (None, None))
    if known != key:
        yield compute(*inputs, affordable((pixels[0] // coarser, pixels[1] // coarser)))
        result = compute(*inputs, affordable(pixels))
        _latest[compute] = key, result
    yield result
