"""Wide tables turned into one shape: a row per sample, a column per quantity."""

import re
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import date_in_header, is_serial, readings, year_in
from aphidsim.importing.parsing.numbers import looks_numeric
from aphidsim.importing.parsing.units import count_unit, so_many
from aphidsim.importing.parsing.vocabulary import (
    CHOSEN,
    EXACT,
    FAIR,
    STRONG,
    WHEN_ROLES,
    Meaning,
    header_words,
    recognise,
    role_of,
)
from aphidsim.importing.sheets.cells import Cell, as_name
from aphidsim.importing.tables.column_groups import with_groups_stacked
from aphidsim.importing.tables.pivot import pivoted
from aphidsim.importing.tables.roles import COUNTED, MEASURED, SPREAD, Assigner, names_quantities
from aphidsim.importing.tables.table import Column, Roles, SheetTable, kinds_of_row
from aphidsim.importing.tables.visits_across import with_visits_stacked
from aphidsim.messages import Message, message
from aphidsim.records.problems import Mark, Note
from aphidsim.records.roles import FIELD_ROLES
from aphidsim.records.sources import MAX_CELLS, too_large

# The name of a column that is made of what else the headers of spread columns say.
HEADER = "Header"
_NUMBERED = {
    "day": r"(?:days?|d|da[staip]|tag|dia|jour|第) ?(\d+)天?"
    r"|(\d+) ?(?:days?(?: after \w+)?|d|da[staip]|dd[at]|dpi|tagen?|dias|jours|天)",
    "week": r"(?:week|wk|w|第) ?(\d+)周?",
    "replicate": terms.NUMBERED_REPLICATE,
    "site": r"((?:field|site|plot|trap|paddock|田块|地块|小区) ?#?(?:\d+|(?<![a-z])[a-z]))",
}
_DAYS_AFTER = r"(?:施?药|处理)后第? ?(\d+) ?[d天]|(\d+) ?(?:da[at]|days? after \w+)"
_MOST_ROUNDS = 40


@dataclass(frozen=True)
class _Spread:
    """A column whose header holds a value, such as its date; `label` is the rest of the header."""

    column: Column
    key: Cell
    label: str = ""


def reshaped(table: SheetTable, assigner: Assigner) -> SheetTable:
    table = with_groups_stacked(with_visits_stacked(table, assigner), assigner)
    roles = assigner.assign(table)
    if found := _spread_columns(table, roles, assigner):
        role, spreads = found[0]
        table = _melted(table, role, spreads, roles)
        # "Count 2" or "D3" may number a visit, a replicate or a part.
        bare = rf"(?:(?:count|aphids?)\W*)?\d{{1,3}}|{terms.CODE}"
        if roles.keys().isdisjoint(SPREAD) and any(
            re.fullmatch(bare, s.column.header, re.I) for s in spreads
        ):
            table.marks.append(Mark("numbered", table.notes[-1].text, "layout"))
    return pivoted(_with_days_in_words(table, assigner), assigner)


def _spread_columns(
    table: SheetTable, roles: Roles, assigner: Assigner
) -> list[tuple[str, list[_Spread]]]:
    for chosen, role in SPREAD.items():
        if columns := roles.get(chosen):
            unit = next(
                (c.header for c in columns if count_unit(c.header) or so_many(c.header)), ""
            )
            days = [day_in(column.header) for column in columns]
            # A column with no number is the count before the first that has one.
            keys = [day or ("-1" if "0" in days else "0") for day in days]
            keys = keys if role == "day" else list(map(_own_name, columns))
            keys = _group_names(columns) if role == "series" else keys
            return [(role, [_Spread(c, key, unit) for c, key in zip(columns, keys, strict=True)])]
    meanings = assigner.meanings(table)
    free = [c for c in table.columns if all(m.rank < CHOSEN for m in meanings[c]) and c.header]
    timed = any(
        re.search(r"\d", str(cell))
        for role in ("date", "day", "day_of_month", "day_of_year", "week")
        for column in roles.get(role, ())
        if _numbered(column, role) is None and not _dated(column)
        for cell in column.sample(20)
    )
    counts = roles.get("aphids", [])
    if any(m.rank == CHOSEN and m.role == "aphids" for c in counts for m in meanings[c]):
        return []
    if not timed:
        found = [("date", _by_date(free)), *((r, _by_number(free, r)) for r in ("day", "week"))]
        found.append(("day", _by_bare_number(free)))
        found = [(role, _without_shares(own)) for role, own in found if own]
        return [(role, _with_count_before(own, free, role)) for role, own in found]
    # A row's one date is then only when its series began.
    for role in ("day", "week") if "date" in roles and "day" not in roles else ():
        if (own := _by_number(free, role)) and not _has_own_count(counts, own):
            return [(role, _with_count_before(own, free, role))]
    found = [("season", _by_year(free)), ("replicate", _by_number(free, "replicate"))]
    found.append(("replicate" if "site" in roles else "site", _by_number(free, "site")))
    found.append(("replicate", _by_bare_number(free)))
    return [
        (role, spreads)
        for role, spreads in found
        if len(spreads) > 1 and not _has_own_count(counts, spreads)
    ]


