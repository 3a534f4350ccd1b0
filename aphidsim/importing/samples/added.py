"""Counts that were typed into the program, joined to those of the file."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from aphidsim import text
from aphidsim.importing.samples.samples import DIVISOR, Samples, blank
from aphidsim.importing.tables.context import ReadContext
from aphidsim.messages import Argument, Message, message
from aphidsim.records.problems import UNFINISHED, Doubt
from aphidsim.records.season import ITEMS, Season
from aphidsim.records.sources import AddedCount, LostCorrection, UnfinishedRow

# A count that the file has since caught up with is "same"; one that it contradicts is "in-file".
Fate = Literal["used", "same", "in-file", "no-field", "other-unit"]
_STEMS = ("per-stem", "per-100-stems")


def with_added(samples: Samples, context: ReadContext) -> tuple[Samples, dict[AddedCount, Fate]]:
    """Once the file has a count for the same visit, the file's count is the one used."""
    pieces, fates = [samples], dict[AddedCount, Fate]()
    rows_of: dict[object, list[int]] = {}
    for row, site in enumerate(samples["site"].tolist() if context.options.added else ()):
        rows_of.setdefault(site, []).append(row)
    for added in context.options.added:
        rows = np.array(rows_of.get(added.site, ()), dtype=np.int64)
        labelled = rows[samples["season"][rows] == added.season]
        field = samples.taken(labelled if len(labelled) else rows)
        fates[added] = fate = _fate(added, field)
        if fate == "used":
            pieces.append(_sample(added, field.taken(np.array([-1]))))
            if "aphids" in dict(added.values):
                note = message(
                    "The count for {name} on {when} was typed into the program, and is not in the "
                    "file.",
                    **about(added),
                )
                context.note("edit", note)
        elif fate in ("same", "in-file"):
            context.note(
                "left-out",
                message(
                    "The count added for {name} on {when} gave way to the file's own count.",
                    **about(added),
                ),
            )
            # A spray that was typed with it still happened.
            if added.events:
                pieces.append(_sample(replace(added, values=()), field.taken(np.array([-1]))))
    return Samples.joined(pieces) if len(pieces) > 1 else samples, fates


def about(added: AddedCount) -> dict[str, Argument]:
    when = _date(added) or message("day {day}", day=text.number(added.day))
    return {"when": when, "name": added.site or message("Field")}


def with_unplaced(
    seasons: Sequence[Season], fates: dict[AddedCount, Fate], context: ReadContext
) -> list[Season]:
    """Typing that is not in use casts a doubt on its field or, if that has gone, on all."""
    unused = [
        (why_unplaced(a, fate), a.site) for a, fate in fates.items() if fate not in ("used", "same")
    ]
    unused += [(why_lost(lost), lost.site) for lost in context.options.lost]
    for said, _ in unused:
        context.note("warning", said)
    rows = context.options.unfinished
    if not (unused or rows):
        return list(seasons)
    unused += [
        (why_unfinished(row), row.site)
        for row in rows
        if not any(season.is_named(row.site, row.season) for season in seasons)
    ]
    sites = {season.site for season in seasons}
    # Other growers will read this, so it names no field and no count.
    nameless = message(
        "Something was typed for a field that the file no longer has. It may be this one, renamed."
    )
    on_all = [Doubt("unplaced", nameless)] if any(site not in sites for _, site in unused) else []

    def doubts(season: Season) -> tuple[Doubt, ...]:
        return (
            *season.doubts,
            *(Doubt("unplaced", said, site=site) for said, site in unused if site == season.site),
            *(
                Doubt("unplaced", why_unfinished(row), site=row.site, subject=UNFINISHED)
                for row in rows
                if season.is_named(row.site, row.season)
            ),
            *on_all,
        )

    return [replace(season, doubts=doubts(season)) for season in seasons]


def why_unfinished(row: UnfinishedRow) -> Message:
    return message(
        "This week's row for {name} is not in use: it is unfinished, or cannot be read.",
        name=row.site or message("Field"),
    )


def why_lost(lost: LostCorrection) -> Message:
    values = {"was": lost.was, "typed": lost.correction.text, "row": lost.row}
    if lost.now is None:
        return message(
            "Your correction of “{was}” to “{typed}” is not in use: the row “{row}” was not found "
            "again in the file.",
            **values,
        )
    return message(
        "Your correction of “{was}” to “{typed}” is not in use: in the row “{row}”, the file now "
        "has “{now}”.",
        **values,
        now=lost.now,
    )


def why_unplaced(added: AddedCount, fate: Fate) -> Message:
    values = about(added) | {"count": text.number(dict(added.values).get("aphids"), 6)}
    if "aphids" not in dict(added.values):
        return message(
            "What was recorded for {name} on {when} is not in use: the file, as now read, has no "
            "such field.",
            **about(added),
        )
    if fate == "other-unit":
        return message(
            "The count of {count} typed for {name} on {when} is not in use: the file is now read "
            "in another unit.",
            **values,
        )
    if fate == "in-file":
        return message(
            "The count of {count} typed for {name} on {when} is not in use: the file now has "
            "another count for that visit.",
            **values,
        )
    return message(
        "The count of {count} typed for {name} on {when} is not in use: the file, as now read, has "
        "no such field.",
        **values,
    )


def _date(added: AddedCount) -> datetime.date | None:
    return datetime.date.fromisoformat(added.date) if added.date else None


def _fate(added: AddedCount, field: Samples) -> Fate:
    date = _date(added)
    if not len(field) or np.isfinite(field["date"]).any() != bool(date):
        return "no-field"
    same = field["date"] == date.toordinal() if date else field["day"] == added.day
    if "aphids" in dict(added.values) and np.isfinite(field["aphids"][same]).any():
        typed = dict(added.values)["aphids"] * (_factor(added, field) or np.nan)
        return "same" if np.isclose(np.nanmean(field["aphids"][same]), typed) else "in-file"
    return "used" if _factor(added, field) else "other-unit"


def _factor(added: AddedCount, like: Samples) -> float | None:
    """Stating a unit converts nothing, but the reader may have multiplied the file's counts."""
    unit = like["unit"][-1]
    if added.unit in (None, unit) or unit is None or "aphids" not in dict(added.values):
        return 1.0
    divided = DIVISOR in like.columns and np.isfinite(like[DIVISOR]).any()
    return (
        ITEMS[unit] / ITEMS[added.unit]
        if divided and unit in _STEMS and added.unit in _STEMS
        else None
    )


def _sample(added: AddedCount, like: Samples) -> Samples:
    date, factor = _date(added), _factor(added, like) or 1.0
    columns = {role: blank(role, 1) for role in ("date", "day", "aphids")}
    columns |= {
        r: like[r]
        for r in ("site", "season", "unit", "per", "per_unit", "tally_from")
        if r in like.columns
    }
    columns["date" if date else "day"][0] = date.toordinal() if date else added.day
    for role, value in added.values:
        columns[role] = np.array([float(value) * (factor if role in ("aphids", "enemies") else 1)])
    columns |= {
        role: np.array([value], dtype=object) for role, value in (*added.events, *added.texts)
    }
    if "enemies" in columns:
        columns.setdefault("enemies_known", np.ones(1))
    return Samples(columns)
