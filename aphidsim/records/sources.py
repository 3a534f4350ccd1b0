"""The files that a survey is read from, and every choice the user made in reading them.

These classes are saved in the study file, so their field names are a lasting format.
"""

import errno
import functools
import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path

from aphidsim.files import in_use_on_windows
from aphidsim.messages import Message, message
from aphidsim.records.problems import InputError, Place

MAX_BYTES = 500_000_000
MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000
ENDINGS = ("xlsx", "xlsm", "xls", "ods", "csv", "tsv", "txt", "dat")
# What a typed count may add to its season's label: 2024 becomes 2024/25, or 2024 (1).
_GROWN = re.compile(r"(?<=^\d{4})/\d\d$| \(1\)$")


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

    def reopened(self) -> "SourceFile":
        return SourceFile.open(self.path) if self.path else self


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
class AddedCount:
    """A visit typed into the program. Its values are in `unit`, that of the Season it joins.

    `cells` are what was typed under the sheet's own headers, if it was typed that way.
    """

    site: str | None = None
    season: str | None = None
    date: str | None = None
    day: float | None = None
    values: tuple[tuple[str, float], ...] = ()
    events: tuple[tuple[str, str], ...] = ()
    unit: str | None = None
    texts: tuple[tuple[str, str], ...] = ()
    cells: tuple[tuple[str, str], ...] = ()

    @property
    def key(self) -> tuple[object, ...]:
        """A visit has at most one typed count, and one spray that was recorded apart from it."""
        label = _GROWN.sub("", self.season) if self.date and self.season else self.season
        return self.site, label, self.date, self.day, bool(self.values or self.cells)


@dataclass(frozen=True)
class UnfinishedRow:
    """A row of this week's counts that cannot be read yet, as it was typed."""

    site: str | None = None
    season: str | None = None
    when: str = ""
    cells: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class LostCorrection:
    """A correction that could not follow its cell when the file changed.

    The cell `was` this, in a `row` that read so, of `site`. If it is still there but has another
    value `now`, the correction has its new place.
    """

    correction: Correction
    was: str
    row: str
    site: str | None = None
    now: str | None = None


@dataclass(frozen=True)
class FieldEdit:
    """Text for one of the field's roles, in place of the file's. Empty text leaves it unstated.

    With no `season`, it holds for every season of the site.
    """

    site: str | None
    season: str | None
    role: str
    text: str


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
    "zadoks" or "feekes". `confirmed` pairs a kind of doubt with its subject, or with "" for all.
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
    added: tuple[AddedCount, ...] = ()
    keep: tuple[tuple[str, str], ...] = ()
    stages: str | None = None
    confirmed: tuple[tuple[str, str], ...] = ()
    lost: tuple[LostCorrection, ...] = ()
    fields: tuple[FieldEdit, ...] = ()
    unfinished: tuple[UnfinishedRow, ...] = ()


# The options that are lists of (name, value) pairs.
PAIRED = ("columns", "units", "enemy_weights", "keep")


@dataclass(frozen=True)
class Station:
    """A weather file, for one site or, with None, for every site without its own."""

    file: SourceFile
    site: str | None = None
    options: ReadOptions = ReadOptions()


@dataclass(frozen=True)
class FetchedWeather:
    """A web service's days for the middle of one grid cell, last fetched `on` that ISO date."""

    service: str
    latitude: float
    longitude: float
    on: str
    table: SourceFile


@dataclass(frozen=True)
class Inputs:
    source: SourceFile
    options: ReadOptions = ReadOptions()
    stations: tuple[Station, ...] = ()
    fetched: tuple[FetchedWeather, ...] = ()

    @property
    def files(self) -> list[SourceFile]:
        return [self.source, *(station.file for station in self.stations)]

    @property
    def typing(self) -> tuple[object, ...]:
        """What the user typed into the program, and exists nowhere else."""
        options = self.options, *(station.options for station in self.stations)
        typed = (
            item
            for own in options
            for item in (*own.corrections, *own.added, *own.lost, *own.fields, *own.unfinished)
        )
        return *typed, *([] if self.source.path else [self.source])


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
