"""The window on 1,000 fields of three seasons each: opening, typing, renaming and refreshing."""

import datetime
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from aphidsim.gui.menus import COUNTS, FIELD_LIST, HISTORY
from aphidsim.gui.tasks import work_in_progress
from aphidsim.records.fields import rename_field
from aphidsim.study import processes
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.forecast import forecasting
from benchmarks.fields import simulated_fields
from scripts.driver import Driver, pump

_SEASONS, _TRIES = 3, 9


def sheet(fields: int) -> str:
    """Counted up to a week ago, and in the two years before."""
    lines = ["Field,Latitude,Longitude,Date,Aphids per 100 stems"]
    for index, season in enumerate(simulated_fields(_SEASONS * fields).survey.seasons):
        number, year = divmod(index, _SEASONS)
        about = f"Field {number},{34 + number % 37 / 100},{108 + number % 41 / 100}"
        days = season.day - season.day[-1] - 7 - 365 * (_SEASONS - 1 - year)
        for day, count in zip(days, season.aphids, strict=True):
            lines.append(f"{about},{datetime.date.today() + datetime.timedelta(day)},{count:g}")
    return "\n".join(lines)


@dataclass
class Cost:
    """In seconds. The longest turn of the window is its `pause`, and in CPU its `own_pause`."""

    clock: float
    cpu: float
    pause: float
    own_pause: float

    def __str__(self) -> str:
        clock, cpu, pause, own = (f"{1000 * seconds:,.0f}" for seconds in vars(self).values())
        return f"{clock} ms (CPU {cpu}); longest pause {pause} ms (CPU {own})"


def cost_of(act: Callable[[], object], done: Callable[[], object]) -> Cost:
    start, turns = time.process_time(), [(time.perf_counter(), time.thread_time())]
    act()
    while True:
        pump()
        turns.append((time.perf_counter(), time.thread_time()))
        if done():
            pause, own_pause = np.diff(turns, axis=0).max(axis=0)
            return Cost(turns[-1][0] - turns[0][0], time.process_time() - start, pause, own_pause)
        time.sleep(0.002)


@contextmanager
def forecasts_made() -> Iterator[Callable[[], int]]:
    """Here, and in any process that helps."""
    with (
        mock.patch.object(forecasting, "predict", wraps=forecasting.predict) as here,
        mock.patch.object(processes, "cached", wraps=processes.cached) as handed_back,
    ):
        yield lambda: here.call_count + handed_back.call_count


class Week:
    def __init__(self, driver: Driver, path: Path, fields: int) -> None:
        self.driver, self.window, self.path, self.fields = driver, driver.window, path, fields
        self.pages: Any = driver.go("fields") and driver.window.hosts["fields"].pages

    def is_idle(self) -> bool:
        return not (self.window.busy or work_in_progress())

    def report(self, title: str, act: Callable[[], object], done: Any = None) -> Cost:
        print(f"  {title}: {(cost := cost_of(act, done or self.is_idle))}")
        return cost

    def open(self) -> Cost:
        self.path.write_text(sheet(self.fields))
        self.driver.session.mark_saved(self.driver.session.study, None)
        listed = self.pages[0].list
        self.window.open_path(self.path)
        self.report(
            "Read",
            lambda: None,
            lambda: len(self.driver.session.study.records.fields) == self.fields,
        )
        self.window.show_page("fields", 0)
        self.report(
            "First advice (aim: 1 s)", lambda: None, lambda: any(r.outlook for r in listed.rows)
        )
        cost = self.report(
            "All ranked (aim: 10 s)", lambda: None, lambda: all(r.outlook for r in listed.rows)
        )
        assert len(listed.rows) == self.fields, self.pages[0].headline.text()
        self.report("Changes marked, and skill checked", lambda: None)
        return cost

    def turn_pages(self) -> None:
        for page in (COUNTS, FIELD_LIST, HISTORY):
            self.report(
                f"“{self.pages[page].title}” shown",
                lambda p=page: self.window.show_page("fields", p),
            )
        self.report("“Data” shown", lambda: self.window.show_tab("data"))

    def edit_no_number(self) -> None:
        session, grid = self.driver.session, self.pages[FIELD_LIST].grid
        first = session.study.records.fields[0].id
        for title, edit in {
            "A note": lambda: grid.enter([(0, grid.headers.index("Note"), "By the road")]),
            "A rename": lambda: session.apply("", lambda r: rename_field(r, first, "Top")),
        }.items():
            self.driver.go("fields", FIELD_LIST)
            with forecasts_made() as count:
                self.report(title, edit)
                self.report("  then all fields listed", lambda: self.window.show_page("fields", 0))
                print(f"    Forecasts made: {count()} (aim: 0)")

    def change_counts(self, page: int, cell: Callable[[int], tuple[int, int]], shown: Any) -> Cost:
        """The median of several tries, with counts that are low enough to need a forecast."""
        grid, costs = self.driver.go("fields", page) and self.pages[page].grid, []
        for n in range(_TRIES):
            costs.append(
                cost_of(lambda n=n: grid.enter([(*cell(n), str(200 + n))]), lambda n=n: shown(n))
            )
            self.driver.settle()
        costs.sort(key=lambda cost: cost.clock)
        print(
            f"  A count's advice on “{self.pages[page].title}” (aim: 100 ms): {costs[_TRIES // 2]}"
        )
        return costs[_TRIES // 2]

    def type_counts(self) -> Cost:
        history, grid = self.pages[HISTORY], self.pages[COUNTS].grid
        self.change_counts(
            HISTORY, lambda _: (len(history.grid.rows) - 2, 1), lambda _: history.advice.text()
        )
        return self.change_counts(
            COUNTS, lambda n: (n, 1), lambda n: " per " in grid.rows[n][-1].text
        )

    def paste_counts(self) -> None:
        grid = self.pages[COUNTS].grid
        grid.go_to_start()
        self.report("A count pasted for every field", lambda: grid.paste("150\n" * self.fields))

    def refresh(self) -> None:
        with self.path.open("a") as stream:
            stream.write(f"\nField 50,34.13,108.09,{datetime.date.today()},123")
        self.report("A row added to the workbook, and reloaded", self.window.reload)


def measure(driver: Driver, path: Path, fields: int) -> tuple[float, float]:
    print(f"{fields:,} fields of {_SEASONS} seasons")
    week = Week(driver, path, fields)
    ranked = week.open()
    week.turn_pages()
    week.edit_no_number()
    typed = week.type_counts()
    week.refresh()
    week.paste_counts()
    return ranked.clock / fields, typed.clock


if __name__ == "__main__":
    window = Driver(EXAMPLES["district"].as_it_stood())
    with tempfile.TemporaryDirectory() as folder:
        few, many = (measure(window, Path(folder, f"{n}.csv"), n) for n in (100, 1000))
    rank, typing = many[0] / few[0], many[1] / few[1]
    print(f"1,000 fields over 100: {rank:.2f} a field to rank, {typing:.2f} to type")
