"""The paper's releases at a threshold, in days and enemies, and what to say of it."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr, trn
from aphidsim.models.delay import control, successor
from aphidsim.models.delay.analysis import equilibrium
from aphidsim.models.delay.control import ControlledRun, PlanCheck
from aphidsim.models.delay.costs import LeastCost, least_cost
from aphidsim.models.delay.cycle import limit_cycle
from aphidsim.models.delay.orbits import Orbit, simulate
from aphidsim.models.delay.parameters import Costs, Release
from aphidsim.models.delay.successor import LongRun
from aphidsim.models.rounding import significant
from aphidsim.study.delay.settings import DelaySettings, ReleaseSettings
from aphidsim.study.delay.wording import duration_text, sinking_warning
from aphidsim.study.origins import Origin, robustness_sentence
from aphidsim.study.words import Words
from aphidsim.text import number, paragraph, percent

_WORSE = 1.05
_BOUNDS = {
    "cap": msg("The cheapest size is the largest allowed; a higher cap may be cheaper still."),
    "smallest": msg("The cheapest size is the smallest that gives a steady rhythm."),
    "largest": msg("The cheapest size is the largest that gives a steady rhythm."),
}


@dataclass(frozen=True, eq=False)
class Plan:
    """`design` is there if the size was left to the program; `rhythm` follows the last release.

    `unaided_peak` is the most aphids in the long run, if nothing is released.
    """

    delay: DelaySettings
    settings: ReleaseSettings
    release: Release
    design: LeastCost | None
    run: ControlledRun
    free: Orbit
    rhythm: LongRun | None
    unaided_peak: float

    def enemies(self, alpha: float) -> float:
        return self.delay.model.gamma2 * alpha / self.settings.kappa

    def days(self, time: float) -> float:
        return self.delay.model.gamma1 * time

    @property
    def marks(self) -> dict[str, Origin]:
        return {**self.delay.marks, "k": "assumed", "kappa": "assumed"}

    @property
    def words(self) -> Words:
        return Words.of(self._headline(), self._warnings(), [self._outcome(), *self.notes])

    def _headline(self) -> str:
        if self.rhythm is None:
            return self._idle_sentence()
        return paragraph([self._what_to_do(self.rhythm), self._how_often(self.rhythm)])

    def _idle_sentence(self) -> str:
        peak = self.free.peak[1]
        if self.settings.start.x0 >= self.release.h:
            return tr(
                "No release is made: aphids start at or above the threshold, and do not rise "
                "through it. They peak at {peak}.",
                peak=number(peak),
            )
        return tr(
            "No release is needed in these {days} days: aphids stay under {h}, and peak at {peak}.",
            days=number(self.settings.days),
            h=number(self.release.h),
            peak=number(peak),
        )

    def _what_to_do(self, rhythm: LongRun) -> str:
        first, size = self.run.firings[0], self.enemies(self.release.alpha)
        batch = tr("{n} enemies", n=number(size * first.count))
        values = {"enemies": batch, "n": number(size), "h": number(self.release.h)}
        once = len(self.run.firings) == 1 and rhythm.kind == "stops" and not rhythm.flights
        if first.time > 0:
            if once:
                return tr("Release {enemies} when aphids reach {h}.", **values)
            return tr("Release {enemies} whenever aphids reach {h}.", **values)
        if once:
            return tr("Release {enemies} now.", **values)
        return tr("Release {enemies} now, and {n} whenever aphids reach {h}.", **values)

    def _how_often(self, rhythm: LongRun) -> str:
        if rhythm.kind == "stops":
            return tr("In time no further release is called for.")
        order, days = len(rhythm.flights), self.days(rhythm.mean_period)
        if rhythm.kind == "irregular":
            return tr(
                "That comes irregularly: every {period} on average.", period=duration_text(days)
            )
        period = duration_text(days * order)
        if order == 1:
            return tr("In the long run that is every {period}.", period=period)
        return tr("In the long run that is {n} times every {period}.", n=order, period=period)

    def _warnings(self) -> list[str]:
        found = []
        peak, start = self.run.orbit.peak[1], self.settings.start
        if self.settings.from_above != "now" and peak > 1.001 * start.x0 > 1.001 * self.release.h:
            found.append(
                tr("Waiting lets aphids reach {peak}. “Act now” prevents it.", peak=number(peak))
            )
        times = [self.days(firing.time) for firing in self.run.firings]
        if any(later - earlier < 1 for earlier, later in itertools.pairwise(times)):
            found.append(tr("Some releases are under a day apart, which scouting cannot match."))
        if self.design and not self.design.best and self.run.firings:
            found.append(tr("No size gives a steady rhythm, so the largest allowed is shown."))
        return [*found, *self._against_doing_nothing(), sinking_warning(self.run.orbit)]

    def _against_doing_nothing(self) -> list[str]:
        if self.rhythm is None:
            return []
        found, free, held, h = [], self.free, self.run.orbit, self.release.h
        if free.peak[1] <= 1.001 * held.peak[1] and free.x[-1] < h:
            last = np.flatnonzero(free.x >= h).max(initial=0)
            pair = [last + 1, last]
            found.append(
                tr(
                    "Doing nothing gives no higher a peak: aphids fall under the threshold by "
                    "themselves, on day {day}.",
                    day=number(self.days(np.interp(math.log(h), free.ln_x[pair], free.t[pair])), 2),
                )
            )
        elif self.rhythm.kind != "stops" and self.unaided_peak < h:
            found.append(
                tr(
                    "These releases never end, though left alone aphids would in time stay under "
                    "the threshold, at no more than {level}.",
                    level=number(self.unaided_peak),
                )
            )
        means = [np.trapezoid(orbit.x, orbit.t) / orbit.t[-1] for orbit in (held, free)]
        if means[0] > _WORSE * means[1]:
            found.append(
                tr(
                    "On average the releases leave more aphids than doing nothing: {held} against "
                    "{free}.",
                    held=number(significant(means[0], 2)),
                    free=number(significant(means[1], 2)),
                )
            )
        return found

    def _outcome(self) -> str:
        if not self.run.firings:
            return ""
        return trn(
            "In {days} days: {n} release, {total} enemies in all. Aphids peak at {held}, "
            "against {free} with none.",
            "In {days} days: {n} releases, {total} enemies in all. Aphids peak at {held}, "
            "against {free} with none.",
            len(self.run.firings),
            days=number(self.settings.days),
            total=number(self.enemies(self.run.releases * self.release.alpha)),
            held=number(self.run.orbit.peak[1]),
            free=number(self.free.peak[1]),
        )

    @property
    def notes(self) -> list[str]:
        bound = self.design.bound if self.design and self.run.firings else None
        return [tr(_BOUNDS[bound])] if bound else []


def _costs(delay: DelaySettings, settings: ReleaseSettings) -> Costs:
    """With C1 per unit of α."""
    if settings.priced_by == "alpha":
        return settings.costs
    return replace(settings.costs, C1=settings.costs.C1 * delay.model.gamma2 / settings.kappa)


def design(delay: DelaySettings, settings: ReleaseSettings) -> LeastCost:
    return least_cost(delay.model, settings.trigger, _costs(delay, settings))


def plan(delay: DelaySettings, settings: ReleaseSettings) -> Plan:
    model, cheapest, alpha = delay.model, None, settings.alpha
    if not model.gamma2:
        problem = tr("With γ2 = 0 enemies eat no aphids, so there is no number of them to release.")
        raise ParameterError("gamma2", problem)
    if alpha is None:
        cheapest = design(delay, settings)
        alpha = (cheapest.best or cheapest.curve[-1]).alpha
    release, duration = settings.release(alpha), settings.days / model.gamma1
    run = control.controlled_run(model, release, settings.start, duration, settings.from_above)
    rhythm = successor.long_run(model, release, run.firings[-1].y_plus) if run.firings else None
    free = simulate(model, settings.start, duration)
    cycle = limit_cycle(model)
    unaided = cycle.x_max if cycle else equilibrium(model).x
    return Plan(delay, settings, release, cheapest, run, free, rhythm, unaided)


def check(plan: Plan) -> PlanCheck:
    model, settings = plan.delay.model, plan.settings
    duration = settings.days / model.gamma1
    return control.check_plan(model, plan.release, settings.start, duration, settings.from_above)


def check_sentences(result: PlanCheck) -> list[str]:
    ceiling, verdict = number(result.ceiling), robustness_sentence(result.scouting, result.nominal)
    caution = tr("An assumed value may be wrong by far more.")
    if not result.allowed:
        return [paragraph([tr("The target is to need no release."), verdict, caution])]
    target = tr(
        "The target is to keep aphids under {ceiling} with at most {n} releases.",
        ceiling=ceiling,
        n=result.allowed,
    )
    blind = tr(
        "That is with scouting. Releasing on the planned days without counting keeps them under "
        "{ceiling} in {share} of trials.",
        ceiling=ceiling,
        share=percent(result.calendar.share),
    )
    return [paragraph([target, verdict, caution]), blind]
