"""From one file to its rows, with an account of how it was understood."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import numpy as np

from aphidsim import progress
from aphidsim.importing.parsing.dates import FIRST_YEAR, LAST_YEAR, ORDERS
from aphidsim.importing.plain import marks_of, marks_of_unread
from aphidsim.importing.releases import holds_releases
from aphidsim.importing.samples.accounting import (
    account_for_cells,
    note_rows_outside,
)
from aphidsim.importing.samples.choosing import chosen_sheets, combined, count_parts
from aphidsim.importing.samples.field_names import describe_from_list, fill_in_growers
from aphidsim.importing.samples.forms import with_forms_checked
from aphidsim.importing.samples.repeats import repeated_rows, with_repeats_settled
from aphidsim.importing.samples.samples import NUMERIC_ROLES, PART, ROW, WORKING, read_samples
from aphidsim.importing.samples.summed_rows import with_parts_summed
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import Sheet, as_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.keys import with_keys_joined
from aphidsim.importing.tables.parts import Part, note_roles, parts_of, placed
from aphidsim.importing.tables.roles import Assigner
from aphidsim.importing.tables.values import Numbers
from aphidsim.importing.weather.columns import read_weather
from aphidsim.importing.weather.services import as_daily_columns, service_of
from aphidsim.importing.weather.stations import has_weather, read_stations, weather_parts
from aphidsim.messages import Argument, message, plural_message
from aphidsim.records.forms import Form
from aphidsim.records.merge import Rows
from aphidsim.records.problems import InputError, Mark, Place, Problem, quoted
from aphidsim.records.samples import FORM, Samples
from aphidsim.records.season import UNITS, Season
from aphidsim.records.sources import REPEATS, Draft, ReadOptions, Source, SourceFile
from aphidsim.records.visits import SPREAD
from aphidsim.records.weather.daily import Daily

_CORRECTIONS_NAMED = 50


@dataclass(eq=False)
class FileReading:
    """One file as far as it was understood. `sheets` have the user's corrections in them.

    `samples` has a row for each one of the tables that were `used`.
    """

    file: SourceFile
    context: ReadContext
    sheets: Sequence[Sheet] = ()
    parts: Sequence[Part] = ()
    used: Sequence[Part] = ()
    samples: Samples | None = None
    forms: list[Form] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    # Whether a column is marked though the user gave its role to another.
    is_strict: bool = False

    @classmethod
    def of(cls, source: Source, is_station: bool) -> "FileReading":
        return cls(source.file, ReadContext(source.options, is_station))

    @property
    def problems(self) -> list[Problem]:
        return self.context.sorted_problems()


@contextmanager
def without_collection() -> Iterator[None]:
    """The garbage collector would walk every row again and again, and find nothing to free."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if not gc.get_freeze_count():
                # This makes the rows old, so that the next small collection passes them over.
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def read_counts(source: FileReading) -> Rows:
    """Bad cells are only collected, so that `finish_counts` can report all of them at once."""
    context = source.context
    assigner = _lay_out(source)
    source.parts = with_keys_joined(source.parts, assigner)
    source.used = parts = count_parts(source.parts, context)
    marks = [mark for part in parts for mark in marks_of(part, assigner)]
    _require_plain(source, [*marks, *marks_of_unread(source.parts, parts)])
    samples = _samples(source, parts)
    if len(rows := repeated_rows(samples)):
        part, row = parts[int(samples[PART][rows[0]])], int(samples[ROW][rows[0]])
        cell = part.counts[0].place(part.sheet, row).name
        reason = message("{cell} is a further count of one field on one day.", cell=cell)
        _require_plain(source, [Mark("repeats", reason, "repeats")])
    source.samples = samples = with_repeats_settled(samples, parts, context)
    if not np.isfinite(samples["aphids"]).any():
        context.raise_if_bad_cells()
        raise InputError(message("The table has no row with both a date and an aphid count."))
    samples = Samples(samples.columns | {FORM: samples[PART]})
    samples = with_parts_summed(samples, context.options.blank_parts == "zero")
    samples, forms = with_forms_checked(samples, source.forms)
    kept = {name: values for name, values in samples.columns.items() if name not in WORKING}
    if (len(rows) or any(p.columns("replicate", "plot") for p in parts)) and _has_replicates(
        samples
    ):
        kept |= {name: samples[name] for name in SPREAD}
    return Rows(Samples(kept), forms, tuple(context.sheets))


