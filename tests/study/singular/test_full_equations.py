"""With field values the full equations decide. Each answer is checked against scipy."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import distance_transform_edt
from scipy.optimize import approx_fprime

from aphidsim.figures.singular import outcomes, plane
from aphidsim.figures.spec import Line
from aphidsim.models.singular.analysis import Outcome, outcome
from aphidsim.models.singular.design import design
from aphidsim.models.singular.parameters import Controller, FieldModel
from aphidsim.study.singular import ModelSettings, OrbitSettings, ReleaseSettings
from aphidsim.study.singular.full import full_outcome
from aphidsim.study.singular.orbit import orbit
from aphidsim.study.singular.outcome_map import outcome_map
from aphidsim.study.singular.release import check, plan
from aphidsim.study.singular.release_wording import plan_words
from aphidsim.study.singular.settings import EXAMPLE_FIELD
from aphidsim.study.singular.wording import map_words, orbit_words
from aphidsim.study.study import Study
from aphidsim.text import number
from tests.support import singular_peer as peer
from tests.support.singular_peer import FAST_ENEMIES

CYCLING = replace(EXAMPLE_FIELD, r_P=0.05, c=0.03)


def study_of(field, *settings):
    return Study().with_settings(ModelSettings(field=field), *settings)


def start_of(found):
    units = found.frame.units
    return found.start.point[0] / units.m, found.start.point[1] / units.g


@pytest.mark.parametrize("r_P", [0.25, 0.05])
def test_a_small_eps_does_not_make_outbreaks_recur(r_P):
    field = replace(FAST_ENEMIES, r_P=r_P)
    found = orbit(study_of(field))
    true = peer.long_run(field, *start_of(found))
    assert (true.kind, number(true.peak)) == ("rest", "8.58")
    run = peer.flow(field, *start_of(found), 200, events=[lambda _, z: z[1] - math.log(30)])
    words = orbit_words(found)
    assert words.headline == (
        f"Aphids collapse once, after {number(run.t_events[1][0])} days, then settle at 8.58, "
        "with 1.36 enemies."
    )
    assert "differs here: Outbreaks recur every" in words.notes[0]
    mapped = outcome_map(study_of(field), quickly=True)
    assert (mapped.here, outcome(field.model)) == (Outcome.HELD_LOW, Outcome.CYCLE)
    assert "differs here: Outbreaks recur" in map_words(mapped).notes[0]


def test_where_the_limit_agrees_the_page_says_so():
    assert orbit_words(orbit(Study())).notes[0].endswith("agrees.")


@pytest.mark.parametrize("seed", range(24))
def test_any_field_ends_as_scipy_says(seed):
    rng = np.random.default_rng(seed)
    field = peer.random_field(rng)
    immigrants = field.r_N * field.k_N * 10 ** rng.uniform(-7, -3) if seed % 3 == 0 else 0
    gain = field.r_P * rng.uniform(0, 1) if seed % 4 == 0 else 0
    start = field.k_P * 10 ** rng.uniform(-1, 1), field.k_N * 10 ** rng.uniform(-3, 0)
    chosen = OrbitSettings(
        "point", *start, delta=immigrants, gains=Controller(gain / field.units.q)
    )
    end, units = orbit(study_of(field, chosen)).full.ending, field.units
    true = peer.long_run(field, *start, immigrants=immigrants, gain=gain)
    assert end.peak / units.g == pytest.approx(true.peak, rel=1e-4, abs=1e-9)
    assert bool(end.period) == (true.kind == "cycle")
    if end.period:
        assert end.period / units.q == pytest.approx(true.period, rel=1e-4)


def test_a_cycle_is_told_with_its_true_period_and_peak():
    found = orbit(study_of(CYCLING))
    true = peer.long_run(CYCLING, *start_of(found))
    expected = f"every {number(true.period)} days, peaking at {number(true.peak)} aphids."
    assert orbit_words(found).headline.endswith(expected)


@pytest.mark.parametrize("field", [FAST_ENEMIES, CYCLING, EXAMPLE_FIELD])
def test_the_eigenvalues_are_those_of_the_field_equations(field):
    def flow(state):
        return state * peer.rates(field, *state)

    for _, _, P, N, *shown, kind, _ in plane.equilibrium_table(orbit(study_of(field))).rows:
        true = np.linalg.eigvals(approx_fprime(np.array([P, N]), flow, 1e-6))
        values = [
            complex(str(v).replace("−", "-").replace(" ", "").replace("i", "j")) for v in shown
        ]
        assert np.sort_complex(values) == pytest.approx(np.sort_complex(true), rel=1e-3)
        assert kind.startswith("Stable") == (true.real < 0).all()


def test_the_branch_is_drawn_stable_where_the_field_equations_make_it_so():
    field = replace(FAST_ENEMIES, r_P=0.05)
    figure = outcomes.branches_figure(orbit(study_of(field)).frame)
    arcs = [line for line in figure.layers if isinstance(line, Line) and np.any(line.y)]
    assert [arc.label for arc in arcs] == ["Stable", "Unstable", "Stable"]
    assert np.interp(field.model.a, arcs[0].x[::-1], arcs[0].y[::-1]) == pytest.approx(
        8.58, rel=0.01
    )
    for arc in arcs:
        for a, N in zip(arc.x[1:-1:11], arc.y[1:-1:11], strict=True):
            f = replace(field, m=field.m * a / field.model.a)
            state = np.array([f.c * N + f.k_P, N])
            jacobian = approx_fprime(state, lambda z, f=f: z * peer.rates(f, *z), 1e-6)
            assert (np.linalg.eigvals(jacobian).real < 0).all() == (arc.label == "Stable")


def test_each_class_of_the_map_is_what_scipy_finds_from_several_starts():
    expected = {
        Outcome.PERSIST: {"rest"},
        Outcome.HELD_LOW: {"rest"},
        Outcome.BISTABLE: {"rest", "gone"},
        Outcome.CYCLE: {"cycle"},
        Outcome.COLLAPSE: {"gone"},
        Outcome.STEADY_OR_CYCLE: {"rest", "cycle"},
    }
    found = outcome_map(study_of(CYCLING), (70, 50))
    for kind, endings in expected.items():
        depth = distance_transform_edt(np.pad(found.outcomes == kind, 1))[1:-1, 1:-1]
        i, j = np.unravel_index(depth.argmax(), depth.shape)
        f = replace(CYCLING, c=found.across.centres(70)[i], k_P=found.up.centres(50)[j])
        # Where the aphids are steady, if they can be.
        share = f.m / f.r_N
        N = max(
            np.roots([1 / f.k_N, f.d / f.k_N + share * f.c - 1, share * f.k_P - f.d]).real.max(),
            1e-3,
        )
        starts = (f.c * N + f.k_P, 1.01 * N), (f.k_P / 10, f.k_N), (f.k_P, 1e-6)
        assert {peer.long_run(f, *start, days=4000).kind for start in starts} == endings


def test_filling_the_map_from_its_borders_misses_nothing():
    found = outcome_map(study_of(CYCLING), (97, 64))
    across, up = found.across.centres(97), found.up.centres(64)
    assert (found.outcomes == Outcome.STEADY_OR_CYCLE).sum() > 50
    wrong = sum(
        full_outcome(replace(CYCLING, c=across[i], k_P=up[j])) != found.outcomes[i, j]
        for i, j in np.ndindex(97, 64)
        if i > 45 and j < 50
    )
    assert wrong <= 2


def ending_of_plan(field, found, immigrants=0.0):
    """By scipy: release until the plan's own day, then go on as it says."""
    q, start, policy = field.units.q, start_of(found), found.policy
    gain = policy.controller.c2 * q
    if policy.afterwards:
        days = found.real.totals[0] / q
        start = np.exp(peer.flow(field, *start, days, immigrants, gain).y[:, -1])
        gain = policy.afterwards.c2 * q
    return peer.long_run(field, *start, 20_000, immigrants=immigrants, gain=gain)


