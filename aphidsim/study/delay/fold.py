"""The fold model's states, its hysteresis loop, and one run."""

from dataclasses import dataclass

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.delay.fold import FoldStates, collapse_rate, fold_states
from aphidsim.models.delay.orbits import simulate_fold
from aphidsim.models.rounding import significant
from aphidsim.study.delay.settings import FoldSettings
from aphidsim.study.words import Words
from aphidsim.text import number


@dataclass(frozen=True, eq=False)
class FoldRun:
    settings: FoldSettings
    states: FoldStates
    days: Floats
    x: Floats

    @property
    def words(self) -> Words:
        sweep = tr(
            "As a rises slowly, aphids break out at a = 0 (P = a1²). As it falls, they hold on "
            "until a = {collapse} (P = 0).",
            collapse=number(collapse_rate(self.settings.fold)),
        )
        return Words.of(self._headline(), notes=[sweep if self.settings.fold.b else ""])

    def _headline(self) -> str:
        x, high = self.states.x, number(self.states.x[-1])
        if self.settings.fold.a >= 0 and len(x) > 1:
            return tr("Any aphids at all break out, and settle at {high}.", high=high)
        if len(x) == 1:
            return tr("Aphids die out from any start.")
        if len(x) == 2:
            return tr("The outbreak at {high} is on the point of collapse.", high=high)
        return tr(
            "Aphids above {tip} break out to {high}; fewer die out.", tip=number(x[1]), high=high
        )


def fold_run(settings: FoldSettings) -> FoldRun:
    fold = settings.fold
    slow = abs(fold.a) + 0.1 * abs(collapse_rate(fold)) or fold.c * settings.x0**2 or 1.0
    days, x = simulate_fold(fold, settings.x0, significant(10 / slow, 1))
    return FoldRun(settings, fold_states(fold), days, x)
