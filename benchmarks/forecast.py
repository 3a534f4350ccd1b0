"""The time of one forecast, 1 to 14 days on, with 100 seasons of history. The aim is 50 ms."""

import datetime
import itertools
from collections.abc import Callable

import numpy as np
import pandas as pd

from aphidsim import api
from aphidsim.records.season import Season, Survey
from aphidsim.study.forecast.forecasting import forecast_in_survey
from benchmarks.timing import best_seconds

_DAYS_AHEAD = np.arange(1.0, 15)
_DAY = 5.0 * np.arange(15)
_AIM_SECONDS = 0.05
_SEEDS = itertools.count()


def simulated_survey(seasons: int = 101) -> Survey:
    """Ten fields a year, with weather and enemies. Each call gives counts not seen before."""
    rng, found = np.random.default_rng(next(_SEEDS)), []
    for number in range(seasons):
        year = 2000 + number // 10
        curve = rng.lognormal(6.5, 0.8) * np.exp(-0.5 * ((_DAY - rng.normal(45, 6)) / 13) ** 2)
        columns = {
            "day": _DAY,
            "aphids": np.round(curve * rng.lognormal(0, 0.3, len(_DAY))),
            "temperature": rng.normal(10 + _DAY / 7, 2),
            "enemies": rng.gamma(2, 1 + _DAY / 20),
        }
        start = datetime.date(year, 4, 1)
        name, ids = f"Field {number % 10}", {"field_id": number % 10 + 1, "season_id": number + 11}
        found.append(Season(name, str(year), "per-100-stems", columns, start, **ids))
    return Survey(tuple(found))


def in_survey() -> Callable[[], object]:
    # Another threshold each time, or the forecast itself would be remembered.
    survey, limits = simulated_survey(), itertools.count(500)
    return lambda: forecast_in_survey(survey, survey.seasons[-1], _DAYS_AHEAD, next(limits), 40)


def from_tables() -> Callable[[], object]:
    *history, own = (
        pd.DataFrame({"site": season.site, "season": season.season, **season.columns})
        for season in simulated_survey().seasons
    )
    table = pd.concat(history)
    return lambda: api.forecast(own[:9], _DAYS_AHEAD, table)


def main() -> None:
    in_survey()()
    for name, prepare in (("In a study", in_survey), ("api.forecast", from_tables)):
        first = min(best_seconds(prepare(), repeats=1) for _ in range(5))
        for case, seconds in (("new history", first), ("history seen", best_seconds(prepare()))):
            share = seconds / _AIM_SECONDS
            print(f"{name}, {case}: {1000 * seconds:.0f} ms, {share:.2f} of the aim")


if __name__ == "__main__":
    main()
