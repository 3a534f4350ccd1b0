"""The test for a plain table, which alone opens without being shown first.

It goes by the headers and by how rows and columns relate, never by a cut-off on the values.
"""

import datetime
import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import ORDERS, readings
from aphidsim.importing.parsing.numbers import as_float, is_missing, looks_numeric
from aphidsim.importing.parsing.species import SPECIES, species_named
from aphidsim.importing.parsing.units import count_unit, so_many
from aphidsim.importing.parsing.vocabulary import CHOSEN, WEAK, Meaning, header_words, recognise
from aphidsim.importing.samples.counts import may_be_total
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.importing.tables.parts import CALENDAR, Part
from aphidsim.importing.tables.roles import Assigner, is_share_infested, own_meaning
from aphidsim.importing.tables.summing import OTHERS, adds_up, exceeds
from aphidsim.importing.tables.table import Column, kinds_of_row
from aphidsim.importing.tables.values import plain_numbers
from aphidsim.importing.tables.when import standing
from aphidsim.importing.weather.stations import has_weather
from aphidsim.messages import Message, message
from aphidsim.records.crops import crop_named
from aphidsim.records.problems import Mark
from aphidsim.records.season import NEW_SEASON_GAP
from aphidsim.spelling import word

_UNIT_OF_MEASURE = re.compile(
    r"(?!.*(?:dos[ei]|rate|量))(?=.*(?:[a-z]{4}|[^\x00-\xff]))"
    r".*[( ](?:[cmk]?m|k?g|(?:k?g|t|dt)/(?:ha|m 2)|°[cf]|[hk] ?pa|w/m 2|%)\)?$"
)
# The words that leave a count, a share or a sample size what it seems to be.
_OF_A_COUNT = re.compile(
    "|".join(
        (
            *(terms.SPECIES, terms.APHID),
            word(
                "|".join(latin.lower().replace(" ", "|") for latin in SPECIES if latin[0].isupper())
            ),
            *(terms.FORM, terms.TOTAL, terms.MEAN_OF_COUNTS),
            *(terms.SAMPLED, terms.EXAMINED, terms.HOW_MANY, terms.INFESTED, terms.DAYS),
            word(
                f"{terms.STEMS}|{terms.PLANTS}|{terms.LEAVES}|{terms.ORDINARY}",
                terms.ORDINARY_CHINESE,
            ),
        )
    )
)
# Beside these, a further word says that only some of the aphids were counted.
_OF_ALL_APHIDS = re.compile(
    "|".join(
        (terms.APHID, terms.TOTAL, terms.SUMMARY, terms.EXAMINED, terms.BOTH_FORMS, terms.FORM)
    )
    + r"|\b(?:per|on|in|pro|par|por)\b.*|[/(].*"
    + r"|\b(?:no|n|nr|of|num\w*|counts?|density|live|found|seen|and|species|cereal|anzahl)\b"
)


def marks_of(part: Part, assigner: Assigner) -> Iterator[Mark]:
    """What makes a table not plain. A plain one has no mark, and no repeated rows."""
    chosen = {
        column: {meaning.role for meaning in meanings if meaning.rank == CHOSEN}
        for column, meanings in assigner.meanings(part.table).items()
    }
    counts, used = set(part.counts), set(part.columns(*part.roles.keys() - {"ignore", "time"}))
    given, may_be_summed = set[str]().union(*chosen.values()), _are_parts(part.counts)
    yield from part.table.marks
    for column in part.table.columns:
        if chosen[column] or column.is_empty:
            continue
        if column in counts:
            reason = _unsure_count(column, part, may_be_summed)
        elif column in used:
            reason = _unsure_role(column, part)
        else:
            reason = _unsafe_to_drop(column, part)
        if reason:
            role = (own_meaning(column) or Meaning("ignore")).role
            yield Mark(
                part.table.key_of(column), reason, outranked=role in given and role != "ignore"
            )


def is_known(column: Column, part: Part) -> bool:
    """Whether its header, or the layout that it came from, says what it holds."""
    if column.meaning and column.header not in part.table.kinds:
        return True
    return own_meaning(column) is not None and not re.fullmatch(terms.CODE, column.header)


