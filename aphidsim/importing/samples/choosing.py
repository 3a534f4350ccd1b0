"""Which of a file's tables hold the counts, and how several of them fit together."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.vocabulary import (
    ENEMY_WEIGHTS,
    WEAK,
    header_words,
    recognise,
    role_of,
)
from aphidsim.importing.samples.labels import site_and_season, site_in_titles, with_sites_chosen
from aphidsim.importing.samples.samples import PART, SAMPLE, SERIES
from aphidsim.importing.sheets.cells import Sheet
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import CALENDAR, Part
from aphidsim.importing.tables.statistics import summarises
from aphidsim.importing.tables.table import Column
from aphidsim.messages import message
from aphidsim.records.problems import Answer, InputError, Mark, quoted
from aphidsim.records.samples import Samples
from aphidsim.records.view import JOINER

ALL_SHEETS = "*"
_LOW_COUNT = 5
_MOST_COMPARED = 2
_NOT_A_FIELD = re.compile(
    r"(?i)\b(?:summary|raw|copy|old|backup|means?|averages?|totals?|pivot|chart|example|final"
    r"|clean(?:ed)?|original|draft)\b|\(\d+\)$"
    r"|^(?:sheet|tabelle|feuil|工作表) ?\d+$|汇总|原始|副本|示例"
)


def chosen_sheets(sheets: Sequence[Sheet], context: ReadContext) -> list[Sheet]:
    wanted = context.options.sheet
    if wanted in (None, ALL_SHEETS) or sheets[0].separator:
        shown = [sheet for sheet in sheets if not sheet.hidden and sheet.filled]
        if shown and (hidden := [s.name for s in sheets if s.hidden and s.filled]):
            context.note(
                "left-out", message("Hidden sheets were not read: {names}.", names=quoted(hidden))
            )
        return shown or list(sheets)
    found = [sheet for sheet in sheets if sheet.name == wanted]
    found = found or [s for s in sheets if s.name.strip().lower() == str(wanted).strip().lower()]
    if not found:
        names = [sheet.name for sheet in sheets]
        question = message(
            "There is no sheet “{name}”. Which of {names} should be read?",
            name=wanted,
            names=quoted(names),
        )
        raise context.ask(
            question,
            "sheet",
            [Answer(name, name) for name in names],
        )
    return found[:1]


def count_parts(parts: Sequence[Part], context: ReadContext) -> list[Part]:
    """The tables with counts and dates. If there is none, say what the likeliest lacks."""
    if not parts:
        raise _no_table()
    found = [part for part in parts if part.counts and part.is_timed and len(part.table)]
    if not found:
        ranked = sorted(parts, key=lambda p: (-bool(p.counts) - p.is_timed, -len(p.table)))
        best = ranked[0]
        if not len(best.table) and not best.roles:
            raise _no_table()
        if not len(best.table):
            raise InputError(message("The table has headers but no rows of aphid counts yet."))
        columns = quoted(column.name for column in best.table.columns)
        reason = (
            message("No column of dates or day numbers was found among {columns}.", columns=columns)
            if best.counts
            else message("No column of aphid counts was found among {columns}.", columns=columns)
        )
        raise InputError(reason, options=["columns"], marks=[Mark("slot", reason, "slot")])
    found = [part for part in found if any(c.sample(1) for c in part.counts)] or found[:1]
    found = [part for part in found if not _is_of_enemies(part)] or found
    found = [part for part in found if not _is_side_summary(part, found)]
    return [
        _without_idle_roles(with_sites_chosen(p, "site" in dict(context.options.columns)))
        for p in found
    ]


def _is_side_summary(part: Part, found: Sequence[Part]) -> bool:
    """A table of means or totals beside the counts that they were made from."""

    def sums_up(each: Part) -> bool:
        texts = [each.table.caption, *(column.header for column in each.counts)]
        return any(re.search(terms.SUMMARY, header_words(text)) for text in texts)

    def by_time(each: Part) -> tuple[list[Column], Column]:
        return each.columns(*CALENDAR), each.counts[0]

    others = [o for o in found if o.sheet is part.sheet and len(o.table) > len(part.table)]
    return any(
        (sums_up(part) and not sums_up(other)) or summarises(by_time(part), by_time(other))
        for other in others[:_MOST_COMPARED]
    )


def _is_of_enemies(part: Part) -> bool:
    """A bare "Count" on a sheet or under a heading "Ladybirds" is not of aphids."""
    roles = {role_of(part.sheet.name), role_of(part.table.caption)}
    return _is_weak(part) and not roles.isdisjoint(("enemies", *ENEMY_WEIGHTS))


def _no_table() -> InputError:
    return InputError(
        message("No table was found. It needs a column of dates and one of aphid counts.")
    )


def _without_idle_roles(part: Part) -> Part:
    idle = ("time", "species")
    return replace(part, roles={role: c for role, c in part.roles.items() if role not in idle})


def combined(parts: Sequence[Part], each: Sequence[Samples], context: ReadContext) -> Samples:
    """A sheet or block per field or year is named after it. Rival sheets need the user's word."""
    sheets = list(dict.fromkeys(part.sheet.name for part in parts))
    pairs = list(zip(parts, each, strict=True))
    headed = {name: _has_headings([p for p in pairs if p[0].sheet.name == name]) for name in sheets}
    for part, samples in zip(parts, each, strict=True):
        name = part.sheet.name
        titles = [name] if len(sheets) > 1 else []
        titles += [part.table.caption] if headed[name] else []
        titles = titles or _place_beside(part, pairs)
        _name_after(titles, part, samples, context)
        if any(samples[SERIES]):
            names = zip(samples["site"], samples[SERIES], strict=True)
            samples["site"][:] = [JOINER.join(filter(None, own)) or None for own in names]
    if len(sheets) > 1:
        overlapping = _overlap(parts, each)
        unsited = [part for part in parts if "site" not in part.roles]
        doubtful = 0 < len(unsited) < len(parts) or any(
            _is_no_field(part.sheet.name) for part in unsited
        )
        weak = len({_is_weak(part) for part in parts}) > 1
        if context.options.sheet is None and (overlapping or doubtful or weak or _has_copy(pairs)):
            question = message(
                "Several sheets hold counts: {names}. Which should be read?", names=quoted(sheets)
            )
            choices = [Answer(name, name) for name in sheets] + [
                Answer(message("All of them, kept apart"), ALL_SHEETS)
            ]
            raise context.ask(question, "sheet", choices)
        for part, samples in zip(parts, each, strict=True) if overlapping else ():
            samples["site"][:] = [
                JOINER.join(filter(None, (s, part.sheet.name))) for s in samples["site"]
            ]
        context.note(
            "conversion", message("These sheets were read together: {names}.", names=quoted(sheets))
        )
    for at, samples in enumerate(each):
        samples.columns[PART] = np.full(len(samples), float(at))
        if SAMPLE in samples.columns:
            samples.columns[SAMPLE] = samples[SAMPLE] * len(each) + at
    return Samples.joined(each)


