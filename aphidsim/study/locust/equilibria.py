"""Equilibria over the parameters: folds, regions over (r, K), and regions over (K1, DT)."""

from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.i18n import tr
from aphidsim.models.locust import equilibria
from aphidsim.models.locust.equilibria import Equilibrium, gregarious, solitary
from aphidsim.models.locust.parameters import Locust
from aphidsim.models.locust.phase import OUTBREAK, REFUGE, SEPARATOR, Phase
from aphidsim.study.locust.viewport import Pixels, Range, Window, affordable, centres, usual_range
from aphidsim.study.locust.wording import REGIONS, STATES, model_warning
from aphidsim.study.words import Words
from aphidsim.text import number

# (gregarious, branch) of the states that make the regions over (K1, DT).
COUNTED = tuple((phase, branch) for phase in (False, True) for branch in (REFUGE, OUTBREAK))
# Without a fold, refuge and outbreak shade into each other, so that is a regime of its own.
NO_FOLD = equilibria.OUTBREAK_ONLY + 1
_CURVE_POINTS = 600


@dataclass(frozen=True, eq=False)
class Branches:
    """Equilibria along a curve, with whether each is stable in its own phase."""

    along: Floats
    H: Floats
    multiplier: Floats

    def where(self, *, stable: bool) -> Floats:
        """H, or NaN where its stability is otherwise. The two parts share their end points."""
        chosen = (np.abs(self.multiplier) < 1) == stable
        chosen[1:] |= chosen[:-1].copy()
        return np.where(chosen, self.H, np.nan)


@dataclass(frozen=True, eq=False)
class Folds:
    """`regimes` is indexed [r, K]. `gregarious_edge` is (r, K) where that phase folds, if r1 and
    K1 keep their distance from r and K. `balance` is H, growth and predation.
    """

    model: Locust
    rates: Range
    capacities: Range
    branches: Branches
    folds: list[tuple[float, float]]
    equilibria: list[Equilibrium]
    regimes: Ints
    gregarious_edge: tuple[Floats, Floats]
    balance: tuple[Floats, Floats, Floats]
    words: Words


def folds(model: Locust, window: Window, pixels: Pixels) -> Folds:
    # The folds meet at r = 0.65·β/α, whatever K is.
    beyond_cusp = 0.75 * model.beta / model.alpha
    rates = window.across((0.0, beyond_cusp if model.r <= beyond_cusp else 1.5 * model.r))
    capacities = window.up(usual_range(model, "K"))
    width, height = affordable(pixels)
    column = centres(capacities, height)
    grid = solitary(model, r=centres(rates, width)[:, None], K=column)
    regimes = np.where(grid.has_folds(), equilibria.regimes(grid), NO_FOLD)
    phase = solitary(model)
    ends = np.geomspace(1e-6, 0.5, _CURVE_POINTS)
    h = model.K * np.r_[ends, 1 - ends[::-1]]
    along = phase.rate_for(h)
    branches = Branches(along, h, solitary(model, r=along).multiplier(h))
    growth = model.r * (1 - h / model.K)
    found, points = equilibria.equilibria(model), equilibria.fold_points(phase)
    return Folds(
        model,
        rates,
        capacities,
        branches,
        points,
        found,
        regimes,
        _gregarious_edge(model, column),
        (h, growth, growth - phase.growth(h)),
        _fold_words(model, found, points),
    )


def _gregarious_edge(model: Locust, capacities: Floats) -> tuple[Floats, Floats]:
    shifted = capacities + model.K1 - model.K
    folding = Phase(model.r1, shifted, model.alpha, model.beta).has_folds()
    phase, kept = gregarious(model, K1=shifted[folding]), capacities[folding]
    upper, lower = (phase.rate_for(h) - (model.r1 - model.r) for h in phase.fold_densities())
    return np.r_[lower[::-1], upper], np.r_[kept[::-1], kept]


