"""The delay model by scipy alone, in (ln x, y), to check the product against."""

import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


def growth(m, x, y):
    return m.a + m.b * x - m.c * x * x - m.gamma2 * y


def rest(m):
    return brentq(lambda x: growth(m, x, x), 0, 1e9, xtol=1e-300, rtol=1e-15, maxiter=500)


def event(function, direction, terminal=False):
    function.direction, function.terminal = direction, terminal
    return function


def flow(m, ln_x, y, end, events=(), **options):
    """Events 0 and 1 are the turns of x and of y; those given follow."""

    def rates(_, z):
        x = math.exp(min(z[0], 50))
        return m.gamma1 * growth(m, x, z[1]), x - z[1]

    turns = [lambda t, z: rates(t, z)[0], lambda t, z: rates(t, z)[1]]
    options = {"method": "LSODA", "rtol": 1e-11, "atol": 1e-13, **options}
    return solve_ivp(rates, (0, end), (ln_x, y), events=[*turns, *events], **options)


def turn(m, y, **options):
    """From x = x* rising at height y to the next such crossing: y, period, ln x min, x max."""
    level, time, lowest, highest = math.log(rest(m)), 0, math.inf, -math.inf
    for direction in (-1, 1):
        crossing = event(lambda _, z: z[0] - level, direction, True)
        run = flow(m, level, y, 1e9, [crossing], **options)
        ln_x = np.r_[run.y[0], run.y_events[0].reshape(-1, 2)[:, 0]]
        lowest, highest = min(lowest, ln_x.min()), max(highest, ln_x.max())
        y, time = run.y[1, -1], time + run.t[-1]
    return y, time, lowest, math.exp(highest)


def flight(m, release, y, end=300):
    """The successor and the time to the next release, or None."""
    level = math.log(release.h)
    crossing = event(lambda _, z: z[0] - level, 1, True)
    start = math.log(release.h - release.k * release.alpha)
    run = flow(m, start, y, end, [crossing], dense_output=True)
    stepped_over = [
        t for t, z in zip(run.t_events[0], run.y_events[0], strict=True) if z[0] > level
    ]
    if stepped_over:
        before = run.t[run.t < stepped_over[0]][-1]
        time = brentq(lambda t: run.sol(t)[0] - level, before, stepped_over[0])
    elif run.status == 1:
        time = run.t[-1]
    else:
        return None
    return run.sol(time)[1] + release.alpha - y, time
