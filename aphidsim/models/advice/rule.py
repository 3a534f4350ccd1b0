"""The advice rule: the first line that applies decides. See docs/reference/advice.md."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.errors import ParameterError
from aphidsim.i18n import msg, tr
from aphidsim.models.advice import tally
from aphidsim.models.advice.sampling import CountInterval
from aphidsim.parameters import Parameters, param

HORIZON = 14
# A count that is converted, or divided by effort, must not miss a limit by a rounding error.
_ROUNDING = 1e-9
# Names the trend only: no action depends on it.
_RISE = 1.1
_FAILED_RISE = 1.3
# With no forecast, watching starts at this share of the threshold.
_NEAR = 1 / 3

Action = Literal["treat", "watch", "none", "unknown"]
Trend = Literal["rising", "level", "falling", "interrupted"]
Virus = Literal["inspect", "look", "unjudged", "low"]


class Reason(StrEnum):
    """The line of the rule that decided. The JSON gives it as `ground`."""

    NO_COUNT = "no-count"
    NO_THRESHOLD = "no-threshold"
    DOUBT = "doubt"
    OLD = "old"
    PAST_STAGE = "past-stage"
    DISTURBED = "disturbed"
    SMALL_SAMPLE = "small-sample"
    OVER = "over"
    FALLING = "falling"
    HELD = "held"
    GONE = "gone"
    MUMMIES = "mummies"
    LATE = "late"
    WHICH_LIMIT = "which-limit"
    ONE_OF_TWO = "one-of-two"
    TALLY_ONCE = "tally-once"
    TALLY_BETWEEN = "tally-between"
    LIKELY = "likely"
    NEAR = "near"
    VIRUS_INSPECT = "virus-inspect"
    VIRUS_LOOK = "virus-look"
    VIRUS_UNJUDGED = "virus-unjudged"
    OTHER_SPECIES = "other-species"
    YOUNG = "young"
    VIRUS_LOW = "virus-low"
    BELOW = "below"


# Every other reason calls for watching.
ACTIONS: dict[Reason, Action] = dict.fromkeys(Reason, "watch")
ACTIONS[Reason.OVER] = "treat"
ACTIONS |= dict.fromkeys((Reason.PAST_STAGE, Reason.VIRUS_LOW, Reason.BELOW), "none")
ACTIONS |= dict.fromkeys(
    (Reason.NO_COUNT, Reason.NO_THRESHOLD, Reason.DOUBT, Reason.OLD), "unknown"
)
URGENCY: tuple[Action, ...] = ("treat", "watch", "unknown", "none")


@dataclass(frozen=True)
class AdviceRule(Parameters):
    chance: float = param(
        20.0,
        msg("Watch from a chance of"),
        unit="%",
        above=0,
        at_most=100,
        hint=msg("This chance of passing the threshold calls for watching."),
    )
    within_days: int = param(7, msg("Look ahead"), unit=msg("days"), at_least=1, at_most=HORIZON)
    falling: float = param(
        30.0,
        msg("Falling means a drop of"),
        unit="%",
        above=0,
        at_most=100,
        hint=msg("From the previous count, with no spray or cut between."),
    )
    held_under: float = param(
        2.0,
        msg("Falling or held counts only under"),
        unit=msg("times the threshold"),
        at_least=1,
        at_most=100,
    )
    soonest_visit: int = param(2, msg("Soonest visit"), unit=msg("days"), at_least=1, at_most=60)
    latest_visit: int = param(7, msg("Latest visit"), unit=msg("days"), at_least=1, at_most=60)
    old_after: int | None = param(
        None, msg("A count is old after"), unit=msg("days"), at_least=1, blank=msg("latest visit")
    )

    def check(self) -> None:
        if self.soonest_visit > self.latest_visit:
            raise ParameterError("soonest_visit", tr("The soonest visit comes after the latest."))


@dataclass(frozen=True)
class Limit:
    """A threshold in the unit of the counts. `enemy_ratio` is aphids per enemy unit.

    `infested` is a per cent that must be reached as well. With `tally`, speed scouting decides.
    Treatment is held back from the stage `watch_from`, and where over `mummies` per cent of the
    aphids are mummies. It is `unsure` if it is only the lowest of several that may apply.
    """

    count: float
    aphid_days: float | None = None
    last_stage: float | None = None
    enemy_ratio: float | None = None
    infested: float | None = None
    tally: tuple[tuple[int, int, int], ...] = ()
    watch_from: float | None = None
    mummies: float | None = None
    unsure: bool = False


@dataclass(frozen=True)
class FieldState:
    """The field at its last count. `aphid_days` run from the last spray or cut.

    `interrupted` says that a spray or cut lies between the last two counts, and `disturbed` that
    one is dated on or after the last. `enemies` are only those on a known basis. `stage` is the
    earliest that the crop may be at. `marked` are the last tally and those that it could confirm,
    each as plants marked and plants examined. A `previous_doubted` count proves no fall.

    `sure_enemies` are the fewest that the sample allows, and `mummies` a per cent of all aphids.
    The crop is `young` before the threshold's first stage. With `none_yet`, all counts are zero.
    """

    count: float
    previous: float | None = None
    aphid_days: float = 0.0
    enemies: float | None = None
    stage: float | None = None
    interrupted: bool = False
    disturbed: bool = False
    previous_enemies: float | None = None
    infested: float | None = None
    marked: tuple[tuple[float, float], ...] = ()
    small_sample: bool = False
    interval: CountInterval | None = None
    virus: Virus | None = None
    previous_doubted: bool = False
    sure_enemies: float | None = None
    mummies: float | None = None
    young: bool = False
    none_yet: bool = False


def reaches(value: float, limit: float | None) -> bool:
    return limit is not None and value >= limit * (1 - _ROUNDING)


def aphid_days(day: Floats, counts: Floats) -> Floats:
    """The running trapezoid sum of counts over days (Ruppel 1983), along the first axis."""
    steps = (np.diff(day) * (counts[1:] + counts[:-1]).T).T / 2
    return np.concatenate([np.zeros_like(counts[:1]), np.cumsum(steps, axis=0)])


def trend(state: FieldState, rule: AdviceRule) -> Trend | None:
    if state.previous is None:
        return None
    if state.interrupted:
        return "interrupted"
    if state.previous and reaches(1 - state.count / state.previous, rule.falling / 100):
        return "falling"
    return "rising" if state.count > _RISE * state.previous else "level"


def enough_enemies(state: FieldState, limit: Limit) -> bool:
    if not state.enemies or limit.enemy_ratio is None:
        return False
    return reaches(state.enemies * limit.enemy_ratio, state.count)


def surely_enough_enemies(state: FieldState, limit: Limit) -> bool:
    fewest = state.enemies if state.sure_enemies is None else state.sure_enemies
    return enough_enemies(FieldState(state.count, enemies=fewest), limit)


def enemies_failed(state: FieldState, limit: Limit) -> bool:
    """Whether there were enough at the visit before too, and aphids rose all the same."""
    if state.previous is None:
        return False
    then = FieldState(state.previous, enemies=state.previous_enemies)
    return enough_enemies(then, limit) and reaches(state.count, _FAILED_RISE * state.previous)


def is_over(state: FieldState, limit: Limit) -> bool:
    return reaches(state.count, limit.count) or reaches(state.aphid_days, limit.aphid_days)


def is_past(stage: float | None, last_stage: float | None) -> bool:
    return stage is not None and last_stage is not None and stage > last_stage


def is_likely(chance: Floats | None, rule: AdviceRule) -> bool:
    return chance is not None and bool(chance[rule.within_days] >= rule.chance / 100)


def decide(
    state: FieldState | None, limit: Limit | None, chance: Floats | None, rule: AdviceRule
) -> Reason:
    """`chance[d]` is that of having passed the threshold by d days after the last count."""
    ground = decide_on_the_count(state, limit, rule)
    if ground:
        return ground
    assert state and limit
    if state.virus == "inspect":
        return Reason.VIRUS_INSPECT
    if not limit.tally and not state.none_yet:
        p_over = state.interval.p_over if state.interval else None
        if is_likely(chance, rule) or (p_over or 0) >= rule.chance / 100:
            return Reason.LIKELY
        if chance is None and reaches(state.count, _NEAR * limit.count):
            return Reason.NEAR
    if state.virus not in (None, "low"):
        return Reason(f"virus-{state.virus}")
    return Reason.YOUNG if state.young and state.count else Reason.BELOW


def decide_on_the_count(
    state: FieldState | None, limit: Limit | None, rule: AdviceRule
) -> Reason | None:
    """The lines that come before the forecast, or None if none of them applies."""
    if state is None:
        return Reason.NO_COUNT
    if limit is None:
        return _without_limit(state)
    if is_past(state.stage, limit.last_stage):
        return Reason.PAST_STAGE
    if state.disturbed:
        return Reason.DISTURBED
    if state.small_sample and not (state.interval and state.interval.low > limit.count):
        return Reason.SMALL_SAMPLE
    if limit.tally:
        return _unless_held_back(_by_tally(state, limit), state, limit)
    shares = (
        []
        if limit.infested is None or state.infested is None
        else [reaches(state.infested, limit.infested)]
    )
    if is_over(state, limit) and all(shares):
        return _unless_held_back(_when_over(state, limit, rule), state, limit)
    return Reason.ONE_OF_TWO if is_over(state, limit) or any(shares) else None


def _without_limit(state: FieldState) -> Reason:
    """A young crop's risk of virus needs no threshold."""
    if state.virus is None:
        return Reason.NO_THRESHOLD
    return Reason.DISTURBED if state.disturbed else Reason(f"virus-{state.virus}")


