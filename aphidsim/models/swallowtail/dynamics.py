"""Compiled solutions of the population model of Piyaratne et al. (2014), and of its rivals.

    swallowtail   dN/dt = r·N·(1 − e·N²/(K·c²)) − P·k·(N − Nm)/(N − Nm + d),  no predation to Nm
    logistic      dN/dt = r·N·(1 − N/ceiling)
    cumulative    dN/dt = (r − μ·∫N dt)·N,  with μ = r²/(2·ceiling), so that N peaks near it
    delay         dN/dt = (r + b·N − c·N² − γ2·y)·N,  dy/dt = (N − y)/γ1  (Zhao et al. 2022)
    singular      dN/dt = r·N·(1 − N/k_N) − m·P·N/(N + d),  dP/dt = r_P·P·(1 − P/(c·N + k_P))

A *course* is a table with a row for each stretch of time. `theta` holds the parameters, the
positive ones as logarithms.
"""

import math

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.jit import kernel

SWALLOWTAIL, LOGISTIC, CUMULATIVE, DELAY, SINGULAR = range(5)

# Places in theta. ROOT_K is √K; ONSET, the start of the late decline, is in ONSET_DAYS.
START, RATE, ROOT_K, APPETITE, BETA, ONSET, DECLINE, SPRAY, CUT, REFUGE, HALF = range(11)
# The delay model's b, c, γ1, γ2 and first y. Its ROOT_K is a density that N may not pass.
BENEFIT, CROWDING, LAG, STRENGTH, MEMORY = range(11, 16)
# The singular model's first P, r_P, c and k_P, and the enemies that survive a spray or a cut.
# Its ROOT_K is k_N, and its APPETITE is m.
ENEMY_START, ENEMY_RATE, ENEMIES_FED, OTHER_FOOD, ENEMY_SURVIVAL = range(16, 21)
PARAMETERS = 21
ONSET_DAYS = 10.0

# Columns of a course. A row runs from the END of the one before. SPRAYS and CUTS are numbers of
# events at its start, and KEPT is a known survival there. SEEN is log(1 + count) at its end.
END, ENEMIES_0, ENEMIES_1, CROP_0, CROP_1, WEATHER, Z, WARMTH, SPRAYS, CUTS, KEPT, SEEN = range(12)
COLUMNS = 12

_TOLERANCE = 1e-8
_MOST_STEPS = 20_000
LOWEST_LOG_DECLINE = -20.0
# Predation this much faster than anything else pins N to the refuge; stepping would only crawl.
_PINNED = 40.0
_ORDER = 9
_SERIES_TOLERANCE = 1e-6
_MOST_SERIES_STEPS = 300
# The singular model's steps, as a share of its shortest time scale, and the most in one row.
_STEP_SHARE, _MOST_PAIR_STEPS = 0.7, 2000
# Per day. Aphids that are eaten faster than this are as good as gone, and need no finer steps.
_FASTEST_EATING = 4.0


@kernel()
def _slope(t: float, n: float, terms: tuple[float, ...]) -> float:
    rate, crowding, crop, crop_slope, eaten, eaten_slope, decline, refuge, half = terms
    density = n / (crop + crop_slope * t)
    if decline > 0:
        density *= math.exp(min(decline * t, -LOWEST_LOG_DECLINE))
    change = rate * n * (1 - crowding * density * density)
    if n > refuge:
        change -= (eaten + eaten_slope * t) * (n - refuge) / (n - refuge + half)
    return change


@kernel()
def _skip_pinned(t: float, n: float, span: float, terms: tuple[float, ...]) -> tuple[float, float]:
    """If enemies hold N just above Nm, go on to the time when they may let go."""
    rate, _, _, _, eaten, eaten_slope, _, refuge, half = terms
    firm = _PINNED * max(half, rate * refuge)
    now = eaten + eaten_slope * t
    if now <= firm or not 0 < n - refuge < 2 * half * rate * refuge / now:
        return t, n
    until = span if eaten + eaten_slope * span >= firm else (firm - eaten) / eaten_slope
    growth = _slope(until, refuge, terms)
    if growth <= 0 or until <= t:
        return t, n
    return until, refuge + half * growth / (eaten + eaten_slope * until - growth - rate * half)


