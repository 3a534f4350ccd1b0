"""The files that a study imports, and every choice the user made in reading them.

These classes are saved in the study file, so their field names are a lasting format.
"""

import errno
import functools
import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from aphidsim.files import in_use_on_windows
from aphidsim.messages import Message, message
from aphidsim.records.problems import InputError, Place

MAX_BYTES = 500_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000
ENDINGS = ("xlsx", "xlsm", "xls", "ods", "csv", "tsv", "txt", "dat")


@dataclass(frozen=True)
class SourceFile:
    """A file's bytes as they were when opened. Pasted text has no `path`."""

    name: str
    content: bytes = field(repr=False)
    path: str | None = None

    @classmethod
    def open(cls, path: Path | str) -> "SourceFile":
        path = Path(path).absolute()
        try:
            if path.stat().st_size > MAX_BYTES:
                raise too_large(path.name)
            with path.open("rb") as stream:
                content = stream.read() if path.is_file() else stream.read(MAX_BYTES)
        except OSError as error:
            raise InputError(_why_not_opened(path, error)) from error
        return cls(path.name, content, str(path))

    @functools.cached_property
    def checksum(self) -> str:
        """The SHA-256 of the content, in hexadecimal."""
        return hashlib.sha256(self.content).hexdigest()


@dataclass(frozen=True)
class Correction:
    """Text to read in place of a cell's; empty text skips it. Rows and columns count from 0."""

    sheet: str
    row: int
    column: int
    text: str

    @property
    def place(self) -> Place:
        return Place(self.sheet, self.row, self.column)


@dataclass(frozen=True)
class ReadOptions:
    """What a file leaves open. None, or an empty tuple, leaves it to the reader.

    `sheet` is a sheet's name, or "*" for all. `dates` is "dmy", "mdy" or "ymd", and `decimal` is
    "point" or "comma". `columns` pairs a role, or "ignore", with a header or a column's letter;
    several columns of `aphids` or `enemies` are summed. `year` serves dates that have none.
    `units` pairs a weather role with its unit in the file, and `enemy_weights` a kind of enemy
    with its enemy units. `station` picks one from a weather file of several. `blank_parts` is
    "zero" or "missing": what a blank means in one of several columns that are summed.
    `keep` pairs a header with a value, and leaves out the rows that have another. `stages` is
    "zadoks" or "feekes". `repeats` is one of REPEATS, and `summary_rows` is "skip" or "keep", for
    rows that are only named like a statistic. `accepted` are the keys of marks that were
    confirmed as they stood, or "*" for all.
    """

    sheet: str | None = None
    dates: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    unit: str | None = None
    skip_bad: bool = False
    decimal: str | None = None
    year: int | None = None
    encoding: str | None = None
    station: str | None = None
    blank_parts: str | None = None
    units: tuple[tuple[str, str], ...] = ()
    enemy_weights: tuple[tuple[str, float], ...] = ()
    corrections: tuple[Correction, ...] = ()
    keep: tuple[tuple[str, str], ...] = ()
    stages: str | None = None
    repeats: str | None = None
    summary_rows: str | None = None
    accepted: tuple[str, ...] = ()


REPEATS = ("mean", "sum", "last")
# The options that are lists of (name, value) pairs.
PAIRED = ("columns", "units", "enemy_weights", "keep")


@dataclass(frozen=True)
class Source:
    file: SourceFile
    options: ReadOptions = ReadOptions()

    def as_it_stands(self) -> "Source":
        """To be read without stopping at what makes its table not plain."""
        return Source(self.file, replace(self.options, accepted=("*",)))


@dataclass(frozen=True)
class Draft:
    """A file on its way into a study: a further one, or in place of the import that it `replaces`.

    One that `is_weather` is meant for the field that it `serves`, or for all without their own.
    Its options were `chosen_by` the "user", by "memory" of a like file, or by a "guess" that is yet
    to be confirmed.
    """

    source: Source
    replaces: int | None = None
    is_weather: bool = False
    serves: int | None = None
    chosen_by: str = "user"

    def with_options(self, **changes: Any) -> "Draft":
        source = replace(self.source, options=replace(self.source.options, **changes))
        return replace(self, source=source)


@dataclass(frozen=True)
class FetchedWeather:
    """A web service's days for the middle of one grid cell, last fetched `on` that ISO date."""

    service: str
    latitude: float
    longitude: float
    on: str
    table: SourceFile


def too_large(name: str) -> InputError:
    return InputError(
        message(
            "“{name}” is too large. The limits are {rows} rows, {cells} cells and {size} MB "
            "unpacked. Split it, or save only the table that is needed.",
            name=name,
            rows=f"{MAX_ROWS:,}",
            cells=f"{MAX_CELLS:,}",
            size=MAX_BYTES // 1_000_000,
        )
    )


def _why_not_opened(path: Path, error: OSError) -> Message:
    if error.errno in (errno.ENOENT, errno.ENOTDIR):
        return message("“{path}” was not found. It may have been moved or renamed.", path=str(path))
    if path.is_dir():
        return message("“{path}” is a folder. Choose a file in it.", path=str(path))
    if in_use_on_windows(error) or error.errno in (
        errno.EACCES,
        errno.EPERM,
        errno.EBUSY,
        errno.EAGAIN,
    ):
        return message(
            "“{path}” is locked by another program, or you have no permission to read it. "
            "Close it there, or open a copy.",
            path=str(path),
        )
    return message(
        "“{path}” could not be read: {reason}.", path=str(path), reason=str(error.strerror)
    )
