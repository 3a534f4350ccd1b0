"""Seasons simulated by scipy, with no code in common with the fit."""

import numpy as np
from scipy.integrate import solve_ivp


def simulate(day, N0, r, K, k=0.0, enemies=0.0, e=1.0, crop=1.0, warmth=1.0, kills=(), Nm=1, d=100):
    """`crop` may be a function of the day. `kills` are (day, survival) pairs."""
    day = np.asarray(day, dtype=float)
    enemies, e, warmth = (np.broadcast_to(x, day.shape) for x in (enemies, e, warmth))

    def slope(t, n, row):
        c = crop(t) if callable(crop) else np.interp(t, day, np.broadcast_to(crop, day.shape))
        exposed = max(n[0] - Nm, 0)
        eaten = np.interp(t, day, enemies) * k * exposed / (exposed + d)
        return [r * warmth[row] * n[0] * (1 - e[row] * n[0] ** 2 / (K * c**2)) - eaten]

    counts = [N0]
    for row in range(1, len(day)):
        t, n = day[row - 1], counts[-1]
        stops = sorted(kill for kill in kills if t <= kill[0] < day[row])
        for until, survival in [*stops, (day[row], 1)]:
            if until > t:
                run = solve_ivp(
                    slope, (t, until), [n], "LSODA", args=(row,), rtol=1e-10, atol=1e-12
                )
                n = run.y[0, -1]
            t, n = until, n * survival
        counts.append(n)
    return np.array(counts)


def random_season(rng):
    """True parameters, and the columns of a noise-free season that nears its ceiling."""
    while True:
        step, r = rng.choice([2, 3, 4, 5, 7]), rng.uniform(0.08, 0.6)
        day = np.arange(0, max(rng.uniform(10, 20) / r, 9 * step), step)
        ceiling, k = 10 ** rng.uniform(2.3, 4.5), 10 ** rng.uniform(0, 2.2)
        share = day / day[-1]
        shape = [
            share ** rng.uniform(1, 4),
            np.exp(-(((share - rng.uniform(0.4, 0.9)) / 0.2) ** 2)),
            1 + np.sin(share * rng.uniform(4, 14)),
            rng.uniform(0.2, 1, len(day)),
        ][rng.integers(4)]
        enemies = shape / shape.max() * r * ceiling / k * 10 ** rng.uniform(-1.5, 0)
        e = np.exp(rng.normal(0, 0.3, len(day))) * rng.choice([1, 15])
        columns = {"enemies": enemies} | ({"weather_factor": e} if rng.random() < 0.5 else {})
        e = columns.get("weather_factor", np.ones(len(day)))
        truth = {"r": r, "K": ceiling**2 * e.mean(), "k": k}
        aphids = simulate(day, 10 ** rng.uniform(0, 2.3), **truth, enemies=enemies, e=e)
        if aphids.max() > 0.5 * ceiling:
            return truth, {"day": day, "aphids": aphids, **columns}