def _visits(samples: Samples) -> list[tuple[float, float]]:
    times = np.where(np.isfinite(samples["date"]), samples["date"], samples["day"])
    counted = samples["aphids"] > 0
    return list(zip(times[counted].tolist(), samples["aphids"][counted].tolist(), strict=True))


def _has_copy(pairs: Sequence[tuple[Part, Samples]]) -> bool:
    """Whether nearly all of one sheet's counts stand on another too, on the same dates."""
    holders: dict[tuple[float, float], set[int]] = {}
    visits = [
        set(_visits(samples)) if "site" not in part.roles else set() for part, samples in pairs
    ]
    for at, own in enumerate(visits):
        for visit in own:
            holders.setdefault(visit, set()).add(at)
    for at, own in enumerate(visits):
        shared = Counter(
            other
            for visit in own
            for other in holders[visit]
            if pairs[other][0].sheet is not pairs[at][0].sheet
        )
        # A few low counts may agree by chance.
        telling = len(own) >= 3 and max(count for _, count in own) > _LOW_COUNT
        if telling and max(shared.values(), default=0) >= 0.8 * len(own):
            return True
    return False


def _place_beside(part: Part, pairs: Sequence[tuple[Part, Samples]]) -> list[str]:
    """Tables side by side with the same visits and no names are kept apart by their columns."""
    beside = [
        own
        for other, own in pairs
        if other.sheet is part.sheet
        and other.typed.header_rows == part.typed.header_rows
        and "site" not in other.roles
    ]
    starts = {
        other.typed.columns[0].at
        for other, _ in pairs
        if other.sheet is part.sheet and other.typed.header_rows == part.typed.header_rows
    }
    times = [{time for time, _ in _visits(own)} for own in beside] if len(starts) > 1 else []
    shared = times and len(set().union(*times)) < sum(map(len, times))
    return [part.counts[0].letter] if shared else []


def _is_no_field(name: str) -> bool:
    meaning = recognise(name)
    return bool(_NOT_A_FIELD.search(name) or (meaning and meaning.part))


def _has_headings(blocks: Sequence[tuple[Part, Samples]]) -> bool:
    """Whether the text above each block names it, and is not just a remark within one series."""
    captions = [part.table.caption for part, _ in blocks]
    if len(set(captions)) < 2:
        return False
    if "site" in blocks[0][0].roles:
        return all(site_and_season(caption)[1] for caption in captions)
    if all(captions) and len({part.typed.columns[0].at for part, _ in blocks}) == len(blocks):
        return True
    times = [np.fmax(samples["date"], samples["day"]) for _, samples in blocks if len(samples)]
    spans = sorted((time.min(), time.max()) for time in times)
    return any(after[0] <= before[1] for before, after in itertools.pairwise(spans))


def _is_weak(part: Part) -> bool:
    meaning = recognise(part.counts[0].header)
    return meaning is not None and meaning.rank == WEAK


def _name_after(titles: list[str], part: Part, samples: Samples, context: ReadContext) -> None:
    named = [site_and_season(title) for title in titles if title]
    site = JOINER.join(site for site, _ in named if site)
    if len(titles) < 2 and part.table.caption not in titles:
        site = site_in_titles(part) or site
    season = next((season for _, season in reversed(named) if season), None)
    if site and "site" not in part.roles:
        samples["site"][:] = site
        context.note("guess", message("Fields were named after their sheets or headings."))
    if season and not any(samples["season"]):
        samples["season"][:] = season
        context.note("guess", message("Seasons were named after their sheets or headings."))


def _overlap(parts: Sequence[Part], each: Sequence[Samples]) -> bool:
    """Whether two sheets have a count for one field on one date."""
    owners: dict[object, str] = {}
    for part, samples in zip(parts, each, strict=True):
        dated = np.isfinite(samples["date"])
        time = np.where(dated, samples["date"], samples["day"]).tolist()
        visits = zip(samples["site"], np.where(dated, "", samples["season"]), time, strict=True)
        if any(owners.setdefault(visit, part.sheet.name) != part.sheet.name for visit in visits):
            return True
    return False