def _fold_words(model: Locust, found: list[Equilibrium], points: list[Range]) -> Words:
    levels = {point.branch: number(point.H) for point in found}
    if len(found) == 3:
        headline = tr(
            "Solitary locusts have two states: a refuge at {low} and an outbreak at {high}, with "
            "a tipping point at {middle} between them.",
            low=levels[REFUGE],
            middle=levels[SEPARATOR],
            high=levels[OUTBREAK],
        )
    elif len(found) == 2:
        headline = tr("Solitary locusts are at a fold: two of their equilibria have merged.")
    elif not points:
        single = tr("Solitary locusts have a single equilibrium, at {level}.")
        headline = single.format(level=number(found[0].H))
    elif REFUGE in levels:
        headline = tr("Solitary locusts have only a refuge, at {low}.", low=levels[REFUGE])
    else:
        only = tr("Solitary locusts have only an outbreak state, at {high}.")
        headline = only.format(high=levels[OUTBREAK])
    if points:
        low, high = (number(rate, 4) for rate, _ in points)
        note = tr("Both states exist between the folds at r = {low} and {high}.")
        note = note.format(low=low, high=high)
    else:
        note = tr("There is no fold: that takes K above 3√3·α, or about 5.2·α.")
    return Words.of(headline, _unstable(found), [note])


def _unstable(found: list[Equilibrium]) -> list[str]:
    return [
        tr(
            "{state} is unstable (multiplier {multiplier}): densities swing about it.",
            state=state_name(point),
            multiplier=number(point.multiplier),
        )
        for point in found
        if point.branch != SEPARATOR and not point.stable
    ]


def state_name(point: Equilibrium) -> str:
    return tr(STATES[point.gregarious][point.branch])


@dataclass(frozen=True, eq=False)
class Regions:
    """`classes[K1, DT]` indexes `names`. `borders` has one curve over K1 for each of COUNTED."""

    model: Locust
    capacities: Range
    thresholds: Range
    classes: Ints
    names: list[str]
    borders: list[Branches]
    equilibria: list[Equilibrium]
    words: Words


def regions(model: Locust, window: Window, pixels: Pixels) -> Regions:
    across, up = window.across(usual_range(model, "K1")), window.up(usual_range(model, "DT"))
    capacities, thresholds = map(centres, (across, up), affordable(pixels))
    codes = equilibria.threshold_regions(model, capacities, thresholds) << len(COUNTED)
    borders = []
    for bit, (swarming, branch) in enumerate(COUNTED):
        phase = gregarious(model, K1=capacities) if swarming else solitary(model)
        h = np.broadcast_to(phase.equilibria()[branch], capacities.shape)
        real = h[:, None] >= thresholds if swarming else h[:, None] < thresholds
        codes = codes | real.astype(np.int64) << bit
        borders.append(Branches(capacities, h, phase.multiplier(h)))
    present = np.flatnonzero(np.bincount(codes.ravel()))
    names = [_region_name(int(code)) for code in present]
    found = equilibria.all_equilibria(model)
    classes = np.searchsorted(present, codes)
    return Regions(model, across, up, classes, names, borders, found, _region_words(model, found))


def _region_name(code: int) -> str:
    real = [tr(STATES[p][b]) for bit, (p, b) in enumerate(COUNTED) if code >> bit & 1]
    region = REGIONS[(code >> len(COUNTED)) - 1]
    return tr("{region}: {states}", region=region, states=" + ".join(real) or tr("none is real"))


def _region_words(model: Locust, found: list[Equilibrium]) -> Words:
    counted = [point for point in found if point.branch != SEPARATOR]
    region = REGIONS[sum(point.H >= model.DT for point in counted)]
    resting = [point for point in counted if point.real and point.stable]
    if resting:
        headline = tr(
            "In region {region}, the locusts can come to rest at a density of {levels}.",
            region=region,
            levels=tr(" or ").join(number(point.H) for point in resting),
        )
    else:
        headline = tr(
            "In region {region}, no state is both real and stable, so the locusts never come to "
            "rest.",
            region=region,
        )
    note = tr(
        "An equilibrium is real if it lies on its own phase's side of the threshold DT. A stable "
        "virtual one draws the locusts across the threshold, where the other phase takes over."
    )
    warnings = _unstable([point for point in counted if point.real])
    return Words.of(headline, [model_warning(model), *warnings], [note])
