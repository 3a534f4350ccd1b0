"""The singular model's full equations, fitted to a season's aphids and enemies."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.i18n import tr
from aphidsim.models.singular.fit import ENEMY_SIDE, PLACES, best_singular_fit, singular_run
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.course import Drivers
from aphidsim.models.swallowtail.search import aicc_of
from aphidsim.models.swallowtail.uncertainty import Scatter, profiles
from aphidsim.records.season import Season
from aphidsim.study.fit import FitSettings
from aphidsim.study.fit.curve import POOR_R2
from aphidsim.study.fit.delay_settings import held_survivals
from aphidsim.study.fit.drivers import counts_alone
from aphidsim.study.fit.fitting import require_counts
from aphidsim.study.fit.rivals import fit_rival
from aphidsim.study.fit.settings import MODELS
from aphidsim.study.fit.units import count_offset
from aphidsim.study.fit.wording import STRONG_AICC_GAP, r2_text
from aphidsim.study.season_run import SeasonRun, estimates_of, r2_of, season_words, solved
from aphidsim.study.simulator import Estimate, FieldFit, Setup
from aphidsim.study.study import Study
from aphidsim.text import paragraph

_FEWEST_ENEMY_COUNTS = 5
_ALSO = {"units": "field", "fitted_to": ""}


@dataclass(frozen=True, eq=False, kw_only=True)
class SingularFit(FieldFit):
    """Without `enemies`, only the aphids' side is fitted.

    `rival` names a model without enemies that follows the aphids about as well, if one does.
    """

    enemies: Drivers | None = None
    rival: str = ""


def fit_field(study: Study, season: Season) -> SingularFit:
    require_counts(season)
    half = study.setting(FitSettings).held(season)["d"]
    if (enemies := _enemy_counts(season)) is None:
        return _aphids_alone(study, season, half)
    held = {"d": half, **held_survivals(study)}
    estimates, score = cached(
        season, _together, tuple(held.items()), lambda: _together(season, enemies, held)
    )
    rivals = (fit_rival(study, season, model) for model in (dyn.LOGISTIC, dyn.CUMULATIVE))
    rival = min(rivals, key=lambda fit: fit.aicc)
    # Enemies that are fitted too give the curve more freedom than AICc charges the aphids for.
    needed = rival.aicc - score > STRONG_AICC_GAP
    if not needed:
        estimates = estimates | {"m": replace(estimates["m"], status="open")}
    name = "" if needed else rival.name
    return SingularFit(season.name, season.season_id, estimates, _ALSO, enemies=enemies, rival=name)


def _enemy_counts(season: Season) -> Drivers | None:
    """Those between the first count of aphids and the last, if they are enough to fit."""
    if (counts := season.values("enemies")) is None:
        return None
    aphids = counts_alone(season)
    inside = (season.day >= aphids.counted_days[0]) & (season.day <= aphids.counted_days[-1])
    counts = np.where(inside & (counts >= 0), counts, np.nan)
    if np.isfinite(counts).sum() < _FEWEST_ENEMY_COUNTS or (counts > 0).sum() < 2:
        return None
    return replace(aphids, aphids=counts, offset=count_offset(season, "enemies"))


def _together(
    season: Season, enemies: Drivers, held: Mapping[str, float]
) -> tuple[dict[str, Estimate], float]:
    """The estimates, and the AICc of the aphids' side by itself."""
    aphids = counts_alone(season)
    best = best_singular_fit(aphids, enemies, held)
    problem = best.problem
    spans = profiles(best, Scatter.of(best.cost, problem.counts - len(problem.free)))
    estimates = {}
    for name, place in PLACES.items():
        value = math.exp(best.in_unit[place])
        if span := spans.get(place):
            low = None if span.open_low else math.exp(span.low + problem.shift[place])
            high = None if span.open_high else math.exp(span.high + problem.shift[place])
            estimates[name] = Estimate(value, "fitted" if span.identified else "open", (low, high))
        elif name in held:
            estimates[name] = Estimate(held[name], "assumed" if name == "d" else "held")
    misses = problem.linearised(best.theta)[0][::2]
    size = len({*problem.free} - {PLACES[name] for name in ENEMY_SIDE})
    return estimates, aicc_of(float(misses @ misses), len(aphids.counts), size)


def _aphids_alone(study: Study, season: Season, half: float) -> SingularFit:
    """With no enemies the model is the logistic. Theirs are made-up values on the field's scale."""
    names = {"r": "r_N", "ceiling": "k_N", "N0": "y0"}
    logistic = estimates_of(fit_rival(study, season, dyn.LOGISTIC))
    estimates = {names.get(name, name): estimate for name, estimate in logistic.items()}
    assumed = {"m": 20.0, "d": half, "r_P": 0.02, "c": 0.01, "k_P": half / 100, "x0": 0.0}
    estimates |= {name: Estimate(value, "assumed") for name, value in assumed.items()}
    ordered = {name: estimates[name] for name in PLACES if name in estimates}
    return SingularFit(season.name, season.season_id, ordered, _ALSO)


def season_run(setup: Setup) -> SeasonRun:
    fit, season, values = setup.fit, setup.season, setup.fitted | setup.changes
    assert isinstance(fit, SingularFit) and season
    days, aphids, enemies, as_fitted = solved(setup, singular_run)

    def balance(n: Floats) -> Floats:
        return values["r_N"] * (1 - n / values["k_N"]) * (n + values["d"]) / values["m"]

    if fit.enemies is None:
        warnings, notes = [_unfitted_enemies(season)], list[str]()
    else:
        r2 = r2_of(fit.enemies, days, enemies) or 0.0
        warnings, notes = [_rival_warning(fit)], [_what_it_leaves_out()]
        if r2 < POOR_R2:
            warnings.append(tr("It follows the enemy counts poorly (R² = {r2}).", r2=r2_text(r2)))
        else:
            notes.insert(0, tr("For the enemy counts, R² = {r2}.", r2=r2_text(r2)))
    words = season_words(setup, days, aphids, "r_N", warnings, notes)
    counts = season.values("enemies")
    return SeasonRun(
        setup, season, days, aphids, enemies, tr("Enemies"), counts, as_fitted, balance, words
    )


def _unfitted_enemies(season: Season) -> str:
    reason = (
        tr("Enemies were not counted, so only the aphids' side is fitted.")
        if season.values("enemies") is None
        else tr("Too few enemies were counted, so only the aphids' side is fitted.")
    )
    made_up = tr("Without enemies, the model's aphids cannot collapse. Enemy values are made up.")
    return paragraph([reason, made_up])


def _rival_warning(fit: SingularFit) -> str:
    return fit.rival and tr(
        "The counts do not show that enemies hold the aphids back: this model is not clearly "
        "better than one without them ({model}).",
        model=tr(MODELS[fit.rival]),
    )


def _what_it_leaves_out() -> str:
    return tr(
        "The model knows nothing of weather or a ripening crop, so it can put a fall down only to "
        "enemies."
    )
