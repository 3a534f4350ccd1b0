"""Counts of aphids and enemies, and of locusts, simulated with no code in common with the fits."""

import numpy as np
from scipy.integrate import solve_ivp

OUTBREAK = {"r_N": 0.3, "k_N": 3000, "m": 25, "d": 100, "r_P": 0.15, "c": 0.02, "k_P": 1.5}
OUTBREAK |= {"y0": 15, "x0": 0.5}
SWITCHING = {"r": 2, "K": 400, "r1": 3.6, "K1": 560, "alpha": 30, "beta": 70, "DT": 300}


def aphids_and_enemies(day, r_N, k_N, m, d, r_P, c, k_P, y0, x0, spray=None):
    """`spray` is its day, which is not that of a count, and the aphids that survive it."""

    def slopes(_, logs):
        n, p = np.exp(logs)
        return r_N * (1 - n / k_N) - m * p / (n + d), r_P * (1 - p / (c * n + k_P))

    def run(start, end, logs):
        return solve_ivp(slopes, (start, end), logs, "LSODA", dense_output=True, rtol=1e-10).sol

    when, survival = spray or (day[-1] + 1, 1)
    before = run(day[0], when, np.log([y0, x0]))
    after = run(when, day[-1] + 2, before(when) + np.log([survival, 1]))
    return np.exp(np.transpose([(before if t < when else after)(t) for t in day]))


def locusts(rng, n, r, K, r1=0, K1=1, alpha=1, beta=0, DT=np.inf, noise=0.1, miscount=0.0):
    h = [0.6 * K]
    while len(h) < n:
        rate, capacity = (r, K) if h[-1] < DT else (r1, K1)
        growth = rate * (1 - h[-1] / capacity) - beta * h[-1] / (alpha**2 + h[-1] ** 2)
        h.append(h[-1] * np.exp(growth + rng.normal(0, noise)))
    return h * rng.lognormal(0, miscount, n)