def _unless_held_back(ground: Reason | None, state: FieldState, limit: Limit) -> Reason | None:
    if ground != Reason.OVER:
        return ground
    if limit.unsure:
        return Reason.WHICH_LIMIT
    if state.stage is not None and reaches(state.stage, limit.watch_from):
        return Reason.LATE
    # Exactly the preset's share is not over it, whatever the rounding.
    over = limit.mummies and state.mummies and not reaches(limit.mummies, state.mummies)
    return Reason.MUMMIES if over else Reason.OVER


def _by_tally(state: FieldState, limit: Limit) -> Reason | None:
    last, *earlier = [tally.side(*each, limit.tally) for each in state.marked] or ["between"]
    if last == "over":
        return Reason.OVER if "over" in earlier else Reason.TALLY_ONCE
    return Reason.TALLY_BETWEEN if last == "between" else None


def _when_over(state: FieldState, limit: Limit, rule: AdviceRule) -> Reason:
    if state.count == 0:
        # Aphid-days stay over their limit after the aphids have left.
        return Reason.GONE
    if reaches(state.count, rule.held_under * limit.count):
        return Reason.OVER
    if trend(state, rule) == "falling" and not state.previous_doubted:
        return Reason.FALLING
    held = surely_enough_enemies(state, limit) and not enemies_failed(state, limit)
    return Reason.HELD if held else Reason.OVER


