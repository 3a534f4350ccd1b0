"""Write the trial example. Run as `python -m scripts.simulated_trial`.

Five made-up treatments in four blocks are counted before a spray and five times after it. Blocks
and plots have lasting effects, and yield falls by 2% per 100 aphid-days on a stem.
"""

import datetime

import numpy as np

from aphidsim.files import write_bytes
from aphidsim.paths import RESOURCES

# The share of the aphids that the spray leaves, by the English and Chinese names.
TREATMENTS = {
    ("Untreated", "空白对照"): 1.0,
    ("Product A", "药剂A"): 0.1,
    ("Product B", "药剂B"): 0.16,
    ("Product C", "药剂C"): 0.45,
    ("Product D", "药剂D"): 0.9,
}
DAYS = np.array([0, 3, 7, 14, 21, 28])
UNTREATED = np.array([310, 480, 820, 1750, 2100, 900])
START = datetime.date(2025, 4, 24)


def table(language: int) -> str:
    rng = np.random.default_rng(1)
    rows = ["Date,Treatment,Block,Aphids per 100 stems,Sprayed,Yield (t/ha)"]
    for block, (pressure, soil) in enumerate(rng.normal(0, [0.25, 0.2], (4, 2)), 1):
        for names, left in TREATMENTS.items():
            level = UNTREATED * np.where(DAYS, left, 1) * np.exp(pressure + rng.normal(0, 0.18))
            counts = rng.poisson(level * rng.lognormal(0, 0.15, len(DAYS)))
            loss = 0.02 * np.trapezoid(counts / 100, DAYS) / 100
            harvest = (7.5 + soil) * (1 - loss) + rng.normal(0, 0.15)
            for day, count in zip(DAYS.tolist(), counts, strict=True):
                date = START + datetime.timedelta(day)
                sprayed = START if day == 0 and left < 1 else ""
                weighed = f"{harvest:.2f}" if day == DAYS[-1] else ""
                rows.append(f"{date},{names[language]},{block},{count},{sprayed},{weighed}")
    return "\n".join([*rows, ""])


if __name__ == "__main__":
    for language, name in enumerate(("simulated-trial.csv", "simulated-trial.zh_CN.csv")):
        write_bytes(RESOURCES / "examples" / name, table(language).encode())
