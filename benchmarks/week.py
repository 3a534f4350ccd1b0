"""The Fields tab on 1,000 fields: its first rows, the whole ranking, and one typed count."""

import datetime
import os
import time
from collections.abc import Callable

import numpy as np

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from aphidsim.gui.tabs.fields import CountsPage, OverviewPage
from aphidsim.importing.read import read_survey
from aphidsim.records.sources import Inputs, SourceFile
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.study import Study
from benchmarks.fields import simulated_fields
from scripts.driver import Driver, pump


def from_a_file(fields: int) -> Study:
    """Counted up to a week ago."""
    lines = ["Field,Latitude,Longitude,Date,Aphids per 100 stems"]
    for number, season in enumerate(simulated_fields(fields).survey.seasons):
        place = f"{34 + number % 37 / 100},{108 + number % 41 / 100}"
        for day, count in zip(season.day - season.day[-1] - 7, season.aphids, strict=True):
            date = datetime.date.today() + datetime.timedelta(day)
            lines.append(f"{season.site},{place},{date},{count:g}")
    inputs = Inputs(SourceFile("fields.csv", "\n".join(lines).encode()))
    return Study(read_survey(inputs), inputs)


def wait_for(done: Callable[[], object], turns: list[float]) -> float:
    """Seconds since the first of the event loop's `turns`."""
    while not done():
        pump()
        time.sleep(0.002)
        turns.append(time.perf_counter())
    return turns[-1] - turns[0]


def measure(driver: Driver, fields: int) -> tuple[float, float]:
    overview = driver.go("fields")
    assert isinstance(overview, OverviewPage)
    study, turns, rows = from_a_file(fields), [time.perf_counter()], lambda: overview.list.rows
    driver.session.open_study(study)
    turns[0] = time.perf_counter()
    first = wait_for(lambda: len(rows()) == fields and rows()[0].outlook, turns)
    ranked = wait_for(lambda: all(row.outlook for row in rows()), turns)
    changes = wait_for(lambda: all(row.previous for row in rows()), turns)
    print(f"{fields} fields: first advice in {first:.2f} s (aim: 1), all ranked in {ranked:.1f} s")
    print(
        f"  (aim: 10), changes marked in {changes:.1f} s; longest pause {np.diff(turns).max():.2f} "
        f"s"
    )
    driver.settle()
    counts, times = driver.go("fields", 1), []
    assert isinstance(counts, CountsPage)
    for row in range(5):
        turns = [time.perf_counter()]
        counts.grid.enter([(row, 1, "900")])
        times.append(wait_for(lambda at=row: "900 per" in counts.grid.rows[at][-1].text, turns))
        driver.settle()
    print(f"  A typed count's advice shows in {1000 * np.median(times):.0f} ms (aim: 200)")
    return ranked / fields, float(np.median(times))


if __name__ == "__main__":
    window = Driver(EXAMPLES["district"].as_it_stood())
    few, many = (measure(window, fields) for fields in (100, 1000))
    print(
        f"1,000 fields over 100: {many[0] / few[0]:.2f} a field to rank, {many[1] / few[1]:.2f} to "
        f"type"
    )
