"""Bifurcation diagrams as images of how often each density is visited, with Lyapunov exponents."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Floats
from aphidsim.models.grids import MOST_PRINTED
from aphidsim.models.jit import kernel
from aphidsim.models.locust import step
from aphidsim.models.locust.equilibria import solitary
from aphidsim.models.locust.parameters import WARM_UP, Locust, check_size
from aphidsim.models.locust.step import ALPHA2, BETA, CROWDING, CROWDING1, LANES, TALLY, H
from aphidsim.progress import parallel_map

PLOTTED = 100
# An exponent from the plotted generations alone would be too ragged to read.
_LEAST_AVERAGED = 512
# Slopes are multiplied together, and one logarithm is taken for this many.
_SLOPES_PER_LOG = 16
_PRODUCT, _SUM, _FIRST = TALLY, TALLY + LANES, TALLY + 2 * LANES


@dataclass(frozen=True)
class Densities:
    """The vertical axis of a diagram: `bins` even steps of H, or of its logarithm."""

    low: float
    high: float
    bins: int
    logarithmic: bool = False


@dataclass(frozen=True, eq=False)
class Diagram:
    """`visits[value, bin]` sums all starts. The other arrays are indexed [value, start].

    An orbit that overflows or dies out has no visits, and its exponent is NaN.
    """

    values: Floats
    densities: Densities
    visits: NDArray[np.int32]
    lyapunov: Floats
    final: Floats


def usual_starts(model: Locust, name: str, values: Floats) -> Floats:
    """0.2, 0.5, 2.5 and 5.1 for K = 4, in proportion otherwise, and just under H3; by [value].

    The highest is raised to DT, so that one start is gregarious wherever that phase can last.
    """
    phase = solitary(model, **{name: values})
    highest = np.fmax.reduce(phase.equilibria()) * (1 - 1e-5)
    spread = [start * phase.K / 4 for start in (0.2, 0.5, 2.5, 5.1)]
    *_, K1, _, _, threshold = model.values(**{name: values})
    spread[-1] = np.maximum(spread[-1], np.minimum(threshold, K1))
    return np.column_stack(np.broadcast_arrays(values, *spread, highest)[1:])


def diagram(
    model: Locust,
    name: str,
    values: Floats,
    starts: Floats,
    densities: Densities,
    plotted: int = PLOTTED,
    threads: int | None = None,
) -> Diagram:
    """Vary the parameter `name`; drop WARM_UP generations, then count the next `plotted`."""
    check_size(f"{name} × H", len(values) * densities.bins, MOST_PRINTED)
    table = step.coefficients(model, **{name: values})
    final = np.array(np.broadcast_to(starts, (len(values), starts.shape[-1])), float, order="C")
    lyapunov = np.empty_like(final)
    visits = np.zeros((len(values), densities.bins), np.int32)
    low, high = densities.low, densities.high
    if densities.logarithmic:
        low, high = math.log(low), math.log(high)
    axis = low, densities.bins / (high - low), densities.logarithmic

    def fill(rows: slice) -> None:
        lanes, kept = step.empty_lanes(), np.empty((plotted, LANES))
        for start in range(final.shape[1]):
            _iterate(lanes, table[rows], final[rows], lyapunov[rows], start, kept)
            _count(visits[rows], kept, final[rows], start, *axis)

    parallel_map(fill, [slice(at, at + LANES) for at in range(0, len(values), LANES)], threads)
    lyapunov[~((final > 0) & np.isfinite(final))] = np.nan
    return Diagram(values, densities, visits, lyapunov, final)


@kernel()
def _iterate(
    lanes: Floats, table: Floats, h: Floats, lyapunov: Floats, start: int, kept: Floats
) -> None:
    """f′(H) = m·f(H)/H, with m as in `Phase.multiplier`; along an orbit the ratios cancel."""
    for lane in range(LANES):
        row = min(lane, len(table) - 1)
        step.load(lanes, lane, h[row, start], table, row)
    for _ in range(WARM_UP + 1):
        step.advance(lanes)
    for i in range(LANES):
        lanes[_PRODUCT + i], lanes[_SUM + i], lanes[_FIRST + i] = 1.0, 0.0, lanes[H + i]
    averaged = max(len(kept), _LEAST_AVERAGED)
    for generation in range(averaged):
        if generation < len(kept):
            for i in range(LANES):
                kept[generation, i] = lanes[H + i]
        _multiply_slopes(lanes)
        step.advance(lanes)
        if (averaged - 1 - generation) % _SLOPES_PER_LOG == 0:
            for i in range(LANES):
                lanes[_SUM + i] += math.log(abs(lanes[_PRODUCT + i]))
                lanes[_PRODUCT + i] = 1.0
    for i in range(len(table)):
        h[i, start] = lanes[H + i]
        ratios = math.log(lanes[H + i]) - math.log(lanes[_FIRST + i])
        lyapunov[i, start] = (lanes[_SUM + i] + ratios) / averaged


@step.inlined
def _multiply_slopes(lanes: Floats) -> None:
    for i in range(LANES):
        h, alpha2 = lanes[H + i], lanes[ALPHA2 + i]
        predation = lanes[BETA + i] * (alpha2 - h * h) / (alpha2 + h * h) ** 2
        lanes[_PRODUCT + i] *= 1 - h * (step.by_phase(lanes, i, CROWDING, CROWDING1) + predation)


@kernel()
def _count(
    visits: NDArray[np.int32],
    kept: Floats,
    final: Floats,
    start: int,
    low: float,
    scale: float,
    logarithmic: bool,
) -> None:
    for row in range(len(visits)):
        if 0 < final[row, start] < np.inf:
            for generation in range(len(kept)):
                h = kept[generation, row]
                place = ((math.log(h) if logarithmic else h) - low) * scale
                if 0 <= place < visits.shape[1]:
                    visits[row, int(place)] += 1