@kernel()
def advance(n: float, span: float, terms: tuple[float, ...]) -> float:
    """Dormand and Prince's 5(4) pair. NaN if the steps run out."""
    t, h = 0.0, span
    k1 = _slope(t, n, terms)
    if k1 != 0:
        h = min(h, 0.1 * n / abs(k1), 1.0)
    for _ in range(_MOST_STEPS):
        later, n = _skip_pinned(t, n, span, terms)
        if later > t:
            t, k1 = later, _slope(later, n, terms)
        if t >= span or n <= 0:
            return n
        last = h >= span - t
        h = span - t if last else h
        k2 = _slope(t + h / 5, n + h * k1 / 5, terms)
        k3 = _slope(t + 0.3 * h, n + h * (3 / 40 * k1 + 9 / 40 * k2), terms)
        k4 = _slope(t + 0.8 * h, n + h * (44 / 45 * k1 - 56 / 15 * k2 + 32 / 9 * k3), terms)
        mix = 19372 / 6561 * k1 - 25360 / 2187 * k2 + 64448 / 6561 * k3 - 212 / 729 * k4
        k5 = _slope(t + 8 / 9 * h, n + h * mix, terms)
        mix = 9017 / 3168 * k1 - 355 / 33 * k2 + 46732 / 5247 * k3 + 49 / 176 * k4
        k6 = _slope(t + h, n + h * (mix - 5103 / 18656 * k5), terms)
        mix = 35 / 384 * k1 + 500 / 1113 * k3 + 125 / 192 * k4 - 2187 / 6784 * k5
        new = n + h * (mix + 11 / 84 * k6)
        k7 = _slope(t + h, new, terms)
        mix = 71 / 57600 * k1 - 71 / 16695 * k3 + 71 / 1920 * k4 - 17253 / 339200 * k5
        error = abs(h * (mix + 22 / 525 * k6 - k7 / 40)) / (_TOLERANCE * n)
        if not (new > 0 and error < 1e6):
            h *= 0.1
            continue
        if error <= 1:
            t, n, k1 = span if last else t + h, new, k7
        # The fourth root is near enough to the fifth, and much cheaper.
        h *= min(5.0, 0.85 / math.sqrt(math.sqrt(error + 1e-12)))
    return math.nan


@kernel()
def _without_enemies(n: float, span: float, rate: float, crowding: float, decline: float) -> float:
    """Exact, since 1/N² follows a linear equation while the ceiling is level or declining."""
    fading = math.exp(-2 * rate * span)
    fallen = math.exp(2 * min(decline * span, -LOWEST_LOG_DECLINE)) if decline > 0 else 1.0
    return n / math.sqrt(fading + (fallen - fading) * rate / (rate + decline) * crowding * n * n)


@kernel()
def _stretch(n: float, values: tuple[float, ...], course: Floats, i: int) -> float:
    """N at the end of row `i` of the course, which is split where the late decline begins."""
    rate, ceiling, appetite, beta, onset, decline, refuge, half = values
    span, onset = course[i, END] - course[i - 1, END], onset - course[i - 1, END]
    rate *= course[i, WARMTH]
    crowding = course[i, WEATHER] * math.exp(beta * course[i, Z]) / (ceiling * ceiling)
    crop, crop_slope = course[i, CROP_0], (course[i, CROP_1] - course[i, CROP_0]) / span
    eaten = appetite * course[i, ENEMIES_0]
    eaten_slope = (appetite * course[i, ENEMIES_1] - eaten) / span
    before = min(max(onset, 0.0), span) if decline > 0 else span
    exact = eaten == 0 and eaten_slope == 0 and crop_slope == 0
    if before > 0 and exact:
        n = _without_enemies(n, before, rate, crowding / crop**2, 0.0)
    elif before > 0:
        terms = (rate, crowding, crop, crop_slope, eaten, eaten_slope, 0.0, refuge, half)
        n = advance(n, before, terms)
    if before < span:
        crowding *= math.exp(-2 * max(decline * min(onset, 0.0), LOWEST_LOG_DECLINE))
        if exact:
            return _without_enemies(n, span - before, rate, crowding / crop**2, decline)
        crop, eaten = crop + crop_slope * before, eaten + eaten_slope * before
        terms = (rate, crowding, crop, crop_slope, eaten, eaten_slope, decline, refuge, half)
        n = advance(n, span - before, terms)
    return n


