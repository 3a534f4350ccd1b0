"""Analysis of variance of one value per plot, with Tukey's letters, and a slope within blocks."""

import functools
import math
import string
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, fdtrc, ndtr, stdtrit

from aphidsim.arrays import Flags, Floats, Ints

LEVEL = 0.05
# Scatter below this share of the values is rounding, and no ground for a test.
_ROUNDING = 1e-10


@dataclass(frozen=True, eq=False)
class Anova:
    """Arrays by treatment, with NaN where one has no plot. `fitted` and `residuals` are by plot.

    `apart` tells which pairs Tukey's test separates. Without a test, `f` and `p` are None and
    the `letters` empty. `offset` was added to the values before taking logarithms.
    """

    plots: Ints
    means: Floats
    low: Floats
    high: Floats
    letters: list[str]
    apart: Flags
    df: tuple[int, int]
    f: float | None
    p: float | None
    fitted: Floats
    residuals: Floats
    blocked: bool
    offset: float = 0.0

    @property
    def tested(self) -> bool:
        return self.p is not None


@dataclass(frozen=True, eq=False)
class _Fit:
    """The treatments' `means`, and their `covariance` for unit variance."""

    means: Floats
    covariance: Floats
    errors: Floats
    df: int
    blocks: Floats
    has_scatter: bool

    @property
    def variance(self) -> float:
        return float(self.errors @ self.errors) / self.df


def _fit(y: Floats, codes: Ints, block: Ints, varies: Flags) -> _Fit:
    """Only the plots that `varies` marks feel their block and count towards the error.

    Blocks that do not link all the treatments are left out, since they would hide them.
    """
    k, contrasts = codes.max() + 1, _contrasts(block[varies])
    blocks = np.zeros((len(y), contrasts.shape[1]))
    blocks[varies] = contrasts
    design = np.hstack([np.eye(k)[codes], blocks])
    if np.linalg.matrix_rank(design) < design.shape[1]:
        design, blocks = design[:, :k], blocks[:, :0]
    effects, inverse, errors = _least_squares(design, y)
    df = int(varies.sum()) - len(set(codes[varies])) - blocks.shape[1]
    has_scatter = df > 0 and np.abs(errors).max() > _ROUNDING * np.abs(y).max()
    return _Fit(effects[:k], inverse[:k, :k], errors, df, blocks, has_scatter)


def anova(
    values: Floats, treatment: Ints, block: Ints, treatments: int, steady: Flags | None = None
) -> Anova:
    """By least squares, with treatment fitted after block. At least one value must be finite.

    `steady` treatments cannot vary, and would shrink the error. So the intervals and letters rest
    on the scatter of the others, if they have any. The F test and the means are of all the plots.
    """
    known = np.isfinite(values)
    y, (present, codes) = values[known], np.unique(treatment[known], return_inverse=True)
    k, fit = len(present), _fit(y, codes, block[known], np.ones(len(y), bool))
    df = k - 1, fit.df
    means, low, high = np.full((3, treatments), np.nan)
    means[present] = fit.means
    apart, letters = np.zeros((treatments, treatments), bool), [""] * treatments
    f = p = None
    if k > 1 and fit.has_scatter:
        unexplained = _least_squares(np.c_[np.ones(len(y)), fit.blocks], y)[2]
        f = max(float(unexplained @ unexplained - fit.errors @ fit.errors), 0) / df[0]
        f /= fit.variance
        p, basis = float(fdtrc(*df, f)), fit
        if steady is not None and steady[present].any():
            # One treatment alone cannot tell its blocks from its error.
            fits = (_fit(y, codes, b, ~steady[present][codes]) for b in (block[known], 0 * codes))
            basis = next((each for each in fits if each.has_scatter), fit)
        covariance = basis.variance * basis.covariance
        squares = np.diag(covariance)
        reach = stdtrit(basis.df, 1 - LEVEL / 2) * np.sqrt(squares)
        low[present] = np.minimum(basis.means - reach, fit.means)
        high[present] = np.maximum(basis.means + reach, fit.means)
        of_gaps = np.maximum(squares[:, None] + squares - 2 * covariance, 0)
        gaps = np.abs(basis.means[:, None] - basis.means)
        apart[np.ix_(present, present)] = gaps > critical_range(k, basis.df) * np.sqrt(of_gaps / 2)
        order = present[np.argsort(-fit.means, kind="stable")]
        for at, shared in zip(order, letters_of(apart[np.ix_(order, order)]), strict=True):
            letters[at] = shared
    residuals = np.full(len(values), np.nan)
    residuals[known] = fit.errors
    plots = np.bincount(treatment[known], minlength=treatments)
    fitted, blocked = values - residuals, bool(fit.blocks.size)
    return Anova(plots, means, low, high, letters, apart, df, f, p, fitted, residuals, blocked)


