"""Which columns add up to a count, so that no species is lost and none is counted twice."""

import itertools
import math
import re
from collections.abc import Sequence

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.parsing.vocabulary import (
    CHOSEN,
    ENEMY_WEIGHTS,
    STRONG,
    WEAK,
    Meaning,
    header_words,
    recognise,
    role_of,
)
from aphidsim.importing.tables.table import Column, SheetTable

Candidates = Sequence[tuple[Meaning, Column]]

_ROWS_ADDED = 200
_SLIPS = 0.1
_OF_ALL = {"live", "alive", "counted", "found", "seen", "observed", "n", "nr", "num"}
OTHERS = re.compile(r"others?(?: spp| species)?|unknown|unidentified|unid|misc|其他|其它")
_LATIN_NAME = re.compile(r"[A-Z]\. ?[a-z]{4,}|[A-Z][a-z]+ spp?\.?")
_FILLER = re.compile(
    "|".join((terms.TOTAL, terms.word("aphids?|no|of|number|count"), r"\(.*\)|(?:per|/) ?.*"))
    + "|小计|数量|百株|[数量计]"
)


def aphid_columns(pairs: Candidates, table: SheetTable, unknown: Sequence[Column]) -> list[Column]:
    """The whole count if a column gives it, and else its parts."""
    if pairs[0][0].rank == CHOSEN:
        return [column for _, column in pairs]
    pairs = [pair for pair in pairs if not pair[1].is_empty] or pairs[:1]

    def merit(pair: tuple[Meaning, Column]) -> tuple[bool, ...]:
        meaning, unit = pair[0], count_unit(pair[1].header)
        density = unit not in (None, "percent-infested")
        named = meaning.rank > WEAK and unit != "percent-infested"
        return named, not meaning.part, density, meaning.rank >= STRONG, unit != "percent-infested"

    best = max(map(merit, pairs))
    chosen = [column for meaning, column in pairs if merit((meaning, column)) == best]
    if not best[1]:
        chosen = without_subdivisions(chosen) + _unnamed_species(table, chosen, unknown)
    elif best[0] and len(chosen) == 1:
        parts = [
            column for meaning, column in pairs if meaning.part and not count_unit(column.header)
        ]
        chosen += [] if all(_includes(chosen[0], part) for part in parts) else parts
    kept = set(chosen)
    return [column for column in table.columns if column in kept]


def stand_ins(counts: Sequence[Column], table: SheetTable) -> list[Column]:
    """The species or forms beside a total, whose sum serves in a row that lacks it."""
    meanings = {c: c.meaning or recognise(c.header) for c in table.columns if not c.is_empty}
    parts = [column for column, meaning in meanings.items() if meaning and meaning.part]
    is_total = len(counts) == 1 and counts[0] not in parts
    return without_subdivisions([c for c in parts if c.is_numeric]) if is_total else []


def _includes(whole: Column, part: Column) -> bool:
    """Whether a count that is not known to be of one form or species may be taken to cover one."""
    words, of_part = header_words(whole.header), header_words(part.header)
    if count_unit(words) or re.search(f"{terms.SUMMARY}|{terms.TOTAL}|{terms.BOTH_FORMS}", words):
        return True
    # "Aphids gevleugeld" beside "Aphids adult" is its fellow, and not its total.
    own_word = _subject(whole) - {word.removesuffix("s") for word in of_part.split()}
    fellows = words.split()[:-1] == of_part.split()[:-1] != [] and own_word - _OF_ALL
    return not fellows and not exceeds(part, whole)


def exceeds(part: Column, whole: Column) -> bool:
    """Whether it is the larger in more rows than slips would explain."""
    step = len(whole.cells) // _ROWS_ADDED + 1
    rows = zip(map(as_float, whole.cells[::step]), map(as_float, part.cells[::step]), strict=True)
    larger = [own > total for total, own in rows if own and total is not None]
    return sum(larger) > _SLIPS * len(larger)


def enemy_columns(pairs: Candidates) -> list[Column]:
    """The columns of one kind of enemy, less those that another column includes."""
    columns = [column for _, column in pairs]
    if pairs[0][0].rank == CHOSEN:
        return columns
    filled = [column for column in columns if not column.is_empty]
    repeats = set()
    for column in filled:
        # "Ladybirds" beside only "Ladybird larvae" means the adults.
        parts = [other for other in filled if _subject(column) < _subject(other)]
        if len(parts) > 1 or _is_total(column):
            repeats.update(parts)
        if count_unit(column.header):
            alike = (other for other in filled if _subject(other) == _subject(column))
            repeats.update(other for other in alike if not count_unit(other.header))
    return [column for column in columns if column not in repeats]


def adds_up(
    total: Column, parts: Sequence[Column], proof: int = 2, rows: int = _ROWS_ADDED
) -> bool:
    """Whether a column is the plain sum of two or more others, with `proof` rows that tell."""
    step = len(total.cells) // rows + 1
    lines = [
        [as_float(cell) or 0.0 for cell in cells]
        for cells in zip(*(column.cells[::step] for column in (total, *parts)), strict=True)
    ]
    telling = sum(sum(map(bool, rest)) > 1 for _, *rest in lines)
    return telling >= proof and all(math.isclose(whole, sum(rest)) for whole, *rest in lines)


def _subject(column: Column) -> set[str]:
    """What is counted, as words in the singular or Chinese characters."""
    header = header_words(column.header)
    kept = " ".join([_FILLER.sub(" ", header), *re.findall(terms.FORM, header)])
    return {word.removesuffix("s") for word in re.findall(r"[a-z\d]+|[^\x00-\xff]", kept)}


def _is_total(column: Column) -> bool:
    return bool(re.search(f"{terms.TOTAL}|小计", header_words(column.header)))


def without_subdivisions(parts: list[Column]) -> list[Column]:
    """A species' total includes its forms, and the species together include all the forms."""
    forms = [c for c in parts if re.search(terms.FORM, header_words(c.header))]
    species = [c for c in parts if re.search(terms.SPECIES, header_words(c.header))]
    subjects = {column: _subject(column) for column in parts}
    repeats = {
        part
        for whole, part in itertools.permutations(parts, 2)
        if subjects[whole] < subjects[part]
        and (_is_total(whole) or (part in forms and whole not in forms))
    }
    of_any_species = set(forms) - set(species)
    if set(species) - set(forms) and len(of_any_species) > 1:
        repeats |= {c for c in of_any_species if not re.search(OTHERS, header_words(c.header))}
    return [column for column in parts if column not in repeats]


def _unnamed_species(
    table: SheetTable, species: Sequence[Column], unknown: Sequence[Column]
) -> list[Column]:
    """Numbers among the species, Latin names next to them, and "Others", unless of enemies."""
    columns = table.columns
    places = [index for index, column in enumerate(columns) if column in species]
    found = list(columns[places[0] : places[-1]])
    after = columns[places[-1] + 1 :]
    for side in (columns[: places[0]][::-1], after):
        found += itertools.takewhile(lambda column: _LATIN_NAME.fullmatch(column.header), side)
    has_enemies = any(role_of(column.header) in ENEMY_WEIGHTS for column in columns)
    near = after[:1] if has_enemies else columns
    found += [column for column in near if OTHERS.fullmatch(header_words(column.header))]
    return [c for c in found if c in unknown and c.header and c.is_numeric]