@kernel()
def _delayed(
    n: float, y: float, span: float, terms: tuple[float, ...], series: Floats
) -> tuple[float, float]:
    """N and y after `span` days, by Taylor series in ln N. NaN if N passes its limit.

    The equations are polynomial, so this takes a fraction of the steps of a Runge–Kutta pair.
    """
    rate, benefit, crowding, lag, strength, limit = terms
    for _ in range(_MOST_SERIES_STEPS):
        # The rows hold the coefficients of N, of y, and of the growth per aphid.
        series[0, 0], series[1, 0] = n, y
        for k in range(_ORDER):
            square = product = 0.0
            for j in range(k + 1):
                square += series[0, j] * series[0, k - j]
            growth = benefit * series[0, k] - crowding * square - strength * series[1, k]
            series[2, k] = growth if k else growth + rate
            for j in range(k + 1):
                product += series[0, j] * series[2, k - j]
            series[0, k + 1] = product * (1 / (k + 1))
            series[1, k + 1] = (series[0, k] - series[1, k]) * (1 / (lag * (k + 1)))
        h = min(span, 3 * lag, 3 / max(series[2, 0], 1e-9))
        tail = abs(series[2, _ORDER - 1]) * h + 0.2 * abs(series[2, _ORDER - 2])
        error = tail * h ** (_ORDER - 1) / (_ORDER * _SERIES_TOLERANCE)
        if error > 1:
            h /= math.sqrt(math.sqrt(math.sqrt(error)))
        gain, y = 0.0, series[1, _ORDER]
        for k in range(_ORDER - 1, -1, -1):
            gain, y = (gain + series[2, k] * (1 / (k + 1))) * h, y * h + series[1, k]
        n *= math.exp(gain)
        span -= h
        if not n <= limit:
            break
        if span <= 0:
            return n, y
    return math.nan, math.nan


@kernel(inline="always")
def _setting_out(n: float, theta: Floats, course: Floats, i: int, pull: float) -> float:
    """N at the start of row `i`, after any pull towards a count, and any spray or cut."""
    seen, sprays, cuts = course[i - 1, SEEN], course[i, SPRAYS], course[i, CUTS]
    if pull > 0 and seen > 0:
        n = n ** (1 - pull) * math.expm1(seen) ** pull
    n *= course[i, KEPT]
    if sprays + cuts > 0:
        n *= math.exp(sprays * theta[SPRAY] + cuts * theta[CUT])
    return n


@kernel()
def delay_run(theta: Floats, course: Floats, pull: float, out: Floats, memory: Floats) -> None:
    """Put N at the end of each row into `out`, and y into `memory`."""
    rate, benefit = math.exp(theta[RATE]), math.exp(theta[BENEFIT])
    crowding, lag = math.exp(theta[CROWDING]), math.exp(theta[LAG])
    terms = (rate, benefit, crowding, lag, math.exp(theta[STRENGTH]), math.exp(theta[ROOT_K]))
    out[0], memory[0] = math.exp(theta[START]), math.exp(theta[MEMORY])
    series = np.empty((3, _ORDER + 1))
    for i in range(1, len(course)):
        n = _setting_out(out[i - 1], theta, course, i, pull)
        span = course[i, END] - course[i - 1, END]
        out[i], memory[i] = _delayed(n, memory[i - 1], span, terms, series)


@kernel(inline="always")
def _pair_slopes(ln_n: float, ln_p: float, terms: tuple[float, ...]) -> tuple[float, float, float]:
    """The growth per aphid and per enemy, and the pace at which those can change."""
    rate, ceiling, appetite, half, enemy_rate, fed, other_food = terms
    n, p = math.exp(ln_n), math.exp(ln_p)
    eaten, crowded = appetite * p / (n + half), p / (fed * n + other_food)
    pace = rate * (1 + n / ceiling) + min(eaten, _FASTEST_EATING) + enemy_rate * (1 + crowded)
    return rate * (1 - n / ceiling) - eaten, enemy_rate * (1 - crowded), pace


