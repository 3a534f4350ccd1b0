"""The logistic, cumulative-density and delay models.

They know of sprays and cuts, but not of weather, crop or counted enemies.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from aphidsim.cache import cached
from aphidsim.models.delay import fit as delay
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.problem import pose
from aphidsim.models.swallowtail.search import best_fit
from aphidsim.models.swallowtail.sharing import share_rates
from aphidsim.models.swallowtail.uncertainty import Scatter
from aphidsim.records.season import Season
from aphidsim.study.fit.curve import CurveFit
from aphidsim.study.fit.delay_settings import delay_choices, held_survivals
from aphidsim.study.fit.drivers import counts_alone
from aphidsim.study.fit.fitting import fit_season, require_counts
from aphidsim.study.fit.settings import FitSettings
from aphidsim.study.study import Study

_NAMES = {dyn.LOGISTIC: "logistic", dyn.CUMULATIVE: "cumulative-density", dyn.DELAY: "delay"}
_EVENTS = {"spray_survival": dyn.SPRAY, "cut_survival": dyn.CUT}
_PLACES = {
    dyn.LOGISTIC: {"r": dyn.RATE, "ceiling": dyn.ROOT_K, "N0": dyn.START, **_EVENTS},
    dyn.CUMULATIVE: {"r": dyn.RATE, "rise": dyn.ROOT_K, "N0": dyn.START, **_EVENTS},
    dyn.DELAY: delay.PLACES,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class RivalFit(CurveFit):
    fixed: Mapping[str, float]

    @property
    def name(self) -> str:
        return _NAMES[self.solution.problem.model]

    @property
    def places(self) -> Mapping[str, int]:
        return _PLACES[self.solution.problem.model]

    @property
    def held(self) -> Mapping[str, float]:
        return self.fixed

    @property
    def values(self) -> dict[str, float]:
        values = {
            name: self.fixed.get(name, math.exp(self.solution.in_unit[place]))
            for name, place in self.places.items()
            if not name.endswith("_survival") or name in self.free or name in self.fixed
        }
        if "rise" in values:
            values["mu"] = values["r"] ** 2 / (2 * values["rise"])
        return values


def fit_rivals(study: Study, seasons: Sequence[Season]) -> list[list[RivalFit]]:
    """For each model, a fit per season. Several seasons share the growth rate."""
    return [_together(study, tuple(seasons), model) for model in _NAMES]


def fit_rival(study: Study, season: Season, model: int) -> RivalFit:
    """One model's fit as the Fit page has it. Raises NotFitted."""
    require_counts(season)
    sharing = fit_season(study, season).sharing if study.setting(FitSettings).shared else ()
    seasons = sharing or (season,)
    return _together(study, seasons, model)[seasons.index(season)]


def best_without_enemies(study: Study, season: Season) -> RivalFit:
    """The logistic or the cumulative-density fit, whichever AICc prefers."""
    fits = (fit_rival(study, season, model) for model in (dyn.LOGISTIC, dyn.CUMULATIVE))
    return min(fits, key=lambda fit: fit.aicc)


def _together(study: Study, seasons: tuple[Season, ...], model: int) -> list[RivalFit]:
    alone = [_alone(study, season, model) for season in seasons]

    def shared() -> list[RivalFit]:
        solutions, scatter = share_rates([fit.solution for fit in alone])
        pairs = zip(alone, solutions, strict=True)
        return [replace(f, solution=found, scatter=scatter, sharing=seasons) for f, found in pairs]

    if len(seasons) == 1:
        return alone
    return cached(seasons[0], (_together, model), tuple(alone), shared)


def _alone(study: Study, season: Season, model: int) -> RivalFit:
    choices = delay.Choices(tuple(held_survivals(study).items()))
    if model == dyn.DELAY:
        choices = delay_choices(study)

    def compute() -> RivalFit:
        drivers, held = counts_alone(season), dict(choices.held)
        if model == dyn.DELAY:
            found = delay.best_delay_fit(drivers, choices)
        else:
            found = best_fit(pose(drivers, {"Nm": 1, "d": 1, **held}, model))
        return RivalFit(season, found, Scatter.about(found), fixed=held)

    return cached(season, (_alone, model), choices, compute)
