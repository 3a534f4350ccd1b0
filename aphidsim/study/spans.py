"""The range of a slider or a sweep, which follows a value onto the user's own scale."""

import math

from aphidsim.models.rounding import round_up, significant
from aphidsim.parameters import Declaration

Span = tuple[float, float]

# Under this share of a linear range, a value is lost against zero.
_LOST = 0.01
_HEADROOM = 1.2
_TINIEST, _HUGEST = 1e-300, 1e300


def span_for(about: Declaration, value: float) -> Span:
    """The declared range if that suits `value`, or else one like it that does."""
    low, high = about.slider or (0.0, 1.0)
    if not value or (low < value < high and (about.log or abs(value) >= _LOST * high)):
        return low, high
    if about.log:
        return centred_span(about, value)
    factor = round_up(_HEADROOM * _size(value) / high, (1, 2, 5))
    return _allowed(about, significant(low * factor), significant(high * factor))


def centred_span(about: Declaration, value: float) -> Span:
    """As many decades as the declared log range has, about a positive value."""
    low, high = about.slider or (1.0, 1.0)
    return _allowed(about, *(_size(value) * math.sqrt(r) for r in (low / high, high / low)))


def _size(value: float) -> float:
    return min(max(abs(value), _TINIEST), _HUGEST)


def _allowed(about: Declaration, low: float, high: float) -> Span:
    least = -math.inf if about.at_least is None else about.at_least
    return max(low, least), min(high, math.inf if about.at_most is None else about.at_most)
