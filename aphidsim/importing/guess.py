"""The best guess at a table that is not plain, as the options that would settle its marks.

Values only rank the guess here. Whether it is shown is for `plain` to say.
"""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import is_serial, month_number, readings
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.parsing.vocabulary import WEAK, header_words, recognise
from aphidsim.importing.plain import days_of, is_known, varies, visit_keys
from aphidsim.importing.read import FileReading
from aphidsim.importing.samples.choosing import ALL_SHEETS
from aphidsim.importing.samples.repeats import clock, stamped
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.importing.tables.parts import CALENDAR, Part
from aphidsim.importing.tables.reshape import day_in
from aphidsim.importing.tables.roles import is_share_infested, named_columns, own_meaning
from aphidsim.importing.tables.summing import adds_up, exceeds
from aphidsim.importing.tables.table import Column, kinds_of_row
from aphidsim.importing.tables.values import number_among_words, numbered, plain_numbers
from aphidsim.importing.tables.when import LONGEST_EXPOSURE, finer_time, holds_day_numbers
from aphidsim.records.crops import crop_named
from aphidsim.records.problems import Mark
from aphidsim.records.sources import ReadOptions

Guess = dict[Column, str]
_OF_CATCHES = terms.word(r"catch\w*|caught|trap\w*|emptied|haul|fang|captur\w+", "诱")
_OF_COUNTS = terms.word(
    r"counts?|n|no|num\w*|total|anzahl|abund\w+|larv\w+|imm|quantity", "[数量头]"
)
_INITIALS = re.compile(r"[A-Z]{2,4}|[A-Z][a-z]|[A-Z](?:\. ?| )[a-z]+")
_MOST_LEVELS = 8
_MOST_COLUMNS = 60
_HIGHEST_SCORE = 9


def guessed(reading: FileReading, marks: Sequence[Mark]) -> ReadOptions:
    """One step: the count and the time come first, since all the rest depends on them."""
    options = reading.context.options
    if not reading.used:
        return _with_slots_filled(reading)
    for mark in (mark for mark in marks if mark.about != "column"):
        if mark.about == "repeats":
            parts = sorted(reading.used, key=lambda part: -len(part.table))
            if labels := _labels(parts[0], _free(parts[0], options, "sprayed", "cut", *_SET)):
                return _with_roles(options, parts[0], labels)
            options = replace(options, repeats=_repeats(parts[0]))
        elif mark.about == "sheet":
            options = replace(options, sheet=ALL_SHEETS)
        elif mark.about == "summary_rows":
            options = replace(options, summary_rows=mark.guess)
        elif mark.guess:
            options = replace(options, columns=(*options.columns, (mark.guess, mark.key)))
        else:
            options = replace(options, accepted=(*options.accepted, mark.key))
    if options != reading.context.options:
        return options
    keys = {mark.key for mark in marks}
    for part in reading.used:
        marked = [c for c in _unchosen(part, options) if part.table.key_of(c) in keys]
        if marked:
            roles = _counts(part, marked, options) or _time(part, marked, options)
            options = _with_roles(options, part, roles or _others(part, marked))
    return options


# An experiment may set these, as it does the temperature of a chamber.
_SET = ("temperature", "humidity", "crop_stage", "note", "emergence", "ladybirds", "enemies")


def _with_roles(options: ReadOptions, part: Part, roles: Guess) -> ReadOptions:
    """A choice replaces the columns that had its role, so those that are to stay are named too."""
    kept = {c: "series" for c in part.columns("series") if "series" in roles.values()}
    pairs = ((role, part.table.key_of(c)) for c, role in (kept | roles).items() if c.name)
    return replace(options, columns=tuple(dict.fromkeys((*options.columns, *pairs))))


def _unchosen(part: Part, options: ReadOptions) -> list[Column]:
    chosen = {column for *_, column in named_columns(part.table, options.columns)}
    return [column for column in part.table.columns if column not in chosen and not column.is_empty]


def _free(part: Part, options: ReadOptions, *also: str) -> list[Column]:
    """The columns that have no role, or `also` one of these."""
    used = part.columns(*part.roles.keys() - {"ignore", "time", *also})
    return [c for c in _unchosen(part, options) if c not in used or not is_known(c, part)]


