"""Write the locust example. Run as `python -m scripts.simulated_locusts`.

It is the switching map in locusts per 100 m², with each generation's growth off by about 10%.
The column of days holds the number of the generation.
"""

import math

import numpy as np

from aphidsim.files import write_bytes
from aphidsim.models.locust.equilibria import gregarious, solitary
from aphidsim.models.locust.parameters import Locust
from aphidsim.paths import RESOURCES

PATH = RESOURCES / "examples" / "simulated-locusts.csv"
TRUTH = Locust(r=2, K=400, r1=3.6, K1=560, alpha=30, beta=70, DT=300)
_SEED, _GENERATIONS, _START, _NOISE = 1, 60, 250.0, 0.1


def table() -> str:
    rng, h, rows = np.random.default_rng(_SEED), _START, ["site,day,count (locusts per 100 m2)"]
    for generation in range(1, _GENERATIONS + 1):
        rows.append(f"Simulated locusts,{generation},{h:.0f}")
        phase = solitary(TRUTH) if h < TRUTH.DT else gregarious(TRUTH)
        h = float(phase(np.array(h))) * math.exp(rng.normal(0, _NOISE))
    return "\n".join([*rows, ""])


if __name__ == "__main__":
    write_bytes(PATH, table().encode())
