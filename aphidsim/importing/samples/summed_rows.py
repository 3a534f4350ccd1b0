"""Rows that are the parts of one sample, such as its species or its leaves, added up."""

import numpy as np

from aphidsim.arrays import Ints
from aphidsim.importing.samples.samples import SAMPLE
from aphidsim.records.samples import CORRECTED, FORM, Columns, Samples
from aphidsim.records.visits import merged


def with_parts_summed(samples: Samples, blank_is_zero: bool) -> Samples:
    """A row for each replicate."""
    if SAMPLE not in samples.columns:
        return samples
    ordered = samples.taken(np.argsort(samples[SAMPLE], kind="stable"))
    changes = np.diff(ordered[SAMPLE]) != 0
    return Samples(_summed(ordered.columns, np.flatnonzero(np.r_[True, changes]), blank_is_zero))


def _summed(columns: Columns, starts: Ints, blank_is_zero: bool) -> Columns:
    samples, aphids = merged(columns, starts), columns["aphids"]
    some = np.add.reduceat(np.isfinite(aphids).astype(int), starts) > 0
    marks = columns.get("unreadable_cell", np.full(len(aphids), np.nan))
    parts = np.where(np.isnan(aphids) & np.isnan(marks) & blank_is_zero, 0, aphids)
    samples["aphids"] = np.where(some, np.add.reduceat(parts, starts), np.nan)
    lacking = np.where(np.isnan(parts), np.fmax(marks, columns["aphids_cell"]), marks)
    samples["unreadable_cell"] = np.where(
        some, np.fmax.reduceat(lacking, starts), np.fmax.reduceat(marks, starts)
    )
    samples[FORM] = columns[FORM][starts]
    for name in columns:
        if name.startswith(("species:", "_aphids:")):
            samples[name] = np.add.reduceat(columns[name], starts)
        elif name == "enemies" or name.startswith(("_enemies:", "enemies:")):
            # The same number beside every part is one count, written again.
            enemies = columns[name]
            differ = np.fmax.reduceat(enemies, starts) > np.fmin.reduceat(enemies, starts)
            total = np.add.reduceat(np.nan_to_num(enemies), starts)
            samples[name] = np.where(differ, total, samples[name])
        elif name == CORRECTED:
            samples[name] = np.add.reduceat(np.nan_to_num(columns[name]), starts)
    return samples
