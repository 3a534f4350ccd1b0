"""Seasons, fields or treatments side by side: growth rate, peak and aphid-days."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from aphidsim.i18n import msg
from aphidsim.parameters import param
from aphidsim.progress import checkpoint
from aphidsim.records.season import SHARES, Season
from aphidsim.study.fit.comparison import compare_models
from aphidsim.study.fit.curve import CurveFit
from aphidsim.study.fit.fitting import NotFitted
from aphidsim.study.fit.periods import period_name, periods
from aphidsim.study.fit.settings import MODELS
from aphidsim.study.study import Settings, Study
from aphidsim.study.trial.analysis import Trial, analyse_trial
from aphidsim.study.trial.designs import designs_among

# As many as colour and symbol can tell apart.
MOST_COMPARED = 12
_OFFERED_AT_FIRST = 4
# More fields than this are no trial unless a column says so, and only those ticked are tested.
_DISTRICT = 60


@dataclass(frozen=True)
class CompareSettings(Settings, key="fit_compare"):
    """`chosen` holds the seasons' ids. It is None until the user has ticked any."""

    chosen: tuple[int, ...] | None = None
    model: str = param(
        "best",
        msg("Model for all"),
        choices={"best": msg("The best by AICc"), **MODELS},
        hint=msg("Each model means something else by its growth rate, so all are fitted with one."),
    )
    align: str = param(
        "calendar",
        msg("Line up by"),
        choices={"calendar": msg("Time of year"), "start": msg("First count")},
    )
    log_scale: bool = param(True, msg("Log scale"))

    def ticks(self, season: Season) -> bool:
        return season.season_id in (self.chosen or ())

    def choosing(self, seasons: Sequence[Season]) -> Self:
        return replace(self, chosen=tuple(season.season_id for season in seasons))

    @property
    def ids(self) -> set[int]:
        return set(self.chosen or ())

    def with_ids_moved(self, moved: Mapping[int, int]) -> Self:
        return replace(self, chosen=self.chosen and tuple(moved.get(i, i) for i in self.chosen))


@dataclass(frozen=True, eq=False)
class Series:
    """A season, or a part of one. Without a `fit` it has no `growth` or `peak`."""

    name: str
    season: Season
    fit: CurveFit | None
    aphid_days: float | None
    growth: float | None = None
    peak: float | None = None

    @property
    def highest(self) -> float:
        return float(np.nanmax(self.season.aphids))

    @property
    def days(self) -> float:
        return float(np.ptp(self.season.day[self.season.counted]))

    @property
    def still_rising(self) -> bool:
        return self.season.aphids[self.season.counted][-1] == self.highest > 0


@dataclass(frozen=True, eq=False)
class Comparison:
    """`model` is a key of `MODELS`, or empty if nothing could be fitted.

    Only with a `trial` is anything tested. `treatments` are then the series' places in it.
    """

    series: list[Series]
    model: str
    left_out: int = 0
    trial: Trial | None = None
    treatments: Sequence[int] = ()

    @property
    def one_unit(self) -> bool:
        return len({each.season.unit_label for each in self.series}) <= 1


def compared_seasons(study: Study, season: Season) -> list[Season]:
    """Those ticked. At first: this one, with other fields of its year or other years of its own."""
    seasons, settings = study.survey.seasons, study.setting(CompareSettings)
    ticked = [each for each in seasons if settings.ticks(each)]
    if ticked or settings.chosen == ():
        return ticked
    alike = [each for each in seasons if each is not season and each.unit == season.unit]
    alike.sort(key=lambda each: (each.season != season.season, each.site != season.site))
    offered = {season, *alike[: _OFFERED_AT_FIRST - 1]}
    return [each for each in seasons if each in offered]


def compare_seasons(study: Study, seasons: Sequence[Season]) -> Comparison:
    named = [
        (name if part is season else f"{name} · {period_name(part)}", part)
        for name, season in zip(_short_names(seasons), seasons, strict=True)
        for part in periods(study, season)
        if part.counted.any()
    ]
    shown, fits = named[:MOST_COMPARED], dict[Season, dict[str, CurveFit]]()
    scores: dict[str, list[float]] = {name: [] for name in MODELS}
    for done, (_, part) in enumerate(shown):
        checkpoint(done / len(shown) / 2)
        with suppress(NotFitted):
            models = compare_models(study, part)
            fits[part] = {model.name: model.fit for model in models}
            for model in models:
                # Seasons that share have one score between them, and it must count once.
                scores[model.name].append(model.aicc / model.fit.shared_by)
    model_name = _common_model(study.setting(CompareSettings).model, scores, len(fits))
    series = []
    for done, (name, part) in enumerate(shown):
        checkpoint(0.5 + done / len(shown) / 2)
        series.append(_series(name, part, fits.get(part, {}).get(model_name)))
    return _on_plots(study, Comparison(series, model_name, len(named) - len(shown)))


def _short_names(seasons: Sequence[Season]) -> list[str]:
    """Without what all of them share."""
    if len({season.site for season in seasons}) == 1:
        return [season.season or season.name for season in seasons]
    if len({season.season for season in seasons}) == 1:
        return [season.site or season.name for season in seasons]
    return [season.name for season in seasons]


def _common_model(wanted: str, scores: dict[str, list[float]], fitted: int) -> str:
    """Of those that fit every series: the one that is wanted, or else the least total AICc."""
    usable = [name for name, each in scores.items() if each and len(each) == fitted]
    if wanted in usable or not usable:
        return wanted if usable else ""
    table = np.array([scores[name] for name in usable])
    # A series that is too short to score any model has no say.
    return usable[int(table[:, np.isfinite(table).any(axis=0)].sum(axis=1).argmin())]


def _series(name: str, season: Season, fit: CurveFit | None) -> Series:
    days, counts = season.day[season.counted], season.aphids[season.counted]
    has_area = len(days) > 1 and season.unit not in SHARES
    series = Series(name, season, fit, float(np.trapezoid(counts, days)) if has_area else None)
    if fit is None or fit.poor:
        return series
    return replace(series, growth=fit.r, peak=float(fit.curve(fit.fine_days).max()))


def _on_plots(study: Study, comparison: Comparison) -> Comparison:
    """With the plots' aphid-days and test, if the series are treatments of one replicated trial.

    The test is that of the whole trial, so that ticking its two extremes makes no difference.
    """
    seasons = [series.season for series in comparison.series]
    whole = [d for d in designs_among(study, study.survey.seasons) if len(d.entries) <= _DISTRICT]
    for design in (*whole, *designs_among(study, seasons)):
        if design.fields_are_plots or not set(seasons) <= set(design.seasons):
            continue
        trial = analyse_trial(study, design)
        if len(seasons) > 1 and trial.aphid_days and trial.aphid_days.tested:
            numbers = {e.season: trial.names.index(e.treatment) for e in design.entries}
            places, means = [numbers[season] for season in seasons], trial.aphid_days.means
            both = zip(comparison.series, means[places].tolist(), strict=True)
            series = [replace(each, aphid_days=mean) for each, mean in both]
            return replace(comparison, series=series, trial=trial, treatments=places)
    return comparison
