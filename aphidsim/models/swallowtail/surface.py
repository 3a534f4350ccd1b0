"""The bifurcation set v = −10x³ − 3ux, w = 15x⁴ + 3ux², and two ways to fit it in one box.

The surface is the same at every size: (u, v, w) → (s²u, s³v, s⁴w) maps it onto itself. So one
standard swallowtail is drawn, and a *scale* carries true controls into its box.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from aphidsim.arrays import Floats

Triple = tuple[float, float, float]

U_RANGE = (-1.0, 0.5)
V_RANGE = (-0.8, 0.8)
W_RANGE = (-0.3, 0.68)

# Where u = −1: x at the pocket's corners and where its walls cross, then v and w at a corner.
CORNER_X, CROSSING_X = math.sqrt(0.1), math.sqrt(0.3)
_CORNER_V, _CORNER_W = math.sqrt(0.4), -0.15

_NEAREST_DRAWN_U, _FURTHEST_DRAWN_U = 0.55, 0.97
_FINEST_V, _FINEST_W = 0.02, 1e-8


class Sheets(NamedTuple):
    """w on each sheet above one (u, v). Beside the pocket, its floor and roof are one level."""

    floor: float
    roof: float
    top: float


def surface_point(u: float | Floats, x: Floats) -> Floats:
    """(u, v, w) along the last axis, where the quartic has the double root x."""
    return np.stack(np.broadcast_arrays(u, -10 * x**3 - 3 * u * x, 15 * x**4 + 3 * u * x**2), -1)


def pocket_half_width(u: float) -> float:
    return _CORNER_V * max(-u, 0.0) ** 1.5


def sheets(u: float, v: float) -> Sheets:
    def height(x: float) -> float:
        return -(5 * x**4 + 3 * u * x**2 + 2 * abs(v) * x)

    if abs(v) < pocket_half_width(u):
        radius, angle = math.sqrt(-0.4 * u), math.asin(abs(v) / pocket_half_width(u)) / 3
        floor, roof, top = (radius * math.sin(angle + turn * math.tau / 3) for turn in range(3))
        return Sheets(height(floor), max(height(floor), height(roof)), height(top))
    level = _CORNER_W * min(u, 0.0) ** 2
    return Sheets(level, level, height(-outer_root(u, abs(v))))


def outer_root(u: float, v: float) -> float:
    """The largest x with 10x³ + 3ux = v, for v ≥ 0."""
    if abs(u) ** 3 <= 1e-45 * v * v:
        return math.cbrt(v / 10)
    radius, ratio = math.sqrt(0.4 * abs(u)), v / pocket_half_width(-abs(u))
    if u > 0:
        return radius * math.sinh(math.asinh(ratio) / 3)
    if ratio > 1:
        return radius * math.cosh(math.acosh(ratio) / 3)
    return radius * math.cos(math.acos(ratio) / 3)


@dataclass(frozen=True)
class TrueScale:
    """Linear axes: (u, v, w) divided by (s², s³, s⁴)."""

    s: float

    @classmethod
    def around(cls, points: Sequence[Triple]) -> Self:
        needed = [
            (value / (0.95 * _side(limits, value))) ** (1 / power)
            for point in points
            for value, limits, power in zip(
                point, (U_RANGE, V_RANGE, W_RANGE), (2, 3, 4), strict=True
            )
        ]
        return cls(max(needed, default=0.0) or 1.0)

    def place_u(self, u: float) -> float:
        return u / self.s**2

    def place(self, u: float, v: float, w: float) -> Triple:
        return self.place_u(u), v / self.s**3, w / self.s**4


@dataclass(frozen=True)
class Spacing:
    """A rising map of [0, 1] onto itself that gives more room where points crowd."""

    knots: tuple[float, ...] = (0.0, 1.0)
    drawn: tuple[float, ...] = (0.0, 1.0)

    @classmethod
    def of(cls, shares: Iterable[float]) -> Self:
        knots = np.unique(np.round([0, 1, *shares], 4))
        # By the root of each gap, so that a trifling difference still looks small.
        drawn = np.r_[0, np.cumsum(np.diff(knots) ** 0.4)]
        return cls(tuple(knots.tolist()), tuple((drawn / drawn[-1]).tolist()))

    def __call__(self, share: float) -> float:
        return float(np.interp(share, self.knots, self.drawn)) if 0 <= share <= 1 else share


@dataclass(frozen=True)
class StretchedScale:
    """A map that rises in u, then in v at each u, then in w at each (u, v).

    It takes each sheet of the true surface onto the same sheet of the standard one, so no point
    changes sides. |u| is logarithmic from `least` to `most`, where the pocket is drawn large. v
    is magnified near 0, and w near each sheet, which is where real paths run. `along` and
    `across` then part the points in u, and in v on each side of the pocket's middle.
    """

    least: float
    most: float
    along: Spacing = Spacing()
    across: tuple[Spacing, Spacing] = (Spacing(), Spacing())

    @classmethod
    def around(cls, points: Sequence[Triple]) -> Self:
        sizes = [abs(u) for u, _, _ in points if u] or [1.0]
        least, most = min(sizes), max(sizes)
        # Spread over the whole axis, a trifling change of u would look like a large one.
        padding = math.sqrt(max(1.0, 4 * least / most))
        plain = cls(least / padding, most * padding)
        shares = [(v > 0, _across(*plain._reduced(u, v, w)[:2])) for u, v, w in points]
        left, right = (
            Spacing.of(share for side, share in shares if side == wanted and share < 1)
            for wanted in (False, True)
        )
        return cls(plain.least, plain.most, Spacing.of(map(plain._along, sizes)), (left, right))

    def place_u(self, u: float) -> float:
        if abs(u) < self.least:
            depth = _NEAREST_DRAWN_U * abs(u) / self.least
        else:
            along = self.along(self._along(abs(u)))
            depth = _NEAREST_DRAWN_U + (_FURTHEST_DRAWN_U - _NEAREST_DRAWN_U) * along
        return depth * _side(U_RANGE, u)

    def place(self, u: float, v: float, w: float) -> Triple:
        drawn_u = self.place_u(u)
        u, v, w = self._reduced(u, v, w)
        corner, drawn_corner = pocket_half_width(u), pocket_half_width(drawn_u)
        if abs(v) < corner:
            out = drawn_corner * self.across[1 if v > 0 else 0](_across(u, v))
        else:
            beyond = _squash(abs(v) - corner, _FINEST_V, half=2.5)
            out = drawn_corner + (V_RANGE[1] - drawn_corner) * beyond
        drawn_v = math.copysign(out, v)
        return drawn_u, drawn_v, _stretch_w(w, sheets(u, v), sheets(drawn_u, drawn_v))

    def _along(self, size: float) -> float:
        return math.log(size / self.least) / math.log(self.most / self.least)

    def _reduced(self, u: float, v: float, w: float) -> Triple:
        size = max(abs(u), self.least)
        return u / size, v / size / math.sqrt(size), w / size / size


Scale = TrueScale | StretchedScale


def _side(limits: tuple[float, float], value: float) -> float:
    return limits[1] if value > 0 else limits[0]


def _across(u: float, v: float) -> float:
    """From 0 at the pocket's middle, which is magnified, to 1 at its corner and beyond."""
    corner = pocket_half_width(u)
    if abs(v) >= corner:
        return 1.0
    return math.asinh(abs(v) / corner / _FINEST_V) / math.asinh(1 / _FINEST_V)


