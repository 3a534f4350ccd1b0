"""Progress, cancelling and threads for long work, with no argument to pass down."""

import contextvars
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Cancelled(BaseException):
    """Unwinds cancelled work. Not an Exception, so that no fallback swallows it."""


@dataclass
class Monitor:
    """What a piece of work shares with whoever waits for it. `remarks` say why it is held up."""

    stop: threading.Event = field(default_factory=threading.Event)
    share_done: float | None = None
    remarks: list[str] = field(default_factory=list)

    def advance(self, share_done: float) -> None:
        self.share_done = share_done


_UNWATCHED = Monitor()
_monitor = contextvars.ContextVar[Monitor | None]("monitor", default=None)
_in_pool = contextvars.ContextVar("in_pool", default=False)


@contextmanager
def monitored(monitor: Monitor) -> Iterator[None]:
    token = _monitor.set(monitor)
    try:
        yield
    finally:
        _monitor.reset(token)


def checkpoint(share_done: float | None = None) -> None:
    """Raise Cancelled if the work is no longer wanted; else note how far it is, 0 to 1."""
    monitor = _monitor.get()
    if monitor is None:
        return
    if monitor.stop.is_set():
        raise Cancelled
    if share_done is not None and not _in_pool.get():
        monitor.advance(share_done)


def remarks() -> list[str]:
    """Work adds to these while it is held up, and takes its remark out again."""
    return (_monitor.get() or _UNWATCHED).remarks


class _Stage(Monitor):
    def __init__(self, whole: Monitor, start: float, end: float) -> None:
        super().__init__(whole.stop, remarks=whole.remarks)
        self._whole, self._start, self._end = whole, start, end

    def advance(self, share_done: float) -> None:
        self._whole.advance(self._start + share_done * (self._end - self._start))


@contextmanager
def stage(start: float, end: float) -> Iterator[None]:
    """Count the progress made inside as running from `start` to `end` of the whole."""
    checkpoint(start)
    with monitored(_Stage(_monitor.get() or Monitor(), start, end)):
        yield


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Our matrices are small. While a core is busy, more threads make them six times slower."""
    import numpy as np  # noqa: F401, since only a library that is loaded can be limited
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):
        yield


def parallel_map(
    work: Callable[[Item], Result], items: Sequence[Item], threads: int | None = None
) -> list[Result]:
    """Apply `work` on all cores, in order, with progress. It pays in compiled kernels."""

    def guarded(item: Item) -> Result:
        _in_pool.set(True)
        checkpoint()
        return work(item)

    def collected(outcomes: Iterator[Result]) -> list[Result]:
        results = []
        for outcome in outcomes:
            results.append(outcome)
            checkpoint(len(results) / len(items))
        return results

    context = contextvars.copy_context()

    def run(item: Item) -> Result:
        return context.copy().run(guarded, item)

    threads = min(threads or cores(), len(items))
    if threads <= 1 or _in_pool.get():
        return collected(map(run, items))
    pool = ThreadPoolExecutor(threads)
    try:
        return collected(pool.map(run, items))
    finally:
        pool.shutdown(cancel_futures=True)
