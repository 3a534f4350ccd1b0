"""The names of fields and seasons, from their columns or from a sheet's name or heading."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.importing.parsing.dates import date_in_header, month_number
from aphidsim.importing.parsing.vocabulary import WEAK, header_words, recognise, role_of
from aphidsim.importing.samples.events import spray_kind
from aphidsim.importing.sheets.cells import Cell, as_name, plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import CALENDAR, Part
from aphidsim.importing.tables.table import Column, kinds_of_row
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import message
from aphidsim.records.problems import quoted
from aphidsim.records.roles import NAMING_ROLES
from aphidsim.records.view import JOINER

Names = NDArray[Any]
SUBSAMPLE = re.compile(r"plot|trap|小区")
_OUTER_FIRST = ("rep|wdh|wiederh|重复", "tray|cage|pot|row|point|样点|样方", "plant|tree|株")
_SEASON = re.compile(r"(?<![\d.])(?:19|20)\d\d(?: ?[-/–_] ?(?:(?:19|20)?\d\d))?(?!\d)")


def with_sites_chosen(part: Part, chosen: bool) -> Part:
    """Of farm, field, treatment and plot, keep those that are needed to tell the series apart."""
    columns = [column for column in part.roles.get("site", ()) if column.sample(1)]
    if not chosen:
        # A grower keeps fields apart without being part of their names.
        columns = [c for c in columns if c not in part.columns("grower")] or columns
        if set(part.columns("treatment")) & set(part.columns("series")):
            columns = [c for c in columns if c not in part.columns("plot")]
        named = [c for c in columns if c in part.columns("treatment")]
        columns = [c for c in columns if c not in named or not any(_is_code(c, n) for n in named)]
    if len(columns) > 1 and not chosen:
        larger = [c for c in columns if not SUBSAMPLE.search(header_words(c.header))] or columns
        if len(set(larger[0].cells)) == 1 and _rank(larger[0]) == WEAK:
            larger = columns
        when = part.columns(*CALENDAR)
        kept = larger[:1]
        for column in larger[1:]:
            keys = kept + when if _rank(column) == WEAK else kept
            if kinds_of_row([*keys, column]) > kinds_of_row(keys):
                kept.append(column)
        columns = sorted(kept, key=lambda column: column.at[1])
    part = replace(part, roles={**part.roles, "site": columns})
    visit = part.columns("site", "series", *CALENDAR)
    apart = [
        c for c in part.columns("treatment") if kinds_of_row([*visit, c]) > kinds_of_row(visit)
    ]
    apart += [c for c in part.columns("sprayed") if _names_treatments(c, visit, part)]
    revised = {
        "series": part.columns("series") + apart,
        "sprayed": [c for c in part.columns("sprayed") if c not in apart],
        # One that tells neither fields nor rows apart may be a log of sprays.
        "treatment": [
            c for c in part.columns("treatment") if c in (*visit, *apart) or "plot" in part.roles
        ],
        "group": [c for c in part.columns("group") if [c] != columns],
    }
    return replace(part, roles={role: own for role, own in (part.roles | revised).items() if own})


def design_columns(part: Part) -> dict[str, list[Column]]:
    """By role, the columns that place a sample in a trial.

    Whatever else sets a trial's series apart is a factor of its treatments. Of replicates within
    replicates, such as the plants of a rep, the outer one is the plot.
    """
    design = {role: part.columns(role) for role in ("replicate", "treatment", "block", "plot")}
    if design["treatment"] or design["block"]:
        factors = part.columns("treatment", "series", "variety")
        naming = [c for c in part.columns("site", "series") if c in factors]
        design["treatment"] = list(dict.fromkeys(naming)) or design["treatment"]
    if len(nested := design["replicate"]) > 1 and not (design["block"] or design["plot"]):
        outer = (c for size in _OUTER_FIRST for c in nested if re.search(size, c.header.lower()))
        design["plot"] = [next(outer, nested[0])]
    return design


def _is_code(codes: Column, names: Column) -> bool:
    """Whether the one column only numbers or abbreviates what the other spells out."""
    short, full = (sum(map(str.isalpha, "".join(map(as_name, c.sample())))) for c in (codes, names))
    return short < full and kinds_of_row([codes, names]) == kinds_of_row([names])


def _names_treatments(sprays: Column, visit: Sequence[Column], part: Part) -> bool:
    """Whether every visit has a row for each of the same few words about spraying."""
    kinds = replace(sprays, cells=mapped(sprays.cells, spray_kind, object).tolist())
    levels = set(kinds.cells)
    if len(levels - {""}) < 2 or sprays in part.columns("replicate", "series", "site"):
        return False
    return kinds_of_row([*visit, kinds]) == len(levels) * kinds_of_row(visit)


def _rank(column: Column) -> int:
    meaning = column.meaning or recognise(column.header)
    return WEAK if meaning is None or meaning.role in NAMING_ROLES else meaning.rank


def names_in(
    columns: Sequence[Column], size: int, context: ReadContext, fill: bool = True
) -> Names:
    """None where a row has no name. Spellings that differ only in case are one name.

    With `fill`, a lone name stands for the blanks under it too.
    """
    if not columns:
        return np.full(size, None, dtype=object)
    each = [_names(column, context, fill) for column in columns]
    if len(each) == 1:
        return each[0]
    rows = list(zip(*each, strict=True))
    return mapped(rows, lambda row: JOINER.join(filter(None, row)) or None, object)


def _names(column: Column, context: ReadContext, fill: bool) -> Names:
    spellings: dict[str, str] = {}

    def name(cell: Cell) -> str | None:
        typed = re.sub(r"^(\d+)\.0$", r"\1", as_name(cell))
        typed = "" if typed in ("NA", "N/A", "#N/A", "NaN", "nan", "NULL") else typed
        first = spellings.setdefault(plain_text(typed).rstrip(".。"), typed)
        if first != typed:
            context.note(
                "guess",
                message("{names} were taken to be the same name.", names=quoted([first, typed])),
            )
        return first or None

    names = mapped(column.cells, name, object)
    known = list(filter(None, spellings.values()))
    if fill and len(known) == 1 and "" in spellings:
        context.note(
            "guess",
            message(
                "Blank cells under “{column}” were read as “{name}”.",
                column=column.name,
                name=known[0],
            ),
        )
        names[:] = known[0]
    return names


def site_in_titles(part: Part) -> str | None:
    """The field that a heading such as "Field: North" names."""
    for title in reversed(part.table.titles):
        named = re.match(r"([^:：]+)[:：]\s*([^:：]+)$", title)
        if (
            named
            and (meaning := recognise(named[1]))
            and meaning.role == "site"
            and meaning.rank > WEAK
        ):
            return named[2].strip()
    return None


def site_and_season(title: str) -> tuple[str | None, str | None]:
    """What one of several sheets or blocks is called. A month or a date names neither."""
    season = _SEASON.search(title)
    rest = _SEASON.sub("", title).strip(" _-,.:()年")
    if date_in_header(title) and not (season and season[0] == title):
        return None, None
    if rest and not rest.isdecimal() and month_number(rest):
        return None, None
    if season is None:
        return title or None, None
    generic = (
        not rest or role_of(rest) in ("aphids", "season", "year") or rest.lower() in ("data", "y")
    )
    return None if generic else rest, season[0]
