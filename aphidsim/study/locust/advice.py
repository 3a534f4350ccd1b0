"""How near the high solitary state is to swarming, and how much noise it tolerates."""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.locust.orbit import follow
from aphidsim.models.locust.parameters import NOISE_HORIZON
from aphidsim.models.locust.safety import Safety, Standing, safety
from aphidsim.study.locust.orbit import loss_note
from aphidsim.study.locust.ranges import noise_rates
from aphidsim.study.locust.settings import EnsembleSettings, LocustSettings
from aphidsim.study.origins import NOTHING_FITTED
from aphidsim.study.words import Words
from aphidsim.text import number, paragraph

_TRIAL_GENERATIONS = 200


@dataclass(frozen=True, eq=False)
class SwarmingAdvice:
    """`trial` is one noisy run from the high state; it is empty unless that state is real."""

    settings: LocustSettings
    now: Safety
    rates: Floats
    by_rate: Safety
    trial: Floats
    words: Words


def advice(settings: LocustSettings, view: EnsembleSettings) -> SwarmingAdvice:
    model, now = settings.model, safety(settings.model)
    low, high = noise_rates(settings, view)
    rates = np.linspace(min(low, model.r), max(high, model.r), 400)
    trial, remarks, warnings = np.empty(0), [], [tr(NOTHING_FITTED)]
    if now.margin > 0:
        run = follow(model, float(now.H3), settings.noise)
        whole = run.living
        warnings.append(loss_note(run))
        swarms = np.flatnonzero(whole >= model.DT)
        trial = whole[: _TRIAL_GENERATIONS + (swarms[0] if swarms.size else 0)]
        remarks.append(_trial_note(settings, int(swarms[0]) if swarms.size else None))
    if now.standing == Standing.TRAPPED:
        remarks.append(
            tr(
                "The bound holds once the density is between {low} and the threshold. From other "
                "starts the locusts may swarm for a long time, or for ever.",
                low=number(float(now.trap_floor), 4),
            )
        )
    words = Words.of(_headline(now, settings.noise.sigma), warnings, remarks)
    return SwarmingAdvice(settings, now, rates, safety(model, r=rates), trial, words)


def _headline(now: Safety, sigma: float) -> str:
    if now.standing == Standing.ABSENT:
        return tr("Solitary locusts have no high state here, so there is no margin to give.")
    values = {"high": number(float(now.H3), 4), "margin": number(abs(float(now.margin)))}
    if now.standing == Standing.VIRTUAL:
        return tr(
            "There is no margin: the high solitary state, {high}, lies {margin} above the swarming "
            "threshold. Locusts that escape the refuge will swarm.",
            **values,
        )
    lead = tr(
        "The high solitary state, {high}, is {margin} below the swarming threshold.", **values
    )
    noise = {"bound": number(float(now.tolerated_noise)), "sigma": number(sigma)}
    if now.standing == Standing.UNSTABLE:
        rest = tr("It is unstable, though: densities swing about it and may cross the threshold.")
    elif now.standing == Standing.NO_BOUND:
        rest = tr("No bound on the noise that it tolerates can be given for these values.")
    elif sigma < now.tolerated_noise:
        rest = tr("It tolerates noise below {bound}, so σ = {sigma} cannot start a swarm.", **noise)
    else:
        rest = tr("It tolerates noise below {bound}, so σ = {sigma} may start a swarm.", **noise)
    return paragraph([lead, rest])


def _trial_note(settings: LocustSettings, first_swarm: int | None) -> str:
    if first_swarm is None:
        return tr(
            "One run from the high state, with seed {seed}, has no swarm in {n} generations.",
            seed=settings.noise.seed,
            n=number(NOISE_HORIZON),
        )
    return tr(
        "One run from the high state, with seed {seed}, first swarms in generation {n}.",
        seed=settings.noise.seed,
        n=number(first_swarm),
    )