def _with_slots_filled(reading: FileReading) -> ReadOptions:
    options = reading.context.options
    for part in likeliest_first(reading):
        free = _free(part, options)
        roles = {} if part.is_timed else _when(free)
        if not (part.is_timed or roles) and (visits := _visits_across(free)):
            return _with_roles(options, part, visits)
        if not part.counts:
            roles |= _best_counts(part, [column for column in free if column not in roles])
        if roles:
            return _with_roles(options, part, roles)
    return options


def likeliest_first(reading: FileReading) -> list[Part]:
    """The tables that may hold the counts."""
    wanted = plain_text(reading.context.options.sheet or "")
    parts = [p for p in reading.parts if plain_text(p.sheet.name) == wanted] or reading.parts

    def merit(part: Part) -> tuple[bool, bool, bool, int]:
        free = _free(part, reading.context.options)
        counts = any(count_merit(column) > 0 for column in free)
        return bool(part.counts), counts, part.is_timed, len(part.table)

    return sorted((part for part in parts if len(part.table)), key=merit, reverse=True)


def _numbers(column: Column) -> Floats:
    cells = column.cells if column.is_numeric else number_among_words(column.cells) or column.cells
    return plain_numbers(cells)


def count_merit(column: Column) -> float:
    """How like counts its values are: whole, uneven, and no numbering. 0 if they cannot be."""
    numbers = _numbers(column)
    numbers = numbers[np.isfinite(numbers)]
    if column.holds_dates or 2 * len(numbers) <= len(column.typed()) or numbers.min() < 0:
        return 0
    words, meaning = header_words(column.header), own_meaning(column)
    of_aphids = re.search(
        f"{terms.APHID}|{_OF_COUNTS}|{_OF_CATCHES}", f"{words} {column.cells[0]}".lower()
    )
    spread = min(float(numbers.std() / (numbers.mean() or 1)), 1.5) * (numbers.max() > 1)
    merit = (
        (0.05 + spread) * (1 if (numbers % 1).any() else 2) * (0.2 if _is_numbering(column) else 1)
    )
    return merit * (4 if of_aphids else 0.1 if meaning else 1)


def _may_be_counts(column: Column) -> bool:
    values = _numbers(column)
    numbers = set(values[np.isfinite(values)])
    is_density = own_meaning(column) or _INITIALS.fullmatch(column.header)
    whole = not any(number % 1 for number in numbers) and numbers != {0, 1}
    return (
        column.is_numeric
        and count_merit(column) > 0
        and not _is_numbering(column)
        and bool(whole or is_density)
    )


def _is_numbering(column: Column) -> bool:
    """Whether it runs 1, 2, 3, as plants or rows are numbered."""
    levels = np.unique(_numbers(column))
    levels = levels[np.isfinite(levels)]
    return (
        column.is_numeric
        and len(levels) > 1
        and levels[0] > 0
        and bool((np.diff(levels) == 1).all())
    )


def _best_counts(part: Part, free: Sequence[Column]) -> Guess:
    merit = {column: count_merit(column) for column in free}
    ranked = sorted((c for c in free if merit[c] > 0), key=merit.__getitem__, reverse=True)
    alike = [c for c in free if ranked and merit[c] > max(merit[ranked[0]] / 3, 0.5)]
    if len(alike) > 1:
        initials = all(_INITIALS.fullmatch(column.header) for column in alike)
        if initials or any(_parts_of(column, alike) for column in alike):
            return _summed(alike)
        if (
            len(alike) == len(free)
            and not part.columns("site")
            and not any(c.meaning for c in alike)
        ):
            return dict.fromkeys(alike, "site_aphids")
    return dict.fromkeys(ranked[:1], "aphids")


def _parts_of(total: Column, columns: list[Column]) -> list[Column]:
    """The neighbours that add up to it."""
    if len(columns) > _MOST_COLUMNS:
        return []
    at = columns.index(total)
    runs = [columns[start:at] for start in range(at - 1)]
    runs += [columns[at + 1 : stop] for stop in range(at + 3, len(columns) + 1)]
    return next((run for run in runs if adds_up(total, run, rows=12)), [])


