"""Eigenvalues in days, zero b and γ2, the sweep in γ1, the Hopf curve and the paper's cases."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from aphidsim.errors import ParameterError
from aphidsim.figures.delay import bifurcation as diagrams
from aphidsim.figures.delay import cases as pictures
from aphidsim.figures.delay import fold, orbits
from aphidsim.figures.extents import full_view
from aphidsim.figures.spec import Area, Line, Span
from aphidsim.models.delay.parameters import DelayModel, Fold, Release, Start, Trigger
from aphidsim.models.delay.presets import CASES
from aphidsim.models.delay.successor import scan
from aphidsim.study.delay import DelaySettings, FoldSettings, ReleaseSettings
from aphidsim.study.delay.bifurcation import bifurcation
from aphidsim.study.delay.cases import KINDS, cases
from aphidsim.study.delay.fold import fold_run
from aphidsim.study.delay.release import plan
from aphidsim.study.delay.simulation import simulation
from aphidsim.text import number
from tests.support import delay_peer as peer


def per_day(m, x=None):
    """The eigenvalues at (x, x) of the model written in days."""
    x = peer.rest(m) if x is None else x

    def rates(z):
        return np.array([z[0] * peer.growth(m, *z), (z[0] - z[1]) / m.gamma1])

    step = 1e-6 * (x or 1e-3)
    ahead, behind = (approx_fprime(np.array([x, x]), rates, way * step) for way in (1, -1))
    return np.linalg.eigvals((ahead + behind) / 2)


def kind_of(m):
    values = per_day(m)
    return ("stable " if values[0].real < 0 else "unstable ") + (
        "focus" if values[0].imag else "node"
    )


def test_eigenvalues_are_per_day_unless_the_papers_time_is_chosen():
    settings = DelaySettings(CASES["3.2(2)(iii)"].model, Start(0.03, 0.02))
    rows, value = dict(orbits.facts(simulation(settings)).rows), per_day(settings.model)[0]
    assert (
        rows["Eigenvalues of A2, per day"] == f"{number(value.real, 4)} ± {number(value.imag, 4)}i"
    )
    empty = sorted(np.real_if_close(per_day(settings.model, 0)), reverse=True)
    assert rows["Eigenvalues of A0, per day"] == " and ".join(number(v, 4) for v in empty)
    rows = dict(orbits.facts(simulation(replace(settings, model_time=True))).rows)
    assert rows["Eigenvalues of A0, per unit of t"] == "0.15 and −1"


@pytest.mark.parametrize(("b", "gamma2"), [(0, 0.001), (1e-4, 0), (0, 0)])
@pytest.mark.parametrize("log", [False, True])
def test_b_and_gamma2_may_be_zero(b, gamma2, log):
    model = DelayModel(0.2, b, 1e-7, 12, gamma2)
    settings = DelaySettings(model, Start(5, 0), log_scale=log)
    run, found = simulation(settings), cases(settings)
    assert run.rest.x == pytest.approx(peer.rest(model))
    true = peer.flow(model, math.log(5), 0, run.orbit.t[-1]).y[:, -1]
    assert (run.orbit.ln_x[-1], run.orbit.y[-1]) == pytest.approx(true, rel=1e-6)
    figures = [orbits.phase_plane(run), pictures.hopf_map(found), pictures.discriminant(found)]
    for varied in "gamma1", "gamma2":
        swept = bifurcation(settings, varied=varied)
        assert swept.values[0] <= getattr(model, varied) <= swept.values[-1]
        figures.append(diagrams.diagram(swept))
    assert all(np.isfinite(full_view(figure)).all() for figure in figures)
    assert "Aphid nullcline" in [layer.label for layer in figures[0].layers]


@pytest.mark.parametrize(("a", "end"), [(4, 2), (0, None), (-1, 0)])
def test_the_fold_model_takes_no_group_benefit(a, end):
    run = fold_run(FoldSettings(Fold(a, 0, 1), 0.5))
    exact = 1 / math.sqrt(4 + 2 * run.days[-1]) if end is None else end
    assert run.x[-1] == pytest.approx(exact, abs=1e-4)
    assert run.words.headline.endswith("settle at 2." if a > 0 else "die out from any start.")
    assert np.ptp(full_view(fold.hysteresis(run))[0]) > 1


def test_without_enemy_strength_a_release_has_an_orbit_but_no_number_of_enemies():
    model, release = DelayModel(3, 7, 1, 1, 0), Release(1, 1, 0.3)
    (orbit,) = scan(model, release).orbits
    assert peer.flight(model, release, orbit.y_plus) == pytest.approx((0, orbit.period), abs=1e-7)
    with pytest.raises(ParameterError, match="enemies eat no aphids"):
        plan(DelaySettings(model), ReleaseSettings())


def test_the_sweep_in_the_delay_has_scipys_onset_peaks_and_periods_in_days():
    model = DelayModel(3, 7, 1, 1.5, 20)
    found = bifurcation(DelaySettings(model), varied="gamma1")
    (onset,) = found.hopf
    born = per_day(replace(model, gamma1=onset.gamma1))[0]
    assert born.real == pytest.approx(0, abs=1e-6)
    assert diagrams.hopf_table(found).rows[0][2] == pytest.approx(math.tau / abs(born.imag))
    assert np.isnan(found.sweep.period[found.sweep.values < onset.gamma1]).all()
    days = next(layer for layer in diagrams.periods(found).layers if isinstance(layer, Line))
    for at in (-1, -80):
        other, y = replace(model, gamma1=days.x[at]), 0.1
        for _ in range(8):
            y, period, _, peak = peer.turn(other, y)
        assert (days.y[at], found.sweep.x_max[at]) == pytest.approx(
            (period * other.gamma1, peak), rel=1e-4
        )


@pytest.mark.parametrize("key", ["wide", "3.1(2)", "3.2(2)(iii)", "3.2(3)(ii)"])
def test_the_hopf_curve_and_the_map_round_it_agree_with_the_eigenvalues(key):
    model = CASES[key].model
    found = cases(DelaySettings(model), (12, 12))
    assert len(found.curve[0]) > 100
    for gamma1, gamma2 in np.transpose(found.curve)[::17]:
        value = per_day(replace(model, gamma1=gamma1, gamma2=gamma2))[0]
        assert abs(value.real) < 1e-4 * abs(value.imag)
    delays, strengths = (np.geomspace(*e, 25)[1::2] for e in (found.delays, found.strengths))
    for (i, j), kind in np.ndenumerate(found.kinds):
        assert KINDS[kind] == kind_of(replace(model, gamma1=delays[i], gamma2=strengths[j]))


FIGURES = {
    "3.1(2)": "2",
    "3.2(1)(i)": "4(a)",
    "3.2(1)(ii)": "4(b)",
    "3.2(2)(i)": "6(a)",
    "3.2(2)(ii)": "6(b)",
    "3.2(2)(iii)": "6(c)",
    "gap": "6(d)",
    "3.2(2)(iv)": "6(d)",
    "3.2(3)(i)": "11(a)",
    "3.2(3)(ii)": "11(b)",
    "3.2(3)(iii)": "11(c)",
}


@pytest.mark.parametrize("key", FIGURES)
def test_each_preset_gives_its_panel_of_the_parameter_analysis(key):
    model = CASES[key].model
    found, values = cases(DelaySettings(model)), per_day(model) * model.gamma1
    trace, root = values.sum().real, 2 * math.sqrt(values.prod().real)
    parabola, plane = pictures.discriminant(found), pictures.case_plane(found)
    assert parabola.title.endswith(f"Figure {FIGURES[key]}")
    (shaded,) = (layer for layer in parabola.layers if isinstance(layer, Span))
    assert shaded.start < trace < shaded.end
    assert (*plane.layers[-1].x, *plane.layers[-1].y) == pytest.approx((trace, root), rel=1e-5)

    def holds(area):
        share = (root - area.y[0]) / (area.y[2] - area.y[0])
        left, right = (area.x[i] + share * (area.x[3 - i] - area.x[i]) for i in (0, 1))
        return 0 < share < 1 and left < trace < right

    (own,) = (layer for layer in plane.layers if isinstance(layer, Area) and holds(layer))
    colours = dict(pictures.hopf_map(found).layers[0].classes)
    assert own.colour == shaded.colour == colours[kind_of(model)]


def warnings_of(model, start, h, alpha, days):
    settings = ReleaseSettings(Trigger(h, 1), start, alpha=alpha, days=days)
    return " ".join(plan(DelaySettings(model), settings).words.warnings)


def test_a_release_into_an_outbreak_that_is_already_ending_is_compared_with_doing_nothing():
    model = DelayModel(3, 7, 1, 2, 40)
    run = peer.flow(model, math.log(2), 1, 0.5, [lambda _, z: z[0]])
    said = warnings_of(model, Start(2, 1), 1, 0.3, 1)
    assert f"by themselves, on day {number(2 * run.t_events[2][0], 2)}." in said
    assert "Doing nothing" not in warnings_of(model, Start(0.5, 0), 1, 0.3, 1)


def test_releases_that_only_put_off_a_passing_outbreak_are_compared_with_doing_nothing():
    model = DelayModel(0.36, 0.00012, 3.9e-8, 10, 0.0038)
    free = peer.flow(model, math.log(13), 18, 25)
    assert math.exp(free.y[0].max()) > 166 > math.exp(free.y[0][free.t > 10].max())
    settings = ReleaseSettings(Trigger(166, 0.19), Start(13, 18), alpha=463, days=60)
    made = plan(DelaySettings(model), settings)
    (turn,) = made.rhythm.flights
    assert peer.flight(model, made.release, turn.y_plus)[0] == pytest.approx(0, abs=1e-4)
    said = " ".join(made.words.warnings)
    assert "never end" in said and f"no more than {number(peer.rest(model))}." in said


def test_releases_that_keep_aphids_higher_on_average_are_warned_of():
    model = DelayModel(0.17, 0.0045, 2.2e-6, 1.6, 0.0046)
    run = peer.flow(model, math.log(19), 54, 60 / 1.6, max_step=0.01)
    mean = np.trapezoid(np.exp(run.y[0]), run.t) / run.t[-1]
    assert f"against {round(mean, -1):.0f}." in warnings_of(model, Start(19, 54), 282, 28, 60)
