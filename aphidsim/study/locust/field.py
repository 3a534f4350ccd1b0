"""The locust map fitted to a count per generation or year, and what that supports."""

import math
from dataclasses import dataclass

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.models.locust.fit import FEWEST_GENERATIONS, NEEDED_GAIN, LocustFit, fit_map
from aphidsim.models.locust.parameters import Locust
from aphidsim.records.season import SHARES, Season
from aphidsim.study.locust.settings import GenerationSettings
from aphidsim.study.simulator import Estimate, FieldFit, Setup
from aphidsim.study.study import Study
from aphidsim.study.words import Words

# Counts that are fewer days apart than this follow one generation, and do not skip to the next.
_SHORTEST_GENERATION = 28
_WIDEST = 10
# The paper's σ, as a share of its K.
_NOISE = 0.0125


@dataclass(frozen=True, eq=False)
class Generations:
    """A density for each generation from the first, with NaN where none was counted.

    `first` is the number or year of the first. `of_seasons` says that each is a season's highest.
    """

    name: str
    season_id: int
    first: int
    densities: Floats
    of_seasons: bool = False
    in_years: bool = False

    @property
    def numbers(self) -> Floats:
        return self.first + np.arange(len(self.densities), dtype=float)

    @property
    def pairs(self) -> tuple[Floats, Floats]:
        """Each density above zero, and the next. A next of zero counts as half the least found."""
        now, following = self.densities[:-1], self.densities[1:]
        known, least = (now > 0) & (following >= 0), np.nanmin(now[now > 0], initial=math.inf)
        return now[known], np.where(following[known] > 0, following[known], least / 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class SeriesFit(FieldFit):
    series: Generations
    maps: LocustFit


def generations(study: Study, season: Season) -> Generations:
    """The season's own counts if they are a generation apart, or else one for each season."""
    days, counts = season.day[season.counted], season.aphids[season.counted]
    if len(days) >= FEWEST_GENERATIONS:
        step = float(np.median(np.diff(days)))
        numbered = season.day_zero is None and step == 1
        if numbered or step >= _SHORTEST_GENERATION or study.setting(GenerationSettings).each_count:
            first = int(days[0]) if numbered else 1
            return Generations(season.name, season.season_id, first, _spaced(days, counts))
    seasons = [
        each
        for each in study.survey.of_field(season.field_id)
        if each.counted.any() and each.unit_label == season.unit_label
    ]
    if len(seasons) < FEWEST_GENERATIONS:
        raise AphidSimError(
            tr(
                "The locust map needs a count for each of {n} or more generations or years.",
                n=FEWEST_GENERATIONS,
            )
        )
    dates = [each.date_of(each.day[0]) for each in seasons]
    times = np.array([date.toordinal() for date in dates if date], dtype=float)
    times = times if len(times) == len(seasons) else np.arange(len(seasons), dtype=float)
    highest = np.array([np.nanmax(each.aphids) for each in seasons])
    order = np.argsort(times, kind="stable")
    start, yearly = dates[order[0]], bool(abs(np.median(np.diff(times[order])) - 365) < 60)
    return Generations(
        season.site or tr("Field"),
        seasons[0].season_id,
        start.year if start and yearly else 1,
        _spaced(times[order], highest[order]),
        of_seasons=any(each.counted.sum() > 1 for each in seasons),
        in_years=yearly,
    )


def _spaced(times: Floats, counts: Floats) -> Floats:
    """A gap of two or more usual steps leaves generations uncounted."""
    gaps = np.diff(times)
    steps = np.clip(np.round(gaps / (np.median(gaps) or 1)), 1, 1000).astype(int)
    densities = np.full(steps.sum() + 1, np.nan)
    densities[np.r_[0, steps.cumsum()]] = counts
    return densities


def fit_field(study: Study, season: Season) -> SeriesFit:
    if season.unit in SHARES:
        raise AphidSimError(tr("Per cent infested stops at 100, so no population model is fitted."))
    series = generations(study, season)
    now, following = series.pairs
    if len(now) < FEWEST_GENERATIONS - 1:
        problem = tr(
            "The locust map needs {needed} steps from a count above zero to the next generation's, "
            "and there are {n}.",
            needed=FEWEST_GENERATIONS - 1,
            n=len(now),
        )
        raise AphidSimError(problem)
    if not np.ptp(now):
        raise AphidSimError(tr("The counts never change, so there is nothing to fit."))
    if np.ptp(np.log(np.r_[now, following])) > math.log(1e30):
        raise AphidSimError(tr("The counts are outside the range that the model can follow."))
    maps = cached(season, fit_map, series.densities.tobytes(), lambda: fit_map(now, following))
    estimates = _estimates(series, maps)
    return SeriesFit(
        series.name, series.season_id, estimates, {"preset": ""}, series=series, maps=maps
    )


def _estimates(series: Generations, maps: LocustFit) -> dict[str, Estimate]:
    """A map that does not switch has the same values in both phases, and DT above every count."""
    values, spans, counts = maps.best.values, maps.best.intervals, series.pairs[0]
    middle = float(np.median(counts))
    assumed = {"r1": values["r"], "K1": values["K"], "alpha": middle / 10, "beta": middle * 1e-5}
    assumed |= {"DT": 1.5 * float(np.nanmax(series.densities))}
    assumed |= {"sigma": _NOISE * values["K"]}

    def estimate(name: str) -> Estimate:
        if name == "H0":
            return Estimate(float(series.densities[series.densities > 0][0]), "counted")
        if name not in values:
            return Estimate(assumed[name], "assumed")
        span = spans.get(name)
        settled = span is not None and span[1] < _WIDEST * span[0]
        return Estimate(values[name], "fitted" if settled else "open", span or (None, None))

    return {name: estimate(name) for name in (*vars(Locust()), "H0", "sigma")}


def series_words(setup: Setup) -> Words:
    fit = setup.fit
    assert isinstance(fit, SeriesFit)
    maps = fit.maps
    if maps.switches:
        low, high = maps.best.intervals["DT"]
        headline = tr(
            "{name}: the counts support switching, at a threshold DT of about {value} "
            "(95% interval {low} to {high}).",
            name=fit.name,
            value=text.number(maps.best.values["DT"]),
            low=text.number(low),
            high=text.number(high),
        )
    else:
        headline = tr(
            "{name}: the counts do not support switching, so they give no threshold DT. The map "
            "that is shown does not switch.",
            name=fit.name,
        )
    unsettled, changed = setup.symbols("open"), setup.symbols("changed")
    warnings = [unsettled and tr("Not identified by these data: {names}.", names=unsettled)]
    notes = [
        changed and tr("You have changed {names}.", names=changed),
        _scores(maps),
        tr("The intervals take the counts as exact, and are too narrow if they are not."),
        tr("Each season's highest count is taken as one generation.")
        if fit.series.of_seasons
        else "",
    ]
    return Words.of(headline, warnings, [notes[0], text.paragraph(notes[1:])])


def _scores(maps: LocustFit) -> str:
    if maps.switching is None:
        return tr("The counts take too few different values to place a threshold among them.")
    if not maps.steps_up:
        return tr("Growth does not step up at any threshold, as it would if locusts swarmed.")
    return tr(
        "AICc is {switching} with switching, {ricker} for the Ricker map, and {best} for the best "
        "map that does not switch, which switching must beat by {gain}.",
        switching=text.number(round(maps.switching.aicc, 1)),
        ricker=text.number(round(maps.ricker.aicc, 1)),
        best=text.number(round(maps.rival.aicc, 1)),
        gain=text.number(NEEDED_GAIN),
    )