@kernel()
def _advance_pair(n: float, p: float, span: float, terms: tuple[float, ...]) -> tuple[float, float]:
    """Aphids and enemies after `span` days, by Runge–Kutta steps in their logarithms.

    No step is ever rejected, so the result is smooth in the parameters, as a search needs.
    """
    x, y = math.log(n), math.log(p)
    for _ in range(_MOST_PAIR_STEPS):
        x1, y1, pace = _pair_slopes(x, y, terms)
        h = min(span, _STEP_SHARE / pace)
        x2, y2, _ = _pair_slopes(x + h / 2 * x1, y + h / 2 * y1, terms)
        x3, y3, _ = _pair_slopes(x + h / 2 * x2, y + h / 2 * y2, terms)
        x4, y4, _ = _pair_slopes(x + h * x3, y + h * y3, terms)
        x += h / 6 * (x1 + 2 * x2 + 2 * x3 + x4)
        y += h / 6 * (y1 + 2 * y2 + 2 * y3 + y4)
        span -= h
        if not span > 0:
            return math.exp(x), math.exp(y)
    return math.nan, math.nan


@kernel()
def singular_run(theta: Floats, course: Floats, pull: float, out: Floats) -> None:
    """The course has each row twice: for the aphids, and then for the enemies."""
    v = np.exp(theta)
    terms = (v[RATE], v[ROOT_K], v[APPETITE], v[HALF], v[ENEMY_RATE], v[ENEMIES_FED], v[OTHER_FOOD])
    aphids, enemies = course[::2], course[1::2]
    out[0], out[1] = v[START], v[ENEMY_START]
    for i in range(1, len(aphids)):
        n, p = _setting_out(out[2 * i - 2], theta, aphids, i, pull), out[2 * i - 1]
        if pull > 0 and enemies[i - 1, SEEN] > 0:
            p = p ** (1 - pull) * math.expm1(enemies[i - 1, SEEN]) ** pull
        p *= v[ENEMY_SURVIVAL] ** (aphids[i, SPRAYS] + aphids[i, CUTS])
        out[2 * i], out[2 * i + 1] = _advance_pair(n, p, aphids[i, END] - aphids[i - 1, END], terms)


@kernel()
def trajectory(model: int, theta: Floats, course: Floats, pull: float, out: Floats) -> None:
    """Put N at the end of each row into `out`.

    After each count, N moves by the share `pull` towards it. At 0 this is the model's own curve;
    at 1 each interval starts afresh, which makes a far smoother surface to search.
    """
    if model == DELAY:
        delay_run(theta, course, pull, out, np.empty(len(course)))
        return
    if model == SINGULAR:
        singular_run(theta, course, pull, out)
        return
    n = out[0] = math.exp(theta[START])
    rate, ceiling = math.exp(theta[RATE]), math.exp(theta[ROOT_K])
    growth, damage = rate, rate * rate / (2 * ceiling)
    appetite, onset = math.exp(theta[APPETITE]), theta[ONSET] * ONSET_DAYS
    decline, refuge, half = math.exp(theta[DECLINE]), math.exp(theta[REFUGE]), math.exp(theta[HALF])
    values = (rate, ceiling, appetite, theta[BETA], onset, decline, refuge, half)
    for i in range(1, len(course)):
        n = _setting_out(n, theta, course, i, pull)
        span = course[i, END] - course[i - 1, END]
        if model == SWALLOWTAIL:
            n = _stretch(n, values, course, i) if n > 0 else n
        elif model == LOGISTIC:
            n /= math.exp(-rate * span) - math.expm1(-rate * span) * n / ceiling
        else:
            # growth² + 2μN stays constant.
            total = math.sqrt(growth * growth + 2 * damage * n)
            fading = math.exp(-total * span)
            gap = 2 * damage * n / (total + growth) if growth > 0 else total - growth
            rest = (2 * total - gap) * fading
            n *= fading * (2 * total / (gap + rest)) ** 2
            growth = total * (rest - gap) / (rest + gap)
        out[i] = n
