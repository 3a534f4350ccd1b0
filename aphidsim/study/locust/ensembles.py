"""Many noisy runs: calm spells against σ and r, and how soon two starts merge."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.locust import notes
from aphidsim.models.locust.noise import Runs, merge_times, switch_counts
from aphidsim.models.locust.orbit import follow
from aphidsim.models.locust.parameters import MERGED_WITHIN, Locust, Noise
from aphidsim.models.locust.safety import safety
from aphidsim.study.locust.ranges import noise_rates, noise_sizes, second_start
from aphidsim.study.locust.settings import EnsembleSettings, LocustSettings
from aphidsim.study.locust.viewport import Range
from aphidsim.study.locust.wording import share_text
from aphidsim.study.words import Words
from aphidsim.text import number, paragraph

_STEPS = {"sigma": 41, "r": 56}
_DRAFT_STEPS = 8


@dataclass(frozen=True, eq=False)
class RunSpread:
    """The mean, and the range that holds 8 runs in 10; NaN where every run was lost."""

    values: Floats
    mean: Floats
    low: Floats
    high: Floats
    runs: Runs


@dataclass(frozen=True, eq=False)
class Ensembles:
    """`merged` has the finite merge times. `pair` is the first run from each of `starts`."""

    settings: LocustSettings
    view: EnsembleSettings
    by_sigma: RunSpread
    by_rate: RunSpread
    tolerated_noise: float
    merged: Floats
    starts: Range
    pair: tuple[Floats, Floats]
    words: Words


def ensembles(settings: LocustSettings, view: EnsembleSettings, draft: bool = False) -> Ensembles:
    model, start, noise, runs = settings.model, settings.start.H0, settings.noise, view.runs
    sigmas, rates = noise_sizes(settings, view), noise_rates(settings, view)
    starts = start, second_start(settings, view)
    # What a sweep varies is left out of its inputs, so that a click on it finds it in the cache.
    by_sigma = _sweep(model, start, replace(noise, sigma=0), runs, "sigma", sigmas, draft)
    by_rate = _sweep(replace(model, r=1.0), start, noise, runs, "r", rates, draft)
    here = switch_counts(model, start, noise, runs)
    # On the paper's scale of densities, so that the unit does not decide what counts as together.
    times = merge_times(model, starts, noise, runs, within=MERGED_WITHIN * model.K / Locust().K)
    merged = times.values[np.isfinite(times.values)]
    length = int(1.3 * times.values[0]) + 20 if np.isfinite(times.values[0]) else 150
    one, other = (follow(model, h, noise).living[:length] for h in starts)
    every = here, times, by_sigma.runs, by_rate.runs
    lost = notes.losses_note(sum(r.overflowed for r in every), sum(r.extinct for r in every))
    words = Words.of(
        paragraph([_count_sentence(here, noise), _merge_sentence(times)]),
        [tr("{losses} Those are not drawn.", losses=lost) if lost else ""],
        [
            tr(
                "Seed {seed}, {runs} runs. The switch count is the number of calm spells, of 4 or "
                "more solitary generations, in generations 1,001 to 9,900. 1 usually means "
                "settled, and 0 never calm.",
                seed=noise.seed,
                runs=runs,
            )
        ],
    )
    tolerated = float(safety(model).tolerated_noise)
    return Ensembles(
        settings, view, by_sigma, by_rate, tolerated, merged, starts, (one, other), words
    )


@functools.lru_cache(maxsize=8)
def _sweep(
    model: Locust, start: float, noise: Noise, runs: int, name: str, ends: Range, draft: bool
) -> RunSpread:
    values = np.linspace(*ends, _DRAFT_STEPS if draft else _STEPS[name])
    found = switch_counts(model, start, noise, runs, None, **{name: values})
    summary = np.full((3, len(values)), np.nan)
    usable = ~np.isnan(found.values).all(axis=1)
    if usable.any():
        counts = found.values[usable]
        summary[:, usable] = np.nanmean(counts, axis=1), *np.nanquantile(counts, (0.1, 0.9), axis=1)
    return RunSpread(values, summary[0], summary[1], summary[2], found)


def _count_sentence(runs: Runs, noise: Noise) -> str:
    counts = runs.values[~np.isnan(runs.values)]
    if not counts.size:
        return tr("No run lasts to the end with these values.")
    sigma = number(noise.sigma)
    if not counts.any():
        return tr("With noise σ = {sigma}, no run ever has a calm spell.", sigma=sigma)
    if (counts == 1).all():
        return tr("With noise σ = {sigma}, every run has a single calm spell.", sigma=sigma)
    low, high = np.quantile(counts, (0.1, 0.9), method="nearest")
    return tr(
        "With noise σ = {sigma}, a run has {mean} calm spells between swarms on average; 8 runs "
        "in 10 have {low} to {high}.",
        sigma=sigma,
        mean=number(counts.mean()),
        low=number(low),
        high=number(high),
    )


def _merge_sentence(runs: Runs) -> str:
    times = runs.values[~np.isnan(runs.values)]
    merged = times[np.isfinite(times)]
    if not merged.size:
        return tr("The two starts never merge.") if times.size else ""
    low, median, high = np.quantile(merged, (0.1, 0.5, 0.9), method="nearest")
    return tr(
        "The two starts merge in {share} of runs, typically by generation {median} ({low} to "
        "{high} in 8 of 10).",
        share=share_text(merged.size / times.size),
        median=number(median),
        low=number(low),
        high=number(high),
    )