def _says_more(column: Column, part: Part) -> bool:
    """Whether a known header has a further word, as "Aphid mortality" and "Weevil adults" do."""
    if column.meaning and column.header not in part.table.kinds:
        return False
    words = header_words(column.header)
    rest = re.findall(r"[^\W\d]{3,}|[\u4e00-\u9fff]{2}", _OF_A_COUNT.sub(" ", words))
    return not all(map(crop_named, rest)) or bool(re.search(rf"{terms.RATING}|\bx \d", words))


def _unsure_count(column: Column, part: Part, may_be_summed: bool) -> Message | None:
    words = header_words(column.header)
    if _says_more(column, part) or not (is_known(column, part) or OTHERS.fullmatch(words)):
        return message("Its header does not say that these are aphids.")
    return None if may_be_summed else message("Several columns could be the count.")


def _are_parts(counts: Sequence[Column]) -> bool:
    """Whether each names a species or a form of its own, so that their sum has no aphid twice."""
    known = {c: m for c in counts if (m := own_meaning(c))}
    named = [_kind_named(column) for column in known]
    forms_beside_species = {(True, False), (False, True)} <= {(bool(s), bool(f)) for s, f in named}
    distinct = len(set(named)) == len(named) and not forms_beside_species
    named_parts = all(meaning.part or species_named(c.header) for c, meaning in known.items())
    return len(counts) < 2 or (distinct and named_parts)


def _kind_named(column: Column) -> tuple[frozenset[str], ...]:
    """The species and the forms in a header."""
    patterns = (f"[\u4e00-\u9fff]{{0,2}}(?:{terms.SPECIES})", terms.FORM)
    words = header_words(column.header)
    return tuple(frozenset(m[0] for m in re.finditer(pattern, words)) for pattern in patterns)


def _unsure_role(column: Column, part: Part) -> Message | None:
    meaning, fields = own_meaning(column), part.columns("site", "series", "season", "grower")
    if column.meaning:
        return None
    if column in part.columns("group") and meaning is None:
        return _varying_label(column, fields)
    if meaning is None or not is_known(column, part):
        return message("Its header is not known.")
    # In French and German, a "note" is a score.
    is_score = column in part.columns("note") and column.mostly(looks_numeric)
    if is_score or (column in part.columns("effort", "infested") and _says_more(column, part)):
        return message("Its header is not known.")
    if (
        column in part.columns("crop_height")
        and header_words(column.header) == column.header.lower() == "crop height"
    ):
        return message("Its header states no unit, so it was taken to be in cm.")
    if column in part.columns("site") and meaning.rank == WEAK and column.cells[0] == "":
        return message("It varies within a field, so it may name separate series.")
    if column in part.columns("effort") and (
        meaning.role != "effort" or _may_be_means(part) or _may_be_growth(column, fields)
    ):
        return message("The counts may or may not be totals, to be divided by it.")
    if column in part.columns("date") and standing(column) < WEAK:
        return message("It may not be the date of the count.")
    if column in part.columns("day") and "date" in part.roles and not _follows_dates(column, part):
        return message("It could also tell when the counts were made.")
    if column in part.columns("replicate", "plot") and column not in fields:
        words = (re.fullmatch(r"\D{4,}", plain_text(cell)) for cell in column.typed())
        if any(words) and varies(column, fields):
            return message("It may name treatments, and not replicates.")
        # "Sample" may as well be its size, and "Ear" the aphids there.
        is_item = re.fullmatch("sample|plant|stem|tiller|leaf|ear|shoot", column.header.lower())
        if is_item and column.is_numeric and not varies(column, visit_keys(part)):
            return message("It tells no rows apart, so it may not number replicates.")
    if meaning.role == "sprayed" and column in part.columns("series"):
        return message("It may name treatments, and not replicates.")
    if column in part.columns("sprayed", "cut") and varies(column, visit_keys(part), blanks=False):
        return message("It may name treatments, and not replicates.")
    return None


def _may_be_means(part: Part) -> bool:
    def is_unsure(count: Column) -> bool:
        numbers = (as_float(cell) for cell in set(count.cells))
        return not is_known(count, part) or any(number and number % 1 for number in numbers)

    plainly = header_words(part.roles["effort"][0].header) == "effort"
    return not plainly and may_be_total(part) and any(map(is_unsure, part.columns("aphids")))


