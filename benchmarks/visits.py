"""Score the advice's next visit against a fixed calendar that finds crossings as soon.

    python -m benchmarks.visits FILE.csv[=THRESHOLD]... [--latest 7 10]

A file has the columns season, site, day and aphids. Its threshold is its upper quartile, unless
one is given. A spell is 14 days or more of one field's counts with no spray, and no gap over 15
days. Its daily course is the counts joined by straight lines in logs, so this is a simulation.
A scout starts on day 0, 2 or 4, and follows the advice until a count reaches the threshold or the
spell ends. Late days are those at or over the threshold before that. The visit ratio is the
advice's visits over those of the calendar with as many late days. Below 1 is a saving.
"""

import argparse
import functools
from collections.abc import Callable

import numpy as np
import pandas as pd

from aphidsim.arrays import Floats
from aphidsim.models.advice.rule import AdviceRule
from aphidsim.records.season import Season, Survey
from aphidsim.study.advice.advice import outlook
from aphidsim.study.study import Study
from aphidsim.study.thresholds.presets import UNSTATED
from aphidsim.study.thresholds.settings import AdviceSettings, Scope

STARTS, CALENDARS, MOST_SPELLS = (0, 2, 4), range(1, 22), 30
# From the days and counts so far and the threshold, the days to the next visit.
Rule = Callable[[Floats, Floats, float], int]
Spell = tuple[Floats, Floats, float]


def advised(latest: int, days: Floats, counts: Floats, threshold: float) -> int:
    season = Season(None, None, None, {"day": days, "aphids": counts})
    settings = AdviceSettings(rule=AdviceRule(latest_visit=latest))
    study = Study(Survey((season,))).with_settings(settings.with_own(Scope(), UNSTATED, threshold))
    return outlook(study, season, "forecast").advice.scout_in_days


def every(interval: int) -> Rule:
    return lambda *_: interval


def spells(table: pd.DataFrame, threshold: float) -> list[Spell]:
    usable, small = [], threshold / 100
    for _, series in table.sort_values("day").groupby(["season", "site"]):
        sprayed = series.get("sprayed", pd.Series("no", series.index)).eq("yes")
        for _, part in series.groupby((sprayed | (series.day.diff() > 15)).cumsum()):
            days = np.arange(part.day.iloc[0], part.day.iloc[-1] + 1, dtype=float)
            course = np.exp(np.interp(days, part.day, np.log(part.aphids + small))) - small
            if len(days) > 14 and course[0] < threshold:
                usable.append((days, course.round(6).clip(0), threshold))
    spread = np.linspace(0, len(usable) - 1, min(MOST_SPELLS, len(usable)), dtype=int)
    return [usable[at] for at in spread]


def scout(spell: Spell, rule: Rule) -> Floats:
    """Visits, late days, crossings and missed crossings, each a mean over the starts."""
    days, course, threshold = spell
    over, runs = course >= threshold, []
    for start in (start for start in STARTS if not over[: start + 1].any()):
        visits, day = [], start
        while day < len(over) and not over[day]:
            visits.append(day)
            day += rule(days[visits], course[visits], threshold)
        seen = day < len(over)
        runs.append([len(visits) + seen, over[:day].sum(), over.any(), over.any() and not seen])
    return np.asarray(np.mean(runs, axis=0))


def visit_ratio(ours: Floats, calendars: Floats) -> float:
    """`ours` has a row per spell, and `calendars` such a table per interval."""
    (visits, late), theirs = ours.sum(axis=0)[:2], calendars.sum(axis=1)
    return float(visits * np.interp(late, np.sort(theirs[:, 1]), 1 / theirs[:, 0]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--latest", type=int, nargs="+", default=[7], help="the longest wait")
    options, cases = parser.parse_args(), []
    for file, _, given in (each.partition("=") for each in options.files):
        table = pd.read_csv(file)
        cases += spells(table, float(given or table.aphids.quantile(0.75)))
    calendars = np.array([[scout(case, every(days)) for case in cases] for days in CALENDARS])
    draws = np.random.default_rng(0).integers(len(cases), size=(1000, len(cases)))
    for latest in options.latest:
        ours = np.array([scout(case, functools.partial(advised, latest)) for case in cases])
        _, late, crossed, missed = ours.sum(axis=0)
        ratios = [visit_ratio(ours[drawn], calendars[:, drawn]) for drawn in draws]
        low, high = np.percentile(ratios, [2.5, 97.5])
        print(
            f"At most {latest} days: visit ratio {visit_ratio(ours, calendars):.3f} "
            f"({low:.2f} to {high:.2f}), {late / crossed:.1f} late days a crossing, "
            f"missed {missed:.1f} of {crossed:.0f}, {len(cases)} spells"
        )


if __name__ == "__main__":
    main()
