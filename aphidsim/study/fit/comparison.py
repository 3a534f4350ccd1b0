"""The fit beside its rivals, other weather, and the grey estimate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from aphidsim.models.swallowtail.grey import GreyEstimate, grey_estimate
from aphidsim.models.swallowtail.search import aicc_of
from aphidsim.models.swallowtail.sharing import SHARED
from aphidsim.records.season import Season
from aphidsim.study.fit.curve import CurveFit
from aphidsim.study.fit.fitting import fit_season
from aphidsim.study.fit.result import SeasonFit
from aphidsim.study.fit.rivals import fit_rivals
from aphidsim.study.fit.settings import FitSettings
from aphidsim.study.study import Study
from aphidsim.study.weather import WeatherSettings, site_weather


@dataclass(frozen=True, eq=False)
class Candidate:
    """`name` is a key of `MODELS`, or a weather method. `aicc` is infinite with too few counts.

    Where seasons share a growth rate, `aicc` and `parameters` are those of all of them together.
    The one `in_use` is that of `fit_season`.
    """

    name: str
    fit: CurveFit
    aicc: float
    parameters: int
    in_use: bool

    @property
    def r2_log(self) -> float | None:
        return self.fit.r2_log

    @property
    def beta(self) -> float | None:
        return self.fit.values["beta"] if "beta" in self.fit.free else None


def compare_models(study: Study, season: Season) -> list[Candidate]:
    """Those of `every_model` that have a curve. Held or shared values can leave one without."""
    return [model for model in every_model(study, season) if model.fit.solved]


def every_model(study: Study, season: Season) -> list[Candidate]:
    """The best by AICc comes first. All are fitted to the same counts, and share alike."""
    fit = fit_season(study, season)
    seasons = fit.sharing or (season,)
    variants = [study]
    if season.values("temperature") is not None:
        growth = "days" if fit.in_degree_days else "degree-days"
        other = study.with_settings(replace(study.setting(FitSettings), growth=growth))
        # Seasons without temperatures cannot share a rate per degree-day.
        if fit_season(other, season).sharing == fit.sharing:
            variants.append(other)
    groups: list[Sequence[CurveFit]] = [[fit_season(v, s) for s in seasons] for v in variants]
    found = [
        _scored(fits[seasons.index(season)], fits, in_use=fits is groups[0])
        for fits in (*groups, *fit_rivals(study, seasons))
    ]
    return sorted(found, key=lambda model: model.aicc)


def model_named(models: Sequence[Candidate], name: str) -> Candidate:
    """The best, if none has that name."""
    return next((model for model in models if model.name == name), models[0])


def _scored(fit: CurveFit, together: Sequence[CurveFit], in_use: bool) -> Candidate:
    problems = [each.solution.problem for each in together]
    shared = {place for problem in problems for place in problem.free if place in SHARED}
    size = len(shared) + sum(len(problem.holding(*SHARED).free) for problem in problems)
    squares, counts = sum(each.squares for each in together), sum(p.counts for p in problems)
    return Candidate(fit.name, fit, aicc_of(squares, counts, size), size, in_use)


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
        if method in fit.weather.offered and not site_weather(variant, season.field_id).summed:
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
    return Candidate(name, fit, fit.aicc, len(fit.free), in_use)


def grey(fit: SeasonFit) -> GreyEstimate | None:
    """With the e, Nm and d of the trajectory fit."""
    return grey_estimate(fit.drivers, fit.e, fit.Nm, fit.d)
