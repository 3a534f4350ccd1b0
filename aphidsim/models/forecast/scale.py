"""The scale on which counts are forecast."""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats

_LARGEST_LOG = 600.0
_WIDEST_RANGE = 1e12
_APHIDS_IN_A_LOW_COUNT = 4
_COUNTS_THAT_SHOW_A_STEP = 4
# No simple fraction, so that no typed count is just inside it in one unit and outside in another.
_ROUNDING = 0.0201357


@dataclass(frozen=True)
class Scale:
    """y = log(1 + N/unit), less log(1 − N/(ceiling + unit)) where N has a ceiling."""

    unit: float = 1.0
    ceiling: float = np.inf
    # Whether the counts go down to zero, in whole units.
    whole: bool = False

    @classmethod
    def of(cls, counts: Floats, ceiling: float = np.inf, one_aphid: float = np.nan) -> "Scale":
        """The unit is about what one aphid adds to a count: `one_aphid`, or a guess if coarser.

        It is in proportion to the counts, so y is the same whatever they are counted per.
        """
        found = counts[counts > 0]
        if not len(found):
            return cls(float(np.nan_to_num(one_aphid, nan=1)), ceiling)
        low = np.partition(found, len(found) // 20)[len(found) // 20]
        low = float(max(low, found.max() / _WIDEST_RANGE))
        guesses, zeros = low / np.arange(1, _APHIDS_IN_A_LOW_COUNT + 1), len(found) < len(counts)
        # Counts that go down to zero may show their step.
        guess = next((step for step in guesses if zeros and _in_steps(found, step)), guesses[-1])
        unit = float(min(np.fmax(guess, one_aphid), low))
        whole = zeros and len(found) >= _COUNTS_THAT_SHOW_A_STEP and _in_steps(found, unit)
        return cls(unit, ceiling, whole)

    def level(self, counts: Floats) -> Floats:
        counts = np.minimum(counts, min(self.ceiling, np.exp(_LARGEST_LOG)))
        return np.log1p(counts / self.unit) - np.log1p(-counts / (self.ceiling + self.unit))

    def counts(self, level: Floats) -> Floats:
        odds = np.exp(np.clip(level, 0, _LARGEST_LOG))
        room = 1 + odds * self.unit / (self.ceiling + self.unit)
        return np.minimum(self.unit * (odds - 1) / room, self.ceiling)

    def as_counted(self, counts: Floats) -> Floats:
        """Counts that a sample can give: less than half an aphid is none."""
        aphids = counts / self.unit
        if self.whole:
            return np.minimum(aphids.round() * self.unit, self.ceiling)
        return np.where(aphids < 0.5, 0, counts)

    def least_to_reach(self, threshold: float) -> float:
        """The lowest value that `as_counted` puts at or over `threshold`."""
        if self.whole:
            return float(np.ceil(round(threshold / self.unit, 6)) - 0.5) * self.unit
        return max(threshold, self.unit / 2)


def _in_steps(counts: Floats, step: float) -> bool:
    """Nearly all, and to within the rounding of a typed number."""
    steps = counts / step
    return bool(np.mean(np.abs(steps - steps.round()) < _ROUNDING) > 0.9)
