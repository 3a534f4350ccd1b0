"""A trial's samples as a table: a row for each plot, and a column for each round of counting."""

import itertools
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Flags, Floats, Ints
from aphidsim.records.samples import BLOCK, PLOT, REPLICATE, YIELD, Samples, is_stated
from aphidsim.records.season import Season
from aphidsim.records.view import samples_in_use
from aphidsim.study.study import Study
from aphidsim.study.trial.designs import Design

_USUAL_INTERVAL = 7.0
_TREATMENT, _FIELD = "_treatment_number", "_field_number"


@dataclass(frozen=True, eq=False)
class Plots:
    """`counts` are each plot's means, and `times` when they were made; both NaN if missing.

    `known_by` is the samples' column that tells the plots, or None if each series is one plot.
    `unplaced` counts have no label there, and are left out.
    """

    treatment: Ints
    block: Ints
    labels: list[str]
    counts: Floats
    times: Floats
    yields: Floats
    known_by: str | None
    unplaced: int

    @property
    def rounds(self) -> Floats:
        """The time at which each began."""
        return np.nanmin(self.times, axis=0)

    @property
    def staggered(self) -> bool:
        return bool((self.times > self.rounds).any())

    @property
    def followed(self) -> Flags:
        """Those that were counted often enough not to cost all the others their aphid-days."""
        visits = np.isfinite(self.counts).sum(axis=1)
        return visits >= max(np.median(visits) / 2, 2)

    @property
    def shared(self) -> Flags:
        """The rounds in which every plot that was followed has a count."""
        counted = np.isfinite(self.counts[self.followed]).sum(axis=0)
        return counted == max(self.followed.sum(), 1)

    @property
    def aphid_days(self) -> Floats:
        if self.shared.sum() < 2:
            return np.full(len(self.counts), np.nan)
        areas = np.trapezoid(self.counts[:, self.shared], self.times[:, self.shared], axis=1)
        return np.where(self.followed, areas, np.nan)


def plots_of(study: Study, design: Design) -> Plots:
    numbers = {name: number for number, name in enumerate(design.treatments)}
    samples = Samples.joined(
        [
            _samples(study, entry.season).with_values(
                slice(None), {_TREATMENT: numbers[entry.treatment], _FIELD: at}
            )
            for at, entry in enumerate(design.entries)
        ]
    )
    counted = np.isfinite(samples["aphids"])
    known_by = _plot_column(samples.taken(counted), design)
    if known_by:
        labels = samples[known_by]
    else:
        labels = np.array([entry.place for entry in design.entries], object)
        labels = labels[samples[_FIELD].astype(int)]
    keys = list(zip(samples[_TREATMENT].astype(int).tolist(), labels.tolist(), strict=True))
    placed = counted & is_stated(labels)
    plots = sorted(dict.fromkeys(itertools.compress(keys, placed)), key=lambda key: key[0])
    rows = {key: row for row, key in enumerate(plots)}
    plot = np.array([rows.get(key, -1) for key in keys])
    treatment, names = np.array([key[0] for key in plots]), [key[1] for key in plots]
    times, visit = np.unique(samples.time[placed], return_inverse=True)
    cells, shape = plot[placed] * len(times) + visit, (len(plots), len(times))
    counts = _means(cells, samples["aphids"][placed], shape[0] * shape[1]).reshape(shape)
    starts = _round_starts(np.isfinite(counts), times, treatment)
    weighed = np.isfinite(samples[YIELD]) & (plot >= 0)
    return Plots(
        treatment,
        np.unique(names, return_inverse=True)[1] * (known_by == BLOCK),
        names,
        np.fmax.reduceat(counts, starts, axis=1),
        np.fmax.reduceat(np.where(np.isfinite(counts), times, np.nan), starts, axis=1),
        _means(plot[weighed], samples[YIELD][weighed], len(plots)),
        known_by,
        int((counted & ~placed).sum()),
    )


def _samples(study: Study, season: Season) -> Samples:
    """As far as the season goes, with a harvest that came long after its last count."""
    if season.season_id not in study.records:
        return Samples({"day": season.day + season.origin, "aphids": season.aphids})
    record = study.records.season(season.season_id)
    in_order = study.records.field(season.season_id).in_order
    following = map(samples_in_use, in_order[in_order.index(record) + 1 :][:1])
    harvests = [each for each in following if np.isnan(each["aphids"]).all()]
    samples = Samples.joined([samples_in_use(record), *harvests])
    later = samples.time > season.day[-1] + season.origin
    unknown_yet = np.isfinite(samples["aphids"][later]).any()
    return samples.taken(~later).with_values(slice(None), {YIELD: None}) if unknown_yet else samples


def _plot_column(counted: Samples, design: Design) -> str | None:
    """The first whose labels most counts have, and keep from date to date."""
    for name in (BLOCK,) if design.fields_are_plots else (BLOCK, PLOT, REPLICATE):
        labelled = counted.taken(is_stated(counted[name]))
        if 2 * len(labelled) <= len(counted):
            continue
        if name == BLOCK and len(labelled.distinct(BLOCK)) < 2 and counted.distinct(PLOT):
            continue
        plots = list(labelled.tuples(_TREATMENT, name))
        visits = set(zip(plots, labelled.time.tolist(), strict=True))
        series_visits = {(plot[0], time) for plot, time in visits}
        counted_once = len(series_visits) < 1.5 * len({plot[0] for plot in plots})
        lasting = len(visits) >= 1.5 * len(set(plots))
        in_turn = len(visits) == len(set(plots)) and name == BLOCK
        return name if lasting or counted_once or in_turn else None
    return None


def _means(groups: Ints, values: Floats, size: int) -> Floats:
    number = np.bincount(groups, minlength=size)
    return np.bincount(groups, values, size) / np.where(number, number, np.nan)


def _round_starts(counted: Flags, times: Floats, treatment: Ints) -> list[int]:
    """Close dates are one round if each has plots of its own, from most of the treatments.

    Were treatments counted on days of their own, a day's growth would pass for their effect.
    """
    intervals = np.concatenate([np.diff(times[row]) for row in counted])
    reach = (np.median(intervals) if intervals.size else _USUAL_INTERVAL) / 2
    broad = [2 * len(set(treatment[plots])) > len(set(treatment)) for plots in counted.T]
    starts = [0]
    for at in range(1, len(times)):
        first = starts[-1]
        close = times[at] - times[first] < reach and broad[at] and broad[first]
        if not close or counted[counted[:, at], first:at].any():
            starts.append(at)
    return starts
