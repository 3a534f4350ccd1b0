"""The program, tried on the user's own past counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Flags
from aphidsim.cache import cached
from aphidsim.errors import AphidSimError
from aphidsim.models.advice import rule as rules
from aphidsim.models.advice.rule import Reason
from aphidsim.models.advice.scores import Crossings, Skill, crossings
from aphidsim.records.season import Season, Survey
from aphidsim.study.advice.assessment import assess
from aphidsim.study.advice.settings import BacktestSettings
from aphidsim.study.advice.skill import Trial, linked, run_trial, sample, skill_of
from aphidsim.study.processes import map_in_processes
from aphidsim.study.study import Study
from aphidsim.study.swallowtail.fitted import bare_path
from aphidsim.study.thresholds import AdviceSettings

_LARGE_CHANGE = 3
# Longer than any weekly season, and it keeps the cost of a count the same however many came before.
_MOST_ROWS_FITTED = 30
_WARNINGS = (
    Reason.LIKELY,
    Reason.NEAR,
    Reason.SMALL_SAMPLE,
    Reason.ONE_OF_TWO,
    Reason.TALLY_BETWEEN,
)


@dataclass(frozen=True, eq=False)
class _Visit:
    """What was said at one count. `over` is None with no threshold, `flagged` with no regions."""

    trial: Trial | None
    over: bool | None
    warned: bool
    flagged: bool | None


@dataclass(frozen=True)
class FlagScore:
    """The papers' catastrophe flag, on the seasons that have it, beside the forecast on the same.

    `flagged` and `others` are (intervals in which the count changed threefold, all intervals).
    """

    seasons: int
    flagged: tuple[int, int]
    others: tuple[int, int]
    crossings: Crossings | None
    forecast_crossings: Crossings | None


@dataclass(frozen=True, eq=False)
class Backtest:
    """`seasons` are those tested, of `all_seasons`. `crossings` is None with no threshold."""

    seasons: tuple[Season, ...]
    all_seasons: int
    trials: tuple[Trial, ...]
    skill: Skill | None
    by_season: dict[Season, Skill]
    crossings: Crossings | None
    flag: FlagScore | None
    rule: rules.AdviceRule


def backtest(study: Study, field_id: int | None = None) -> Backtest:
    """Replay every count, or one field's, with nothing later in sight. It shows progress."""
    survey = study.survey
    tested = survey if field_id is None else Survey(survey.of_field(field_id))
    subject = backtest if len(tested.seasons) == len(survey.seasons) else (backtest, field_id)
    return cached(survey, subject, backtest_key(study), lambda: _backtest(study, tested))


def backtest_key(study: Study) -> tuple[object, ...]:
    """The settings that a backtest depends on."""
    most_counts = study.setting(BacktestSettings).most_counts
    return study.setting(AdviceSettings), most_counts, _fit_settings(study)


def _fit_settings(study: Study) -> tuple[object, ...]:
    return tuple(study.settings.get(name) for name in ("fit", "weather"))


def _backtest(study: Study, tested: Survey) -> Backtest:
    seasons = sample(tested, study.setting(BacktestSettings).most_counts)
    rule = study.setting(AdviceSettings).rule
    places = [(season, place) for season in seasons for place in range(season.counted.sum())]
    visits: dict[Season, list[_Visit]] = {season: [] for season in seasons}
    replays = map_in_processes(_visit, study, places)
    for (season, _), visit in zip(places, replays, strict=True):
        visits[season].append(visit)
    trials = {season: [v.trial for v in each if v.trial] for season, each in visits.items()}
    every = tuple(trial for each in trials.values() for trial in each)
    return Backtest(
        seasons,
        len(tested.seasons),
        every,
        skill_of(every),
        {season: skill for season, each in trials.items() if (skill := skill_of(each))},
        _crossings(visits, "warned", rule),
        _flag_score(visits, rule),
        rule,
    )


def _visit(study: Study, season: Season, place: int) -> _Visit:
    day = float(season.day[season.counted][place])
    trial = run_trial(study, season, place) if place > 1 and linked(season)[place] else None
    assessment = assess(study, season, day, brief=True)
    over = assessment.over if assessment.threshold else None
    # A warning is any advice to watch a field that is still under its threshold.
    warned = over is False and assessment.ground in _WARNINGS
    return _Visit(trial, over, warned, _flagged(study, season, season.until(day)))


def _flagged(study: Study, season: Season, known: Season) -> bool | None:
    """Whether a fit of the season so far jumps, as the papers would flag, into its last row."""
    if known.values("enemies") is None and known.values("enemy_pressure") is None:
        return None

    def compute() -> bool | None:
        try:
            # `as_of` also sets aside weather weights that were kept from later rows.
            recent = known.taken(np.arange(len(known))[-_MOST_ROWS_FITTED:])
            then = replace(study, survey=Survey((recent,)), as_of=float(known.day[-1]))
            path = bare_path(then, recent)
        except AphidSimError:
            return None
        row = len(recent) - 1
        if row not in path.placed or len(path.placed) < 2:
            return None
        return row in path.jumps

    return cached(season, (_flagged, len(known)), _fit_settings(study), compute)


def _column(visits: Sequence[_Visit], name: str) -> Flags:
    return np.array([bool(getattr(visit, name)) for visit in visits])


def _crossings(
    visits: dict[Season, list[_Visit]], warning: str, rule: rules.AdviceRule
) -> Crossings | None:
    parts = [
        crossings(
            season.day[season.counted],
            _column(each, "over"),
            _column(each, warning),
            linked(season),
            rule.within_days,
        )
        for season, each in visits.items()
        if all(visit.over is not None for visit in each)
    ]
    return Crossings.total(parts) if parts else None


def _flag_score(visits: dict[Season, list[_Visit]], rule: rules.AdviceRule) -> FlagScore | None:
    placed = {s: each for s, each in visits.items() if any(v.flagged is not None for v in each)}
    if not placed:
        return None
    changed: dict[bool, list[bool]] = {True: [], False: []}
    for season, each in placed.items():
        counts = season.aphids[season.counted]
        for place in np.flatnonzero(linked(season)):
            if (flagged := each[place].flagged) is not None:
                low, high = sorted(counts[place - 1 : place + 1])
                changed[flagged].append(bool(high > 0 and high >= _LARGE_CHANGE * low))
    return FlagScore(
        len(placed),
        (sum(changed[True]), len(changed[True])),
        (sum(changed[False]), len(changed[False])),
        _crossings(placed, "flagged", rule),
        _crossings(placed, "warned", rule),
    )
