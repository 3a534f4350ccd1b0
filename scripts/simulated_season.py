"""Write the simulated example. Run as `python -m scripts.simulated_season`.

Aphids pass the threshold and meet the ceiling of a young crop. A spray takes them below the
tipping density, so enemies hold them down; then the enemies leave, and they rise again.
"""

import csv
import datetime
import io

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.files import write_bytes
from aphidsim.models.swallowtail import dynamics
from aphidsim.models.swallowtail.course import Drivers, solve
from aphidsim.models.swallowtail.problem import PLACES, encode
from aphidsim.models.weather import Standardiser, extract_factors
from aphidsim.paths import RESOURCES
from aphidsim.study.fit.settings import CROP_CURVE

PATH = RESOURCES / "examples" / "simulated-season.csv"
TRUTH = {"N0": 20, "r": 0.22, "K": 1600.0**2, "k": 25, "beta": 0.5, "spray_survival": 0.27}
_SEED = 4
_FIRST_DATE = datetime.date(2024, 3, 11)
_DAY: Floats = np.floor(np.linspace(0, 84, 25))  # Mondays and Thursdays
_SPRAY_DAY = 39.0
_ENEMIES = ((0, 0.1), (14, 0.2), (28, 1.1), (38, 2.1), (49, 1.9), (56, 1.5), (66, 1.35), (84, 0.65))
_STAGES = ((0, 22), (21, 30), (42, 39), (56, 51), (70, 63), (84, 73))
_HEADERS = (
    *("site", "date", "aphids per 100 stems", "enemies", "crop_stage", "sprayed"),
    *("temperature", "humidity", "rainfall", "wind", "sunshine"),
)


def _weather(rng: np.random.Generator) -> Floats:
    """Spells of wet weather over a warming spring."""
    wet, noise = rng.standard_normal(len(_DAY)), rng.standard_normal((5, len(_DAY)))
    columns = [
        9 + 0.13 * _DAY - 1.4 * wet + noise[0],
        70 + 7 * wet + 3.5 * noise[1],
        np.maximum(5 + 6 * wet + 3 * noise[2], 0),
        3 + 0.4 * wet + 0.5 * noise[3],
        np.maximum(5 + 0.03 * _DAY - 1.5 * wet + 0.8 * noise[4], 0),
    ]
    return np.column_stack(columns).round(1)


def _true_density(weather: Floats, enemies: Floats, stage: Floats) -> Floats:
    weights = extract_factors(np.atleast_2d(np.corrcoef(weather.T)), len(weather)).weights
    effect = Standardiser.of(weather).standardised(weather) @ weights
    z, ones = Standardiser.of(effect).standardised(effect), np.ones(len(_DAY))
    crop = np.interp(stage, *np.array(CROP_CURVE).T)
    drivers = Drivers(_DAY, ones, enemies, crop, ones, z, ones, sprays=(_SPRAY_DAY,))
    theta = np.full(dynamics.PARAMETERS, -np.inf)
    theta[[dynamics.ONSET, dynamics.CUT]] = 0
    for name, value in {**TRUTH, "Nm": 1, "d": 100}.items():
        theta[PLACES[name]] = encode(name, value)
    return solve(theta, drivers.course(0, _DAY), _DAY)


def example_text() -> str:
    rng = np.random.default_rng(_SEED)
    weather = _weather(rng)
    enemies = np.interp(_DAY, *np.array(_ENEMIES).T) * rng.lognormal(0, 0.1, len(_DAY))
    enemies, stage = enemies.round(2), np.interp(_DAY, *np.array(_STAGES).T).round()
    counts = rng.poisson(_true_density(weather, enemies, stage) * rng.lognormal(0, 0.1, len(_DAY)))
    sprayed = ["no"] * len(_DAY)
    sprayed[int(np.searchsorted(_DAY, _SPRAY_DAY))] = _date(_SPRAY_DAY)
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(_HEADERS)
    for row, day in enumerate(_DAY):
        visit = ["Simulated field", _date(day), counts[row], enemies[row], int(stage[row])]
        writer.writerow([*visit, sprayed[row], *weather[row]])
    return out.getvalue()


def _date(day: float) -> str:
    return (_FIRST_DATE + datetime.timedelta(day)).isoformat()


if __name__ == "__main__":
    write_bytes(PATH, example_text().encode())
