"""What a field's name must do: find its row in a list of fields, and stand for one grower's."""

import itertools
from collections import Counter

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.parsing.vocabulary import FIELD_ROLES
from aphidsim.importing.samples.fields import read_fields
from aphidsim.importing.samples.labels import JOINER
from aphidsim.importing.samples.samples import Samples
from aphidsim.importing.samples.timeline import Timeline
from aphidsim.importing.sheets.cells import as_name, plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import message
from aphidsim.records.problems import quoted
from aphidsim.records.season import NEW_SEASON_GAP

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


def keep_growers_apart(samples: Samples, context: ReadContext) -> None:
    """Two growers may each have a "Home field", and be visited on different days."""
    if "grower" not in samples.columns:
        return
    pairs = set(zip(samples["site"], samples["grower"], strict=True))
    growers = Counter(site for site, grower in pairs if site and grower)
    time = np.where(np.isfinite(samples["date"]), samples["date"], samples["day"])
    for site in [site for site, number in growers.items() if number > 1]:
        rows = np.flatnonzero((samples["site"] == site) & samples["grower"].astype(bool))
        rows = rows[np.argsort(time[rows], kind="stable")]
        names = samples["grower"][rows].tolist()
        labels = samples["season"][rows].tolist()
        turns = max(
            _turns([plain_text(names[at]) for at in own], time[rows[own]])
            for own in (
                [at for at, each in enumerate(labels) if each == label] for label in set(labels)
            )
        )
        growers_named = quoted(dict.fromkeys(names))
        # A name that is mistyped once makes two turns.
        if turns > 2:
            spelling = {plain_text(name): name for name in reversed(names)}
            samples["site"][rows] = [f"{spelling[plain_text(n)]}{JOINER}{site}" for n in names]
            note = message(
                "{growers} each have a field called “{name}”. They were kept apart.",
                growers=growers_named,
                name=site,
            )
            context.note("guess", note)
        elif turns:
            note = message(
                "“{name}” has more than one grower in a season: {growers}. It was read as one "
                "field, of the last. If there are two, give them different names.",
                growers=growers_named,
                name=site,
            )
            context.note("warning", note)


def _turns(names: list[str], time: Floats) -> int:
    """The most changes of name within one season. Between seasons, land may change hands."""
    starts = np.flatnonzero(np.diff(time) > NEW_SEASON_GAP) + 1
    seasons = itertools.pairwise([0, *starts.tolist(), len(names)])
    return max(sum(a != b for a, b in itertools.pairwise(names[i:j])) for i, j in seasons)
