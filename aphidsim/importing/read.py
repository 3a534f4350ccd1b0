"""From files to a Survey, with an account of how each file was understood."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace

from aphidsim import progress
from aphidsim.importing.parsing.dates import FIRST_YEAR, LAST_YEAR, ORDERS
from aphidsim.importing.samples.accounting import (
    account_for_cells,
    account_for_samples,
    note_rows_outside,
)
from aphidsim.importing.samples.added import Fate, with_added, with_unplaced
from aphidsim.importing.samples.choosing import chosen_sheets, combined, count_parts
from aphidsim.importing.samples.field_names import describe_from_list, keep_growers_apart
from aphidsim.importing.samples.fields import (
    with_field_edits,
    with_places_carried_on,
    with_position_doubts,
)
from aphidsim.importing.samples.grouping import seasons_of
from aphidsim.importing.samples.joining import with_weather
from aphidsim.importing.samples.merging import MergeCheck
from aphidsim.importing.samples.rival_times import require_one_time
from aphidsim.importing.samples.samples import NUMERIC_ROLES, Samples, read_samples
from aphidsim.importing.samples.stations import Daily, has_weather, read_stations, weather_parts
from aphidsim.importing.samples.strays import with_strays
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import Sheet, as_text, plain_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.keys import with_keys_joined
from aphidsim.importing.tables.parts import Part, note_roles, parts_of, placed
from aphidsim.importing.tables.roles import Assigner
from aphidsim.importing.tables.values import Numbers
from aphidsim.messages import Argument, Message, message, plural_message
from aphidsim.records.problems import DOUBT_KINDS, InputError, Place, Problem, quoted
from aphidsim.records.season import UNITS, Season, Survey
from aphidsim.records.sources import AddedCount, Inputs, ReadOptions, SourceFile, Station

_CORRECTIONS_NAMED = 50


@dataclass(eq=False)
class FileReading:
    """One file as far as it was understood. `sheets` have the user's corrections in them.

    `samples` are the rows behind the seasons, and `fates` say what became of each typed count.
    """

    file: SourceFile
    context: ReadContext
    sheets: Sequence[Sheet] = ()
    parts: Sequence[Part] = ()
    used: Sequence[Part] = ()
    samples: Samples | None = None
    fates: dict[AddedCount, Fate] = field(default_factory=dict)

    @property
    def problems(self) -> list[Problem]:
        return self.context.sorted_problems()


@dataclass(eq=False)
class Reading:
    """`files` are the counts, then the stations. An `error` belongs to the last of them."""

    inputs: Inputs
    files: list[FileReading] = field(default_factory=list)
    survey: Survey | None = None
    error: InputError | None = None


def read_survey(inputs: Inputs) -> Survey:
    """Read the counts and join the stations' weather, or raise InputError."""
    return _read(Reading(inputs))


def attempt(inputs: Inputs) -> Reading:
    """As `read_survey`, but what was understood before an error is kept, to be shown."""
    reading = Reading(inputs)
    try:
        reading.survey = _read(reading)
    except InputError as error:
        reading.error = error
    return reading


def laid_out(file: SourceFile, options: ReadOptions, is_station: bool) -> FileReading:
    """Only the file's tables and their roles, as far as they can be told."""
    own = FileReading(file, ReadContext(options, is_station))
    with suppress(InputError):
        _lay_out(own)
    return own


