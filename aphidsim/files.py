"""Writing a file so that a failure leaves the earlier one whole."""

import errno
import os
import re
import secrets
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Protocol

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr

_WINDOWS_FILE_IN_USE = (32, 33)


class NotSaved(AphidSimError):
    """The system refused a file."""


class Source(Protocol):
    @property
    def path(self) -> str | None: ...
    @property
    def content(self) -> bytes: ...


_guards: list[Callable[[], Iterable[Source]]] = []


def guard(sources: Callable[[], Iterable[Source]]) -> Callable[[], None]:
    """Let nothing be written over these files of data, until the function returned is called."""
    _guards.append(sources)
    return lambda: _guards.remove(sources)


def require_not_a_source(path: Path | str) -> None:
    """A copied folder has its own copy of the data, so a file is known by name or content too."""
    target = Path(path)
    for source in [source for sources in list(_guards) for source in sources()]:
        with suppress(OSError):
            name = re.split(r"[\\/]", source.path or "")[-1]
            alike = (
                target.stat().st_size == len(source.content)
                and target.read_bytes() == source.content
            )
            if source.path and (
                same_file(target, source.path) or name.casefold() == target.name.casefold() or alike
            ):
                problem = tr(
                    "“{path}” holds the data, and is never changed. Use another name.", path=path
                )
                raise AphidSimError(problem)


@contextmanager
def replacing(path: Path | str) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and move it there if the block succeeds."""
    try:
        target = Path(os.path.realpath(path))
    except OSError as error:  # as for CON.pdf on Windows
        raise _not_saved(path, error) from error
    draft = target.with_name(f".aphidsim-{secrets.token_hex(6)}.tmp")
    require_not_a_source(path)
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as stream:
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        _require_unlocked(target)
        draft.replace(target)
    except OSError as error:
        raise _not_saved(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_bytes(path: Path | str, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def require_folder(path: Path) -> None:
    """Find a mistyped folder before the long work, not after it."""
    try:
        path.absolute().parent.stat()
    except OSError as error:
        raise _not_saved(path, error) from error


def _not_saved(path: Path | str, error: OSError) -> NotSaved:
    return NotSaved(tr("“{path}” was not saved. {remedy}", path=path, remedy=remedy(error)))


def _require_unlocked(target: Path) -> None:
    """Windows refuses to replace an open file. Elsewhere, a program that minds takes a lock."""
    if sys.platform == "win32" or not target.is_file():
        return
    import fcntl

    with target.open("ab") as stream:
        for lock in (fcntl.flock, fcntl.lockf):
            try:
                lock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                lock(stream, fcntl.LOCK_UN)
            except OSError as error:
                # Any other error is a file system that has no locks.
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    raise OSError(errno.EBUSY, os.strerror(errno.EBUSY)) from error


def in_use_on_windows(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _WINDOWS_FILE_IN_USE


def remedy(error: OSError) -> str:
    """Why a file could not be written, and what to do about it."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return tr("The disk is full. Free some space, or save to another disk.")
    if in_use_on_windows(error) or error.errno in (errno.EBUSY, errno.ETXTBSY):
        return tr("Another program has it open. Close it there, or save under another name.")
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        return tr(
            "The file or its folder is read-only, or another program has the file open. "
            "Close it there, or save to another folder."
        )
    if error.errno in (errno.ENOENT, errno.ENOTDIR):
        return tr("Its folder does not exist. Create it, or choose another.")
    if error.errno == errno.EISDIR:
        return tr("That is a folder. Give a file name.")
    return tr("The system said: {reason}. Try another name or folder.", reason=error.strerror)


def same_file(first: Path | str, second: Path | str) -> bool:
    """False too where either is missing or out of reach, as on another computer."""
    try:
        return Path(first).samefile(second)
    except (OSError, ValueError):
        return False


def safe_name(name: str) -> str:
    """A file name made from a user's text, which names no folder or device on any system."""
    cleaned = re.sub(r'[\\/:*?"<>|\x00-\x1f\x7f]+', "_", name)
    cleaned = cleaned.encode(errors="replace")[:150].decode(errors="ignore").strip(". ")
    reserved = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", cleaned, re.IGNORECASE)
    return f"_{cleaned}" if reserved or not cleaned else cleaned
