"""The fit beside simpler models, other weather, and the grey estimate."""

from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import msg
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.models.swallowtail.course import solve
from aphidsim.models.swallowtail.grey import GreyEstimate, grey_estimate
from aphidsim.models.swallowtail.problem import Solution, pose
from aphidsim.models.swallowtail.search import aicc, best_fit
from aphidsim.study.cache import cached
from aphidsim.study.fit.fitting import fit_season
from aphidsim.study.fit.result import SeasonFit, r_squared
from aphidsim.study.fit.settings import FitSettings
from aphidsim.study.study import Study
from aphidsim.study.weather import WeatherSettings, site_weather
from aphidsim.survey.season import Season

MODELS = {
    "swallowtail": msg("Swallowtail"),
    "swallowtail-degree-days": msg("Swallowtail in degree-days"),
    "logistic": msg("Logistic"),
    "cumulative-density": msg("Cumulative density"),
}
_SIMPLER = {"logistic": dyn.LOGISTIC, "cumulative-density": dyn.CUMULATIVE}


@dataclass(frozen=True, eq=False)
class Candidate:
    """`name` is a key of `MODELS`, or a weather method. `aicc` is infinite with too few counts."""

    name: str
    solution: Solution
    r2_log: float | None
    aicc: float
    in_use: bool

    @property
    def parameters(self) -> int:
        return len(self.solution.problem.free)

    @property
    def beta(self) -> float | None:
        return (
            float(self.solution.theta[dyn.BETA]) if dyn.BETA in self.solution.problem.free else None
        )

    def curve(self, days: Floats) -> Floats:
        problem = self.solution.problem
        course = problem.drivers.course(problem.drivers.counted_days[0], days)
        return solve(self.solution.theta, course, days, problem.model)


def compare_models(study: Study, season: Season) -> list[Candidate]:
    """The fit in use comes first."""
    fit = fit_season(study, season)
    fits = [fit]
    if season.values("temperature") is not None:
        growth = "days" if fit.in_degree_days else "degree-days"
        other = replace(study.setting(FitSettings), growth=growth)
        fits.append(fit_season(study.with_settings(other), season))
    variants = [
        _candidate("swallowtail-degree-days" if f.in_degree_days else "swallowtail", f, f is fit)
        for f in fits
    ]
    survivals = {n: value for n, value in fit.settings.fixed.items() if n.endswith("_survival")}
    return variants + cached(
        study.survey, (_simpler, season), tuple(survivals.items()), lambda: _simpler(fit, survivals)
    )


def _simpler(fit: SeasonFit, survivals: dict[str, float]) -> list[Candidate]:
    """They know of sprays and cuts, but not of weather, crop or enemies."""
    ones = np.ones(len(fit.season))
    drivers = replace(fit.drivers, weather=ones, crop=ones)
    found = []
    for name, model in _SIMPLER.items():
        solution = best_fit(pose(drivers, {"Nm": fit.Nm, "d": fit.d, **survivals}, model))
        candidate = Candidate(name, solution, None, aicc(solution), in_use=False)
        r2_log = r_squared(fit.season, candidate.curve(fit.season.day))
        found.append(replace(candidate, r2_log=r2_log))
    return found


def compare_weather(study: Study, season: Season) -> list[Candidate]:
    """Fits with the overall effect, each variable alone, and no weather."""
    fit, settings = fit_season(study, season), study.setting(WeatherSettings)
    found = []
    if season.values("weather_factor") is not None:
        methods = ["standardised", "none"]
    else:
        sums = ["standardised", "published"] if fit.weather.factors is not None else []
        methods = [*sums, *fit.weather.offered, "none"]
    for method in methods:
        variant = study.with_settings(replace(settings, method=method))
        if method in fit.weather.offered and not site_weather(variant, season.site).summed:
            continue
        other = fit_season(variant, season)
        if method == "none" or other.prepared.weather_source != "none":
            found.append(_candidate(method, other, _weather_name(other) == _weather_name(fit)))
    return found


def _weather_name(fit: SeasonFit) -> tuple[object, ...]:
    if fit.prepared.weather_source != "variables":
        return (fit.prepared.weather_source,)
    summed = fit.weather.summed
    return summed if len(summed) == 1 else (fit.weather.method,)


def _candidate(name: str, fit: SeasonFit, in_use: bool) -> Candidate:
    return Candidate(name, fit.solution, fit.r2_log, fit.aicc, in_use)


def grey(fit: SeasonFit) -> GreyEstimate | None:
    """With the e, Nm and d of the trajectory fit."""
    return grey_estimate(fit.drivers, fit.e, fit.Nm, fit.d)