def _may_be_growth(effort: Column, fields: Sequence[Column]) -> bool:
    """A bare "Leaves" or "Plant count" may tell how the crop stands, and not what was examined."""
    words = header_words(effort.header)
    of_leaves = re.fullmatch("(?:no (?:of )?)?leaves", words) and varies(effort, fields)
    return bool(of_leaves or re.fullmatch("(?:plant|tiller|stem) count", words))


def _follows_dates(day: Column, part: Part) -> bool:
    """Whether day numbers go up with the dates, and do not, say, tell how long a trap was out."""
    fields = (column.cells for column in part.columns("site", "series", "season"))
    rows = set(zip(part.roles["date"][0].cells, map(as_float, day.cells), *fields, strict=True))
    for order in ORDERS:
        visits = sorted(
            (str(field), datetime.date(stamp.year or 2000, *stamp[1:]).toordinal(), number)
            for cell, number, *field in rows
            if number is not None and (stamp := readings(cell).get(order) or readings(cell).get(""))
        )
        if (
            all(
                a[0] != b[0] or b[1] - a[1] > NEW_SEASON_GAP or abs(b[1] - a[1] - b[2] + a[2]) <= 1
                for a, b in itertools.pairwise(visits)
            )
            and visits
        ):
            return True
    return False


def _unsafe_to_drop(column: Column, part: Part) -> Message | None:
    meaning, words = own_meaning(column), header_words(column.header)
    role = meaning.role if meaning and is_known(column, part) else None
    fields = part.columns("site", "series", "season", "grower")
    if column.header in part.table.kinds and role is None:
        return message("Its header is not known.")
    is_remark = re.search(terms.REMARK, words) and not column.mostly(looks_numeric)
    if is_remark or re.search(terms.OBSERVER, words) or (role == "time" and "date" in part.roles):
        return None
    if _may_name_the_pest(column, part, role):
        return message("It may name something other than aphids.")
    if role == "note" or (
        role == "infested" and any(own_meaning(c) == meaning for c in part.columns(role))
    ):
        return message("Several columns could be the count.")
    if re.fullmatch(terms.SUMMARY, words) and part.counts[0].meaning:
        return None  # of the columns that became rows
    is_worked_out = re.search(terms.MEAN_OF_COUNTS, words) or (
        role == "aphids" and count_unit(words)
    )
    if is_worked_out and not re.search(terms.SPECIES, words) and _restates(column, part):
        return None
    if role == "aphids":
        return None if _is_covered(column, part) else message("Several columns could be the count.")
    if role == "effort" and not count_unit(part.counts[0].header):
        return message("The counts may or may not be totals, to be divided by it.")
    if column.holds_dates or role in CALENDAR:
        rival = varies(column, fields) and _is_rival_time(column, part, role)
        return message("It could also tell when the counts were made.") if rival else None
    if not column.is_numeric and role != "site":
        return (
            _varying_label(column, fields)
            if role or not _has_numbers(column)
            else message("Its header is not known.")
        )
    if role == "site":
        return _varying_label(column, fields)
    if role is None and not _UNIT_OF_MEASURE.match(words):
        return message("Its header is not known.")
    return (
        message("It may name treatments, and not replicates.") if _was_set(column, part) else None
    )


def _may_name_the_pest(column: Column, part: Part, role: str | None) -> bool:
    """Beside a bare "Count" or "Adults", words may tell what was counted."""
    counted = header_words(" ".join(count.header for count in part.counts))
    if not counted or re.search(f"{terms.APHID}|{terms.SPECIES}|{terms.INFESTED}", counted):
        return False
    if role or column.is_numeric or column.holds_dates:
        return role == "species"
    of_pests = re.search(word("target|pest|bug|insect|name|taxon"), header_words(column.header))
    return bool(of_pests) or varies(column, part.columns("site", "series"))


def _restates(column: Column, part: Part) -> bool:
    """Whether it is the count again, per stem or per 100, to within its rounding."""
    if len(part.counts) > 1 or "effort" not in part.roles:
        return False
    values, count, effort = (
        plain_numbers(each.cells) for each in (column, part.counts[0], part.roles["effort"][0])
    )
    each = count / np.where(effort > 0, effort, np.nan)
    rounding = np.where(values % 1, 0.051, 0.5)[known := np.isfinite(values)]
    return any((abs(values - per * each)[known] <= rounding).all() for per in (1, 100))


def _has_numbers(column: Column) -> bool:
    """Counts may stand among words, such as "few" or "approx. 40"."""
    return any(as_float(cell) is not None for cell in column.typed())