@contextmanager
def _without_collection() -> Iterator[None]:
    """The garbage collector would walk every row again and again, and find nothing to free."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collection()
def _read(reading: Reading) -> Survey:
    inputs = reading.inputs
    source = FileReading(inputs.source, ReadContext(inputs.options))
    reading.files.append(source)
    seasons, stations = _read_counts(source)
    notes = list(source.context.notes)
    for station in inputs.stations:
        own = FileReading(station.file, ReadContext(station.options, is_station=True))
        reading.files.append(own)
        try:
            found = _read_station(own, station, seasons)
        except InputError as error:
            raise _of_station(station, error) from error
        stations |= found
        notes += [replace(n, text=_in_station(station, n.text)) for n in own.context.notes]
    if stations or inputs.fetched:
        context = ReadContext(inputs.options)
        seasons = with_weather(seasons, stations, inputs.fetched, context)
        notes += context.notes
    return Survey(tuple(seasons), tuple(dict.fromkeys(notes)))


def _in_station(station: Station, said: Argument) -> Message:
    return message("Weather file “{name}”: {text}", name=station.file.name, text=said)


def _of_station(station: Station, error: InputError) -> InputError:
    reason = _in_station(station, str(error))
    return InputError(reason, error.problems, error.question, options=error.options)


def _read_counts(source: FileReading) -> tuple[list[Season], dict[str | None, Daily]]:
    context = source.context
    assigner = _lay_out(source)
    parts = count_parts(with_keys_joined(source.parts, assigner), assigner, context)
    before = dict(context.notes), dict(context.problems)
    samples = _samples(source, parts)
    check = MergeCheck(parts, samples, assigner, context)
    if (apart := check.sprays_as_series()) is not None:
        context.notes, context.problems = before
        samples = _samples(source, apart)
        check = MergeCheck(apart, samples, assigner, context)
    check.ask_if_unproved()
    keep_growers_apart(samples, context)
    samples, source.fates = with_added(samples, context)
    seasons = with_places_carried_on(seasons_of(samples, context)) if len(samples) else []
    account_for_samples(samples, seasons)
    source.samples = samples
    seasons = [with_field_edits(season, context) for season in seasons]
    if confirmed := frozenset(context.options.confirmed):
        seasons = [replace(season, confirmed=confirmed) for season in seasons]
    seasons = with_position_doubts(seasons)
    stations = _weather_beside(source, seasons)
    context.raise_if_bad_cells()
    if not seasons:
        raise InputError(message("The table has no row with both a date and an aphid count."))
    _note_unused(source)
    return with_unplaced(with_strays(seasons, samples), source.fates, context), stations


def _samples(source: FileReading, parts: list[Part]) -> Samples:
    context, source.used = source.context, parts
    numbers, timeline = Numbers(context, placed(parts, *NUMERIC_ROLES)), Timeline(context, parts)
    each = []
    for part in parts:
        progress.checkpoint()
        require_one_time(part, timeline, context)
        note_roles(part, context)
        samples, kept = read_samples(part, numbers, timeline, context)
        account_for_cells(part, kept, context)
        each.append(samples.taken(kept))
    samples = combined(parts, each, context)
    joined = {other.typed for part in parts for other in part.joined}
    unused = [part for part in source.parts if part.typed not in joined]
    source.used = [
        *parts,
        *(p for p in unused if describe_from_list(p, samples, timeline, context)),
    ]
    return samples


def _weather_beside(source: FileReading, seasons: list[Season]) -> dict[str | None, Daily]:
    """A table of weather elsewhere in the workbook serves as its station."""
    taken = {table.typed for part in source.used for table in (part, *part.joined)}
    parts = [p for p in source.parts if p.typed not in taken and has_weather(p) and p.is_timed]
    parts = [part for part in parts if "day" not in part.roles or "date" in part.roles]
    if not parts or not any(season.day_zero for season in seasons):
        return {}
    source.used = [*source.used, *parts]
    name = parts[0].sheet.name or source.file.name
    return read_stations(name, parts, seasons, source.context)


def _read_station(
    own: FileReading, station: Station, seasons: list[Season]
) -> dict[str | None, Daily]:
    sites = list(dict.fromkeys(season.site for season in seasons))
    if station.site is not None:
        named = [site for site in sites if plain_text(site or "") == plain_text(station.site)]
        if not named:
            problem = message(
                "It is meant for “{site}”, but the counts have no such site. They have: {sites}.",
                site=station.site,
                sites=quoted(filter(None, sites)) or message("no named site"),
            )
            raise InputError(problem, options=["weather"])
        sites, seasons = named, [season for season in seasons if season.site in named]
    _lay_out(own)
    own.used = weather_parts(own.parts, own.context)
    found = read_stations(station.file.name, own.used, seasons, own.context)
    own.context.raise_if_bad_cells()
    return found if station.site is None else dict.fromkeys(sites, next(iter(found.values())))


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
    assigner = Assigner(context)
    sheets = chosen_sheets(own.sheets, context)
    own.parts = parts_of(sheets, assigner, context)
    if options.sheet and not context.is_station:
        others = [sheet for sheet in own.sheets if sheet not in sheets and not sheet.hidden]
        own.parts += [p for p in parts_of(others, assigner, context) if not p.counts]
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
    if unknown := [kind for kind, _ in options.confirmed if kind not in DOUBT_KINDS]:
        problem = message(
            "“{value}” is not one of: {values}.", value=unknown[0], values=", ".join(DOUBT_KINDS)
        )
        raise InputError(problem, options=["confirm"])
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