def first_likely_day(chance: Floats | None, rule: AdviceRule) -> int | None:
    if chance is None:
        return None
    return next((int(day) for day in np.flatnonzero(chance >= rule.chance / 100)), None)


def scout_in_days(count: float, limit: float, chance: Floats | None, rule: AdviceRule) -> int:
    """Two days at the threshold, and a day and a half more for each halving of the count.

    It is sooner if the threshold will more likely than not be passed before that.
    """
    if not count:
        return rule.latest_visit
    days = round(2 + 1.5 * math.log2(limit / count) + _ROUNDING)
    if chance is not None:
        days = min([days, *np.flatnonzero(chance > 0.5).tolist()])
    return min(max(days, rule.soonest_visit), rule.latest_visit)


def load_quantiles(quantiles: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The aphid-days to come by each day, from daily quantiles of the count, and their levels.

    Each quantile is followed as one path, since a field that runs high tends to stay high. Levels
    0 and 1 are put one step beyond the outer ones.
    """
    loads = aphid_days(np.arange(len(quantiles), dtype=float), quantiles)
    lowest, highest = 2 * loads[:, 0] - loads[:, 1], 2 * loads[:, -1] - loads[:, -2]
    return np.column_stack([lowest, loads, highest]), np.r_[0, levels, 1]


def chance_of_load(quantiles: Floats, levels: Floats, still_needed: float) -> Floats:
    """The chance that aphid-days grow by `still_needed`. It runs straight between quantiles."""
    rows, shares = load_quantiles(quantiles, levels)
    return np.maximum.accumulate([1 - np.interp(still_needed, row, shares) for row in rows])
