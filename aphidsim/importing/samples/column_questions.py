"""The questions for a table whose counts or dates were not found, or were found twice."""

from collections.abc import Sequence
from dataclasses import replace

from aphidsim.importing.parsing.dates import readings
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.reshape import day_in
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.when import holds_day_numbers
from aphidsim.messages import message, term
from aphidsim.records.problems import Answer, InputError, quoted
from aphidsim.records.roles import ROLES


def ask_for_counts(parts: Sequence[Part], context: ReadContext) -> InputError:
    """The likeliest table comes first, but a form keeps its counts on a sheet with no dates."""

    def free(part: Part) -> list[Column]:
        taken = {c for role, columns in part.roles.items() if role != "ignore" for c in columns}
        return [c for c in part.table.columns if c not in taken and c.is_numeric]

    best, *others = parts
    answers = [Answer(c.name, (("aphids", best.table.key_of(c)),)) for c in free(best)]
    named = {column.header for column in best.table.columns} | {""}
    elsewhere = [c.header for part in others for c in free(part) if c.header not in named]
    answers += [Answer(name, (("aphids", name),)) for name in dict.fromkeys(elsewhere)]
    question = message(
        "No column of aphid counts was found among {columns}. Which holds the counts?",
        columns=quoted([*(column.name for column in best.table.columns), *elsewhere]),
    )
    return context.ask(question, "columns", [*answers, *_uses_of_all(free(best), best)])


def _uses_of_all(columns: Sequence[Column], part: Part) -> list[Answer]:
    ways = {
        "aphids": message("The sum of them all"),
        "replicate_aphids": message("They are samples, to be averaged"),
        "site_aphids": message("Each of them is one field"),
    }
    if len(columns) < 2:
        return []
    others = [column for column in part.table.columns if column not in columns]
    if not (part.is_timed or any(map(_could_tell_time, others))):
        ways = {}
    elif any(column.meaning for column in columns):
        ways = {"aphids": ways["aphids"]}  # they were rows, which cannot be spread
    answers = [
        Answer(label, tuple((role, part.table.key_of(c)) for c in columns))
        for role, label in ways.items()
    ]
    days = {c: day for c in columns if (day := day_in(c.header)) is not None}
    if not part.is_timed and len(set(days.values())) == len(days) > 1:
        label = message("Each of them is one visit, on the day that its header numbers")
        pairs = tuple(("day_aphids", part.table.key_of(column)) for column in days)
        answers.insert(0, Answer(label, pairs))
        if first := columns.index(next(iter(days))):
            before = columns[first - 1]
            label = message("The same, with “{column}” as the count before", column=before.name)
            answers.insert(1, Answer(label, (("day_aphids", part.table.key_of(before)), *pairs)))
    return answers


def _could_tell_time(column: Column) -> bool:
    return column.mostly(readings) or holds_day_numbers(column)


def ask_for_dates(columns: Sequence[Column], context: ReadContext) -> InputError:
    question = message(
        "No column of dates or day numbers was found among {columns}. Which tells the date or day?",
        columns=quoted(column.name for column in columns),
    )
    answers = []
    for column in columns:
        if _could_tell_time(column):
            answers.append(Answer(column.name, (("date", column.name),)))
        if holds_day_numbers(column, below=55) and not context.is_station:
            label = message("“{column}” as {role}", column=column.name, role=term(ROLES["week"]))
            answers += [Answer(label, (("week", column.name),))] * ("0" not in column.cells)
    return context.ask(question, "columns", answers)


def ask_which_count(columns: Sequence[Column], part: Part, context: ReadContext) -> InputError:
    answers = [
        Answer(f"{c.letter}: {c.name}", (("aphids", part.table.key_of(c)),)) for c in columns
    ]
    question = message(
        "Several columns could be the aphid count: {columns}. Which should be used?",
        columns=quoted(f"{column.letter}: {column.name}" for column in columns),
    )
    answers += _uses_of_all(columns, part)
    # Where rows were made columns, the column that they came from must still be named.
    earlier = tuple(pair for pair in context.options.columns if pair[0] == "aphids")
    answers = [replace(answer, value=(*earlier, *answer.value)) for answer in answers]
    return context.ask(question, "columns", answers)
