"""Which of a table's columns tells when each count was made."""

import re

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import is_serial, month_number, readings
from aphidsim.importing.parsing.numbers import looks_numeric
from aphidsim.importing.parsing.vocabulary import (
    CHOSEN,
    EXACT,
    FAIR,
    WEAK,
    Meaning,
    header_words,
    recognise,
)
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.importing.tables.table import Column, Roles, kinds_of_row

_LARGEST_DAY_NUMBER = 1000
LONGEST_EXPOSURE = 45


def standing(column: Column) -> int:
    """How surely a column of dates is that of the visit, by its header. An upload's is least."""
    meaning = column.meaning or recognise(column.header)
    if column.meaning is None and re.search(terms.UPLOAD, header_words(column.header)):
        return WEAK - 1
    return meaning.rank if meaning else WEAK


def holds_day_numbers(column: Column, below: int = _LARGEST_DAY_NUMBER) -> bool:
    texts = [plain_text(cell) for cell in column.typed()]
    whole = [int(text) for text in texts if re.fullmatch(r"-?\d{1,9}", text)]
    return len(whole) > 0.8 * len(texts) and max(whole) < below


def settle_when(
    roles: Roles,
    candidates: dict[str, list[tuple[Meaning, Column]]],
    unknown: list[Column],
    by_month: bool,
) -> None:
    """Leave one way of telling the date, and perhaps a day number beside it.

    `by_month`, counts may be dated by a month alone.
    """
    # "Time" may hold the time of day, the whole date, or a day number.
    times = [(Meaning("date", WEAK), c) for m, c in candidates.get("time", ()) if m.rank == EXACT]
    dates = candidates.get("date", []) + times
    dates.sort(key=lambda pair: pair[0].rank < CHOSEN and standing(pair[1]) < WEAK)
    roles.pop("date", None)
    for meaning, column in dates:
        if meaning.rank > WEAK and holds_day_numbers(column):
            roles.setdefault("day", [column])
        elif "date" in roles:
            roles.setdefault("time", [column])
        elif meaning.rank == CHOSEN or column.mostly(readings) or _may_be_mistyped(meaning, column):
            roles["date"] = [column]
        elif not roles.keys() & {"day", "day_of_year", "week"} and holds_day_numbers(column):
            roles["day"] = [column]
        else:
            roles.setdefault("time", [column])
    for role in ("day", "week"):
        if role in roles and _holds_whole_dates(roles[role][0]):
            roles.setdefault("date", roles.pop(role))
    if "date" in roles and "day" in roles and not _has_digits(roles["day"][0]):
        del roles["day"]  # the day of the week
    months = roles["month"][0].typed() if "month" in roles else []
    if not any(month_number(cell) or looks_numeric(cell) for cell in months):
        roles.pop("month", None)
    if "month" in roles and "day" in roles and "day_of_month" not in roles:
        roles["day_of_month"] = roles.pop("day")
    ways = ("date", "day_of_month", "day_of_year", "week")
    named = {role for role, pairs in candidates.items() if pairs[0][0].rank == CHOSEN}
    chosen = [way for way in ways if way in named]
    if "date" in roles and "date" not in named and standing(roles["date"][0]) < WEAK:
        unknown = [*unknown, *roles["date"]]
        if not roles.keys() & {"day_of_month", "day_of_year"} or roles["date"][0].holds_dates:
            del roles["date"]
    if not roles.keys() & {"date", "day_of_month", "day_of_year"} and "day" not in named:
        dated = [
            c for c in unknown if c.holds_dates or (standing(c) < WEAK and c.mostly(is_serial))
        ]
        if dated:
            roles["date"] = [max(dated, key=standing)]
    unsure = "date" in roles and "date" not in named and standing(roles["date"][0]) <= WEAK
    if unsure and finer_time(roles):
        del roles["date"]
    if "day" not in named:
        _settle_length_of_time(roles, unknown)
    kept = next((way for way in (*chosen, *ways) if way in roles), None)
    if kept == "week" and "day" in roles and not chosen:
        kept = None
    if by_month and kept is None and "day" not in roles and roles.keys() & {"aphids", "infested"}:
        kept = "month"
    for role in (*ways, "month"):
        if role != kept and (role, kept) != ("month", "day_of_month"):
            roles.pop(role, None)


def finer_time(roles: Roles) -> tuple[str, Column] | None:
    """Days or weeks that go on while the date stands still, as that of sowing or upload does."""
    visits = [*roles.get("site", ()), *roles.get("series", ()), *roles["date"]]
    for role in ("day", "day_of_year", "week"):
        for column in roles.get(role, ()):
            finer = kinds_of_row([*visits, column]) >= 2 * kinds_of_row(visits)
            if finer and holds_day_numbers(column):
                return role, column
    return None


def _settle_length_of_time(roles: Roles, unknown: list[Column]) -> None:
    """Days that stay the same from week to week are how long a trap was out, not when."""
    weeks = roles.get("week") or roles.get("day_of_year")
    if not weeks or "date" in roles:
        return
    if "day" not in roles:
        named = [c for c in unknown if re.fullmatch(terms.DAYS, header_words(c.header))]
        if named and holds_day_numbers(named[0], below=LONGEST_EXPOSURE):
            roles.setdefault("effort", named[:1])
        return
    if kinds_of_row([*weeks, *roles["day"]]) > kinds_of_row(roles["day"]):
        days = roles.pop("day")
        if re.search(terms.DAYS, header_words(days[0].header)):
            roles.setdefault("effort", days)


def _may_be_mistyped(meaning: Meaning, column: Column) -> bool:
    """A column that is plainly meant for dates keeps the role, so that its faults are named."""
    return meaning.rank >= FAIR and _has_digits(column)


def _has_digits(column: Column) -> bool:
    return any(re.search(r"\d", str(cell)) for cell in column.typed())


def _holds_whole_dates(column: Column) -> bool:
    return column.holds_dates or all(map(is_serial, column.typed() or [""]))
