"""The singular model's full equations, fitted to a season's aphids and enemies."""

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
from aphidsim.models.swallowtail.uncertainty import Scatter
from aphidsim.records.season import Season
from aphidsim.study.fit import FitSettings
from aphidsim.study.fit.curve import POOR_R2
from aphidsim.study.fit.delay_settings import held_survivals
from aphidsim.study.fit.drivers import counts_alone
from aphidsim.study.fit.fitting import require_counts
from aphidsim.study.fit.rivals import RivalFit, best_without_enemies, fit_rival
from aphidsim.study.fit.units import count_offset
from aphidsim.study.fit.wording import STRONG_AICC_GAP, r2_text
from aphidsim.study.season_run import SeasonRun, estimates_of, r2_of, season_words, solved
from aphidsim.study.simulator import Estimate, FieldFit, Setup
from aphidsim.study.study import Study
from aphidsim.text import paragraph

_FEWEST_ENEMY_COUNTS = 5
_ALSO = {"units": "field"}


@dataclass(frozen=True, eq=False, kw_only=True)
class SingularFit(FieldFit):
    """Without `enemies`, only the aphids' side is fitted."""

    enemies: Drivers | None = None


class _JointFit(RivalFit):
    """Its curve, and so its R², is that of the aphids."""

    @property
    def places(self) -> Mapping[str, int]:
        return PLACES

    def curve(self, days: Floats) -> Floats:
        return singular_run(self.values, self.drivers, days)[0]


def fit_field(study: Study, season: Season) -> SingularFit:
    require_counts(season)
    settings = study.setting(FitSettings)
    if (enemies := _enemy_counts(season)) is None:
        return _aphids_alone(study, season, settings.held(season)["d"])
    held = held_survivals(study) | ({"d": settings.d} if settings.d else {})

    def together() -> _JointFit:
        best = best_singular_fit(counts_alone(season), enemies, held)
        return _JointFit(season, best, Scatter.about(best), fixed=held)

    fit = cached(season, _JointFit, tuple(held.items()), together)
    days, rival = fit.fine_days, best_without_enemies(study, season)
    score = aicc_of(fit.squares, len(fit.drivers.counts), len({*fit.free} - {*ENEMY_SIDE}))
    # Enemies that are fitted too give the curve more freedom than AICc charges the aphids for.
    needed = rival.aicc - score > STRONG_AICC_GAP
    # A collapse by enemies that the counts of them do not bear out says nothing of the real ones.
    seen = (r2_of(enemies, days, singular_run(fit.values, fit.drivers, days)[1]) or 0) >= POOR_R2
    vague = (*(() if needed and seen else ("m",)), *(() if seen else ENEMY_SIDE))
    estimates = {
        name: replace(each, status="open") if name in vague else each
        for name, each in estimates_of(fit).items()
    }
    name = "" if needed else rival.name
    return SingularFit(season.name, season.season_id, estimates, _ALSO, name, enemies=enemies)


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
        poor = tr(
            "It follows the enemy counts poorly (R² = {r2}), so it does not show what the real "
            "enemies did.",
            r2=r2_text(r2),
        )
        close = tr("For the enemy counts, R² = {r2}.", r2=r2_text(r2))
        limit = tr(
            "The model knows nothing of weather or a ripening crop, so it can put a fall down only "
            "to enemies."
        )
        warnings, notes = ([poor], [limit]) if r2 < POOR_R2 else ([], [close, limit])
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
