"""Rescaling the counts rescales every fit, path and simulator's start, and changes nothing else."""

import json

import numpy as np
import pytest

from aphidsim import api
from aphidsim.errors import AphidSimError
from aphidsim.report.sections import delay, fit, locust, singular, swallowtail
from aphidsim.study.delay.simulator import DELAY
from aphidsim.study.fit import models_json
from aphidsim.study.locust import EnsembleSettings, LocustSettings
from aphidsim.study.locust.ensembles import ensembles
from aphidsim.study.locust.simulator import LOCUST
from aphidsim.study.singular.simulator import SINGULAR
from aphidsim.study.swallowtail.evidence import evidence_for
from aphidsim.study.swallowtail.settings import PATHS, SpaceSettings
from aphidsim.study.swallowtail.space import path_of_kind
from tests.support.seasons import make_season, make_study
from tests.support.two_species import OUTBREAK, SWITCHING, aphids_and_enemies, locusts

DAY = np.arange(0, 72, 5.0)
# The power of the unit that a value has. The rest have none.
POWERS = dict.fromkeys(["N0", "Nm", "d", "ceiling", "rise", "x0", "y0", "k_N", "k_P"], 1)
POWERS |= {"K": 2, "mu": -1, "b": -1, "gamma2": -1}
UNITS = [("per-100-stems", "per-stem", 0.01), (None, None, 100), ("other", "other", 0.037)]


def twins(seed, first, second, factor):
    rng = np.random.default_rng(seed)
    truth = {name: value * rng.lognormal(0, 0.15) for name, value in OUTBREAK.items()}
    both = aphids_and_enemies(DAY, **truth | {"d": 400, "m": 40, "y0": 2}, spray=(22.5, 0.3))
    aphids, enemies = both * rng.lognormal(0, 0.15, both.shape)
    aphids[0] *= seed % 2
    columns = {"sprayed": ["yes" if day == 25 else "no" for day in DAY]}
    columns["temperature"] = 10 + DAY / 6 + rng.normal(0, 2, len(DAY))
    for unit, times in ((first, 1), (second, factor)):
        season = make_season(DAY, aphids * times, unit=unit, enemies=enemies * times, **columns)
        yield make_study(season).with_settings(SpaceSettings(assumed_pressure=300 * times)), season


def rescaled(values, factor, **powers):
    scaled = {
        name: value * factor ** (POWERS | powers).get(name, 0) for name, value in values.items()
    }
    return pytest.approx(scaled, rel=2e-4)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("first", "second", "factor"), UNITS)
def test_every_fit_path_and_start_of_a_season(seed, first, second, factor):
    one, other = twins(seed, first, second, factor)
    for mine, theirs in zip(models_json(*one), models_json(*other), strict=True):
        assert (theirs["name"], theirs["free"]) == (mine["name"], mine["free"])
        assert theirs["aicc"] == pytest.approx(mine["aicc"], abs=1e-5)
        assert theirs["parameters"] == rescaled(mine["parameters"], factor, c=-2)
    assert evidence_for(*one).verdict == evidence_for(*other).verdict
    for kind in PATHS:
        mine, theirs = path_of_kind(*one, kind), path_of_kind(*other, kind)
        assert (mine.jumps, mine.falls, mine.uncertain) == (
            theirs.jumps,
            theirs.falls,
            theirs.uncertain,
        )
        assert mine.placed.keys() == theirs.placed.keys()
        for row, (point, location) in mine.placed.items():
            assert theirs.placed[row][1] == location
            expected = np.multiply(point, factor ** np.arange(2.0, 5))
            assert theirs.placed[row][0] == pytest.approx(expected, rel=2e-4)
    for simulator, powers in ((DELAY, {"c": -2}), (SINGULAR, {})):
        mine, theirs = simulator.setup(*one), simulator.setup(*other)
        assert theirs.statuses == mine.statuses
        assert theirs.fitted == rescaled(mine.fitted, factor, **powers)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("first", "second", "factor"), UNITS)
def test_the_locust_map(seed, first, second, factor):
    counts = locusts(np.random.default_rng(seed), 30, **SWITCHING if seed else {"r": 2.4, "K": 90})
    seasons = (
        make_season(range(30), counts, unit=first),
        make_season(range(30), counts * factor, unit=second),
    )
    mine, theirs = (LOCUST.setup(make_study(season), season) for season in seasons)
    densities = dict.fromkeys(["K", "K1", "alpha", "beta", "DT", "H0", "sigma"], 1)
    assert theirs.statuses == mine.statuses
    assert theirs.fitted == rescaled(mine.fitted, factor, **densities)


@pytest.mark.parametrize("factor", [2.0**-24, 2.0**10])
def test_two_locust_starts_merge_at_the_same_time(factor):
    def merged(by):
        paper = LocustSettings()
        model = {
            name: by * getattr(paper.model, name) for name in ("K", "K1", "alpha", "beta", "DT")
        }
        settings = paper.moved(**model, H0=5.2 * by, sigma=0.05 * by)
        return ensembles(settings, EnsembleSettings(runs=8, second_start=7.2 * by), True).merged

    assert merged(factor).tolist() == merged(1).tolist() != []


SHAPE = np.array([1, 3, 9, 30, 80, 200, 400, 500, 300, 60, 8, 2, 1, 2, 5, 9.0])


@pytest.mark.parametrize("unit", ["per-100-stems", None])
@pytest.mark.parametrize(
    "counts",
    [
        *(SHAPE * size for size in (1e-300, 1e-150, 1e-31, 1e-20, 1e-9, 1e-6, 1e25)),
        np.geomspace(1e-300, 1e-6, 16),
        np.geomspace(1e-6, 1e-300, 16),
        np.r_[1e-300, SHAPE[1:-1], 1e-200],
    ],
)
def test_extreme_counts_give_a_result_or_a_reason(counts, unit):
    season = make_season(range(16), counts, unit=unit, enemies=counts / 50)
    study = make_study(season)
    for module in (fit, swallowtail, singular, delay):
        try:
            assert module.section(study, season).blocks
        except AphidSimError as reason:
            assert str(reason)
    setup = LOCUST.setup(study, season)
    assert setup.refusal or locust.section(study, season).blocks


def test_the_command_takes_counts_from_the_smallest_float_up(tmp_path):
    rows = "".join(f"{5 * at},{n}\n" for at, n in enumerate(np.geomspace(1e-300, 1e-6, 8)))
    (tmp_path / "a.csv").write_text(f"day,aphids\n{rows}")
    (season,) = json.loads(json.dumps(api.analyse(tmp_path / "a.csv"), allow_nan=False))["seasons"]
    assert season["inferred"]["verdict"] == "no-fall"
