"""Fitting a study's seasons, each once."""

from dataclasses import replace

from aphidsim.cache import cached
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.models.swallowtail.problem import FEWEST_COUNTS, pose
from aphidsim.models.swallowtail.search import best_fit
from aphidsim.models.swallowtail.sharing import share_rates
from aphidsim.models.swallowtail.uncertainty import Scatter
from aphidsim.records.season import SHARES, Season
from aphidsim.study.fit.drivers import prepare
from aphidsim.study.fit.result import SeasonFit
from aphidsim.study.fit.settings import FitSettings
from aphidsim.study.study import Study
from aphidsim.study.weather import SiteWeather, site_weather

_LARGEST_COUNT = 1e30


class NotFitted(AphidSimError):
    """The season cannot be fitted; the message says why."""


def fit_season(study: Study, season: Season) -> SeasonFit:
    """Fit a season of the study, or raise NotFitted. Any thread may call it."""
    settings, weather = study.setting(FitSettings), site_weather(study, season.field_id)
    alone = _fit_alone(study, season, settings, weather)
    if not settings.shared:
        return alone
    together = cached(
        weather.seasons[0],
        _fit_together,
        (settings, weather),
        lambda: _fit_together(study, settings, weather),
    )
    return together.get(season, alone)


def _fit_alone(
    study: Study, season: Season, settings: FitSettings, weather: SiteWeather
) -> SeasonFit:
    require_counts(season)
    settings = replace(settings, shared=False)
    key = (settings, weather)
    return cached(season, _fit, key, lambda: _fit(season, settings, weather))


def require_counts(season: Season, fewest: int = FEWEST_COUNTS) -> None:
    """Raise NotFitted unless a population model can work on these counts."""
    counts = season.aphids[season.counted]
    if season.unit in SHARES:
        raise NotFitted(tr("Per cent infested stops at 100, so no population model is fitted."))
    if len(counts) < fewest:
        problem = (
            tr("A fit needs five counts or more, and this season has {n}.")
            if fewest == FEWEST_COUNTS
            else tr("A path needs {fewest} counts or more, and this season has {n}.")
        )
        raise NotFitted(problem.format(fewest=fewest, n=len(counts)))
    if not counts.any():
        raise NotFitted(tr("Every count is zero, so there is no growth to fit."))
    if counts.min() < 0 or not 1 / _LARGEST_COUNT < counts.max() < _LARGEST_COUNT:
        raise NotFitted(tr("The counts are outside the range that the model can follow."))


def _fit(season: Season, settings: FitSettings, weather: SiteWeather) -> SeasonFit:
    prepared = prepare(season, weather, settings)
    problem = pose(prepared.drivers, settings.held(season))
    may_decline = settings.late_decline and prepared.crop_source == "none" and settings.K is None
    solution = best_fit(problem, may_decline)
    fit = SeasonFit(
        season,
        solution,
        Scatter.about(solution),
        settings=settings,
        weather=weather,
        prepared=prepared,
    )
    if not fit.solved:
        raise NotFitted(tr("The model cannot be solved with these counts and held values."))
    return fit


def _fit_together(
    study: Study, settings: FitSettings, weather: SiteWeather
) -> dict[Season, SeasonFit]:
    # A rate per degree-day is not a rate per day, and k depends on the unit of the counts.
    groups: dict[tuple[bool, str | None], list[SeasonFit]] = {}
    for season in weather.seasons:
        try:
            fit = _fit_alone(study, season, settings, weather)
        except NotFitted:
            continue
        groups.setdefault((fit.in_degree_days, season.unit), []).append(fit)
    together = {}
    for fits in groups.values():
        if len(fits) > 1:
            solutions, scatter = share_rates([fit.solution for fit in fits])
            seasons = tuple(fit.season for fit in fits)
            for fit, solution in zip(fits, solutions, strict=True):
                together[fit.season] = replace(
                    fit, solution=solution, scatter=scatter, settings=settings, sharing=seasons
                )
    return together
