"""The locust map written plainly, to check the fast kernels and to time them against."""

import numpy as np


def step(h, m, r=None):
    below = h < m.DT
    rate, capacity = np.where(below, m.r if r is None else r, m.r1), np.where(below, m.K, m.K1)
    return h * np.exp(rate * (1 - h / capacity) - m.beta * h / (m.alpha**2 + h * h))


def roots(r, K, alpha, beta):
    found = np.roots([r / K, -r, r * alpha**2 / K + beta, -r * alpha**2])
    return np.sort(found[np.isreal(found)].real)


def separator(m, r):
    """H2 if attractors I to III apply, else 0."""
    found = roots(r, m.K, m.alpha, m.beta)
    if len(found) < 3 or found[1] >= m.DT:
        return 0.0
    inside = np.geomspace(1e-6, 1 - 1e-6, 4000) * found[1]
    return found[1] if (step(inside, m, r) < found[1]).all() else 0.0


def iterate(m, rates, starts):
    """The last gregarious generation, and the least and the final density, by [r, H0]."""
    h = np.tile(starts, (len(rates), 1))
    last, least = np.where(h >= m.DT, 0, -1), h.copy()
    with np.errstate(all="ignore"):
        for generation in range(1, 5101):
            h = step(h, m, rates[:, None])
            last[h >= m.DT] = generation
            np.minimum(least, h, out=least)
    return last, least, h


def transient_map(m, rates, starts):
    """Each cell's attractor by name, and its stable transient point."""
    last, least, final = iterate(m, rates, starts)
    limit = np.array([[separator(m, r)] for r in rates])
    late = last >= 5000
    names = np.where(
        limit > 0, np.where(late, "III", "II"), np.where(late, "keeps switching", "stays below DT")
    )
    points = np.where(late, 5000.0, last + 1.0)
    names[final == 0], points[final == 0] = "extinct", np.nan
    names[least < limit], points[least < limit] = "I", 0
    names[~np.isfinite(final)], points[~np.isfinite(final)] = "overflow", np.nan
    return names, points
