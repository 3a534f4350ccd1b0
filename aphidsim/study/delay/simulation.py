"""The delay model without control: its orbits, and what they mean."""

import functools
import math
from dataclasses import dataclass

from aphidsim.i18n import tr
from aphidsim.models.delay.analysis import Equilibrium, HopfPoint, equilibrium, hopf_points
from aphidsim.models.delay.cycle import Cycle, limit_cycle
from aphidsim.models.delay.orbits import Orbit, simulate
from aphidsim.models.delay.parameters import DelayModel, Start
from aphidsim.models.rounding import significant
from aphidsim.study.delay.settings import DelaySettings
from aphidsim.study.delay.wording import duration_text, sinking_warning
from aphidsim.study.words import Words
from aphidsim.text import number

_OUTBREAK = 3
_MOST_TURNS = 12


@dataclass(frozen=True, eq=False)
class Simulation:
    settings: DelaySettings
    rest: Equilibrium
    hopf: tuple[HopfPoint, ...]
    cycle: Cycle | None
    orbit: Orbit
    earlier: tuple[Orbit, ...]

    @property
    def words(self) -> Words:
        orbits = [self.orbit, *([self.cycle.orbit] if self.cycle else [])]
        return Words.of(self._headline(), [sinking_warning(*orbits)])

    def _headline(self) -> str:
        start, gamma1 = self.settings.start, self.settings.model.gamma1
        level = number(self.rest.x)
        if start.x0 == 0:
            return tr("With no aphids none appear, but that state is a saddle: a few would spread.")
        if self.cycle:
            return _cycle_sentence(self.cycle, gamma1)
        if not self.rest.attracts:
            return tr("Aphids are on the brink of cycling: swings about {x} barely fade.", x=level)
        time, peak = self.orbit.peak
        if peak > _OUTBREAK * max(start.x0, self.rest.x):
            return tr(
                "A passing outbreak peaks at {peak} on day {day}. In the end aphids settle at {x}.",
                peak=number(peak),
                day=number(time * gamma1),
                x=level,
            )
        if self.rest.type == "stable focus":
            return tr("Aphids settle at {x} after fading swings. Outbreaks do not recur.", x=level)
        return tr("Aphids settle at {x}. Outbreaks do not recur.", x=level)


def simulation(settings: DelaySettings) -> Simulation:
    model = settings.model
    rest, cycle = equilibrium(model), limit_cycle(model)

    def orbit(start: Start) -> Orbit:
        return _orbit(model, start, settings.days)

    earlier = tuple(map(orbit, settings.earlier))
    return Simulation(settings, rest, hopf_points(model), cycle, orbit(settings.start), earlier)


@functools.lru_cache(maxsize=16)
def _orbit(model: DelayModel, start: Start, days: float | None) -> Orbit:
    return simulate(model, start, days / model.gamma1 if days else _whole_story(model, start))


def _whole_story(model: DelayModel, start: Start) -> float:
    """Time enough to grow from the start, and then to settle or to go round a few times."""
    rest, cycle = equilibrium(model), limit_cycle(model)
    climb = max(math.log(rest.x / start.x0), 0) / (model.gamma1 * model.a) if start.x0 else 0
    if cycle:
        return climb + 3.5 * cycle.period
    slowest = rest.eigenvalues[0]
    settling = 6 / max(abs(slowest.real), abs(slowest.imag) / _MOST_TURNS)
    return significant(climb + settling, 2)


def _cycle_sentence(cycle: Cycle, gamma1: float) -> str:
    period, peak = duration_text(cycle.period * gamma1), number(cycle.x_max)
    if math.log(cycle.x_max) - cycle.ln_x_min > math.log(_OUTBREAK):
        return tr("Outbreaks recur every {period}, and peak at {peak}.", period=period, peak=peak)
    values = {"low": number(math.exp(cycle.ln_x_min)), "peak": peak, "period": period}
    return tr("Aphids swing between {low} and {peak} every {period}.", **values)