def _is_covered(column: Column, part: Part) -> bool:
    """Whether aphids that are not read are known to be in the count already."""
    meanings = [own_meaning(count) for count in part.counts]
    meaning, count = own_meaning(column), part.counts[0]
    if meaning is None or adds_up(column, part.counts, proof=0):
        return True
    if is_share_infested(column):
        shares = filter(is_share_infested, part.columns("aphids", "infested"))
        of_one = species_named(column.header)
        return all(of_one and not (species_named(c.header) or exceeds(column, c)) for c in shares)
    if len(meanings) == 1 and meanings[0] and not meanings[0].part:
        stated = [bool(count_unit(c.header) or so_many(c.header)) for c in (count, column)]
        of_all = not re.search("[a-z]{3}", _OF_ALL_APHIDS.sub("", header_words(count.header)))
        if not meaning.part:
            elsewhere = re.search(r"\bon \D+$", header_words(column.header)) and not part.columns(
                "effort"
            )
            return of_all and stated == [True, False] and not elsewhere
        # A part cannot be more than its whole.
        comparable = count_unit(column.header) == count_unit(count.header) or not (
            stated[1] or part.columns("effort")
        )
        return of_all and not (comparable and exceeds(column, count))
    species, forms = _kind_named(column)
    kinds = [_kind_named(each) for each in part.counts]
    totalled = any(s == species and not f for s, f in kinds) or (not species and len(kinds) > 1)
    return bool(forms) and totalled and (species, forms) not in kinds


def _is_rival_time(column: Column, part: Part, role: str | None) -> bool:
    date = part.first("date")
    if date is None:
        return role is None or varies(column, visit_keys(part))
    if role not in (None, "date", "day"):
        return varies(column, visit_keys(part), blanks=False) and role != "ignore"
    if role == "date" and standing(column) <= WEAK < standing(date):
        return False  # of an upload, or of the next visit
    return days_of(column) != days_of(date) and column.mostly(readings)


def _varying_label(column: Column, fields: Sequence[Column]) -> Message | None:
    typed = [cell for cell in column.cells if cell != ""]
    if len(set(typed)) < len(typed) and varies(column, fields):
        return message("It varies within a field, so it may name separate series.")
    return None


def _was_set(column: Column, part: Part) -> bool:
    """A value that several plots share and keep, as they do a dose, was not measured on them."""
    plots = part.columns("site", "series", "season", "replicate", "plot")
    fields = part.columns("site", "series", "season")
    if len(plots) == len(fields) or varies(column, plots):
        return False
    return varies(column, fields) and kinds_of_row([*fields, column]) < kinds_of_row(plots)


def visit_keys(part: Part) -> list[Column]:
    """A day number beside a date counts only where some rows have no date."""
    date = part.first("date")
    when = [date] if date and "" not in date.cells else part.columns(*CALENDAR)
    return part.columns("site", "series", "season", "grower") + when


def days_of(column: Column) -> list[object]:
    """Its cells, with dates stripped of their time of day."""
    days = {cell: tuple(readings(cell).values()) or cell for cell in set(column.cells)}
    return [days[cell] for cell in column.cells]


def varies(column: Column, keys: Sequence[Column], blanks: bool = True) -> bool:
    """Whether rows that agree under `keys` differ under `column`."""
    rows = set(
        zip(*(days_of(c) if c.holds_dates else c.cells for c in keys), column.cells, strict=True)
    )
    rows = rows if blanks else {row for row in rows if not is_missing(row[-1])}
    return len({row[:-1] for row in rows}) < len(rows)


def marks_of_unread(parts: Sequence[Part], used: Sequence[Part]) -> Iterator[Mark]:
    """A dated table of unknown numbers that is not read may hold the real counts."""
    taken = {table.typed for part in used for table in (part, *part.joined)}
    for part in parts:
        headers = [column.header for column in part.table.columns if column.is_numeric]
        if (
            part.typed not in taken
            and (part.is_timed or part.sheet is used[0].sheet)
            and not (part.counts or has_weather(part))
            and not all(recognise(h) or re.search(terms.SUMMARY, header_words(h)) for h in headers)
        ):
            place = part.typed.columns[0].place(part.sheet, 0)
            reason = message("{cell} starts another table, which was not used.", cell=place.name)
            yield Mark(f"table {part.sheet.name}", reason, about="sheet")
