"""The delay model on a field: the Fit page's fit, and its run through the season."""

import math
from dataclasses import asdict, replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.delay.fit import delay_run, negligible
from aphidsim.models.delay.parameters import DelayModel, Start, Trigger
from aphidsim.models.rounding import significant
from aphidsim.models.swallowtail import dynamics as dyn
from aphidsim.records.season import Season
from aphidsim.study.delay.settings import DelaySettings, ReleaseSettings, Source
from aphidsim.study.fit import NotFitted
from aphidsim.study.fit.rivals import best_without_enemies, fit_rival
from aphidsim.study.fit.wording import CLEAR_AICC_GAP
from aphidsim.study.releases import action_threshold
from aphidsim.study.season_run import SeasonRun, estimates_of, season_words, solved
from aphidsim.study.simulator import FieldFit, Setup
from aphidsim.study.study import Study

_PLAN_DAYS = 60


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
    return FieldFit(season.name, season.season_id, estimates, {"source": None, "earlier": ()}, name)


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


def started_from(study: Study, season: Season) -> tuple[DelaySettings, ReleaseSettings]:
    """The fitted values for the controller, which starts at the last count."""
    estimates, fit = fit_field(study, season).estimates, fit_rival(study, season, dyn.DELAY)
    values = {name: significant(each.value, 6) for name, each in estimates.items()}
    model, days, counts = (
        DelayModel.from_inputs(values),
        fit.drivers.counted_days,
        fit.drivers.counts,
    )
    last_date, action = season.date_of(days[-1]), action_threshold(study, season)
    h = action or significant(counts.max() / 2, 2)
    fitted = tuple(item for item in asdict(model).items() if estimates[item[0]].status == "fitted")
    disturbed = any(event.day >= days[-1] for event in season.events)
    delay = replace(
        study.setting(DelaySettings),
        model=model,
        start=Start.from_inputs(values),
        earlier=(),
        days=float(math.ceil(days[-1] - days[0] + _PLAN_DAYS)),
        source=Source(season.name, season.unit, fitted, fit.r2_log or 0, h, not action, disturbed),
    )
    x, y = delay_run(values, fit.drivers, days)
    # With k = γ2·h, an enemy kills on release what it eats in a day. A fixed k would make the
    # number of enemies proportional to γ2, which a season that is still rising does not reveal.
    release = replace(
        study.setting(ReleaseSettings).at_own_prices(),
        trigger=Trigger(h, significant(model.gamma2 * h)),
        alpha=None,
        kappa=significant(ReleaseSettings().kappa / fit.drivers.offset),
        # A count of zero only says that aphids are too few to find.
        start=Start.near(counts[-1] or x[-1], y[-1]),
        days=_PLAN_DAYS,
        first_date=last_date.isoformat() if last_date else None,
    )
    return delay, release