def _require_plain(source: FileReading, marks: list[Mark]) -> None:
    """Stop at what makes the table not plain, unless an option has settled it."""
    options = source.context.options
    marks = [mark for mark in marks if not getattr(options, mark.about, None)]
    source.marks += marks
    accepted = set(options.accepted)
    unsettled = {
        mark.key: mark
        for mark in marks
        if accepted.isdisjoint(("*", mark.key)) and (source.is_strict or not mark.outranked)
    }
    if unsettled:
        reason = message("Check how the table was read before it is used.")
        raise InputError(reason, options=["accept_guess"], marks=list(unsettled.values()))


def marks_in(source: Source) -> list[Mark]:
    """All that makes a file not plain, when it is read with these options."""
    reading = FileReading.of(source.as_it_stands(), is_station=False)
    with suppress(InputError):
        read_counts(reading)
    return reading.marks


def laid_out(draft: Draft) -> FileReading:
    """A file's tables, before anything is read from them."""
    reading = FileReading.of(draft.source, draft.is_weather)
    with suppress(InputError), without_collection():
        _lay_out(reading)
    return reading


def _has_replicates(samples: Samples) -> bool:
    """Then every season of the file gives its spread, as a script expects."""
    counted = np.isfinite(samples["aphids"])
    keys = [samples[name][counted].tolist() for name in ("site", "grower", "season", "unit")]
    keys = [key for key in keys if key.count(key[0]) < len(key)]
    return len(set(zip(samples.time[counted].tolist(), *keys, strict=True))) < counted.sum()


def finish_counts(source: FileReading) -> None:
    source.context.raise_if_bad_cells()
    _note_unused(source)


def _samples(source: FileReading, parts: list[Part]) -> Samples:
    context, source.used = source.context, parts
    numbers, timeline = Numbers(context, placed(parts, *NUMERIC_ROLES)), Timeline(context, parts)
    each, source.forms = [], []
    for part in parts:
        progress.checkpoint()
        note_roles(part, context)
        samples, kept, form = read_samples(part, numbers, timeline, context, read_weather)
        source.forms.append(form)
        account_for_cells(part, kept, context)
        each.append(samples.taken(kept))
    samples = combined(parts, each, context)
    joined = {other.typed for part in parts for other in part.joined}
    unused = [part for part in source.parts if part.typed not in joined]
    source.used = [
        *parts,
        *(p for p in unused if describe_from_list(p, samples, timeline, context)),
    ]
    fill_in_growers(samples, parts, context)
    return samples


def weather_beside(source: FileReading, seasons: list[Season]) -> dict[str | None, Daily]:
    """A table of weather elsewhere in the workbook serves as its station."""
    taken = {table.typed for part in source.used for table in (part, *part.joined)}
    parts = [p for p in source.parts if p.typed not in taken and has_weather(p) and p.is_timed]
    parts = [part for part in parts if "day" not in part.roles or "date" in part.roles]
    if not parts or not any(season.day_zero for season in seasons):
        return {}
    source.used = [*source.used, *parts]
    name = parts[0].sheet.name or source.file.name
    return read_stations(name, parts, seasons, source.context)


def read_station(own: FileReading, seasons: Sequence[Season]) -> dict[str | None, Daily]:
    _lay_out(own)
    own.used = weather_parts(own.parts, own.context)
    by_site = read_stations(own.file.name, own.used, seasons, own.context)
    own.context.raise_if_bad_cells()
    return by_site


