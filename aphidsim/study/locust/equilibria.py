"""Equilibria over the parameters: folds, regions over (r, K), and regions over (K1, DT)."""

import itertools
import math
from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np
from scipy.ndimage import distance_transform_cdt

from aphidsim.arrays import Floats, Ints
from aphidsim.i18n import tr
from aphidsim.models.grids import Pixels, affordable
from aphidsim.models.locust import equilibria
from aphidsim.models.locust.equilibria import Equilibrium, gregarious, solitary
from aphidsim.models.locust.parameters import Locust
from aphidsim.models.locust.phase import OUTBREAK, REFUGE, SEPARATOR
from aphidsim.study.locust.ranges import parameter_range
from aphidsim.study.locust.viewport import Range, Window, centres
from aphidsim.study.locust.wording import REGIONS, STATES, model_warning
from aphidsim.study.words import Words
from aphidsim.text import number

# (gregarious, branch) of the states that make the regions over (K1, DT).
COUNTED = tuple((phase, branch) for phase in (False, True) for branch in (REFUGE, OUTBREAK))
# Without a fold, refuge and outbreak shade into each other, so that is a regime of its own.
NO_FOLD = equilibria.OUTBREAK_ONLY + 1
_CURVE_POINTS = 600
_LABEL_GRID = 70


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


def folds(model: Locust, window: Window, pixels: Pixels, for_print: bool = False) -> Folds:
    # The folds meet at r = 0.65·β/α, whatever K is.
    beyond_cusp = 0.75 * model.beta / model.alpha
    rates = window.across((0.0, beyond_cusp if model.r <= beyond_cusp else 1.5 * model.r))
    capacities = window.up(parameter_range(model, "K"))
    width, height = affordable(pixels, for_print)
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
        _gregarious_edge(model, capacities),
        (h, growth, growth - phase.growth(h)),
        _fold_words(model, found, points),
    )


def _gregarious_edge(model: Locust, capacities: Range) -> tuple[Floats, Floats]:
    """Two curves, with a NaN between them. They meet only at the cusp, if that is in range."""
    cusp = math.sqrt(27) * model.alpha - (model.K1 - model.K)
    low, high = max(capacities[0], cusp), capacities[1]
    if low >= high:
        return np.empty(0), np.empty(0)
    kept = low + (high - low) * np.linspace(0, 1, _CURVE_POINTS // 4) ** 2
    phase = gregarious(model, K1=kept + model.K1 - model.K)
    upper, lower = (phase.rate_for(h) - (model.r1 - model.r) for h in phase.fold_densities())
    return np.r_[lower, np.nan, upper], np.r_[kept, np.nan, kept]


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
    """`classes[K1, DT]` indexes `names`. `labels` put each numeral at a K1 and DT.

    `borders` has one curve over K1 for each of COUNTED.
    """

    model: Locust
    capacities: Range
    thresholds: Range
    classes: Ints
    names: list[str]
    labels: list[tuple[float, float, str]]
    borders: list[Branches]
    equilibria: list[Equilibrium]
    words: Words


def regions(model: Locust, window: Window, pixels: Pixels, for_print: bool = False) -> Regions:
    across = window.across(parameter_range(model, "K1"))
    up = window.up(parameter_range(model, "DT"))
    capacities, thresholds = map(centres, (across, up), affordable(pixels, for_print))
    codes, borders = _codes(model, capacities, thresholds)
    here = int(_codes(model, np.array([model.K1]), np.array([model.DT]))[0][0, 0])
    present = np.flatnonzero(np.bincount(codes.ravel())).tolist()
    numerals = _numerals({*present, here})
    names = [_region_name(code, numerals[code]) for code in present]
    labels = [
        (float(capacities[place[0]]), float(thresholds[place[1]]), numerals[code])
        for code in present
        if (place := _roomiest_cell(codes, code))
    ]
    found = equilibria.all_equilibria(model)
    classes, words = np.searchsorted(present, codes), _region_words(model, found, numerals[here])
    return Regions(model, across, up, classes, names, labels, borders, found, words)


def _codes(model: Locust, capacities: Floats, thresholds: Floats) -> tuple[Ints, list[Branches]]:
    """By [K1, DT], the region's number, followed by a bit for each of COUNTED that is real."""
    codes = equilibria.threshold_regions(model, capacities, thresholds) << len(COUNTED)
    borders = []
    for bit, (swarming, branch) in enumerate(COUNTED):
        phase = gregarious(model, K1=capacities) if swarming else solitary(model)
        h = np.broadcast_to(phase.equilibria()[branch], capacities.shape)
        real = h[:, None] >= thresholds if swarming else h[:, None] < thresholds
        codes = codes | real.astype(np.int64) << bit
        borders.append(Branches(capacities, h, phase.multiplier(h)))
    return codes, borders


def _numerals(codes: set[int]) -> dict[int, str]:
    """Regions that share the paper's number but not their real states also get a letter."""
    found = {}
    for count, alike in itertools.groupby(sorted(codes), lambda code: code >> len(COUNTED)):
        sharing = list(alike)
        for code, letter in zip(sharing, ascii_lowercase, strict=False):
            found[code] = REGIONS[count - 1] + (letter if len(sharing) > 1 else "")
    return found


def _roomiest_cell(codes: Ints, code: int) -> tuple[int, int] | None:
    """Where a region's numeral goes, if it has room for one."""
    i, j = (centres((0, side), _LABEL_GRID).astype(int) for side in codes.shape)
    room = distance_transform_cdt(np.pad(codes[np.ix_(i, j)] == code, 1))[1:-1, 1:-1]
    roomiest = np.argwhere(room == room.max())
    across, up = roomiest[len(roomiest) // 2]
    return (int(i[across]), int(j[up])) if room.max() > 1 else None


def _region_name(code: int, numeral: str) -> str:
    real = [tr(STATES[p][b]) for bit, (p, b) in enumerate(COUNTED) if code >> bit & 1]
    return tr("{region}: {states}", region=numeral, states=" + ".join(real) or tr("none is real"))


def _region_words(model: Locust, found: list[Equilibrium], region: str) -> Words:
    counted = [point for point in found if point.branch != SEPARATOR]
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
