"""Work off the UI thread. The newest request cancels the stale one."""

import gc
import sys
import threading
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Any, ClassVar

from PySide6.QtCore import QCoreApplication, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.progress import Cancelled, Monitor, checkpoint, monitored

# While a slider is dragged, quick work may finish: cancelling each step would never redraw.
_GRACE_SECONDS = 0.15


@dataclass(eq=False)
class _Task:
    work: Callable[[], Any]
    done: Callable[[Any], None]
    failed: Callable[[AphidSimError], None]
    monitor: Monitor = field(default_factory=Monitor)
    asked: float = field(default_factory=time.monotonic)


class _Courier(QObject):
    """Carries results to the UI thread. It outlives every runner, so a worker can always post."""

    posted = Signal(object)
    _only: ClassVar["_Courier | None"] = None

    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance())
        self.threads: dict[_Task, threading.Thread] = {}
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        # Python collects cycles on whichever thread allocates, and a Qt object that dies on a
        # worker crashes the program. So collect on this thread alone.
        gc.disable()
        collector = QTimer(self, interval=500)
        collector.timeout.connect(_collect_garbage)
        collector.start()

    @classmethod
    def get(cls) -> "_Courier":
        cls._only = cls._only or cls()
        return cls._only

    def _deliver(self, call: Callable[[], None]) -> None:
        call()


def _collect_garbage() -> None:
    counts = gc.get_count()
    if counts[0] > 700:
        gc.collect(2 if counts[2] > 10 else 1 if counts[1] > 5 else 0)


class TaskRunner(QObject):
    """Runs one task at a time, and calls back on the UI thread."""

    busy_changed = Signal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._tasks: list[_Task] = []
        self._grace = QTimer(self, singleShot=True, interval=int(1000 * _GRACE_SECONDS))
        self._grace.timeout.connect(self._cancel_stale)
        tasks = self._tasks
        self.destroyed.connect(lambda: _abandon(tasks))

    @property
    def busy(self) -> bool:
        return any(not task.monitor.stop.is_set() for task in self._tasks)

    @property
    def share_done(self) -> float | None:
        return self._tasks[-1].monitor.share_done if self._tasks else None

    @property
    def remarks(self) -> list[str]:
        return self._tasks[-1].monitor.remarks[:] if self._tasks else []

    def start(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        failed: Callable[[AphidSimError], None],
    ) -> None:
        """`work` must touch no widget. If it is a generator, `done` gets each thing it yields."""
        self._tasks[1:] = []
        self._tasks.append(_Task(work, done, failed))
        dragging = QGuiApplication.mouseButtons() != Qt.MouseButton.NoButton
        if len(self._tasks) == 1:
            self._launch()
        elif not dragging or time.monotonic() - self._tasks[0].asked > 2 * _GRACE_SECONDS:
            self._cancel_stale()
        elif not self._grace.isActive():
            self._grace.start()
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        self._tasks[1:] = []
        for task in self._tasks:
            task.monitor.stop.set()
        self.busy_changed.emit(False)

    def _cancel_stale(self) -> None:
        if len(self._tasks) > 1:
            self._tasks[0].monitor.stop.set()

    def _launch(self) -> None:
        task, courier = self._tasks[0], _Courier.get()
        self._grace.stop()
        thread = threading.Thread(target=self._work, args=(task, courier), daemon=True)
        courier.threads[task] = thread
        thread.start()

    def _work(self, task: _Task, courier: _Courier) -> None:
        def post(callback: Callable[[Any], None], value: object) -> None:
            courier.posted.emit(lambda: None if task.monitor.stop.is_set() else callback(value))

        try:
            with monitored(task.monitor):
                outcome = task.work()
                for result in outcome if isinstance(outcome, Generator) else [outcome]:
                    checkpoint()
                    post(task.done, result)
        except Cancelled:
            pass
        except AphidSimError as error:
            post(task.failed, error)
        except Exception as error:  # noqa: BLE001 - shown and logged on the UI thread
            post(task.failed, AphidSimError(tr("This failed through a fault in the program.")))
            courier.posted.emit(lambda fault=error: _report(fault))
        finally:
            courier.posted.emit(lambda: self._finish(task))

    def _finish(self, task: _Task) -> None:
        _Courier.get().threads.pop(task).join()
        if task not in self._tasks:
            return
        self._tasks.remove(task)
        if self._tasks:
            self._launch()
        else:
            self.busy_changed.emit(False)


def _abandon(tasks: list[_Task]) -> None:
    while tasks:
        tasks.pop().monitor.stop.set()


def _report(fault: Exception) -> None:
    sys.excepthook(type(fault), fault, fault.__traceback__)


def work_in_progress() -> bool:
    return bool(_Courier.get().threads)