def day_in(header: str) -> str | None:
    """The one number in a header such as "J+7"."""
    numbers = re.findall(r"(?:(?<!\w\w)-)?\d+", header)
    return numbers[0] if len(numbers) == 1 else None


def _with_count_before(spreads: list[_Spread], free: list[Column], role: str) -> list[_Spread]:
    """Days after a treatment begin with the count before it."""
    taken = {spread.column: spread for spread in spreads}
    before = [
        column
        for column in free
        if column not in taken and column.is_numeric
        if re.search(terms.BEFORE_TREATMENT, header_words(column.header))
        or re.fullmatch(r"(?:count|aphids?) 0", header_words(column.header))
    ]
    if role != "day" or len(before) != 1:
        return spreads
    day = _day_before(header_words(before[0].header), [s.key for s in spreads])
    return [_Spread(before[0], day, spreads[0].label), *spreads]


def _day_before(words: str, later: list[Cell]) -> str:
    days = re.search(r"(\d+) ?(?:d|天)", words)
    return str(-int(days[1]) if days else -1 if any(int(day) == 0 for day in later) else 0)


def _with_days_in_words(table: SheetTable, assigner: Assigner) -> SheetTable:
    """A trial without dates may time its rows by the spray: "Pre", "3 DAT" or "药后3天"."""
    for column in table.columns:
        if len(labels := set(column.cells)) > _MOST_ROUNDS:
            continue
        words = {cell: header_words(cell) for cell in labels if isinstance(cell, str)}
        matches = {cell: re.fullmatch(_DAYS_AFTER, words[cell]) for cell in words}
        days: dict[Cell, Cell] = {cell: m[1] or m[2] for cell, m in matches.items() if m}
        if 2 * len(days) < len(labels - {""}) or not days:
            continue
        roles = assigner.assign(table)
        if any(c is not column for role in WHEN_ROLES for c in roles.get(role, ())):
            break
        before = [cell for cell in words if re.search(terms.BEFORE_TREATMENT, words[cell])]
        if len(before) == 1:
            days[before[0]] = _day_before(words[before[0]], [*days.values()])
        cells = [days.get(cell, cell) for cell in column.cells]
        timed = replace(column, cells=cells, meaning=Meaning("day", STRONG))
        return replace(table, columns=[timed if c is column else c for c in table.columns])
    return table


def _without_shares(spreads: list[_Spread]) -> list[_Spread]:
    """A trial's "% control" is worked out from the counts beside it."""
    shares = [s for s in spreads if count_unit(s.label) == "percent-infested"]
    counts = [s for s in spreads if s not in shares]
    return counts if any(not s.label or role_of(s.label) == "aphids" for s in counts) else spreads


def _has_own_count(counts: list[Column], spreads: list[_Spread]) -> bool:
    """Whether another column already gives the result, as "百株蚜量" does beside five points."""
    spread = {s.column for s in spreads}
    for column in counts:
        meaning = recognise(column.header)
        summary = re.search(r"mean|average|avg|total|sum|平均|合计|总", header_words(column.header))
        if column not in spread and (count_unit(column.header) or not summary):
            return meaning is not None and meaning.rank >= FAIR
    return False


def _own_name(column: Column) -> str:
    """Of "Aphids" over "North", the field's name."""
    names = [
        as_name(head) for head in column.heads if head != "" and role_of(as_name(head)) is None
    ]
    rest = re.sub(r"(?i)aphids?|蚜量|蚜虫", "", column.name).strip(" _-:()")
    return names[-1] if names else rest or column.name


