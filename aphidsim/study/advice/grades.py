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


def grade_limits(found: Assessment) -> list[float]:
    """Where each grade but the last ends, in the unit of the counts; none if it has no grades."""
    factor = conversion("per-100-stems", found.season)
    return [end * factor for end in found.applied.preset.grades] if found.applied and factor else []


def grade_of(count: float, limits: list[float]) -> int:
    return 1 + bisect.bisect_left(limits, count * (1 - 1e-9))


def grade(found: Assessment) -> int | None:
    limits = grade_limits(found)
    return (
        grade_of(found.facts.state.count, limits)
        if limits and found.facts and not found.fork
        else None
    )


def grade_chances(found: Assessment) -> Floats | None:
    """Of each grade, a week after the last count."""
    if not grade(found) or found.forecast is None:
        return None
    logs = np.log1p(found.forecast.quantiles[DAYS_AHEAD]) + 1e-9 * np.arange(len(LEVELS))
    ends = np.r_[2 * logs[0] - logs[1], logs, 2 * logs[-1] - logs[-2]]
    below = np.interp(np.log1p(grade_limits(found)), ends, np.r_[0, LEVELS, 1])
    return np.diff(below, prepend=0, append=1)


def grade_sentence(found: Assessment) -> str:
    now, chances = grade(found), grade_chances(found)
    if now is None or found.facts is None:
        return ""
    said = [tr("Grade of occurrence: {now} of {all}.", now=now, all=len(grade_limits(found)) + 1)]
    if chances is not None and not found.facts.state.disturbed:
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