def _summed(columns: list[Column]) -> Guess:
    """Each aphid once. Groups that each have a total of their own are separate series."""
    totals = {column: parts for column in columns if (parts := _parts_of(column, columns))}
    covered = {column for parts in totals.values() for column in parts}
    counts = [column for column in columns if column not in covered]
    named = any(re.search(f"{terms.SPECIES}|{terms.FORM}", header_words(c.header)) for c in counts)
    apart = len(counts) > 1 and totals.keys() >= set(counts) and not named
    return {c: "ignore" if c in covered else "site_aphids" if apart else "aphids" for c in columns}


def _counts(part: Part, marked: Sequence[Column], options: ReadOptions) -> Guess:
    """Beside species or forms, unknown counts are taken for more of them."""
    meanings = [own_meaning(column) or column.meaning for column in part.counts]
    if "aphids" not in part.roles or not set(part.counts) <= set(_unchosen(part, options)):
        return {}
    others = [
        column
        for column in marked
        if column not in part.columns(*part.roles.keys() - {"aphids", "ignore"})
        and _may_be_counts(column)
        and not is_share_infested(column)
    ]
    wanted = {*part.counts, *others}
    columns = [column for column in part.table.columns if column in wanted]
    if not others and not set(marked) & set(part.counts):
        return {}
    if any(meaning and meaning.part for meaning in meanings):
        if total := next((c for c in others if re.fullmatch(terms.TOTAL, c.header.lower())), None):
            return dict.fromkeys(part.counts, "ignore") | {total: "aphids"}
        runs = (list(run) for _, run in itertools.groupby(part.table.columns, wanted.__contains__))
        beside = {c for run in runs if not set(run).isdisjoint(part.counts) for c in run}
        return _summed([c for c in columns if c in beside or _INITIALS.fullmatch(c.header)])
    unit = count_unit(part.counts[0].header)
    parts = [c for c in others if (m := own_meaning(c)) and m.part and count_unit(c.header) == unit]
    if len(part.counts) == 1 and any(exceeds(column, part.counts[0]) for column in parts):
        return dict.fromkeys([*part.counts, *parts], "aphids")
    if len(part.counts) > 1:
        summed = _summed(part.counts)
        places = all(re.search(r"\bon\b", header_words(c.header)) for c in part.counts)
        first = {c: "ignore" if at else "aphids" for at, c in enumerate(part.counts)}
        return summed if places or "ignore" in summed.values() else first
    if meanings[0] and meanings[0].rank == WEAK and not part.table.kinds:
        best = max(columns, key=count_merit)
        return {part.counts[0]: "ignore", best: "aphids"}
    return dict.fromkeys(set(marked) & set(part.counts), "aphids")


def _when(free: Sequence[Column]) -> Guess:
    if dated := [c for c in free if c.holds_dates or all(map(is_serial, c.typed()))]:
        return {max(dated, key=lambda column: len(set(days_of(column)))): "date"}
    by_word: dict[str, Column] = {}
    for column in free:
        for meaning in filter(None, map(recognise, header_words(column.header).split())):
            if meaning.role in CALENDAR and not re.search(r"\d", column.header):
                by_word.setdefault(meaning.role, column)
    for column in (column for column in free if column not in by_word.values()):
        numbers = _numbers(column)
        if ((numbers > 1900) & (numbers < 2100)).all():
            by_word.setdefault("year", column)
        elif all(map(month_number, column.typed())) and (
            not column.is_numeric or "year" in by_word
        ):
            by_word.setdefault("day" if "month" in by_word else "month", column)
        elif "month" in by_word and holds_day_numbers(column, 32) and count_merit(column) < 1.5:
            by_word.setdefault("day", column)
    if by_word.keys() - {"year"}:
        in_month = {"day": "day_of_month"} if "month" in by_word else {}
        return {column: in_month.get(role, role) for role, column in by_word.items()}
    rising = [c for c in free if _runs_on(c) and day_in(c.header) is None]
    return dict.fromkeys(rising[:1], "day")


