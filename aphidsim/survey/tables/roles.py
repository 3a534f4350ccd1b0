"""Giving a table's columns their roles, by the user's word, the header and the content."""

import re
from collections.abc import Sequence

from aphidsim.messages import message
from aphidsim.survey.parsing.dates import is_serial, month_number, readings
from aphidsim.survey.parsing.numbers import looks_numeric, split_unit
from aphidsim.survey.parsing.units import count_unit
from aphidsim.survey.parsing.vocabulary import (
    CHOSEN,
    ENEMY_WEIGHTS,
    EXACT,
    FAIR,
    ROLES,
    STRONG,
    WEAK,
    Meaning,
    header_words,
    recognise,
)
from aphidsim.survey.problems import InputError, quoted
from aphidsim.survey.season import UNITS, WEATHER_ROLES
from aphidsim.survey.sheets.cells import as_name, plain_text
from aphidsim.survey.tables.context import ReadContext
from aphidsim.survey.tables.summing import aphid_columns, enemy_columns
from aphidsim.survey.tables.table import Column, SheetTable
from aphidsim.survey.tables.weather_services import service_of

Roles = dict[str, list[Column]]

SUMMED = ("aphids", "enemies", "site_aphids", "ignore", *ENEMY_WEIGHTS)
_SHARED_WITH_OWN_ROLE = {"weather_factor", "season"}
_LARGEST_DAY_NUMBER = 1000


