"""Compiled least squares on log(1 + N), for every model of `dynamics`."""

import math

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.models.jit import kernel
from aphidsim.models.swallowtail.dynamics import APPETITE, RATE, SEEN, trajectory

_NUDGE = 1e-6
_LONGEST_STEP = 2.0
_FAILED = 1e3


@kernel()
def residuals(
    model: int, theta: Floats, course: Floats, prior: Floats, pull: float, out: Floats
) -> float:
    """Fill `out`, a place per row of `course` and then of `prior`; return the sum of squares.

    A row (a, b, c) of `prior` adds a·log r + b·log k + c: what other seasons say about r and k.
    """
    trajectory(model, theta, course, pull, out)
    rows = len(course)
    for i in range(rows):
        seen = course[i, SEEN]
        miss = 0.0 if math.isnan(seen) else math.log1p(out[i]) - seen
        out[i] = miss if math.isfinite(miss) else _FAILED
    for i in range(len(prior)):
        out[rows + i] = prior[i, 0] * theta[RATE] + prior[i, 2]
        if prior[i, 1] != 0:
            out[rows + i] += prior[i, 1] * theta[APPETITE]
    return _dot(out, out)


@kernel()
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel()
def jacobian(
    model: int, theta: Floats, free: Ints, course: Floats, prior: Floats, pull: float, at: Floats
) -> Floats:
    """A row per free parameter, by differences from the residuals `at` theta."""
    slopes = np.empty((len(free), len(at)))
    for j in range(len(free)):
        value = theta[free[j]]
        theta[free[j]] = value + _NUDGE
        residuals(model, theta, course, prior, pull, slopes[j])
        theta[free[j]] = value
        for i in range(len(at)):
            slopes[j, i] = (slopes[j, i] - at[i]) / _NUDGE
    return slopes


@kernel()
def _damped_step(slopes: Floats, at: Floats, damping: float) -> Floats:
    """Solve (J·Jᵀ + damping)·step = −J·at by elimination; the matrix is positive definite."""
    size = len(slopes)
    system = np.empty((size, size + 1))
    for i in range(size):
        for j in range(size):
            system[i, j] = _dot(slopes[i], slopes[j])
        system[i, i] += damping
        system[i, size] = -_dot(slopes[i], at)
    for i in range(size):
        for j in range(size):
            if j != i:
                share = system[j, i] / system[i, i]
                for column in range(i, size + 1):
                    system[j, column] -= share * system[i, column]
    step = np.empty(size)
    for i in range(size):
        step[i] = system[i, size] / system[i, i]
    return step


@kernel()
def descend(
    model: int,
    theta: Floats,
    free: Ints,
    bounds: Floats,
    course: Floats,
    prior: Floats,
    pull: float,
    tolerance: float,
) -> float:
    """Move `theta` to a minimum within `bounds` by Levenberg's method; return its sum of squares.

    It stops when a step gains less than the share `tolerance`.
    """
    at, other = np.empty(len(course) + len(prior)), np.empty(len(course) + len(prior))
    cost = residuals(model, theta, course, prior, pull, at)
    trial, damping = theta.copy(), 0.1 * cost + 1e-12
    for _ in range(100):
        slopes = jacobian(model, theta, free, course, prior, pull, at)
        for j in range(len(free)):
            uphill, value = _dot(slopes[j], at), theta[free[j]]
            if value <= bounds[free[j], 0] if uphill > 0 else value >= bounds[free[j], 1]:
                for i in range(len(at)):
                    slopes[j, i] = 0.0
        new, tries = cost, 0
        while not new < cost and tries < 12:
            step, longest = _damped_step(slopes, at, damping), _LONGEST_STEP
            for j in range(len(free)):
                longest = max(longest, abs(step[j]))
            for j in range(len(free)):
                moved = theta[free[j]] + step[j] * _LONGEST_STEP / longest
                trial[free[j]] = min(max(moved, bounds[free[j], 0]), bounds[free[j], 1])
            new = residuals(model, trial, course, prior, pull, other)
            damping *= 0.2 if new < cost else 6.0
            tries += 1
        if not new < cost:
            break
        for j in range(len(free)):
            theta[free[j]] = trial[free[j]]
        gain, cost, at, other = cost - new, new, other, at
        if gain < tolerance * (cost + 1e-8) and damping < 0.1 * cost + 1e-8:
            break
        if gain < 1e-3 * tolerance * (cost + 1e-8):
            break
    return cost


@kernel()
def sums_of_squares(model: int, thetas: Floats, course: Floats, prior: Floats) -> Floats:
    costs, scratch = np.empty(len(thetas)), np.empty(len(course) + len(prior))
    for i in range(len(thetas)):
        costs[i] = residuals(model, thetas[i], course, prior, 0.0, scratch)
    return costs
