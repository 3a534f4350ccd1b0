"""Speed scouting: plants are only marked or not, and two lines decide as the tally grows."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

# Plants examined; do not treat with at most this many marked; treat with at least this many.
Lines = Sequence[tuple[int, int, int]]
Side = Literal["under", "between", "over"]


def _line(plants: float, lines: Lines, which: int) -> float:
    """It runs straight between the table's columns, and keeps the last one's share beyond."""
    sizes, values = [row[0] for row in lines], [row[which] for row in lines]
    return float(np.interp(plants, sizes, values)) * max(plants / sizes[-1], 1)


def treat_line(plants: float, lines: Lines) -> int:
    return math.ceil(_line(plants, lines, 2) - 1e-9)


def side(marked: float, plants: float, lines: Lines) -> Side:
    if marked >= treat_line(plants, lines):
        return "over"
    # Plants still to be examined, up to the first column, could all be marked.
    at_most = marked + max(lines[0][0] - plants, 0)
    return "under" if at_most <= _line(plants, lines, 1) + 1e-9 else "between"
