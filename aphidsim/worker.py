"""A second copy of the program, which does jobs for this one. `worker_process` is its side."""

import dataclasses
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import aphidsim
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.progress import Cancelled, checkpoint

# A frozen program has no interpreter to call, so it starts itself with this variable set.
JOBS_VARIABLE = "APHIDSIM_WORKER_JOBS"
_ENVIRONMENT = {"QT_SCALE_FACTOR": "1", "OPENBLAS_NUM_THREADS": "1"}
_SERVE = "import sys; sys.path.append(sys.argv[1]); import aphidsim.worker_process as w; w.serve()"


class Stopped(AphidSimError):
    """The process could not start, or something else ended it."""


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Send a copy of an object's attributes: another thread may cache one more meanwhile."""
        if dataclasses.is_dataclass(type(value)) and hasattr(value, "__dict__"):
            return object.__new__, (type(value),), vars(value).copy()
        return NotImplemented


class Worker:
    """Calls the methods of `jobs`, a "module:Class", one at a time. Cancelling ends the process."""

    def __init__(self, jobs: str) -> None:
        self._jobs = jobs
        self._process: Any = None
        self._turn, self._life = threading.Lock(), threading.Lock()
        self._closed = False
        self._unread = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def begin_with(self, job: str) -> None:
        """Start the process on this job, if it is not running, and do not wait."""
        with self._turn:
            if self._process is None:
                self._send(job, ())
                self._unread += 1

    def call(self, job: str, *arguments: object) -> Any:
        with self._turn:
            checkpoint()
            try:
                # Unread answers come first, or both ends could be left waiting to write.
                for _ in range(self._unread):
                    self._answer()
                self._unread = 0
                self._send(job, arguments)
                kind, value = self._answer()
            except BaseException as error:
                self._discard()
                if self._closed:
                    raise Cancelled from error
                if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
                    raise Stopped(tr("The work was stopped from outside. Try again.")) from error
                raise
        if kind == "refused":
            raise AphidSimError(value)
        if kind == "fault":
            raise RuntimeError(f"the worker process failed:\n{value}")
        return value

    def close(self) -> None:
        """End the process for good. Any thread may call this; a job under way is Cancelled."""
        with self._life:
            self._closed = True
            if self._process is not None:
                self._process.kill()
        with self._turn:
            self._discard()

    def _discard(self) -> None:
        with self._life:
            process, self._process, self._unread = self._process, None, 0
        if process is not None:
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    pipe.close()

    def _send(self, job: str, arguments: tuple[object, ...]) -> None:
        with self._life:
            if self._closed:
                raise Cancelled
            self._process = self._process or _start(self._jobs)
        _Pickler(self._process.stdin).dump((job, arguments))
        self._process.stdin.flush()

    def _answer(self) -> tuple[str, Any]:
        while (message := pickle.load(self._process.stdout))[0] == "progress":
            checkpoint(message[1])
        return message


def _start(jobs: str) -> "subprocess.Popen[bytes]":
    package_folder = str(Path(aphidsim.__file__).parents[1])
    # -P keeps the working folder, which holds a user's files, off the import path.
    arguments = [] if getattr(sys, "frozen", False) else ["-P", "-c", _SERVE, package_folder]
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **_ENVIRONMENT, JOBS_VARIABLE: jobs},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