@pytest.mark.parametrize("r_P", [0.25, 0.05])
def test_nothing_is_released_where_the_untreated_field_stays_low(r_P):
    field = replace(FAST_ENEMIES, r_P=r_P)
    found = plan(study_of(field, ReleaseSettings(target=500)))
    assert design(field.model, found.target).steady_rate > 0
    assert peer.long_run(field, *start_of(found)).peak < 500
    assert plan_words(found).headline.startswith("Release nothing")
    assert not found.rows()[0].released.any()
    assert check(found).robustness.share == 1


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_releases_only_if_doing_nothing_fails_and_then_meets_its_target(seed):
    rng = np.random.default_rng(100 + seed)
    field = peer.random_field(rng)
    target = field.k_N * 10 ** rng.uniform(-2.5, -0.1)
    found = plan(study_of(field, ReleaseSettings(target=target)))
    needed = peer.long_run(field, *start_of(found), 20_000).peak > target
    assert (found.design.plan != "none") == needed
    assert ending_of_plan(field, found).peak <= 1.001 * target
    assert ("Without release" in plan_words(found).notes[0]) == needed


@pytest.mark.parametrize("k_P", [21, 40])
def test_gains_that_work_only_with_instant_jumps_are_raised(k_P):
    """With the larger k_P, the limit would release nothing at all."""
    field = replace(EXAMPLE_FIELD, r_P=0.3, k_P=k_P, c=0.01 if k_P == 21 else 0.0063)
    found = plan(study_of(field, ReleaseSettings(target=500, margin=0.01)))
    papers = design(field.model, found.target, margin=0.01)
    assert papers.plan == ("suppress" if k_P == 21 else "none")
    gain = papers.policy.controller.c2 * field.units.q
    assert peer.long_run(field, *start_of(found), gain=gain).peak > 1000
    assert ending_of_plan(field, found).kind == "gone"
    assert "so these are higher" in " ".join(plan_words(found).notes)


