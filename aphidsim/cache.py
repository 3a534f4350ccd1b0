"""Results remembered for as long as the season or survey that they are about lives."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from aphidsim.progress import checkpoint

Result = TypeVar("Result")

# Enough for the fits of a season under every weather option, and a few edits.
_RESULTS_PER_SUBJECT = 24
# Work that only waits for another thread's result must still answer to Cancel.
_CANCEL_WITHIN_SECONDS = 0.05


@dataclass
class _Entry:
    lock: threading.Lock = field(default_factory=threading.Lock)
    results: list[Any] = field(default_factory=list)


_lock = threading.Lock()


class _Memory(dict[Hashable, OrderedDict[Hashable, _Entry]]):
    def __reduce__(self) -> tuple[Any, ...]:
        """Another process starts with none of it."""
        return _Memory, ()


class Remembering:
    """Something that never changes, so that results about it can be kept with it."""

    @functools.cached_property
    def memory(self) -> _Memory:
        return _Memory()


def cached(
    owner: Remembering, subject: Hashable, key: Hashable, compute: Callable[[], Result]
) -> Result:
    """Compute once, even if several threads ask.

    Each subject has its own few places, so that a thousand fields do not
    push each other out.
    """
    with _lock:
        entries = owner.memory.setdefault(subject, OrderedDict())
        entry = entries.setdefault(key, _Entry())
        entries.move_to_end(key)
        if len(entries) > _RESULTS_PER_SUBJECT:
            entries.popitem(last=False)
    while not entry.lock.acquire(timeout=_CANCEL_WITHIN_SECONDS):
        checkpoint()
    try:
        if not entry.results:
            entry.results.append(compute())
        return entry.results[0]
    finally:
        entry.lock.release()


def results_of(owner: Remembering) -> Iterator[tuple[Hashable, Hashable, Any]]:
    """Each subject, key and result, to be handed to another process."""
    with _lock:
        entries = [(s, key, e) for s, kept in owner.memory.items() for key, e in kept.items()]
    return ((subject, key, entry.results[0]) for subject, key, entry in entries if entry.results)
