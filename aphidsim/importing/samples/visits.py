"""The rows of each visit made one: parts summed, then replicates averaged."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Floats, Ints
from aphidsim.importing.samples.samples import PART, SAMPLE, Samples
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.values import mapped
from aphidsim.messages import plural_message
from aphidsim.records.season import EVENT_ROLES

Columns = dict[str, NDArray[Any]]
_KEYS = ("site", "season", "unit", "date")


def visits_of(samples: Samples, starts: Ints, context: ReadContext) -> Columns:
    """`samples` are in order of visit, then of sample. Each visit begins at one of `starts`."""
    columns = {r: v for r, v in samples.columns.items() if r not in _KEYS and not r.startswith("_")}
    if SAMPLE in samples.columns:
        is_start = np.r_[True, np.diff(samples[SAMPLE]) != 0]
        is_start[starts] = True
        columns = _summed(columns, np.flatnonzero(is_start), context.options.blank_parts == "zero")
        starts = np.cumsum(is_start)[starts] - 1
    aphids = columns["aphids"]
    if len(starts) == len(aphids):
        return columns
    visits = _merged(columns, starts)
    if "sample_size" in columns:
        sizes = np.add.reduceat(np.where(np.isfinite(aphids), columns["sample_size"], 0), starts)
        visits["sample_size"] = np.where(sizes > 0, sizes, np.nan)
    number = np.add.reduceat(np.isfinite(aphids).astype(float), starts)
    if repeated := int((number > 1).sum()):
        errors = aphids - np.repeat(visits["aphids"], _lengths(starts, aphids))
        squares = np.add.reduceat(np.nan_to_num(errors**2), starts)
        visits["aphids_sd"] = np.sqrt(squares / np.where(number > 1, number - 1, np.nan))
        visits["replicates"] = number
        context.note(
            "conversion",
            plural_message(
                "{n} visit has several counts. They were averaged, and their spread was kept.",
                "{n} visits have several counts. They were averaged, and their spread was kept.",
                repeated,
            ),
        )
    return visits


def with_parts_summed(samples: Samples, blank_is_zero: bool) -> Samples:
    """A row for each replicate."""
    if SAMPLE not in samples.columns:
        return samples
    ordered = samples.taken(np.lexsort((samples[SAMPLE], samples[PART])))
    changes = (np.diff(ordered[SAMPLE]) != 0) | (np.diff(ordered[PART]) != 0)
    return Samples(_summed(ordered.columns, np.flatnonzero(np.r_[True, changes]), blank_is_zero))


def _merged(columns: Columns, starts: Ints) -> Columns:
    def merged(name: str, values: NDArray[Any]) -> NDArray[Any]:
        if name in EVENT_ROLES:
            return _event_of_visit(values, starts)
        if values.dtype == object:
            return _last_stated(values, starts)
        if name in ("aphids_cell", "crop_stage_cell"):
            # The highest value is the one most worth a second look.
            own = np.nan_to_num(columns[name.removesuffix("_cell")], nan=-1)
            highest = own == np.repeat(np.maximum.reduceat(own, starts), _lengths(starts, own))
            return np.fmax.reduceat(np.where(highest, values, np.nan), starts)
        if name.endswith("_cell") or name == "stage_high":
            return np.fmax.reduceat(values, starts)
        if name in ("stage_low", "enemies_known"):
            return np.fmin.reduceat(values, starts)
        return _mean(values, starts)

    return {name: merged(name, values) for name, values in columns.items()}


def _summed(columns: Columns, starts: Ints, blank_is_zero: bool) -> Columns:
    samples, aphids = _merged(columns, starts), columns["aphids"]
    some = np.add.reduceat(np.isfinite(aphids).astype(int), starts) > 0
    marks = columns.get("unreadable_cell", np.full(len(aphids), np.nan))
    parts = np.where(np.isnan(aphids) & np.isnan(marks) & blank_is_zero, 0, aphids)
    samples["aphids"] = np.where(some, np.add.reduceat(parts, starts), np.nan)
    lacking = np.where(np.isnan(parts), np.fmax(marks, columns["aphids_cell"]), marks)
    samples["unreadable_cell"] = np.where(
        some, np.fmax.reduceat(lacking, starts), np.fmax.reduceat(marks, starts)
    )
    for name in columns:
        if name.startswith("species:"):
            samples[name] = np.add.reduceat(columns[name], starts)
    if "enemies" in columns:
        # The same number beside every part is one count, written again.
        enemies = columns["enemies"]
        differ = np.fmax.reduceat(enemies, starts) > np.fmin.reduceat(enemies, starts)
        total = np.add.reduceat(np.nan_to_num(enemies), starts)
        samples["enemies"] = np.where(differ, total, samples["enemies"])
    return samples


def _lengths(starts: Ints, values: NDArray[Any]) -> Ints:
    return np.diff(np.r_[starts, len(values)])


def _last_stated(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    stated = np.where(np.equal(values, np.array(None)), -1, np.arange(len(values)))
    return np.append(values, np.array([None]))[np.maximum.reduceat(stated, starts)]


def _mean(values: Floats, starts: Ints) -> Floats:
    known = np.isfinite(values)
    number = np.add.reduceat(known.astype(float), starts)
    # Measured from one of the values, so that equal values give that very value.
    base = np.fmin.reduceat(values, starts)
    above = values - np.repeat(base, _lengths(starts, values))
    return base + np.add.reduceat(np.where(known, above, 0), starts) / np.maximum(number, 1)


def _event_of_visit(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """A date says most, then yes, then no."""
    ranked = [None, "no", "yes", *sorted(set(values) - {None, "no", "yes"})]
    ranks = mapped(values.tolist(), ranked.index, int)
    return np.array(ranked, dtype=object)[np.maximum.reduceat(ranks, starts)]