def _group_names(columns: list[Column]) -> list[str]:
    """The word that each header shares with its group's: "mown", of "Adults_mown"."""
    words = [re.findall(r"[^\W_]+", column.name) or [column.name] for column in columns]
    counted = f"{terms.SPECIES}|{terms.INSECT_STAGE}|{terms.TOTAL}|{terms.APHID}"
    if all(len(own) == 1 for own in words):
        return [re.sub(counted, "", own[0]) or own[0] for own in words]

    def unfitness(names: list[str]) -> tuple[bool, int]:
        of_aphids = sum(bool(re.fullmatch(counted, name.lower())) for name in names)
        return len(set(names)) in (1, len(names)), of_aphids

    return min(([own[end] for own in words] for end in (0, -1)), key=unfitness)


def _dated(column: Column) -> _Spread | None:
    heads = [head for head in column.heads if head != ""]
    if len(heads) > 1 and not all(map(looks_numeric, heads)) and readings(column.header):
        return _Spread(column, column.header)
    for position, head in enumerate(heads):
        plain_number = looks_numeric(head) and not is_serial(head) and len(as_name(head)) != 8
        if not plain_number and (found := date_in_header(head)):
            rest = [*map(as_name, heads[:position]), found[1], *map(as_name, heads[position + 1 :])]
            rest = [part for part in rest if role_of(part) != "date"]
            return _Spread(column, found[0], " ".join(filter(None, rest)))
    return None


def _by_date(columns: list[Column]) -> list[_Spread]:
    """A mistyped date among the others is kept, so that it is reported and not lost."""
    dated = {column: spread for column in columns if (spread := _dated(column))}
    spreads = []
    for column in columns if dated else ():
        words = header_words(column.header)
        mistyped = len(re.findall(r"\d", words)) > 1 and recognise(column.header) is None
        if column in dated:
            spreads.append(dated[column])
        elif mistyped and column.is_numeric and not re.search(terms.SUMMARY, words):
            spreads.append(_Spread(column, column.header))
    return spreads


def _numbered(column: Column, role: str) -> _Spread | None:
    pattern = _NUMBERED.get(role)
    # What was counted may follow the day, as in "3 DAT aphids".
    end = r"$| ?(?=\()" + (r"|(?= [^\d])|(?<=天)|(?<=d)(?=[一-龥])" if role == "day" else "")
    match = pattern and re.search(
        rf"(?:^|(?<=[ 量虫数后]))(?:{pattern})\)?(?:{end})", header_words(column.header)
    )
    if not match:
        return None
    label = f"{match.string[: match.start()]} {match.string[match.end() :]}".strip()
    label = re.sub("^(?:施?药|处理)后$", "", label)
    key = next(filter(None, match.groups()))
    return _Spread(column, _own_name(column) if role == "site" else key, label)


def _by_number(columns: list[Column], role: str) -> list[_Spread]:
    spreads = [spread for column in columns if (spread := _numbered(column, role))]
    counted = [
        s for s in spreads if not s.label or role_of(s.label) in COUNTED or count_unit(s.label)
    ]
    return spreads if len(counted) > 1 else []


def _by_bare_number(columns: list[Column]) -> list[_Spread]:
    spreads = []
    for column in columns:
        *upper, lowest = [as_name(head) for head in column.heads if head != ""]
        label = " ".join(part for part in upper if role_of(part) not in ("day", "replicate"))
        if re.fullmatch(r"\d{1,3}", lowest):
            spreads.append(_Spread(column, lowest, label))
    return spreads if len(spreads) > 1 else []


def _by_year(columns: list[Column]) -> list[_Spread]:
    spreads = []
    for column in columns:
        if year_in(column.header) and not _dated(column):
            season = re.search(r"\d{4}(?:[-/]\d{2,4})?", column.header)
            label = column.header.replace(season[0] if season else "", "").strip(" _-年()")
            if season and (not label or role_of(label) in MEASURED):
                spreads.append(_Spread(column, season[0], label))
    return spreads


