"""How often a jump, a hold by enemies or switching is found, where there is one and where not."""

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.models.locust.fit import fit_map
from aphidsim.study.singular.field import fit_field
from aphidsim.study.swallowtail.inferred import inferred_path
from tests.support.seasons import make_season, make_study
from tests.support.two_species import OUTBREAK, SWITCHING, aphids_and_enemies, locusts

_RNG = np.random.default_rng(1)


def _jump_share(truth: Floats, noise: float, runs: int = 1000) -> float:
    days = 5.0 * np.arange(len(truth))
    seasons = (make_season(days, truth * _RNG.lognormal(0, noise, len(days))) for _ in range(runs))
    return float(np.mean([bool(inferred_path(make_study(s), s, False).jumps) for s in seasons]))


def _jumps() -> None:
    for n in (6, 8, 12, 16, 24):
        t = np.linspace(0, 1, n)
        logistic = 1000 / (1 + 199 * np.exp(-12 * t))
        calm = [_jump_share(y, s) for y in (np.full(n, 300.0), logistic) for s in (0.2, 0.35, 0.5)]
        sudden = np.where(t < 0.7, logistic, 20)
        gradual = np.exp(np.interp(t, [0, 0.73, 1], np.log([10, 1000, 20])))
        print(
            f"{n} counts: a jump in at most {max(calm):.1%} of level or logistic series; in "
            f"{_jump_share(sudden, 0.3):.1%} of sudden and {_jump_share(gradual, 0.3):.1%} of "
            "gradual fiftyfold crashes"
        )


def _enemies(runs: int = 100) -> None:
    days = np.arange(0, 72, 4.0)
    truths = {
        "level counts": np.outer([300, 3], np.ones(len(days))),
        "harmless enemies": aphids_and_enemies(days, **OUTBREAK | {"m": 1e-9}),
        "enemies that end the outbreak": aphids_and_enemies(days, **OUTBREAK | {"d": 500, "m": 30}),
    }
    for name, truth in truths.items():
        counts = truth * _RNG.lognormal(0, 0.2, (runs, *truth.shape))
        seasons = (make_season(days, aphids, enemies=enemies) for aphids, enemies in counts)
        share = np.mean([not fit_field(make_study(season), season).rival for season in seasons])
        print(f"Singular, {name}: enemies hold aphids back in {share:.0%}")


def _switching(runs: int = 200) -> None:
    maps: dict[str, dict[str, float]] = {
        "steady Ricker": {"r": 0.8, "K": 100, "noise": 0.3},
        "chaotic Ricker": {"r": 3, "K": 100},
        "miscounted Ricker": {"r": 2.3, "K": 100, "noise": 0.05, "miscount": 0.15},
        "switching": SWITCHING,
    }
    for name, values in maps.items():
        series = ([locusts(_RNG, n, **values) for _ in range(runs)] for n in (15, 25, 60))
        shares = (np.mean([fit_map(h[:-1], h[1:]).switches for h in each]) for each in series)
        print(f"Locust, {name}, 15, 25 and 60 counts:", ", ".join(f"{s:.1%}" for s in shares))


if __name__ == "__main__":
    _jumps()
    _enemies()
    _switching()
