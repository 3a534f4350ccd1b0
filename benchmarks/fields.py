"""The analysis of many fields: cost per field, use of the cores, and time to cancel. Linux only."""

import datetime
import os
import threading
import time
from collections.abc import Callable

import numpy as np

from aphidsim.progress import Cancelled, Monitor, monitored
from aphidsim.records.season import Season, Survey
from aphidsim.study.advice import outlooks
from aphidsim.study.commands.results import analysis
from aphidsim.study.study import Study
from aphidsim.study.thresholds.options import with_threshold

_VISITS = 10


def simulated_fields(fields: int) -> Study:
    """Noisy outbreaks that rise and crash, counted every five days. No result is cached yet."""
    rng, day = np.random.default_rng(0), 5.0 * np.arange(_VISITS)
    seasons = []
    for number in range(fields):
        peak, peak_day, width = rng.lognormal(6.3, 0.8), rng.uniform(30, 55), rng.uniform(9, 14)
        curve = peak * np.exp(-0.5 * ((day - peak_day) / width) ** 2)
        columns = {"day": day, "aphids": np.round(curve * rng.lognormal(0, 0.25, _VISITS))}
        start = datetime.date(2024, 4, 1)
        ids = {"field_id": 2 * number + 1, "season_id": 2 * number + 2}
        seasons.append(Season(f"Field {number}", "2024", "per-100-stems", columns, start, **ids))
    return with_threshold(Study(Survey(tuple(seasons))), "wheat-china", None)


def whole_analysis(study: Study) -> object:
    return analysis(study, study.survey.seasons)


def seconds_per_field(work: Callable[[Study], object], fields: int) -> float:
    study, start = simulated_fields(fields), time.perf_counter()
    work(study)
    return (time.perf_counter() - start) / fields


def seconds_to_cancel(fields: int) -> float:
    study, monitor = simulated_fields(fields), Monitor()
    threading.Timer(2, monitor.stop.set).start()
    start = time.perf_counter()
    try:
        with monitored(monitor):
            whole_analysis(study)
    except Cancelled:
        return time.perf_counter() - start - 2
    raise RuntimeError("the analysis ended before it could be cancelled")


def main() -> None:
    whole_analysis(simulated_fields(4))
    few, many = (seconds_per_field(whole_analysis, fields) for fields in (100, 1000))
    every_core = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(every_core)})
    one_core = seconds_per_field(whole_analysis, 1000)
    os.sched_setaffinity(0, every_core)
    advice_alone = seconds_per_field(outlooks, 100)
    print(f"Whole analysis, per field: {few * 1e3:.0f} ms at 100, {many * 1e3:.0f} ms at 1,000")
    print(f"Cost per field, 1,000 fields over 100: {many / few:.2f}")
    print(f"Speed-up of all cores over one, at 1,000 fields: {one_core / many:.2f}")
    print(f"Advice alone over the whole analysis: {advice_alone / few:.2f}")
    print(f"Cancelling takes {seconds_to_cancel(1000) * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
