"""Long work on many fields, shared with other processes.

Threads gain nothing here: a forecast is many small numpy calls, which take turns at the GIL.
"""

import io
import pickle
import statistics
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any, Generic, TypeVar

from aphidsim.cache import cached, results_of
from aphidsim.i18n import language, set_language
from aphidsim.progress import Cancelled, checkpoint, cores, stage
from aphidsim.records.records import Records
from aphidsim.records.season import Season
from aphidsim.study.study import Study
from aphidsim.worker import Stopped, Worker

Result = TypeVar("Result")
Task = tuple[Any, ...]

# A process needs a second or two to start, and some hundred MB.
_SECONDS_PER_HELPER = 3.0
_MOST_HELPERS = 7
_BATCH_SECONDS = 0.2
_TIMED_FIRST = 5


def map_in_processes(
    work: Callable[..., Result], study: Study, tasks: Sequence[Task]
) -> list[Result]:
    return list(each_in_processes(work, study, tasks))


def each_in_processes(
    work: Callable[..., Result], study: Study, tasks: Sequence[Task]
) -> Generator[Result, None, None]:
    """`work(study, *task)` for each task, in order, with progress. `work` is a module's function.

    This thread does tasks throughout, and calls for help once the rest looks long.
    """
    shared, timings = _Shared(work, study, tasks), list[float]()
    with ExitStack() as cleanup:
        for index in range(len(tasks)):
            while index not in shared.results:
                share, start = len(shared.results) / len(tasks), time.perf_counter()
                with stage(share, share):
                    shared.do_one()
                timings.append(time.perf_counter() - start)
                if not shared.helpers and len(timings) % _TIMED_FIRST == 0:
                    # The median, as the first task also loads the kernels.
                    shared.call_helpers(statistics.median(timings[-4 * _TIMED_FIRST :]), cleanup)
            yield shared.results[index]
    checkpoint(1)


class _Shared(Generic[Result]):
    def __init__(self, work: Callable[..., Result], study: Study, tasks: Sequence[Task]) -> None:
        self._work, self._study, self._tasks = work, study, tasks
        self._waiting, self._lock = deque(range(len(tasks))), threading.Lock()
        self.results: dict[int, Result] = {}
        self.helpers: list[Future[None]] = []

    def do_one(self) -> None:
        for index in (taken := self._take(1)):
            self.results[index] = self._work(self._study, *self._tasks[index])
        if not taken:
            wait(self.helpers, timeout=0.01)
        for helper in self.helpers:
            if helper.done():
                helper.result()

    def call_helpers(self, task_seconds: float, cleanup: ExitStack) -> None:
        worth = int(len(self._waiting) * task_seconds / _SECONDS_PER_HELPER)
        if count := min(worth, cores() - 1, _MOST_HELPERS):
            threads = cleanup.enter_context(ThreadPoolExecutor(count))
            batch = max(1, int(_BATCH_SECONDS / task_seconds))
            for _ in range(count):
                worker = cleanup.enter_context(Worker(f"{__name__}:Jobs"))
                self.helpers.append(threads.submit(self._feed, worker, batch))

    def _take(self, most: int) -> list[int]:
        with self._lock:
            return [self._waiting.popleft() for _ in range(min(most, len(self._waiting)))]

    def _feed(self, worker: Worker, batch: int) -> None:
        seasons, taken = self._study.survey.seasons, list[int]()
        # Whatever a lost helper had taken is done here instead.
        with suppress(Stopped, Cancelled):
            survey = replace(self._study.survey, explain=tuple)
            study = replace(self._study, survey=survey, records=Records(), draft=None)
            worker.call("prepare", self._work, study, self._tasks, language())
            while taken := self._take(batch):
                unpickler = _Unpickler(io.BytesIO(worker.call("do", taken)))
                unpickler.seasons = seasons
                results, remembered = unpickler.load()
                for subject, key, result in remembered:
                    cached(survey.lineage, subject, key, lambda result=result: result)  # type: ignore[misc]
                self.results.update(zip(taken, results, strict=True))
        with self._lock:
            self._waiting.extend(taken)


class _Pickler(pickle.Pickler):
    """Sends a survey's season as its place, since seasons are known by identity."""

    places: dict[Season, int]

    def persistent_id(self, value: object) -> int | None:
        return self.places.get(value) if isinstance(value, Season) else None


class _Unpickler(pickle.Unpickler):
    seasons: Sequence[Season]

    def persistent_load(self, place: int) -> Season:
        return self.seasons[place]


class Jobs:
    """What a helper process does."""

    def prepare(
        self, work: Callable[..., object], study: Study, tasks: Sequence[Task], code: str
    ) -> None:
        set_language(code)
        self._work, self._study, self._tasks = work, study, tasks
        self._places = {season: place for place, season in enumerate(self._study.survey.seasons)}
        # Load the kernels before taking any task, so that the parent never waits for that.
        work(self._study, *self._tasks[0])

    def do(self, indices: list[int]) -> bytes:
        pickler = _Pickler(stream := io.BytesIO())
        pickler.places = self._places
        results = [self._work(self._study, *self._tasks[index]) for index in indices]
        # The forecasts made here go back too, so that no later edit has them made again.
        pickler.dump((results, list(results_of(self._study.survey.lineage))))
        self._study.survey.lineage.memory.clear()
        return stream.getvalue()
