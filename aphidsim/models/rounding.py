"""Values cut to the digits that a form should show."""

import math


def significant(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def round_up(value: float, steps: tuple[float, ...] = (1, 1.5, 2, 3, 4, 5, 6, 8)) -> float:
    """The next round number, so that an axis holds still while a slider moves a little."""
    power = 10.0 ** math.floor(math.log10(value))
    return next((step for step in steps if step * power >= value), 10) * power
