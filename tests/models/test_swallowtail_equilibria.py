import numpy as np
import pytest

from aphidsim.models.swallowtail.equilibria import Habitat
from aphidsim.study.commands.scenarios import run_scenario


def random_fields(count):
    exponents = np.random.default_rng(2).uniform((1, -1, 0, 0), (10, 1.5, 3, 4), (count, 4))
    return [(Habitat(a, nm, d), pressure) for a, nm, d, pressure in (10**exponents).tolist()]


def growth(habitat, pressure, n):
    return n * (1 - n**2 / habitat.A) - pressure * (n - habitat.Nm) / (n - habitat.Nm + habitat.d)


def test_equilibria_are_the_swallowtails_roots_above_the_refuge():
    regimes = set()
    for habitat, pressure in random_fields(400):
        u, v, w = map(float, habitat.controls(pressure))
        roots = np.roots([5, 0, 3 * u, 2 * v, w]) + (habitat.Nm - habitat.d) / 4
        expected = np.sort(roots[np.isreal(roots) & (roots.real > habitat.Nm)].real)
        found = habitat.equilibria(pressure)
        assert [e.density for e in found] == pytest.approx(expected, rel=1e-6)
        for density, stable in found:
            assert (growth(habitat, pressure, density * (1 + 1e-7)) < 0) == stable
        assert (habitat.regime(pressure) == "bistable") == (len(found) == 3)
        regimes.add(habitat.regime(pressure))
    assert regimes == {"outbreak", "bistable", "refuge", "single"}


def test_folds_are_the_extrema_of_a_fine_grid():
    for habitat, _ in random_fields(80):
        if habitat.ceiling <= habitat.Nm:
            continue
        n = habitat.Nm + np.geomspace(1e-6, 1, 20001) * (habitat.ceiling - habitat.Nm)
        curve = n * (1 - n**2 / habitat.A) * (n - habitat.Nm + habitat.d) / (n - habitat.Nm)
        extrema = curve[1:-1][np.diff(np.sign(np.diff(curve))) != 0]
        assert [fold.pressure for fold in habitat.folds or ()] == pytest.approx(extrema, rel=1e-5)


def test_a_vast_ceiling_keeps_the_small_roots():
    habitat = Habitat(1e60, 1, 100)
    assert habitat.folds[0] == pytest.approx((11, 121))
    refuge, tipping = sorted(np.roots([1, 99 - 400, 400]))
    assert [e.density for e in habitat.equilibria(400)] == pytest.approx([refuge, tipping, 1e30])


def test_a_ceiling_under_the_refuge_leaves_no_equilibrium_above_it():
    habitat = Habitat(4, 3, 100)
    assert (habitat.equilibria(5), habitat.regime(5)) == ([], "single")


def test_the_pressure_to_stop_growth_balances_the_equation():
    habitat = Habitat(4e6, 1, 100)
    assert growth(habitat, habitat.pressure_to_stop(300), 300) == pytest.approx(0, abs=1e-9)
    assert [habitat.pressure_to_stop(n) for n in (1, 5000, np.nan)] == [None, 0, None]


def test_no_number_of_harmless_enemies_is_enough():
    output = run_scenario("swallowtail.controls", {"r": 0.2, "K": 4e6, "k": 0, "P": 5})
    assert output["enemies_for_refuge"] is output["enemies_for_collapse"] is None
