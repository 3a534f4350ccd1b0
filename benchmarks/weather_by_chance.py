"""How often the Weather tab credits random weather with explaining simulated counts."""

import numpy as np

from aphidsim.records.season import Season, Survey
from aphidsim.study.fit.weather_influence import influence
from aphidsim.study.fit.wording import CLEAR_AICC_GAP, STRONG_AICC_GAP
from aphidsim.study.study import Study


def gain(counts: int, seed: int) -> float:
    random, day = np.random.default_rng(seed), np.arange(counts) * 80 / counts
    columns = {
        "day": day,
        "aphids": 1000 / (1 + 199 * np.exp(-0.11 * day)) * np.exp(random.normal(0, 0.3, counts)),
        "temperature": random.normal(14, 3, counts),
        "humidity": random.normal(70, 8, counts),
        "rainfall": random.exponential(10, counts),
        "wind": random.gamma(5, 0.5, counts),
        "sunshine": random.gamma(8, 5, counts),
    }
    season = Season(None, None, "per-100-stems", columns)
    found = influence(Study(Survey((season,))), season)
    return found.gap if found else 0


if __name__ == "__main__":
    for counts in (8, 12, 20):
        gains = np.array([gain(counts, seed) for seed in range(100)])
        helps, may = np.mean(gains > STRONG_AICC_GAP), np.mean(gains > CLEAR_AICC_GAP)
        print(f"{counts} counts: helps {helps:.0%}, may explain {may - helps:.0%}")