def test_a_held_density_allows_for_immigrants():
    found = plan(study_of(EXAMPLE_FIELD, ReleaseSettings(target=4500), OrbitSettings(delta=40)))
    assert found.design.plan == "hold"
    assert ending_of_plan(EXAMPLE_FIELD, found, 40).peak == pytest.approx(4500, rel=1e-6)


@pytest.mark.parametrize(
    ("field", "gain", "phrase"),
    [
        (FAST_ENEMIES, 0.1, "doing nothing meets the target too"),
        (EXAMPLE_FIELD, 0.04, "higher peaks"),
    ],
)
def test_gains_set_by_hand_are_compared_with_doing_nothing(field, gain, phrase):
    chosen = OrbitSettings(gains=Controller(gain / field.units.q))
    found = plan(study_of(field, chosen, ReleaseSettings("gains")))
    treated, untreated = (peer.long_run(field, *start_of(found), gain=g).peak for g in (gain, 0))
    assert (treated > untreated) == (phrase == "higher peaks")
    assert phrase in " ".join(plan_words(found).warnings)


def test_the_release_is_not_eased_while_aphids_could_still_climb_back():
    field = FieldModel(r_N=0.16, k_N=100_000, m=0.42, d=640, r_P=0.14, c=0.0008, k_P=2.2)
    found = plan(study_of(field, ReleaseSettings(target=0)))
    first, later = (
        c.c2 * field.units.q for c in (found.policy.controller, found.policy.afterwards)
    )
    run = peer.flow(
        field, *start_of(found), 3000, gain=first, events=[lambda _, z: z[1] - math.log(1000)]
    )
    assert peer.long_run(field, *np.exp(run.y_events[1][0]), gain=later).peak > 1000
    assert ending_of_plan(field, found).kind == "gone"


def test_a_plan_that_immigrants_defeat_is_not_recommended():
    found = plan(study_of(EXAMPLE_FIELD, ReleaseSettings(target=10), OrbitSettings(delta=30)))
    first = found.policy.controller.c2 * EXAMPLE_FIELD.units.q
    assert peer.long_run(EXAMPLE_FIELD, *start_of(found), immigrants=30, gain=first).peak > 10
    assert plan_words(found).headline.startswith("This plan fails")
