"""A simulator's run through a season, beside its counts: from the first count to the last."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.errors import ComputationError
from aphidsim.i18n import tr
from aphidsim.models.swallowtail.course import Drivers
from aphidsim.records.season import Season
from aphidsim.study.fit.curve import POOR_R2, CurveFit, explained
from aphidsim.study.fit.drivers import counts_alone
from aphidsim.study.fit.settings import MODELS
from aphidsim.study.fit.wording import about, growth_warning, r2_text
from aphidsim.study.simulator import Estimate, Setup, Status
from aphidsim.study.words import Words

# R² is on the log scale, where a high one can hide a peak that is missed by half.
_ROUGH_MISS = np.log(2)
# Aphids and enemies on some days, from a simulator's values.
Solver = Callable[[Mapping[str, float], Drivers, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class SeasonRun:
    """`enemies` may be the model's stand-in for them, which `enemy_label` names.

    `as_fitted` are the aphids without the user's changes, if there are any. `balance` gives the
    enemies at which so many aphids stand still.
    """

    setup: Setup
    season: Season
    days: Floats
    aphids: Floats
    enemies: Floats
    enemy_label: str
    enemy_counts: Floats | None
    as_fitted: Floats | None
    balance: Callable[[Floats], Floats]
    words: Words

    @property
    def has_enemies(self) -> bool:
        return bool(self.enemies.any())


def estimates_of(fit: CurveFit) -> dict[str, Estimate]:
    def estimate(name: str, value: float) -> Estimate:
        if (span := fit.intervals.get(name)) is None:
            return Estimate(value, "held" if name in fit.held else "assumed")
        status: Status = "open" if fit.poor or name in fit.unidentified else "fitted"
        return Estimate(value, status, (span.low, span.high))

    return {name: estimate(name, value) for name, value in fit.values.items()}


def r2_of(counts: Drivers, days: Floats, curve: Floats) -> float | None:
    """On the scale of the fits. Every counted day is among `days`, or outside their range."""
    inside = (counts.counted_days >= days[0]) & (counts.counted_days <= days[-1])
    seen = counts.logged(counts.counts[inside])
    misses = seen - counts.logged(curve[np.searchsorted(days, counts.counted_days[inside])])
    return explained(seen, float(misses @ misses))


def solved(setup: Setup, solve: Solver) -> tuple[Floats, Floats, Floats, Floats | None]:
    """Days, aphids, enemies, and the aphids as fitted if the user has changed a value."""
    assert setup.season
    drivers = counts_alone(setup.season)
    days = drivers.fine_days()
    aphids, enemies = solve(setup.fitted | setup.changes, drivers, days)
    if not np.isfinite([aphids, enemies]).all():
        raise ComputationError(
            tr("The model cannot be followed through the season with these values.")
        )
    return days, aphids, enemies, solve(setup.fitted, drivers, days)[0] if setup.changes else None


def season_words(
    setup: Setup,
    days: Floats,
    aphids: Floats,
    rate: str,
    warnings: Iterable[str],
    notes: Iterable[str],
) -> Words:
    """`rate` names the growth rate of few aphids. The rest is what the simulator has to add."""
    assert setup.season and setup.fit
    season, counts = setup.season, counts_alone(setup.season)
    r2, highest = r2_of(counts, days, aphids), counts.counts.max()
    modelled = aphids[np.searchsorted(days, counts.counted_days[counts.counts.argmax()])]
    values = {"name": season.name, "r2": r2_text(r2 or 0)}
    if setup.changes:
        lead = tr("With your changes, the model has R² = {r2} for {name}.", **values)
    elif r2 is None:
        lead = tr("The counts never change, so there is nothing to fit.")
    elif r2 < POOR_R2:
        lead = tr("This model does not describe {name}: R² is only {r2}.", **values)
    elif abs(np.subtract(*counts.logged(np.array([highest, modelled])))) > _ROUGH_MISS:
        lead = tr(
            "Fitted to {name}, the model follows the counts only roughly (R² = {r2}).", **values
        )
    else:
        lead = tr("Fitted to {name}, the model follows the counts (R² = {r2}).", **values)
    trusted = setup.changes or (r2 or 0) >= POOR_R2
    unsettled = setup.symbols("open", but=("x0", "y0")) if trusted else ""
    vague = unsettled and tr("Not identified by these data: {names}.", names=unsettled)
    fast = growth_warning(setup.fitted[rate]) if setup.statuses[rate] == "fitted" else ""
    rival = setup.fit.rival and tr(
        "The counts do not show that enemies hold the aphids back: this model is not clearly "
        "better than one without them ({model}).",
        model=tr(MODELS[setup.fit.rival]),
    )
    late = any(event.day >= days[-1] for event in season.events)
    unseen = tr("The run ends at the last count, before the latest spray or cut.") if late else ""
    headline = text.paragraph([lead, _beside_the_counts(season, days, aphids) if trusted else ""])
    return Words.of(headline, [rival, *warnings, fast, vague], [text.paragraph([*notes, unseen])])


def _beside_the_counts(season: Season, days: Floats, aphids: Floats) -> str:
    """Only on counted days: between them, nothing checks the curve."""

    def at(row: int) -> dict[str, str]:
        modelled = aphids[np.searchsorted(days, season.day[row])]
        return {
            "model": about(modelled if modelled > 1e-6 * aphids.max() else 0),
            "count": text.number(season.aphids[row]),
            "when": season.when(season.day[row], year=False),
        }

    top, last = int(np.nanargmax(season.aphids)), int(np.flatnonzero(season.counted)[-1])
    highest = tr("For the highest count, {count} on {when}, it gives about {model}.", **at(top))
    latest = tr("For the last, {count} on {when}, it gives about {model}.", **at(last))
    return text.paragraph([highest, "" if last == top else latest])