def _lay_out(own: FileReading) -> Assigner:
    context, options = own.context, own.context.options
    book = load_book(own.file, options.encoding)
    own.sheets = [sheet.corrected(options.corrections) for sheet in book.sheets]
    context.sheets = [sheet.name for sheet in own.sheets]
    _check(options)
    if not any(sheet.filled for sheet in own.sheets):
        raise InputError(message("“{name}” is empty.", name=own.file.name))
    if book.encoding:
        context.note(
            "guess",
            message("The text was taken to be in the encoding {name}.", name=book.encoding),
            option="encoding",
        )
    if book.is_misnamed(own.file.name):
        context.note(
            "guess",
            message(
                "Despite its ending, the file is in {format} format, and was read as such.",
                format=book.format,
            ),
        )
    _note_corrections(book.sheets, context)
    assigner = Assigner(context, lambda table: service_of(table).roles)
    sheets = chosen_sheets([s for s in own.sheets if not holds_releases(s)], context)
    own.parts = parts_of(sheets, assigner, context, as_daily_columns)
    if options.sheet and not context.is_station:
        others = [sheet for sheet in own.sheets if sheet not in sheets and not sheet.hidden]
        beside = parts_of(others, assigner, context, as_daily_columns)
        own.parts += [part for part in beside if not part.counts]
    assigner.check_all_found()
    for header in dict(options.keep).keys() - context.kept_by:
        raise context.refuse(message("No column is headed “{header}”.", header=header), "keep")
    return assigner


def _check(options: ReadOptions) -> None:
    allowed = {
        "dates": ORDERS,
        "decimal": ("point", "comma"),
        "unit": tuple(UNITS),
        "blank_parts": ("zero", "missing"),
        "stages": ("zadoks", "feekes"),
        "repeats": REPEATS,
        "summary_rows": ("skip", "keep"),
    }
    for name, values in allowed.items():
        if getattr(options, name) not in (None, *values):
            raise InputError(
                message(
                    "“{value}” is not one of: {values}.",
                    value=str(getattr(options, name)),
                    values=", ".join(values),
                ),
                options=[name],
            )
    if options.year is not None and not FIRST_YEAR < options.year <= LAST_YEAR:
        raise InputError(message("A year has four digits, such as 2024."), options=["year"])


def _note_corrections(sheets: Sequence[Sheet], context: ReadContext) -> None:
    by_name = {sheet.name: sheet for sheet in sheets}
    corrections = [c for c in context.options.corrections if c.sheet in by_name]
    for c in corrections[:_CORRECTIONS_NAMED]:
        about: dict[str, Argument] = {
            "cell": c.place.name,
            "old": as_text(by_name[c.sheet].cell(c.row, c.column)),
        }
        if c.text.strip():
            context.note(
                "edit",
                message(
                    "{cell} was changed in the program from “{old}” to “{new}”.",
                    **about,
                    new=c.text,
                ),
                [c.place],
            )
        else:
            context.note(
                "edit",
                message("{cell} holds “{old}”, which was skipped in the program.", **about),
                [c.place],
            )
    if (more := len(corrections) - _CORRECTIONS_NAMED) > 0:
        context.note(
            "edit",
            plural_message(
                "{n} more cell was changed in the program.",
                "{n} more cells were changed in the program.",
                more,
            ),
        )


def _note_unused(source: FileReading) -> None:
    tables = [table for part in source.used for table in (part, *part.joined)]
    read = {part.sheet.name for part in tables}
    read |= {sheet.name for sheet in source.sheets if holds_releases(sheet)}
    note_rows_outside(source.parts, [part for part in source.used if part.counts], source.context)
    unread = [s.name for s in source.sheets if s.name not in read and s.filled and not s.hidden]
    if unread:
        source.context.note(
            "left-out", message("These sheets were not used: {names}.", names=quoted(unread))
        )
    taken = {part.typed for part in tables}
    for part in source.parts:
        if part.sheet.name in read and part.typed not in taken and len(part.typed):
            first = part.typed.columns[0]
            place = Place(part.sheet.name, int(first.rows[0]), int(first.columns[0])).name
            source.context.note(
                "left-out",
                message(
                    "{cell} starts another table, which was not used.",
                    cell=place,
                ),
            )
