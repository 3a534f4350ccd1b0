"""The delay model on a field: the Fit page's fit, and its run through the season."""

from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.delay.fit import delay_run, negligible
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.records.season import Season
from aphidsim.study.delay.settings import DelaySettings
from aphidsim.study.fit import NotFitted
from aphidsim.study.fit.rivals import best_without_enemies, fit_rival
from aphidsim.study.fit.wording import CLEAR_AICC_GAP
from aphidsim.study.season_run import SeasonRun, estimates_of, season_words, solved
from aphidsim.study.simulator import FieldFit, Setup
from aphidsim.study.study import Study


def fit_field(study: Study, season: Season) -> FieldFit:
    fit = fit_rival(study, season, dyn.DELAY)
    if not fit.solved:
        raise NotFitted(
            tr("With these held values, aphids rise far above every count. Hold fewer of them.")
        )
    estimates = estimates_of(fit)
    # A rate that is held at zero goes to the simulator as one too small to matter.
    for name, tiny in negligible(fit.drivers.counts.max()).items():
        estimates[name] = replace(estimates[name], value=estimates[name].value or tiny)
    rival = best_without_enemies(study, season)
    name = "" if rival.aicc - fit.aicc > CLEAR_AICC_GAP else rival.name
    return FieldFit(season.name, season.season_id, estimates, {"earlier": ()}, name)


def season_run(setup: Setup) -> SeasonRun:
    assert setup.season
    model = setup.study.setting(DelaySettings).model
    days, aphids, pressure, as_fitted = solved(setup, delay_run)

    def balance(x: Floats) -> Floats:
        return (model.a + x * (model.b - model.c * x)) / (model.gamma2 or np.nan)

    note = tr(
        "The model puts every decline down to enemy pressure, which it infers from past "
        "aphids. It uses no enemy counts, weather or crop stage."
    )
    words = season_words(setup, days, aphids, "a", [], [note])
    label = tr("Enemy pressure y")
    return SeasonRun(
        setup, setup.season, days, aphids, pressure, label, None, as_fitted, balance, words
    )