def _stretch_w(w: float, true: Sheets, drawn: Sheets) -> float:
    if w <= true.floor:
        return drawn.floor + (W_RANGE[0] - drawn.floor) * _squash(true.floor - w, _FINEST_W, 14)
    if w >= true.top:
        return drawn.top + 0.4 * _squash(w - true.top, _FINEST_W, 14)
    if w <= true.roof:
        share = _spread((w - true.floor) / (true.roof - true.floor), strength=0.85)
        return drawn.floor + (drawn.roof - drawn.floor) * share
    share = _spread((w - true.roof) / (true.top - true.roof), strength=0.3)
    return drawn.roof + (drawn.top - drawn.roof) * share


def _squash(distance: float, finest: float, half: float) -> float:
    """From [0, ∞) onto [0, 1), reaching ½ at `half` e-folds above `finest`."""
    folds = math.log1p(distance / finest)
    return folds / (folds + half)


def _spread(share: float, strength: float) -> float:
    """From [0, 1] onto itself, with both ends magnified."""
    odds = math.log((share + _FINEST_W) / (1 - share + _FINEST_W))
    return (1 - strength) * share + strength * (1 + odds / math.log1p(1 / _FINEST_W)) / 2


def join(start: Triple, end: Triple, steps: int) -> Floats:
    """A line between two drawn points. One within the pocket, or under it, stays there.

    The pocket is not convex, so a straight line could show a crossing that never happened.
    """
    line = np.linspace(start, end, steps + 1)
    ends = [_pocket_position(point) for point in (start, end)]
    if ends[0] is None or ends[1] is None or (ends[0][1] < 0) != (ends[1][1] < 0):
        return line
    points, shares = [], np.linspace(ends[0], ends[1], steps + 1).tolist()
    for u, (across, up) in zip(line[:, 0].tolist(), shares, strict=True):
        v = across * pocket_half_width(u)
        floor, roof, _ = sheets(u, v)
        points.append((u, v, floor + up * (roof - floor if up > 0 else 1)))
    return np.array(points)


def _pocket_position(point: Triple) -> tuple[float, float] | None:
    """Share of the pocket's half width; and share of its height, or minus the depth under it."""
    u, v, w = point
    floor, roof, _ = sheets(u, v)
    if abs(v) >= pocket_half_width(u) or w >= roof:
        return None
    return v / pocket_half_width(u), (w - floor) / (roof - floor if w > floor else 1)