def _runs_on(column: Column) -> bool:
    steps = np.diff(_numbers(column))
    falls, rises = int((steps < 0).sum()), int((steps > 0).sum())
    return holds_day_numbers(column) and rises > 0 and rises >= 3 * falls


def _visits_across(free: Sequence[Column]) -> Guess:
    """Columns such as "J+3" and "J+7", with any count before them."""
    numbers = [column for column in free if column.is_numeric]
    days = [column for column in numbers if day_in(column.header) is not None]
    if not 1 < len(days) == len({day_in(column.header) for column in days}):
        return {}
    before = [c for c in numbers[: numbers.index(days[0])][-1:] if not _is_numbering(c)]
    return dict.fromkeys([*before, *days], "day_aphids")


def _time(part: Part, marked: Sequence[Column], options: ReadOptions) -> Guess:
    """Another column tells the time if it tells more visits apart."""
    date, fields = part.first("date"), part.columns("site", "series")
    if date is None and "month" in part.roles:
        days = [c for c in marked if holds_day_numbers(c, 32) and varies(c, visit_keys(part))]
        is_open = "day_of_month" not in part.roles and "replicate" not in part.roles
        return dict.fromkeys(days[:1] * is_open, "day_of_month")
    if date is None or date not in _unchosen(part, options):
        return {}
    for column in marked:
        if column.holds_dates and len(set(days_of(column))) > len(set(days_of(date))):
            return {column: "date", date: "ignore"}
    if finer := finer_time(part.roles):
        runs = len(set(date.cells)) > 1 and "season" not in part.roles
        return {finer[1]: finer[0], date: "season" if runs else "ignore"}
    counters = [c for c in marked if _runs_on(c) and not _is_numbering(c) and c not in part.counts]
    if counters and not varies(date, fields) and varies(counters[0], fields):
        return {counters[0]: "day", date: "ignore"} if len(set(counters[0].cells)) > 3 else {}
    return {}


def _others(part: Part, marked: Sequence[Column]) -> Guess:
    roles, counts = dict.fromkeys(marked, "ignore"), set(part.counts)
    for column in marked:
        if column in counts:
            roles[column] = "aphids"
        elif column in part.columns("crop_height"):
            roles[column] = "crop_height"
        elif column in part.columns("infested"):
            roles[column] = "ignore"
        elif column in part.columns("effort"):
            roles[column] = (
                "sample_size" if _are_means(part) and not _is_exposure(column, part) else "effort"
            )
        elif (
            "effort" not in part.roles
            and _is_exposure(column, part)
            and "effort" not in roles.values()
        ):
            roles[column] = "effort"
        elif column in part.columns("replicate", "plot", "sprayed", "cut"):
            names = [header_words(str(cell)) for cell in set(column.typed())]
            treated = any(re.search(terms.CONTROL, name) or crop_named(name) for name in names)
            takes_turns = not varies(column, visit_keys(part)) and not column.is_numeric
            if column in part.columns("sprayed", "cut") or treated or takes_turns:
                roles[column] = "series"
            else:
                roles[column] = "replicate"
        elif not re.fullmatch(terms.CODE, column.header):
            kept = (
                "series",
                "part",
                *(r for r in CALENDAR if (r, "date" in part.roles) != ("day", True)),
            )
            roles[column] = next((r for r in kept if column in part.columns(r)), "ignore")
    return roles | _labels(part, [column for column in marked if roles[column] == "ignore"], roles)


def _are_means(part: Part) -> bool:
    counts = _numbers(part.counts[0])
    is_score = not is_known(part.counts[0], part) and not (counts > _HIGHEST_SCORE).any()
    return is_score or bool((counts % 1 > 0).sum() > (counts > 0).sum() / 5)


def _is_exposure(column: Column, part: Part) -> bool:
    """Whether it gives the days for which a trap was out."""
    if not holds_day_numbers(column, LONGEST_EXPOSURE):
        return False
    if re.fullmatch(rf"(?:\w+ )?(?:{terms.DAYS})|d", header_words(column.header)):
        return "sun" not in column.header.lower()
    stamps = [
        next(iter(readings(cell).values()), None) for c in part.columns("date") for cell in c.cells
    ]
    gaps = np.diff([30.5 * s.month + s.day if s else np.nan for s in stamps])
    return len(gaps) > 1 and bool(np.ptp(gaps) > 1 and (abs(gaps - _numbers(column)[1:]) < 1).all())


