"""What a field's name must do: find its row in a list of fields, and stand for one grower's."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.importing.samples.fields import read_fields
from aphidsim.importing.samples.samples import PART, ROW
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import as_name, plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import message
from aphidsim.records.matching import name_key
from aphidsim.records.problems import quoted
from aphidsim.records.roles import FIELD_ROLES
from aphidsim.records.samples import Samples, is_stated
from aphidsim.records.view import JOINER

_SHARE_FOUND = 0.5


def describe_from_list(
    part: Part, samples: Samples, timeline: Timeline, context: ReadContext
) -> bool:
    """Whether the part is a list of fields, whose facts the samples now have.

    It serves fields that no column names, as with a sheet or a column for each.
    """
    if part.counts or part.is_timed or not (part.first("site") and part.columns(*FIELD_ROLES)):
        return False
    sites = {site: plain_text(site) for site in set(samples["site"]) if site}
    columns = [list(map(as_name, column.cells)) for column in part.columns("site")]
    both = [JOINER.join(filter(None, row)) for row in zip(*columns, strict=True)]
    rows = max(map(_rows_of, [*columns, both]), key=lambda own: len(own.keys() & sites.values()))
    row_of = {site: rows[name] for site, name in sites.items() if name in rows}
    if not row_of or len(row_of) < _SHARE_FOUND * len(sites):
        return False
    at = mapped(samples["site"].tolist(), lambda site: row_of.get(site, -1), int)
    for name, values in read_fields(part, timeline, context).items():
        listed = np.append(values, np.array([None], dtype=values.dtype))[at]
        own = samples.columns.get(name, listed)
        lacking = np.equal(own, np.array(None)) if own.dtype == object else np.isnan(own)
        samples.columns[name] = np.where(lacking, listed, own)
    note = message(
        "The sheet “{sheet}” was joined to the counts by the fields' names.", sheet=part.sheet.name
    )
    context.note("guess", note)
    return True


def _rows_of(names: list[str]) -> dict[str, int]:
    """A name that comes twice says nothing for certain."""
    keys = list(map(plain_text, names))
    times = Counter(keys)
    return {key: row for row, key in enumerate(keys) if times[key] == 1}


def fill_in_growers(samples: Samples, parts: Sequence[Part], context: ReadContext) -> None:
    """From the same field's rows. Where two growers have a "Home", a blank could be either's."""
    if "grower" not in samples.columns:
        return
    names, growers = samples["site"].tolist(), samples["grower"]
    spelling = {name_key(name): name for name in reversed(dict.fromkeys(names))}
    sites = [spelling[name_key(name)] for name in names]
    rows_of: dict[object, list[int]] = {}
    for row, site in enumerate(sites):
        rows_of.setdefault(site, []).append(row)
    of_site: dict[object, dict[str, str]] = {}
    for site, grower in dict.fromkeys(zip(sites, growers.tolist(), strict=True)):
        if grower:
            of_site.setdefault(site, {}).setdefault(name_key(grower), grower)
    headed = {
        site: _heads_each_block(growers[rows_of[site]])
        for site, own in of_site.items()
        if len(own) > 1
    }
    above: dict[object, str] = {}
    for row, site in enumerate(sites):
        own = of_site.get(site, {})
        if growers[row]:
            growers[row] = above[site] = own[name_key(growers[row])]
        elif len(own) < 2 or headed[site]:
            growers[row] = above.get(site) or next(iter(own.values()), None)
        elif np.isfinite(samples["aphids"][row]):
            part = parts[int(samples[PART][row])]
            cause = message(
                "{growers} each have a field called “{name}”, so this row needs its grower.",
                growers=quoted(own.values()),
                name=site or message("Field"),
            )
            column = part.first("grower") or part.counts[0]
            context.bad(part.sheet, column, [int(samples[ROW][row])], cause)
    for site in headed:
        note = message(
            "{growers} each have a field called “{name}”. They were kept apart.",
            growers=quoted(of_site[site].values()),
            name=str(site) if site else message("Field"),
        )
        context.note("guess", note)


def _heads_each_block(growers: NDArray[Any]) -> bool:
    """Whether a grower is named once over each run of rows, as in a merged cell."""
    stated = np.r_[is_stated(growers), True]
    return bool(stated[0] and not (stated[:-1] & stated[1:]).any())
