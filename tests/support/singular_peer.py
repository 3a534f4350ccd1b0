"""The field equations of the singular model by scipy alone, to check the product against."""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from aphidsim.models.singular.parameters import FieldModel

# ε is 0.04, yet the singular limit is wrong about how these end.
FAST_ENEMIES = FieldModel(r_N=0.2, k_N=3000, m=60, d=400, r_P=0.25, c=0.1, k_P=0.5)


class LongRun(NamedTuple):
    peak: float
    low: float
    period: float | None

    @property
    def kind(self):
        return "gone" if self.peak < 1e-9 else "cycle" if self.peak > 1.01 * self.low else "rest"


def rates(f, P, N, immigrants=0.0, gain=0.0):
    """Per head and day. `gain` is the enemies released a day for each one present."""
    growth = f.r_N * (1 - N / f.k_N) - f.m * P / (N + f.d)
    arrivals = immigrants / N if immigrants else 0
    return f.r_P * (1 - P / (f.c * N + f.k_P)) + gain, growth + arrivals


def flow(f, P, N, days, immigrants=0.0, gain=0.0, events=(), **options):
    """In logs. Event 0 is a peak of the aphids; those given follow."""

    def in_logs(_, z):
        return rates(f, *np.exp(np.clip(z, -600, 60)), immigrants, gain)

    def peak(t, z):
        # A little off zero, or rounding would make peaks at rest.
        return in_logs(t, z)[1] + 1e-8

    peak.direction = -1
    options = {"events": [peak, *events], "rtol": 1e-10, "atol": 1e-11, **options}
    return solve_ivp(in_logs, (0, days), np.log([P, N]), "LSODA", **options)


def long_run(f, P, N, days=6000, **options):
    run = flow(f, P, N, days, **options)
    late = run.t > 0.6 * days
    late[-2:] = True
    peaks = run.t_events[0][run.t_events[0] > 0.6 * days]
    high = max(
        [
            run.y[1][late].max(),
            *run.y_events[0].reshape(-1, 2)[len(run.t_events[0]) - len(peaks) :, 1],
        ]
    )
    period = peaks[-1] - peaks[-2] if len(peaks) > 1 else None
    return LongRun(math.exp(high), math.exp(run.y[1][late].min()), period)


def random_field(rng):
    """On any scale, with enemies from feeble to overwhelming."""

    def between(low, high):
        return math.exp(rng.uniform(math.log(low), math.log(high)))

    r_N, k_N, m = between(0.05, 0.8), between(30, 40_000), between(0.5, 200)
    d = k_N * between(0.02, 1.2)
    enemies = between(0.02, 0.5), r_N / m * between(0.2, 20), r_N * d / m * between(0.05, 2)
    return FieldModel(r_N, k_N, m, d, *enemies)
