"""Grades of occurrence (发生程度), and the periods of a finished season, as used in China."""

import bisect

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.advice.rule import aphid_days
from aphidsim.models.advice.scores import LEVELS
from aphidsim.records.season import Season
from aphidsim.study.advice.assessment import Assessment
from aphidsim.study.thresholds.applying import conversion

DAYS_AHEAD = 7
# Of a season's aphid-days, as NY/T 3699-2020 defines them for maize aphids.
_PERIOD_SHARES = (0.16, 0.5, 0.84)


def grade_limits(assessment: Assessment) -> list[float]:
    """Where each grade but the last ends, in the unit of the counts; none if it has no grades."""
    factor = conversion("per-100-stems", assessment.season)
    return (
        [end * factor for end in assessment.applied.preset.grades]
        if assessment.applied and factor
        else []
    )


def grade_of(count: float, limits: list[float]) -> int:
    return 1 + bisect.bisect_left(limits, count * (1 - 1e-9))


def grade(assessment: Assessment) -> int | None:
    limits = grade_limits(assessment)
    return (
        grade_of(assessment.facts.state.count, limits)
        if limits and assessment.facts and not assessment.decisive_doubt
        else None
    )


def grade_chances(assessment: Assessment) -> Floats | None:
    """Of each grade, a week after the last count."""
    if not grade(assessment) or assessment.forecast is None:
        return None
    logs = np.log1p(assessment.forecast.quantiles[DAYS_AHEAD]) + 1e-9 * np.arange(len(LEVELS))
    ends = np.r_[2 * logs[0] - logs[1], logs, 2 * logs[-1] - logs[-2]]
    below = np.interp(np.log1p(grade_limits(assessment)), ends, np.r_[0, LEVELS, 1])
    return np.diff(below, prepend=0, append=1)


def grade_sentence(assessment: Assessment) -> str:
    now, chances = grade(assessment), grade_chances(assessment)
    if now is None or assessment.facts is None:
        return ""
    said = [
        tr("Grade of occurrence: {now} of {all}.", now=now, all=len(grade_limits(assessment)) + 1)
    ]
    if chances is not None and not assessment.facts.state.disturbed:
        each = (
            tr("{chance} for grade {n}", chance=text.percent(chance), n=n)
            for n, chance in enumerate(chances.tolist(), 1)
            if chance >= 0.005
        )
        said.append(tr("A week on: {chances}.", chances=text.listed(each)))
    return text.paragraph(said)


def periods(season: Season) -> tuple[float, ...] | None:
    """The days on which the main period began, peaked and ended."""
    day, counts = season.day[season.counted], season.aphids[season.counted]
    if len(day) < 3 or not counts.any():
        return None
    fine = np.union1d(day, np.linspace(day[0], day[-1], 2000))
    load = aphid_days(fine, np.interp(fine, day, counts))
    return tuple(np.interp(_PERIOD_SHARES, load / load[-1], fine).tolist())
