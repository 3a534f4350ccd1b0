"""The warning that a model's aphids recover from numbers that no field could hold."""

import math

from aphidsim.i18n import tr
from aphidsim.text import number

_MEANINGLESS = math.log(1e-6)


def density_text(ln_x: float) -> str:
    """A density in words, though it may be far below the smallest float."""
    if ln_x > -700:
        return number(math.exp(ln_x))
    return tr("10 to the power {power}", power=number(round(ln_x / math.log(10))))


def near_extinction_warning(ln_start: float, ln_lowest: float, ln_highest: float) -> str:
    """Said where aphids fall to under a millionth of their peak, or of one unit."""
    if ln_lowest >= min(max(ln_highest, 0) + _MEANINGLESS, ln_start):
        return ""
    return tr(
        "Aphids sink to {low} and take long to recover. Real aphids would die out, or fly "
        "in sooner.",
        low=density_text(ln_lowest),
    )