class Assigner:
    """Holds the user's choices of columns, and remembers which of them were found."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._pairs = [(header_words(r).replace(" ", "_"), h) for r, h in context.options.columns]
        self._found: set[str] = set()
        self._headers: dict[str, None] = {}
        for role, _ in self._pairs:
            if role not in ROLES:
                problem = message(
                    "“{role}” is not a role. The roles are: {roles}.",
                    role=role,
                    roles=", ".join(ROLES),
                )
                raise context.refuse(problem, "columns")

    @property
    def named(self) -> set[str]:
        return {header_words(header) for _, header in self._pairs}

    def meanings(self, table: SheetTable) -> dict[Column, list[Meaning]]:
        """Every role that each column could have."""
        self._headers.update(dict.fromkeys(column.name for column in table.columns))
        chosen: dict[Column, list[str]] = {}
        for role, header in self._pairs:
            for column in _named(table.columns, header):
                self._found.add(header)
                chosen.setdefault(column, []).append(role)
        found, known = {}, service_of(table).roles
        for column in table.columns:
            special = known.get(header_words(column.header))
            own = column.meaning or (Meaning(special, STRONG) if special else _by_header(column))
            if own is None and self._context.is_station:
                own = _by_bare_statistic(column)
            roles = dict.fromkeys(chosen.get(column, ()))
            found[column] = [Meaning(role, CHOSEN) for role in roles]
            shared = own and (own.rank == EXACT or roles.keys() <= _SHARED_WITH_OWN_ROLE)
            if own and shared and not roles.keys() & {"ignore", own.role}:
                found[column].append(own)
        return found

    def candidates(self, table: SheetTable) -> dict[str, list[tuple[Meaning, Column]]]:
        """The columns that could fill each role, the best first."""
        found: dict[str, list[tuple[Meaning, Column]]] = {}
        for column, meanings in self.meanings(table).items():
            for meaning in meanings:
                found.setdefault(meaning.role, []).append((meaning, column))
        for role, pairs in found.items():
            pairs.sort(key=lambda p: (p[0].rank < CHOSEN, p[1].is_empty, -p[0].rank))
            if pairs[0][0].rank == CHOSEN and role != "ignore":
                pairs[:] = [pair for pair in pairs if pair[0].rank == CHOSEN]
        return found

    def assign(self, table: SheetTable) -> Roles:
        """Several columns under `aphids` are parts to sum, unless `rival_counts` says not."""
        candidates = self.candidates(table)
        roles: Roles = {}
        for role, pairs in candidates.items():
            several = role in SUMMED or role in ("site", "species", "time", "replicate")
            if not several and len(pairs) > 1 and pairs[1][0].rank == CHOSEN:
                problem = message(
                    "Only one column can have the role “{role}”, but {columns} were given it.",
                    role=role,
                    columns=quoted(column.name for _, column in pairs),
                )
                raise InputError(problem)
            roles[role] = [column for _, column in (pairs if several else pairs[:1])]
        known = {column for pairs in candidates.values() for _, column in pairs}
        unknown = [column for column in table.columns if column not in known]
        if "aphids" in roles:
            roles["aphids"] = aphid_columns(candidates["aphids"], table, unknown)
        for kind in roles.keys() & ENEMY_WEIGHTS:
            roles[kind] = enemy_columns(candidates[kind])
        if "enemies" in roles:
            _settle_enemies(roles, candidates["enemies"])
        _settle_when(roles, candidates, unknown)
        return roles

    def check_all_found(self) -> None:
        for _, header in self._pairs:
            if header not in self._found:
                problem = message(
                    "No column is headed “{header}”. The columns are {columns}.",
                    header=header,
                    columns=quoted(self._headers, 40),
                )
                raise self._context.refuse(problem, "columns")


def _named(columns: Sequence[Column], header: str) -> list[Column]:
    words = header_words(header)
    for test in (
        lambda column: column.header == as_name(header),
        lambda column: words and header_words(column.header) == words,
        lambda column: words and words in (header_words(as_name(head)) for head in column.heads),
        lambda column: column.meaning is None and column.letter == header,
    ):
        if found := [column for column in columns if test(column)]:
            return found
    return []


def _by_header(column: Column) -> Meaning | None:
    """In a header of several rows, a group's name may hide the column's own."""
    meaning = recognise(column.header)
    if meaning is None and len(column.heads) > 1:
        meanings = (recognise(as_name(head)) for head in reversed(column.heads))
        meaning = next((m for m in meanings if m and m.role not in ("month", "time")), None)
    if meaning and meaning.role == "aphids" and meaning.rank < EXACT and not column.is_numeric:
        return meaning if column.is_empty or count_unit(column.header) else None
    if meaning and meaning.role == "unit":
        cells = set(map(as_name, column.typed()))
        return meaning if cells and all(c in UNITS or count_unit(c) for c in cells) else None
    if meaning and meaning.role.partition("_")[0] in WEATHER_ROLES and not column.is_empty:
        if header_words(column.header) == "hr" and _holds_day_numbers(column, below=25):
            return Meaning("time")
        # "Wind" may be a direction, and a logger gives the time of each extreme.
        if not any(looks_numeric(split_unit(plain_text(cell))[0]) for cell in column.typed()):
            return None
    return meaning


def _by_bare_statistic(column: Column) -> Meaning | None:
    """In a weather table, "High" and "Low" are temperatures."""
    match = re.fullmatch(
        r"(?:(high|hi|max)|(low|lo|min)|mean|avg|average)(?:imum)?(?: \(?(?:°|deg )?[cf]\)?)?",
        header_words(column.header),
    )
    if not match or not column.is_numeric:
        return None
    return Meaning("temperature" + ("_max" if match[1] else "_min" if match[2] else ""), WEAK)


def holds_dates(column: Column, serials: bool = True) -> bool:
    def is_date(cell: object) -> bool:
        plain_number = looks_numeric(cell) and len(as_name(cell)) != len("yyyymmdd")
        return bool(readings(cell)) and (serials or not plain_number)

    cells = column.typed()
    return bool(cells) and sum(map(is_date, cells)) >= 0.5 * len(cells)


def _holds_day_numbers(column: Column, below: int = _LARGEST_DAY_NUMBER) -> bool:
    texts = [plain_text(cell) for cell in column.typed()]
    whole = [int(text) for text in texts if re.fullmatch(r"-?\d{1,9}", text)]
    return len(whole) > 0.8 * len(texts) and max(whole) < below


def rival_counts(columns: list[Column], assigner: Assigner, table: SheetTable) -> bool:
    """Whether these are not known to be parts of one count, so that the user must say."""
    if len(columns) < 2:
        return False
    meanings = assigner.meanings(table)
    summable = any(m.part or m.rank == CHOSEN for column in columns for m in meanings[column])
    return not summable


def _settle_enemies(roles: Roles, pairs: list[tuple[Meaning, Column]]) -> None:
    """A total beside the kinds of enemy must not be counted twice."""
    kinds = [k for k in ENEMY_WEIGHTS if any(not c.is_empty for c in roles.get(k, ()))]
    meaning, column = pairs[0]
    if meaning.rank == CHOSEN or (meaning.rank >= STRONG and not column.is_empty) or not kinds:
        roles["enemies"] = enemy_columns([p for p in pairs if p[0].rank == meaning.rank])
        for kind in ENEMY_WEIGHTS:
            roles.pop(kind, None)
    else:
        del roles["enemies"]


def _settle_when(
    roles: Roles, candidates: dict[str, list[tuple[Meaning, Column]]], unknown: list[Column]
) -> None:
    """Leave one way of telling the date, and perhaps a day number beside it."""
    # "Time" may hold the time of day, the whole date, or a day number.
    times = [(Meaning("date", WEAK), c) for m, c in candidates.get("time", ()) if m.rank == EXACT]
    dates = candidates.get("date", []) + times
    roles.pop("date", None)
    for meaning, column in dates:
        if meaning.rank > WEAK and _holds_day_numbers(column):
            roles.setdefault("day", [column])
        elif "date" in roles:
            roles.setdefault("time", [column])
        elif meaning.rank == CHOSEN or holds_dates(column) or _may_be_mistyped(meaning, column):
            roles["date"] = [column]
        elif not roles.keys() & {"day", "day_of_year", "week"} and _holds_day_numbers(column):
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
    if not roles.keys() & {"date", "day_of_month", "day_of_year"}:
        dated = [column for column in unknown if holds_dates(column, serials=False)]
        if dated and candidates.get("day", [(Meaning("day"), None)])[0][0].rank < CHOSEN:
            roles["date"] = dated[:1]
    ways = ("date", "day_of_month", "day_of_year", "week")
    chosen = [way for way in ways if way in candidates and candidates[way][0][0].rank == CHOSEN]
    kept = next((way for way in (*chosen, *ways) if way in roles), None)
    if kept == "week" and "day" in roles and not chosen:
        kept = None
    for role in (*ways, "month"):
        if role != kept and (role, kept) != ("month", "day_of_month"):
            roles.pop(role, None)


def _may_be_mistyped(meaning: Meaning, column: Column) -> bool:
    """A column that is plainly meant for dates keeps the role, so that its faults are named."""
    return meaning.rank >= FAIR and _has_digits(column)


def _has_digits(column: Column) -> bool:
    return any(re.search(r"\d", str(cell)) for cell in column.typed())


def _holds_whole_dates(column: Column) -> bool:
    return holds_dates(column, serials=False) or all(map(is_serial, column.typed() or [""]))
