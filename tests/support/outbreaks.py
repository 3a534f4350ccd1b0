"""Simulated short seasons that rise steeply and crash, by several unrelated mechanisms."""

import numpy as np
import pandas as pd

_DAYS = np.arange(120.0)


def cumulative_density(rng):
    """Growth slows with the aphid-days so far, which gives a sech² curve."""
    rate, peak = rng.uniform(0.15, 0.3), rng.normal(36, 5)
    return np.cosh(rate * (_DAYS - peak) / 2) ** -2.0


def ripening(rng):
    """Logistic growth, until the crop ripens and the aphids leave within days."""
    rate, ripe = rng.uniform(0.14, 0.28), rng.normal(42, 5)
    grown = 1 / (1 + np.exp(-rate * (_DAYS - ripe + rng.uniform(0, 12))))
    return grown * np.exp(-rng.uniform(0.2, 0.5) * np.maximum(_DAYS - ripe, 0))


def enemies(rng):
    """Exponential growth, overtaken by enemies that multiply on the aphids."""
    aphids, hunters, path = 1.0, 0.005, []
    rate, appetite = rng.uniform(0.16, 0.26), rng.uniform(0.0002, 0.001)
    for _ in _DAYS:
        path.append(aphids)
        aphids *= np.exp(rate - hunters + rng.normal(0, 0.08))
        hunters = min(hunters * np.exp(min(appetite * aphids, 0.4)), 0.5)
    return np.array(path)


def bell(rng):
    """A bell-shaped wave over a trickle of immigrants."""
    return 0.002 + np.exp(-0.5 * ((_DAYS - rng.normal(38, 5)) / rng.uniform(8, 13)) ** 2)


def epidemic(rng):
    """Steady growth under changing weather, cut short by a fungus."""
    struck = rng.normal(40, 7) < _DAYS
    rate = np.where(struck, -rng.uniform(0.15, 0.4), rng.uniform(0.1, 0.2))
    return np.exp(np.cumsum(rate + rng.normal(0, 0.12, len(_DAYS))))


MECHANISMS = (cumulative_density, ripening, enemies, bell, epidemic)


def simulate(mechanism, seasons, seed=0, peak=1500, noise=(0.15, 0.5), sample=1):
    """Eight to twelve visits a season, with negative binomial counts, divided by `sample`."""
    rng = np.random.default_rng(seed)
    tables = []
    for season in range(seasons):
        day = np.arange(rng.integers(0, 8), rng.integers(58, 68), rng.choice([5, 6, 7]))
        density = mechanism(rng)[day]
        density *= peak * rng.lognormal(0, 0.8) / density.max()
        shape = rng.uniform(*noise) ** -2
        aphids = rng.poisson(density * rng.gamma(shape, 1 / shape, len(day))) / sample
        tables.append(pd.DataFrame({"site": "A", "season": season, "day": day, "aphids": aphids}))
    return pd.concat(tables, ignore_index=True)


def sample_stems(sizes, seasons, seed=0):
    """Seasons of each mechanism, with a peak near 20 a stem. Each visit counts the aphids on one
    of `sizes` stems, among which they are clumped by Taylor's law.
    """
    rng = np.random.default_rng(seed)
    table = pd.concat(
        simulate(each, seasons, seed + number, 2e5, (0.1, 0.2), 1e4).assign(site=each.__name__)
        for number, each in enumerate(MECHANISMS)
    )
    mean, stems = table.aphids.to_numpy() + 1e-9, rng.choice(sizes, len(table))
    clumping = np.maximum(6.6 * mean**0.48, 1.001)
    aphids = rng.negative_binomial(stems * mean / (clumping - 1), 1 / clumping)
    return table.assign(aphids=aphids, effort=stems)


def wander(seasons, step, noise, seed=0):
    """No outbreak: 6 to 15 weekly counts whose log is a random walk plus noise, with these SDs."""
    rng = np.random.default_rng(seed)
    tables = []
    for season in range(seasons):
        day = 7 * np.arange(rng.integers(6, 16))
        logs = 4 + rng.normal(0, step, len(day)).cumsum() + rng.normal(0, noise, len(day))
        aphids = rng.poisson(np.exp(logs))
        tables.append(pd.DataFrame({"site": "A", "season": season, "day": day, "aphids": aphids}))
    return pd.concat(tables, ignore_index=True)


WANDERS = ((0, 0.6), (0.6, 0.6), (0.8, 0))


# Shapes run over a season of any length, from time 0 to 1.


def plateau(rng, time):
    """Logistic growth, then an abrupt crash."""
    end = rng.uniform(0.6, 0.8)
    grown = 1 / (1 + np.exp(-rng.uniform(5, 9) * (time / end - rng.uniform(0.7, 1))))
    return grown * np.exp(-rng.uniform(12, 30) * np.maximum(time - end, 0))


def dome(rng, time):
    """The curve of `cumulative_density`."""
    return np.cosh(rng.uniform(9, 16) * (time - rng.uniform(0.5, 0.7)) / 2) ** -2.0


def tent(rng, time):
    """The log count goes straight up and straight down."""
    corners = [0, rng.uniform(0.5, 0.75), 1]
    return np.exp(np.interp(time, corners, [-rng.uniform(4, 7), 0, -rng.uniform(3, 7)]))


def cliff(rng, time):
    """Exponential growth, until nearly all die between two counts."""
    after = time - (peak := rng.uniform(0.55, 0.85))
    rise, fall = after / peak * rng.uniform(4, 7), -rng.uniform(2, 4) - 4 * after
    return np.exp(np.where(after < 0, rise, fall))


SHAPES = (plateau, dome, tent, cliff)


def sample_shape(shape, seasons, noise, seed=0):
    """7 to 16 counts, 3 to 7 days apart. `noise` is a lognormal's SD, or None for clumped draws."""
    rng = np.random.default_rng(seed)
    tables = []
    for season in range(seasons):
        day = np.arange(rng.integers(7, 17)) * rng.integers(3, 8)
        density = shape(rng, day / day[-1])
        density *= 1000 * rng.lognormal(0, 0.8) / density.max()
        if noise is None:
            aphids = rng.negative_binomial(5, 5 / (5 + density))
        else:
            aphids = np.round(density * rng.lognormal(0, noise, len(day)))
        tables.append(pd.DataFrame({"site": "A", "season": season, "day": day, "aphids": aphids}))
    return pd.concat(tables, ignore_index=True)
