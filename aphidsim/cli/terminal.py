"""A line of progress under a command that takes a while, if someone is watching."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.progress import Monitor, monitored

# In seconds. A quick command shows nothing.
QUIET_FOR, EVERY = 1.0, 0.25


@contextmanager
def showing_progress() -> Iterator[None]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    monitor, finished = Monitor(), threading.Event()
    watcher = threading.Thread(target=_watch, args=(monitor, finished))
    watcher.start()
    try:
        with monitored(monitor):
            yield
    finally:
        finished.set()
        watcher.join()


def _watch(monitor: Monitor, finished: threading.Event) -> None:
    said, blank = set[str](), ""
    while not finished.wait(EVERY if blank else QUIET_FOR):
        share = "" if monitor.share_done is None else text.percent(monitor.share_done)
        new = [remark for remark in list(monitor.remarks) if remark not in said]
        said.update(new)
        line = f"{tr('Working…')} {share}"
        print(blank, *(f"{remark}\n" for remark in new), line, sep="", end="", file=sys.stderr)
        sys.stderr.flush()
        # Twice its length, since a Chinese character takes two columns.
        blank = f"\r{' ' * 2 * len(line)}\r"
    print(blank, end="", file=sys.stderr, flush=True)
