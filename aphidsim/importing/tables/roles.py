"""Giving a table's columns their roles, by the user's word, the header and the content."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.dates import readings
from aphidsim.importing.parsing.numbers import (
    NONE_FOUND,
    looks_numeric,
    split_unit,
    without_area_unit,
)
from aphidsim.importing.parsing.species import species_named
from aphidsim.importing.parsing.stages import parse_stage
from aphidsim.importing.parsing.units import count_unit
from aphidsim.importing.parsing.vocabulary import (
    CHOSEN,
    ENEMY_WEIGHTS,
    EXACT,
    STRONG,
    WEAK,
    Meaning,
    header_words,
    recognise,
    role_of,
)
from aphidsim.importing.sheets.cells import Cell, as_name, plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.summing import adds_up, aphid_columns, enemy_columns
from aphidsim.importing.tables.table import Column, Roles, SheetTable
from aphidsim.importing.tables.when import holds_day_numbers, settle_when
from aphidsim.messages import message
from aphidsim.records.problems import InputError, quoted
from aphidsim.records.roles import NAMING_ROLES, ROLES
from aphidsim.records.season import EVENT_ROLES, UNITS, WEATHER_ROLES

# Columns of counts whose headers say which field, replicate or day each is of.
SPREAD = {
    "site_aphids": "site",
    "series_aphids": "series",
    "replicate_aphids": "replicate",
    "day_aphids": "day",
}
SUMMED = ("aphids", "enemies", *SPREAD, "ignore", *ENEMY_WEIGHTS)
_EXTREMES = ("temperature_max", "temperature_min", "humidity_max", "humidity_min")
MEASURES = (WEATHER_ROLES[0], *_EXTREMES, *WEATHER_ROLES[1:])
COUNTED = ("aphids", "enemies", *ENEMY_WEIGHTS)
MEASURED = {*COUNTED, *WEATHER_ROLES, *EVENT_ROLES, "temperature_max", "temperature_min"}
MEASURED |= {"crop_stage", "effort", "infested"}
_OF_SEVERAL_COLUMNS = (
    "site",
    "series",
    "species",
    "time",
    "replicate",
    "part",
    "treatment",
    "block",
)
# Roles that a column has by its header, beside whichever tells its rows apart.
_ALSO = {
    "treatment": terms.only("treatment|trt|处理"),
    "block": terms.only("blo(?:ck|que|co|cco|c|k)|区组"),
    "plot": terms.only(r"(?:\w+ )?(?:plot|trap)|小区"),
    "yield": terms.word("yield|ertrag", "产量"),
    "group": terms.only(
        "group|town(?:ship)?|village|county|district|region|[乡镇]{1,2}|村|[县市区]{1,3}|地区|分组"
    ),
}
_IMPLIED = {"treatment": "series", "block": "replicate", "plot": "replicate"}
_SHARED_WITH_OWN_ROLE = {"weather_factor", "season"}
_NAMES_A_FIELD_ALONE = re.compile("crop|variety|cultivar|grower|farmer|品种|作物|农户")
_YES_OR_NO = {"yes", "no", "y", "n", "true", "false", "present", "absent", "有", "是", "否"}
# What a column must hold for its header to be believed.
_CONTENT: dict[str, Callable[[Cell], object]] = {
    "area": lambda cell: looks_numeric(without_area_unit(cell)),
    "infested": looks_numeric,
    "emergence": readings,
}


class Assigner:
    """Holds the user's choices of columns, and remembers which of them were found.

    `known_roles` gives those of a weather service's own headers.
    """

    def __init__(
        self, context: ReadContext, known_roles: Callable[[SheetTable], Mapping[str, str]]
    ) -> None:
        self._context, self._known_roles = context, known_roles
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
        for role, header, column in named_columns(table, self._pairs):
            self._found.add(header)
            chosen.setdefault(column, []).append(role)
        found, known = {}, self._known_roles(table)
        for column in table.columns:
            special = known.get(header_words(column.header))
            own = column.meaning or (Meaning(special, STRONG) if special else _by_header(column))
            if own is None and self._context.is_station:
                own = _by_bare_statistic(column)
            if own and own.role == "crop_stage" and self._selects_life_stage(column):
                own = None
            roles = dict.fromkeys(chosen.get(column, ()))
            roles |= {
                _IMPLIED[role]: None for role in roles if role in _IMPLIED and "site" not in roles
            }
            found[column] = [Meaning(role, CHOSEN) for role in roles]
            shared = own and (own.rank == EXACT or roles.keys() <= _SHARED_WITH_OWN_ROLE)
            if own and shared and not roles.keys() & {"ignore", own.role}:
                found[column].append(own)
            if roles.keys() <= {"site", "series", "replicate"} and not self._context.is_station:
                words = header_words(column.header)
                found[column] += [
                    Meaning(role)
                    for role, pattern in _ALSO.items()
                    if re.search(pattern, words) and not (roles and role == "group")
                    if not (role == "treatment" and "replicate" in roles)
                ]
            if _names_a_series(column, found[column]):
                found[column].append(Meaning("site", WEAK))
        return found

    def _selects_life_stage(self, column: Column) -> bool:
        kept = (value for key, value in self._context.options.keep if columns_named([column], key))
        return any(parse_stage(value, feekes=False) is None for value in kept)

    def candidates(self, table: SheetTable) -> dict[str, list[tuple[Meaning, Column]]]:
        """The columns that could fill each role, the best first."""
        found: dict[str, list[tuple[Meaning, Column]]] = {}
        for column, meanings in self.meanings(table).items():
            for meaning in meanings:
                found.setdefault(meaning.role, []).append((meaning, column))
        for role, pairs in found.items():
            pairs.sort(key=lambda p: (p[0].rank < CHOSEN, p[1].is_empty, -p[0].rank))
            if pairs[0][0].rank == CHOSEN and role not in ("ignore", "replicate", "part"):
                pairs[:] = [
                    pair
                    for pair in pairs
                    if pair[0].rank == CHOSEN or (role == "series" and pair[1].meaning)
                ]
        return found

    def assign(self, table: SheetTable) -> Roles:
        """Several columns under `aphids` are parts to sum."""
        candidates = self.candidates(table)
        roles: Roles = {}
        for role, pairs in candidates.items():
            several = role in SUMMED or role in _OF_SEVERAL_COLUMNS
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
        if "infested" in roles:
            roles["infested"] = _one_for_each_species([c for _, c in candidates["infested"]])
        if "aphids" in roles:
            roles["aphids"] = aphid_columns(candidates["aphids"], table, unknown)
            free = [*(column for _, column in candidates["aphids"]), *unknown]
            shares = [
                c
                for c in free
                if is_share_infested(c) and own_meaning(c) == Meaning("aphids", WEAK)
            ]
            if shares and not any(map(is_share_infested, roles["aphids"])):
                roles.setdefault("infested", _one_for_each_species(shares))
        for kind in roles.keys() & ENEMY_WEIGHTS:
            roles[kind] = enemy_columns(candidates[kind])
        if "enemies" in roles:
            _settle_enemies(roles, candidates["enemies"])
        if not self._context.is_station:
            _settle_lone_pre(roles, candidates)
        settle_when(roles, candidates, unknown, by_month=not self._context.is_station)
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


def named_columns(
    table: SheetTable, pairs: Sequence[tuple[str, str]]
) -> Iterator[tuple[str, str, Column]]:
    """Each role and header with its columns. Most are named exactly, and need no search."""
    exact: dict[str, list[Column]] = {}
    for column in table.columns if pairs else ():
        for name in {column.header, *column.aliases}:
            exact.setdefault(name, []).append(column)
    for role, header in pairs:
        for column in exact.get(as_name(header)) or columns_named(table.columns, header):
            yield role, header, column


def columns_named(columns: Sequence[Column], header: str) -> list[Column]:
    words = header_words(header)
    for test in (
        lambda column: as_name(header) in (column.header, *column.aliases),
        lambda column: words and header_words(column.header) == words,
        lambda column: words and words in (header_words(as_name(head)) for head in column.heads),
        lambda column: column.meaning is None and column.letter == header,
    ):
        if found := [column for column in columns if test(column)]:
            return found
    return []


def own_meaning(column: Column) -> Meaning | None:
    """What a column is by its header, whatever the user chose."""
    meaning = _by_header(column)
    return meaning if meaning or column.header else column.meaning


def _by_header(column: Column) -> Meaning | None:
    """In a header of several rows, a group's name may hide the column's own."""
    meaning = recognise(column.header)
    if meaning is None and len(column.heads) > 1:
        meanings = (recognise(as_name(head)) for head in reversed(column.heads))
        meaning = next((m for m in meanings if m and m.role not in ("month", "time")), None)
    if meaning and meaning.role == "aphids" and meaning.rank < EXACT and not column.is_numeric:
        return meaning if column.is_empty or count_unit(column.header) else None
    if meaning and meaning.role in _CONTENT and not column.is_empty:
        return meaning if column.mostly(_CONTENT[meaning.role]) else None
    if meaning and meaning.role in ENEMY_WEIGHTS.keys() | {"enemies"}:
        if _is_flag(column):
            return Meaning("ignore")
        # "Predators" may head the treatments "excluded" and "open".
        texts = list(map(plain_text, column.typed()))
        if texts and not any(re.search(r"[\d#=]", text) or text in NONE_FOUND for text in texts):
            return None
    if header_words(column.header) == "name" and names_quantities(column):
        return None
    if meaning == Meaning("effort") and _counts_off(column):
        return Meaning("replicate")
    if meaning == Meaning("week", WEAK) and not holds_day_numbers(column, below=55):
        return None
    if (
        column.sample(1)
        and (meaning is None or meaning.role == "crop_stage")
        and _names_life_stages(column)
    ):
        return Meaning("part")
    if meaning and meaning.role == "unit":
        cells = set(map(as_name, column.typed()))
        return meaning if cells and all(c in UNITS or count_unit(c) for c in cells) else None
    if meaning and meaning.role.partition("_")[0] in WEATHER_ROLES and not column.is_empty:
        if header_words(column.header) == "hr" and holds_day_numbers(column, below=25):
            return Meaning("time")
        # "Wind" may be a direction, and a logger gives the time of each extreme.
        if not any(looks_numeric(split_unit(plain_text(cell))[0]) for cell in column.typed()):
            return None
    return meaning


def names_quantities(column: Column) -> bool:
    labels = {as_name(cell) for cell in column.sample()}
    words = (label for label in labels if len(label) > 1)
    meanings = [m for word in words if (m := recognise(word)) and m.role in MEASURED]
    return len(meanings) >= len(labels) / 2 and any(m.role in COUNTED for m in meanings)


def _names_a_series(column: Column, meanings: list[Meaning]) -> bool:
    """A crop, variety or grower tells series apart, as well as being a fact about the field."""
    roles = {meaning.role for meaning in meanings}
    if "site" in roles or roles.isdisjoint(NAMING_ROLES):
        return False
    alone = _NAMES_A_FIELD_ALONE.match(header_words(column.header))
    return bool(alone) or len(set(column.sample())) > 1


def _counts_off(column: Column) -> bool:
    """ "Número de planta" says which plant, and not how many, if it runs 1, 2, 3."""
    first = [as_name(cell) for cell in column.cells[:4]]
    return first[:3] == ["1", "2", "3"] or first == ["1", "2", "1", "2"]


def _is_flag(column: Column) -> bool:
    """It says whether enemies were seen, and not how many."""
    cells = set(map(plain_text, column.typed()))
    said = re.search(terms.FLAG, header_words(column.header)) or column.header.endswith("?")
    return bool(cells) and (cells <= _YES_OR_NO or bool(said and cells <= {"0", "1", *_YES_OR_NO}))


def _names_life_stages(column: Column) -> bool:
    labels = {header_words(cell) if isinstance(cell, str) else "" for cell in column.sample()}
    return (
        len(labels) > 1
        and all(
            re.fullmatch(terms.INSECT_STAGE, label) and role_of(label) in (None, "aphids", "part")
            for label in labels
        )
        and any(re.search(terms.FORM, label) for label in labels)
    )


def is_share_infested(column: Column) -> bool:
    return bool(re.search(terms.both(terms.INFESTED, terms.SHARE), header_words(column.header)))


def _one_for_each_species(columns: list[Column]) -> list[Column]:
    """All of them if each names a species of its own, and else the first."""
    named = {species_named(column.header) for column in columns} - {None}
    return columns if len(named) == len(columns) else columns[:1]


def is_share_marked(column: Column) -> bool:
    """A tally in per cent, which needs no sample size and is never divided by one."""
    words = header_words(column.header)
    return bool(re.search(terms.TALLY, words) and re.search(terms.SHARE, words))


def _by_bare_statistic(column: Column) -> Meaning | None:
    """In a weather table, "High" and "Low" are temperatures."""
    match = re.fullmatch(
        r"(?:(high|hi|max)|(low|lo|min)|mean|avg|average)(?:imum)?(?: \(?(?:°|deg )?[cf]\)?)?",
        header_words(column.header),
    )
    if not match or not column.is_numeric:
        return None
    return Meaning("temperature" + ("_max" if match[1] else "_min" if match[2] else ""), WEAK)


def _settle_lone_pre(roles: Roles, candidates: dict[str, list[tuple[Meaning, Column]]]) -> None:
    """ "Pre" is rain among other weather, as China's stations write it, and else a count before."""
    weather = {role for role in roles if role.partition("_")[0] in WEATHER_ROLES}
    if weather == {"rainfall"}:
        meaning, column = candidates["rainfall"][0]
        if meaning.rank < CHOSEN and header_words(column.header) == "pre":
            del roles["rainfall"]


def _settle_enemies(roles: Roles, pairs: list[tuple[Meaning, Column]]) -> None:
    """A total beside the kinds of enemy must not be counted twice, nor count them all alike."""
    kinds = [k for k in ENEMY_WEIGHTS if any(not c.is_empty for c in roles.get(k, ()))]
    meaning, column = pairs[0]
    of_kinds = [c for kind in kinds for c in roles[kind]]
    in_units = meaning.rank >= STRONG and not column.is_empty and not adds_up(column, of_kinds)
    if meaning.rank == CHOSEN or in_units or not kinds:
        roles["enemies"] = enemy_columns([p for p in pairs if p[0].rank == meaning.rank])
        for kind in ENEMY_WEIGHTS:
            roles.pop(kind, None)
    else:
        del roles["enemies"]
