"""The periodic orbits of a plan of releases, and what to say of them."""

import itertools
from dataclasses import dataclass

from aphidsim.i18n import tr
from aphidsim.models.delay import successor
from aphidsim.models.delay.orbits import Orbit
from aphidsim.models.delay.successor import LongRun, Scan
from aphidsim.study.delay.release import Plan
from aphidsim.study.delay.wording import duration_text
from aphidsim.study.words import Words
from aphidsim.text import paragraph


@dataclass(frozen=True, eq=False)
class Periodic:
    """The successor function at the plan's size, with a path for each of its order-1 orbits."""

    plan: Plan
    scan: Scan
    paths: tuple[Orbit, ...]
    rhythm: LongRun | None

    @property
    def words(self) -> Words:
        return Words.of(self._headline(), notes=self._notes())

    def _headline(self) -> str:
        days, best = self.plan.days, self.scan.most_frequent_stable
        if best:
            return tr(
                "One release every {period} is a stable rhythm: an order-1 orbit.",
                period=duration_text(days(best.period)),
            )
        first = (
            tr("The order-1 orbit is unstable.")
            if self.scan.orbits
            else tr("There is no order-1 orbit.")
        )
        if self.rhythm is None or self.rhythm.kind == "stops":
            return paragraph([first, tr("Sooner or later there is no further release.")])
        if self.rhythm.kind == "irregular":
            most = successor.LONGEST_ORDER
            return paragraph(
                [first, tr("Releases are irregular: no cycle up to order {n}.", n=most)]
            )
        order = len(self.rhythm.flights)
        then = tr(
            "Releases settle into a cycle of order {n}, which takes {period}.",
            n=order,
            period=duration_text(days(self.rhythm.mean_period * order)),
        )
        return paragraph([first, then])

    @property
    def jumps(self) -> list[float]:
        """The heights at which s changes sign without a zero that can be reached."""
        return [
            right.y_plus
            for left, right in itertools.pairwise(self.scan.flights)
            if left.successor * right.successor < 0
            and not any(left.y_plus <= o.y_plus <= right.y_plus for o in self.scan.orbits)
        ]

    def _notes(self) -> list[str]:
        found = [tr("Here s can jump over zero, so a change of sign is no orbit.")] * bool(
            self.jumps
        )
        if sum(orbit.stable for orbit in self.scan.orbits) > 1:
            found.append(tr("Several stable orbits coexist; the most frequent one is costed."))
        return found


def periodic(plan: Plan) -> Periodic:
    model, release = plan.delay.model, plan.release
    scan, fly = successor.scan(model, release), successor.ReturnMap(model, release)
    rhythm = plan.rhythm
    if rhythm is None and fly.highest > 0:
        rhythm = successor.long_run(model, release, release.alpha + fly.highest / 2)
    return Periodic(plan, scan, tuple(fly.path(orbit.y_plus) for orbit in scan.orbits), rhythm)
