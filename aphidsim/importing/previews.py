"""A question made answerable: a few of its rows, and what each answer would give."""

from collections.abc import Sequence
from dataclasses import replace

from aphidsim import text
from aphidsim.importing.choices import answered
from aphidsim.importing.intake import ImportResult, seasons_from, try_import
from aphidsim.importing.parsing.units import WEATHER_UNITS
from aphidsim.importing.read import FileReading
from aphidsim.importing.sheets.cells import as_name
from aphidsim.messages import Message, message, plural_message
from aphidsim.records.problems import Answer, InputError, Question, some
from aphidsim.records.records import Records
from aphidsim.records.season import WEATHER_ROLES, Season, Survey
from aphidsim.records.view import survey_of

_ROWS, _COLUMNS, _CELL_WIDTH = 4, 8, 24
# Every answer reads the file again, so a large file has fewer tried.
_MOST_TRIED, _CELLS_IN_ALL = 8, 1_000_000
_COUNTS_SHOWN = 3


def with_previews(records: Records, result: ImportResult) -> InputError | None:
    """The error of bringing a file into these records, with any question filled out."""
    error = result.error
    if error is None or error.question is None:
        return error
    question, own = error.question, result.reading
    cells = sum(len(sheet.rows) * sheet.width for sheet in own.sheets)
    tried = min(_MOST_TRIED, _CELLS_IN_ALL // max(cells, 1)) * (question.option != "year")

    def with_outcome(answer: Answer) -> Answer:
        draft = answered(result.draft, answer.option or question.option, answer.value)
        outcome = _outcome(try_import(records, draft), units=question.option == "units")
        return replace(answer, outcome=outcome)

    answers = (*map(with_outcome, question.answers[:tried]), *question.answers[tried:])
    error.question = replace(question, answers=answers, rows=_rows(question, own))
    return error


def _outcome(result: ImportResult, units: bool) -> Message | None:
    if result.records and result.draft.is_weather:
        return _weather(survey_of(result.records))
    if result.records:
        return series_text(seasons_from(result.records, result.import_id), units)
    assert result.error
    if result.error.marks:
        return message("The table is then shown to be confirmed.")
    if problems := result.error.problems:
        return plural_message(
            "{n} cell cannot be read.", "{n} cells cannot be read.", len(problems)
        )
    return (
        message("Another question follows.")
        if result.error.question
        else message("It cannot be read that way.")
    )


def series_text(seasons: Sequence[Season], units: bool = False) -> Message:
    def described(season: Season) -> Message:
        counts, days = season.aphids[season.counted], season.day[season.counted]
        shown = ["…"] * (len(counts) > _COUNTS_SHOWN) + [
            text.number(c) for c in counts[-_COUNTS_SHOWN:]
        ]
        last = message(
            "{counts}, the last on {when}", counts=", ".join(shown), when=season.moment(days[-1])
        )
        if (stage := season.at("crop_stage", -1)) is not None:
            last = message("{counts}, at Zadoks {stage}", counts=last, stage=text.number(stage))
        if units and (degrees := season.at("temperature", -1)) is not None:
            last = message("{counts}, at {degrees} °C", counts=last, degrees=text.number(degrees))
        name = season.site or (season.season if len(seasons) > 1 else None)
        return message("{name} ({when})", name=name, when=last) if name else last

    return plural_message(
        "{n} series: {counts}.",
        "{n} series: {counts}.",
        len(seasons),
        counts=some(map(described, seasons), 2),
    )


def _weather(survey: Survey) -> Message | None:
    season = next((s for s in survey.seasons if s.daily), survey.seasons[-1])
    shown = [
        f"{text.number(value)} {WEATHER_UNITS[role][0].name}"
        for role in WEATHER_ROLES
        if (value := season.at(role, -1)) is not None
    ]
    if not shown:
        return message("No weather for the last count.")
    return message(
        "{counts}, the last on {when}", counts=", ".join(shown), when=season.moment(season.day[-1])
    )


def _rows(question: Question, file: FileReading) -> tuple[tuple[str, ...], ...]:
    """Those of the question's cells first, then the table's first, in the order of the sheet."""
    sheets = {cell.sheet for cell in question.cells}
    parts = [
        p
        for p in file.used or file.parts
        if len(p.typed) and (not sheets or p.sheet.name in sheets)
    ]
    if not parts:
        return ()
    table = max(parts, key=lambda part: len(part.typed)).typed
    cells = [cell for cell in question.cells if cell.sheet == table.sheet.name]
    wanted = dict.fromkeys([*(cell.row for cell in cells), *table.columns[0].rows[:_ROWS].tolist()])
    rows = sorted([row for row in wanted if row not in table.header_rows][:_ROWS])
    asked = {cell.column for cell in cells}
    columns = sorted(table.columns, key=lambda column: column.at[1] not in asked)[:_COLUMNS]
    columns.sort(key=lambda column: column.at[1])
    lines = [
        [c.name for c in columns],
        *([table.sheet.cell(row, c.at[1]) for c in columns] for row in rows),
    ]
    return tuple(tuple(as_name(cell)[:_CELL_WIDTH] for cell in line) for line in lines)
