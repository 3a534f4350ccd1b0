"""Whether a spray would pay. It is shown beside the action, and never changes it."""

from dataclasses import dataclass

import numpy as np

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.models.advice.rule import Reason, load_quantiles
from aphidsim.models.advice.scores import LEVELS
from aphidsim.records.season import SHARES
from aphidsim.study.advice.assessment import Assessment
from aphidsim.study.advice.reasons import rough
from aphidsim.study.advice.settings import CostSettings
from aphidsim.study.thresholds.applying import items_counted
from aphidsim.study.thresholds.presets import Damage
from aphidsim.study.words import Words

_OWN_RATE_IS_PER = 1000
_STEPS = 1000


@dataclass(frozen=True)
class Payoff:
    """The loss that a spray is expected to avoid, and the chance that it exceeds the cost."""

    avoided: float
    chance: float


def payoff(assessment: Assessment, costs: CostSettings, damage: Damage) -> Payoff:
    assert assessment.forecast and costs.price and costs.harvest and costs.cost
    loads, levels = load_quantiles(assessment.forecast.quantiles, LEVELS)
    shares = (np.arange(_STEPS) + 0.5) / _STEPS
    load = np.maximum(np.interp(shares, levels, loads[-1]), 0) / (
        items_counted(assessment.season) or 1
    )
    lost = (
        load
        * damage.loss
        / damage.aphid_days
        * (costs.harvest / 100 if damage.of == "percent" else 1)
    )
    left = lost * (1 - costs.killed / 100)
    avoided = costs.price * (np.minimum(lost, costs.harvest) - np.minimum(left, costs.harvest))
    return Payoff(float(avoided.mean()), float((avoided > costs.cost).mean()))


def cost_words(assessment: Assessment, costs: CostSettings) -> Words | None:
    """None until the user has asked, by typing a price, a yield and a cost."""
    if None in (costs.price, costs.harvest, costs.cost):
        return None
    ground, assessment = assessment.ground, assessment.of_counts or assessment
    of_preset = (
        assessment.applied.preset.damage
        if assessment.applied and items_counted(assessment.season)
        else None
    )
    damage = Damage(costs.damage, _OWN_RATE_IS_PER) if costs.damage else of_preset
    if assessment.season.unit in SHARES:
        return Words.of(
            tr(
                "Whether a spray pays cannot be told from a share of plants. It needs counts of "
                "aphids."
            )
        )
    if assessment.forecast is None or ground in (
        Reason.DOUBT,
        Reason.OLD,
        Reason.DISTURBED,
        Reason.PAST_STAGE,
    ):
        return Words.of(
            tr(
                "Whether a spray pays cannot be told without a forecast that can be relied on, for "
                "a crop that is still at risk."
            )
        )
    if damage is None:
        return Words.of(
            tr(
                "This threshold comes with no rate of damage. Type your own, to see whether a "
                "spray pays."
            )
        )
    result = payoff(assessment, costs, damage)
    headline = tr(
        "A spray now would avoid a loss of about {avoided}, for a cost of {cost}. The chance that "
        "it pays is {chance}.",
        avoided=text.number(rough(result.avoided)),
        cost=text.number(costs.cost, 6),
        chance=text.chance(result.chance),
    )
    basis = tr(
        "This covers the next {days} days only, and assumes that a spray prevents {share}% of "
        "their aphid-days. It does not change the advice.",
        days=len(assessment.forecast.days_ahead) - 1,
        share=text.number(costs.killed),
    )
    values = {"loss": text.number(damage.loss), "load": text.number(damage.aphid_days)}
    rate = (
        tr("The damage is {loss}% of the yield per {load} aphid-days.", **values)
        if damage.of == "percent"
        else tr(
            "The damage is {loss} bushels an acre per {load} aphid-days, so give the price per "
            "bushel, and the yield and cost per acre.",
            **values,
        )
    )
    return Words.of(headline, [tr(damage.unchecked)], [rate, basis])
