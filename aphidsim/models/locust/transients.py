"""The fate and stable transient point of every start on a grid over (r, H0)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.models.grids import MOST_PRINTED
from aphidsim.models.jit import kernel
from aphidsim.models.locust import step, traps
from aphidsim.models.locust.equilibria import gregarious, refuge_ceiling, solitary
from aphidsim.models.locust.outcomes import Fate, judge
from aphidsim.models.locust.parameters import HORIZON, LATE, MOST_ROWS, Locust, check_size
from aphidsim.models.locust.step import DT, LANES, TALLY, H
from aphidsim.progress import parallel_map

_CELLS_PER_TASK = 4096
# The generations at which orbits whose outcome is certain give up their lanes.
_CHECKS = np.array([0, 8, 24, 48, 96, 160, *range(256, LATE, 192), HORIZON])
# Rows shorter than this are iterated sooner than their bins are marked.
_WORTH_BINS = 24
_MOST_BINS = 256
# Past this β/α, predation can take a density in the refuge below the least float.
_DEADLY_PREDATION = 1000


@dataclass(frozen=True, eq=False)
class TransientMap:
    """Arrays are indexed [r, H0]. `extinct` marks densities that fell to 0, whatever their fate."""

    rates: Floats
    starts: Floats
    fate: Ints
    point: Floats
    extinct: Flags

    def share(self, fate: Fate) -> float:
        return float(np.mean(self.fate == fate))


def transient_map(
    model: Locust, rates: Floats, starts: Floats, threads: int | None = None
) -> TransientMap:
    """What `Orbit.outcome` gives for each cell, with each stopped once that is certain."""
    check_size("r", len(rates), MOST_ROWS)
    check_size("r × H0", len(rates) * len(starts), MOST_PRINTED)
    phase, table = solitary(model, r=rates), step.coefficients(model, r=rates)
    ceiling, turns = refuge_ceiling(phase, model.DT), phase.turning_points()
    calm = traps.calm_interval(phase, ceiling, model.DT, turns)
    all_turns = np.column_stack(np.broadcast_arrays(*turns, *gregarious(model).turning_points()))
    deadly = model.beta / model.alpha > _DEADLY_PREDATION
    floor = np.zeros_like(ceiling) if deadly else ceiling
    width = min(len(starts), _CELLS_PER_TASK)
    height = _CELLS_PER_TASK // width
    bins = 0 if deadly or width < _WORTH_BINS else traps.REACH * min(width, _MOST_BINS)
    shape = len(rates), len(starts)
    fate, point, extinct = np.empty(shape, np.int64), np.empty(shape), np.empty(shape, bool)

    def fill(block: tuple[slice, slice]) -> None:
        rows, columns = block
        count = len(table[rows])
        h = np.tile(starts[columns].astype(float), (count, 1))
        last = np.full(h.shape, -1.0)
        marks = np.zeros((count, bins), np.uint8)
        for index, row in enumerate(range(rows.start, rows.start + count) if bins else ()):
            traps.mark_bins(marks[index], table[row], all_turns[row], ceiling[row])
        _settle(h, last, table[rows], floor[rows], calm[rows], marks)
        fate[block], point[block] = judge(ceiling[rows, None], last, h)
        extinct[block] = h == 0

    blocks = [
        (slice(row, row + height), slice(column, column + width))
        for row in range(0, len(rates), height)
        for column in range(0, len(starts), width)
    ]
    parallel_map(fill, blocks, threads)
    return TransientMap(rates, starts, fate, point, extinct)


def _settle(
    h: Floats, last: Floats, table: Floats, floor: Floats, calm: Floats, marks: NDArray[np.uint8]
) -> None:
    """Turn starts `h` into densities that decide their fates, and fill in `last`, which is L."""
    live = np.ascontiguousarray(np.indices(h.shape).reshape(2, -1).T)
    _run_rounds(step.empty_lanes(), live, h, last, table, floor, calm, marks)


@kernel()
def _run_rounds(
    lanes: Floats,
    live: Ints,
    h: Floats,
    last: Floats,
    table: Floats,
    floor: Floats,
    calm: Floats,
    marks: NDArray[np.uint8],
) -> None:
    """`live` lists the (row, column) of undecided cells, and is packed down after each round."""
    count = len(live)
    for check in range(1, len(_CHECKS)):
        begin, end = _CHECKS[check - 1], _CHECKS[check]
        kept = 0
        for offset in range(0, count, LANES):
            for lane in range(LANES):
                cell = min(offset + lane, count - 1)
                row, column = live[cell, 0], live[cell, 1]
                step.load(lanes, lane, h[row, column], table, row)
                lanes[TALLY + lane] = last[row, column]
            _note_gregarious(lanes, begin)
            for generation in range(begin + 1, end + 1):
                step.advance(lanes)
                _note_gregarious(lanes, generation)
            for lane in range(min(LANES, count - offset)):
                row, column = live[offset + lane, 0], live[offset + lane, 1]
                density = h[row, column] = lanes[H + lane]
                last[row, column] = lanes[TALLY + lane]
                place = density / lanes[DT + lane] * (marks.shape[1] // traps.REACH)
                mark = marks[row, int(place)] if place < marks.shape[1] else traps.UNKNOWN
                if mark == traps.RESTLESS and end <= LATE:
                    last[row, column] = LATE
                elif not (mark == traps.CALM or calm[row, 0] < density < calm[row, 1]) and (
                    floor[row] <= density < np.inf and density > 0
                ):
                    live[kept, 0], live[kept, 1] = row, column
                    kept += 1
        count = kept


@step.inlined
def _note_gregarious(lanes: Floats, generation: int) -> None:
    for i in range(LANES):
        before = lanes[TALLY + i]
        lanes[TALLY + i] = float(generation) if lanes[H + i] >= lanes[DT + i] else before
