"""A spray or other weather, run through the fitted model beside doing nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr, trn
from aphidsim.models.advice.rule import HORIZON
from aphidsim.parameters import declared
from aphidsim.records.season import Season
from aphidsim.study.advice.settings import ASSUMED, WhatIfSettings
from aphidsim.study.fit import (
    Change,
    SeasonFit,
    Spray,
    fit_season,
    project,
    with_fixed,
)
from aphidsim.study.study import Study

Kind = Literal["nothing", "spray", "warmer", "wetter"]
_JUST_AFTER = 1e-3


@dataclass(frozen=True, eq=False)
class Run:
    """`counts` has a row per parameter draw, the same in every run, and a column per day."""

    kind: Kind
    label: str
    counts: Floats

    @property
    def spread(self) -> Floats:
        """The 10%, 50% and 90% rows."""
        return np.quantile(self.counts, [0.1, 0.5, 0.9], axis=0)


@dataclass(frozen=True, eq=False)
class WhatIf:
    """`runs` is empty or begins with doing nothing. `lacking` names parameters to be typed."""

    days_ahead: Floats
    runs: tuple[Run, ...] = ()
    declined: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    lacking: frozenset[str] = frozenset()


@dataclass(frozen=True)
class _Asked:
    """A run `rests_on` parameters of the fit. It is `impossible` whatever the user types."""

    kind: Kind
    label: str
    change: Change
    rests_on: tuple[str, ...] = ("r",)
    impossible: str = ""


def what_if(study: Study, season: Season) -> WhatIf:
    """Never raises for a season that cannot be fitted: `declined` gives the reason."""
    settings = study.setting(WhatIfSettings)
    days = np.union1d(np.arange(0, HORIZON + 0.25, 0.5), [settings.spray_day + _JUST_AFTER])
    try:
        return _runs(_fit(study, season, settings), settings, days)
    except AphidSimError as problem:
        reason = tr("No what-if run can be made. {reason}", reason=problem)
        return WhatIf(days, declined=(reason,))


def _fit(study: Study, season: Season, settings: WhatIfSettings) -> SeasonFit:
    """The other parameters are fitted again around those typed, so that they agree."""
    fit, held = fit_season(study, season), settings.assumed
    if fit.unknown_events:
        raise AphidSimError(tr("Count again first, to show what the last spray or cut did."))
    if "K" in held:
        held["K"] = held["K"] ** 2 * fit.typical_weather
    return fit_season(with_fixed(study, held), season) if held else fit


def _runs(fit: SeasonFit, settings: WhatIfSettings, days: Floats) -> WhatIf:
    # In a poor fit a parameter can look identified by chance.
    shown = set() if fit.poor else set(fit.values) - set(fit.unidentified)
    known = shown | set(fit.settings.fixed)
    runs, declined, lacking = [], [], set[str]()
    for asked in _asked(fit, settings):
        unknown = [name for name in asked.rests_on if name not in known]
        if asked.impossible or unknown:
            reason = asked.impossible or _not_shown(unknown)
            declined.append(tr("“{run}” is not run. {reason}", run=asked.label, reason=reason))
            lacking.update(() if asked.impossible else unknown)
        else:
            counts = project(fit, days, asked.change)
            runs.append(Run(asked.kind, asked.label, counts))
    if runs:
        runs.insert(0, Run("nothing", tr("Do nothing"), project(fit, days)))
    cautions = tuple(_cautions(fit, settings, runs))
    return WhatIf(days, tuple(runs), tuple(declined), cautions, frozenset(lacking))


def _not_shown(names: list[str]) -> str:
    labels = [f"“{tr(declared(WhatIfSettings)[ASSUMED[name]].about.label)}”" for name in names]
    return trn(
        "Type the value that the counts do not show: {names}.",
        "Type the values that the counts do not show: {names}.",
        len(names),
        names=text.listed(labels),
    )


def _asked(fit: SeasonFit, settings: WhatIfSettings) -> Iterator[_Asked]:
    def when(days_ahead: int) -> str:
        return fit.season.when(fit.drivers.counted_days[-1] + days_ahead, year=False)

    if settings.killed:
        share, date = text.number(settings.killed), when(settings.spray_day)
        label = tr("Spray on {date}, killing {share}%", date=date, share=share)
        spray = Spray(settings.spray_day, settings.killed / 100)
        yield _Asked("spray", label, Change(sprays=(spray,)))
    if settings.warmer:
        form = tr("{n} °C warmer") if settings.warmer > 0 else tr("{n} °C cooler")
        yield _weather(fit, "warmer", form, "temperature", settings.warmer)
    if settings.wetter:
        form = tr("{n} mm more rain") if settings.wetter > 0 else tr("{n} mm less rain")
        yield _weather(fit, "wetter", form, "rainfall", settings.wetter)


def _weather(fit: SeasonFit, kind: Kind, form: str, role: str, by: float) -> _Asked:
    asked = _Asked(kind, form.format(n=text.number(abs(by))), Change(weather={role: by}))
    if fit.prepared.weather_source == "variables" and fit.weather.z_shift({role: by}):
        # Weather acts in the model by moving the ceiling.
        return replace(asked, rests_on=("r", "K", "beta"))
    if role == "temperature" and fit.in_degree_days:
        return asked
    reason = (
        tr("Temperature plays no part in this season's fit.")
        if role == "temperature"
        else tr("Rainfall plays no part in this season's fit.")
    )
    return replace(asked, impossible=reason)


def _cautions(fit: SeasonFit, settings: WhatIfSettings, runs: list[Run]) -> Iterator[str]:
    if fit.poor:
        yield tr("The model follows this season's counts poorly, so do not rely on its runs.")
    if not runs:
        return
    if "K" in fit.unidentified:
        yield tr(
            "The counts do not show how high aphids could go, so the runs say little about "
            "numbers above those counted."
        )
    if settings.assumed:
        yield tr("The runs rest on values that you typed, and their ranges take those as exact.")