def log_anova(values: Floats, treatment: Ints, block: Ints, treatments: int) -> Anova:
    """Of the logarithms, with all but the residuals transformed back.

    If a value is zero, half the least positive one is first added to all.
    """
    positive = values[values > 0]
    unit = float(positive.min()) if positive.size else 1.0
    shift = 0.5 * bool((values == 0).any())
    empty = np.bincount(treatment, values > 0, treatments) == 0
    result = anova(np.log(values / unit + shift), treatment, block, treatments, empty)
    means, low, high, fitted = (
        np.maximum(np.exp(np.minimum(logs, 600)) - shift, 0) * unit
        for logs in (result.means, result.low, result.high, result.fitted)
    )
    means[empty & (result.plots > 0)] = 0
    low[empty & np.isfinite(low)] = 0
    offset = shift * unit if positive.size else 0.0
    return replace(result, means=means, low=low, high=high, fitted=fitted, offset=offset)


@dataclass(frozen=True)
class Slope:
    """A straight line, with the 95% interval of its slope. `start` is its height at zero."""

    value: float
    low: float
    high: float
    start: float


def slope_within_blocks(x: Floats, y: Floats, block: Ints) -> Slope | None:
    known = np.isfinite(x + y)
    if not x[known].any():
        return None
    scale = float(np.abs(x[known]).max())
    design = np.c_[np.ones(known.sum()), x[known] / scale, _contrasts(block[known])]
    df = len(design) - design.shape[1]
    if df < 1 or np.linalg.matrix_rank(design, 1e-7) < design.shape[1]:
        return None
    effects, inverse, errors = _least_squares(design, y[known])
    scatter = max(math.sqrt(errors @ errors / df), _ROUNDING * np.abs(y[known]).max())
    reach = float(stdtrit(df, 1 - LEVEL / 2) * scatter * math.sqrt(inverse[1, 1])) / scale
    slope = float(effects[1]) / scale
    return Slope(slope, slope - reach, slope + reach, float(effects[0]))


def _contrasts(block: Ints) -> Floats:
    """Columns whose effects sum to zero, so that the others' are means over all blocks."""
    present, codes = np.unique(block, return_inverse=True)
    columns = np.eye(len(present))[codes]
    return columns[:, 1:] - columns[:, :1]


def _least_squares(design: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """The effects, their covariance for unit variance, and the residuals."""
    solver = np.linalg.pinv(design)
    effects = solver @ y
    return effects, solver @ solver.T, y - design @ effects


@functools.lru_cache(256)
def critical_range(means: int, df: int) -> float:
    """The studentized range that chance exceeds 5% of the time.

    The double integral is summed on a grid. scipy's takes a hundred times as long, and an uneven
    trial needs a value for each date.
    """
    ends = np.log(chdtri(df, np.array([1 - 1e-9, 1e-9])) / df) / 2
    log_s, z = np.linspace(ends[0], ends[1], 240), np.linspace(-7, 7, 71)
    s_weights = np.exp(df * (log_s - np.expm1(2 * log_s) / 2))
    z_weights = np.exp(-z * z / 2)

    def excess(q: float) -> float:
        within = (ndtr(z) - ndtr(z - q * np.exp(log_s)[:, None])) ** (means - 1)
        chance = means * s_weights @ within @ z_weights / s_weights.sum() / z_weights.sum()
        return float(chance) - (1 - LEVEL)

    # Imported here, or every forecast and fit would wait a fifth of a second for it.
    from scipy.optimize import brentq

    return float(brentq(excess, 2, 100, xtol=1e-8))


def letters_of(apart: Flags) -> list[str]:
    """Two means share a letter exactly if they are not `apart`. The first gets "a"."""
    alike, covered, groups = ~apart, np.zeros_like(apart), []
    for first in range(len(alike)):
        while (waiting := np.flatnonzero(alike[first] & ~covered[first])).size:
            members, may_join = {first, int(waiting[-1])}, alike[first] & alike[waiting[-1]]
            for other in range(len(alike)):
                if may_join[other]:
                    members.add(other)
                    may_join &= alike[other]
            groups.append(sorted(members))
            covered[np.ix_(groups[-1], groups[-1])] = True
    letters = [""] * len(alike)
    for number, group in enumerate(sorted(groups)):
        lap, place = divmod(number, len(string.ascii_letters))
        for member in group:
            letters[member] += f"{string.ascii_letters[place]}{lap or ''}"
    return letters