def _labels(part: Part, columns: Sequence[Column], given: Guess | None = None) -> Guess:
    """Of columns that divide a visit's rows: those that name series, and those of replicates."""
    visit = visit_keys(part) + [c for c, role in (given or {}).items() if role == "series"]
    samples, roles = part.columns("replicate", "plot", "part"), Guess()
    for column in sorted(columns, key=lambda c: (c.is_numeric, len(set(c.cells))))[:_MOST_COLUMNS]:
        if re.search(terms.OBSERVER, header_words(column.header)) or any(clock(column, 0)):
            continue
        levels = Counter(column.cells)
        recurs = 2 * len(levels) <= len(column.cells)
        if not varies(column, visit):
            is_series = recurs and not column.is_numeric and _takes_turns(column, part, visit)
        elif not varies(column, [*visit, *samples]):
            # Each plot has one treatment throughout.
            plots = [c for c in (*visit, *samples) if c not in part.columns(*CALENDAR)]
            fewer = kinds_of_row([*visit, column]) < kinds_of_row([*visit, *samples])
            is_series = not varies(column, plots) and (fewer or not column.is_numeric) and recurs
            is_series &= not column.is_numeric or not roles
            if {"treatment", "block"} <= part.roles.keys():
                is_series &= varies(column, [*visit, *part.roles["block"]])
        elif (
            not samples
            and (_is_numbering(column) or _are_numbered_names(column))
            and not _comes_twice(column, visit)
        ):
            roles[column], samples, is_series = "replicate", [column], False
        else:
            balanced = min(levels.values()) * 3 >= max(levels.values())
            few = len(levels) <= _MOST_LEVELS and balanced
            is_series = few if column.is_numeric or "" in levels else recurs or len(levels) > 1
            is_series &= recurs or not column.is_numeric
        if is_series:
            stages = all(re.fullmatch(terms.INSECT_STAGE, header_words(str(c))) for c in levels)
            roles[column], visit = "part" if stages else "series", [*visit, column]
    return roles


def _comes_twice(column: Column, visit: Sequence[Column]) -> bool:
    """Whether a label comes more than once in most visits."""
    return 3 * kinds_of_row([*visit, column]) < 2 * len(column.cells)


def _are_numbered_names(column: Column) -> bool:
    names = {re.sub(r"\d+", "#", str(cell)) for cell in column.cells}
    return not column.is_numeric and len(names) == 1 and len(set(column.cells)) > _MOST_LEVELS


def _takes_turns(column: Column, part: Part, visit: Sequence[Column]) -> bool:
    """Whether names that never share a visit run more smoothly apart than together."""
    fields = [c for c in visit if c not in part.columns(*CALENDAR)]
    if not varies(column, fields) or "" in column.cells:
        return False
    logs = np.log1p(np.nan_to_num(_numbers(part.counts[0])).clip(0))

    def steps(keys: Sequence[Column]) -> Floats:
        series = numbered(list(zip(*(c.cells for c in keys), logs * 0, strict=True)))
        order = np.argsort(series, kind="stable")
        return np.abs(np.diff(logs[order]))[np.diff(series[order]) == 0]

    in_blocks = np.count_nonzero(np.diff(numbered(column.cells))) < len(set(column.cells))
    when = days_of(part.columns(*CALENDAR)[0])
    restarts = in_blocks and sorted(when, key=str) != when and len(set(when)) > 1
    apart, together = steps([*fields, column]), steps(fields)
    return bool(len(apart) and (restarts or apart.mean() < 0.7 * together.mean()))


def _repeats(part: Part) -> str:
    """Catches at several times of day add up, and a form that was sent again corrects the first."""
    timed = stamped(part)
    headers = header_words(" ".join(column.header for column in (*part.counts, *timed)))
    if timed and re.search(_OF_CATCHES, headers):
        return "sum"
    visits = set(zip(*map(days_of, visit_keys(part)), strict=True))
    return "last" if timed and len(visits) > 0.7 * len(part.table) else "mean"