def _melted(table: SheetTable, role: str, spreads: list[_Spread], roles: Roles) -> SheetTable:
    size, spread = len(table), {s.column for s in spreads}
    others = [column for column in table.columns if column not in spread and column.sample(1)]
    if size * len(spreads) * (len(others) + 2) > 2 * MAX_CELLS:
        raise too_large(table.sheet.name)
    if role in WHEN_ROLES:
        others = _with_row_labels(others, roles)
    if role in ("day", "week"):
        others = _with_starts_set_aside(others, roles)
    rivals = set(roles.get("aphids", []))
    others = [column for column in others if column not in rivals]
    columns = [column.taken(list(range(size)) * len(spreads)) for column in others]
    at = spreads[0].column.at
    across = np.repeat([s.column.at[1] for s in spreads], size)
    header_row = np.repeat([_row_of_key(table, s) for s in spreads], size)
    keys = [s.key for s in spreads for _ in range(size)]
    columns.append(Column((), at, keys, header_row, across, Meaning(role, EXACT)))
    if role == "series":
        cells = [s.column.name for s in spreads for _ in range(size)]
        columns.append(Column((), at, cells, header_row, across, Meaning("part", EXACT)))
    labels = [_measured(s.label) for s in spreads]
    if all(re.search(terms.CONTROL, header_words(s.label)) for s in spreads):
        labels = [""]  # "sprayed" beside "unsprayed" names a treatment
    if len(set(labels)) > 1:
        cells = [label or "aphids" for label in labels for _ in range(size)]
        columns.append(Column((), at, cells, header_row, across, Meaning("species", EXACT)))
    elif _name_groups({header_words(s.label) for s in spreads}):
        cells = [s.label for s in spreads for _ in range(size)]
        columns.append(Column((HEADER,), at, cells, header_row, across))
    values = [cell for s in spreads for cell in s.column.cells]
    down = np.concatenate([s.column.rows for s in spreads])
    along = np.concatenate([s.column.columns for s in spreads])
    subject = labels[0] if len(set(labels)) == 1 else ""
    meaning = recognise(subject or _measured(table.sheet.name) or "aphids")
    unit = next((s.label for s in spreads if count_unit(s.label) or so_many(s.label)), "")
    meaning = Meaning(meaning.role if meaning and len(set(labels)) == 1 else "aphids", EXACT)
    columns.append(Column((unit or subject,), at, values, down, along, meaning))
    table.notes.append(Note("guess", _spread_note(role, [s.column.name for s in spreads])))
    corner = [column.header for column in table.columns[:1] if count_unit(column.header)]
    return replace(table, columns=columns, titles=[*table.titles, *corner])


def _name_groups(labels: set[str]) -> bool:
    numbered = rf"\d*|[a-h]|(?:\w+ )?(?:{terms.NUMBERED_REPLICATE})"
    return len(labels) > 1 and not all(re.fullmatch(numbered, label) for label in labels)


def _row_of_key(table: SheetTable, spread: _Spread) -> int:
    rows = (r for r in table.header_rows if table.sheet.cell(r, spread.column.at[1]) == spread.key)
    return next(rows, spread.column.at[0])


def _measured(label: str) -> str:
    """The label, if it names a quantity; "sweeps" after a date only says how they were caught."""
    role = role_of(label)
    return label if role in MEASURED and header_words(label) not in ("sweeps", "plants") else ""


def _spread_note(role: str, names: list[str]) -> Message:
    ends = {"first": names[0], "last": names[-1]}
    if role in WHEN_ROLES:
        return message("The columns “{first}” to “{last}” were each read as one visit.", **ends)
    if role == "series":
        return message("The columns “{first}” to “{last}” were summed in groups.", **ends)
    if role == "site":
        return message("The columns “{first}” to “{last}” were each read as one field.", **ends)
    if role == "season":
        return message("The columns “{first}” to “{last}” were each read as one season.", **ends)
    return message("The columns “{first}” to “{last}” were read as replicates.", **ends)


def _with_starts_set_aside(columns: list[Column], roles: Roles) -> list[Column]:
    """Rows of one field that began on different dates are different seasons."""
    sites = [
        c for c in columns if c in roles.get("site", ()) or c.meaning == Meaning("site", EXACT)
    ]

    def aside(column: Column) -> Column:
        differs = kinds_of_row([*sites, column]) > max(kinds_of_row(sites), 1)
        return replace(column, meaning=Meaning("season" if differs else "ignore"))

    return [
        aside(column) if column.holds_dates and role_of(column.header) in (None, "date") else column
        for column in columns
    ]


def _holds_names(column: Column) -> bool:
    meaning = recognise(column.header)
    return not (
        column.is_numeric or column.holds_dates or (meaning and meaning.role in FIELD_ROLES)
    )


def _with_row_labels(columns: list[Column], roles: Roles) -> list[Column]:
    """Beside a column per date, words name either what each row measures or where."""
    marked, sited = [], any(not names_quantities(column) for column in roles.get("site", ()))
    for column in columns:
        role = role_of(column.header)
        if names_quantities(column):
            column = replace(column, meaning=Meaning("species", EXACT))
        elif role in (None, "date", "day", "aphids") and not sited and _holds_names(column):
            column, sited = replace(column, meaning=Meaning("site", EXACT)), True
        marked.append(column)
    return marked
