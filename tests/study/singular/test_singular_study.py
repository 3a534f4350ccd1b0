"""Presets, plans in field units, and the report's sections."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from aphidsim.errors import AphidSimError
from aphidsim.figures.singular import outcomes, plane
from aphidsim.figures.singular import release as pictures
from aphidsim.figures.spec import Figure, Line, Table
from aphidsim.models.singular.analysis import outcome
from aphidsim.models.singular.parameters import Controller, FieldModel, Model
from aphidsim.parameters import declared
from aphidsim.report.document import Paragraph
from aphidsim.report.sections import continuous_release, singular
from aphidsim.study.origins import design_study
from aphidsim.study.singular import MapSettings, ModelSettings, OrbitSettings, ReleaseSettings
from aphidsim.study.singular.orbit import orbit
from aphidsim.study.singular.outcome_map import moved_to, outcome_map
from aphidsim.study.singular.presets import PRESETS, current_preset
from aphidsim.study.singular.release import check, plan
from aphidsim.study.singular.release_wording import plan_words
from aphidsim.study.singular.settings import EXAMPLE_FIELD
from aphidsim.study.singular.wording import orbit_words
from aphidsim.study.study import Study


def preset(key, *settings):
    return Study().with_settings(*PRESETS[key].applied(Study()), *settings)


def field_study(field=EXAMPLE_FIELD, **release):
    return Study().with_settings(ModelSettings(field=field), ReleaseSettings(**release))


# Heights of the interior equilibria, and of the orbit's end; None where it cycles.
FIGURES = {
    1: ([0.17712, 2.82288], 2.82288),
    2: ([0.8, 2], 2),
    3: ([0.81699, 1.68301], 0),
    4: ([1], 0),
    5: ([], 0),
    6: ([3.15], 3.15),
    7: ([2.2], 2.2),
    8: ([0.9], 0),
    9: ([], 0),
    10: ([3.29022], 3.29022),
    11: ([2], 2),
    12: ([1.17082], None),
    13: ([], 0),
    14: ([], 0),
    15: ([0.34521], 0.34521),
    16: ([0.17712, 2.82288], 2.82288),
    17: ([0.91873, 1.86127], 0.91873),
    18: ([], 0),
    19: ([0.91873, 1.86127], 0.91873),
    20: ([], 0),
}


@pytest.mark.parametrize("figure", FIGURES)
def test_each_preset_gives_its_figures_case(figure):
    study, (heights, end) = preset(f"figure-{figure}"), FIGURES[figure]
    found = orbit(study)
    assert current_preset(study) == f"figure-{figure}"
    assert [p.y for p in found.equilibria[3:]] == pytest.approx(heights, abs=1e-5)
    resting = found.course.resting
    assert (resting and resting[1]) == pytest.approx(end, abs=1e-5)
    warned = any("Do not aim" in warning for warning in orbit_words(found).warnings)
    assert warned == (figure in (17, 19))


@pytest.mark.parametrize("key", PRESETS)
def test_arrows_and_dashes_on_the_constraint_follow_the_equations(key):
    found = orbit(preset(key))
    model, units = found.closed, found.frame.units
    lines = [layer for layer in plane.phase_plane(found).layers if isinstance(layer, Line)]
    pieces = [line for line in lines if line.label in ("Attracting", "Repelling")]
    pieces = [line for line in pieces if np.ptp(line.x) > 1e-6]
    assert len(pieces) >= 3
    for line in pieces:
        half = slice(len(line.x) // 2 - 1, len(line.x) // 2 + 1)
        x, y = line.x[half].mean() * units.m, line.y[half].mean() * units.g
        assert np.sign(line.x[-1] - line.x[0]) == np.sign(model.a - x / (y + model.b))
        nudged = y + 0.002 * model.l
        returns = model.l - nudged - x / (nudged + model.n) < 0
        assert line.label == ("Attracting" if returns else "Repelling")


def test_eigenvalues_in_field_units_are_rates_per_day():
    field = EXAMPLE_FIELD
    rows = {row[0]: row for row in plane.equilibrium_table(orbit(Study())).rows}
    invasion = field.r_N - field.m * field.k_P / field.d
    assert rows["M3"][2:6] == pytest.approx([field.k_P, 0, -field.r_P, invasion])


def test_each_cell_of_the_papers_map_is_the_outcome_of_its_values():
    study = preset("figure-1")
    found = outcome_map(study)
    places = [
        np.geomspace(*side.ends, 2 * len(found.outcomes) + 1)[1::2]
        for side in (found.across, found.up)
    ]
    assert len(np.unique(found.outcomes)) == 4
    for i, j in np.random.default_rng(0).integers(len(found.outcomes), size=(60, 2)):
        settings = moved_to(study, places[0][i], places[1][j])
        assert outcome(settings.model) == found.outcomes[i, j]


def test_a_map_needs_two_different_parameters():
    with pytest.raises(AphidSimError, match="two different"):
        outcome_map(preset("figure-1", MapSettings(up="a")))


def test_a_dimensionless_plan_is_converted_by_the_assumed_scale():
    study = preset("figure-1", ReleaseSettings(target=230))
    settings = study.setting(ModelSettings)
    scale = replace(settings.scale, q=0.1, m=0.02, g=0.01)
    found = plan(study.with_settings(replace(settings, scale=scale)))
    # The reference case gives 1.31998, 1.63982 and 1.26796.
    expected = "Release 82 enemies over 13.2 days, then 6.34 a day, to hold aphids at 230."
    assert plan_words(found).headline == expected


def test_releasing_the_schedules_numbers_in_the_field_equations_does_what_it_says():
    field = EXAMPLE_FIELD
    found = plan(field_study(target=4200, interval=0.5))

    def rates(_, state, release):
        enemies, aphids = state
        eaten = field.m * enemies * aphids / (aphids + field.d)
        return (
            field.r_P * enemies * (1 - enemies / (field.c * aphids + field.k_P)) + release,
            field.r_N * aphids * (1 - aphids / field.k_N) - eaten,
        )

    state = solve_ivp(rates, (0, 3000), (50, 5000), args=(0,), rtol=1e-8).y[:, -1]
    for first, last, release, _, aphids, *_ in pictures.schedule(found).rows:
        evenly = release / (last - first)
        state = solve_ivp(rates, (first, last), state, args=(evenly,), rtol=1e-8).y[:, -1]
        assert aphids == pytest.approx(state[1], rel=1e-3)
    assert state[1] == pytest.approx(4200, rel=0.01)


def test_a_collapse_is_costed_at_the_aphids_real_speed():
    found = plan(Study())
    time, released = found.real.totals
    assert time > 5 * found.design.time
    then = found.real.treated.at(np.array([time]))
    assert then.y[0] / found.frame.units.g == pytest.approx(0.01 * EXAMPLE_FIELD.k_N, rel=1e-3)
    assert then.released[0] == pytest.approx(released, rel=1e-4)
    assert f"over {time / found.frame.units.q:.1f} days" in plan_words(found).headline


def test_a_plan_is_the_same_per_stem_as_per_hundred_stems():
    names = "k_N", "d", "k_P"
    per_stem = replace(EXAMPLE_FIELD, **{n: getattr(EXAMPLE_FIELD, n) / 100 for n in names})
    large, small = (
        np.array([row[:6] for row in pictures.schedule(plan(field_study(field))).rows])
        for field in (EXAMPLE_FIELD, per_stem)
    )
    assert small == pytest.approx(large / [1, 1, 100, 100, 100, 100], rel=1e-3)


@pytest.mark.parametrize(
    ("key", "gain", "phrase"),
    [
        ("figure-10", 1.3, "followed by a new outbreak"),
        ("figure-16", 0.22, "It is a saddle"),
        ("figure-16", 0.1, "A gain above 0.2 ends"),
    ],
)
def test_gains_set_by_hand_are_warned_of(key, gain, phrase):
    study = preset(key, OrbitSettings(gains=Controller(gain)), ReleaseSettings("gains"))
    assert phrase in " ".join(plan_words(plan(study)).warnings)


def test_robustness_is_the_share_of_wrong_values_that_still_collapse():
    found = plan(preset("figure-10", ReleaseSettings(target=1)))
    errors = np.random.default_rng(0).uniform(0.8, 1.2, (100_000, 4))
    a, b, l, n = (errors * [1.5, 1.6, 5, 1]).T
    needed = np.maximum(l * n / b, (l + n) ** 2 / (2 * (l - n + 2 * b)))
    result = check(found)
    assert result.robustness.share == pytest.approx(np.mean(a + 1.9375 > needed), abs=0.05)
    assert result.safer[0] > 0.1
    assert result.safer[1] >= 0.9


@pytest.mark.parametrize("seed", range(60))
def test_any_values_on_the_sliders_can_be_drawn_and_planned(seed):
    rng = np.random.default_rng(seed)

    def drawn(kind):
        ends = {name: np.log(field.about.slider) for name, field in declared(kind).items()}
        return kind(**{name: math.exp(rng.uniform(*span)) for name, span in ends.items()})

    def one(*options):
        return options[rng.integers(len(options))]

    study = Study().with_settings(
        ModelSettings(
            one("field", "paper"), one("immediate", "delayed"), drawn(Model), drawn(FieldModel)
        ),
        OrbitSettings(
            one("point", "upper", "lower", "axis"),
            x0=one(None, 0, rng.uniform(0, 30)),
            both_rules=True,
            overlay=True,
            gains=Controller(one(0, rng.uniform(0, 3)), one(0, 0.5)),
        ),
        ReleaseSettings(one("design", "gains"), one(None, 0)),
    )
    found, planned = orbit(study), plan(study)
    figures = [plane.phase_plane(found), *plane.time_series(found)]
    figures += [outcomes.branches_figure(found.frame), *vars(pictures.comparison(planned)).values()]
    for line in (layer for f in figures for layer in f.layers if isinstance(layer, Line)):
        assert np.isfinite([line.x, line.y]).all()
    assert min(row[2] for row in pictures.schedule(planned).rows) >= 0
    for words in orbit_words(found), plan_words(planned):
        assert not {"–", "∞", "−"} & set(words.headline.replace("e−", ""))


def test_releasing_nothing_says_how_long_aphids_stay_above_the_target():
    words = plan_words(plan(field_study(replace(EXAMPLE_FIELD, k_P=30), target=500)))
    assert words.headline.startswith("Release nothing")
    assert words.warnings[-1].startswith("Until then aphids stay above the target")


@pytest.mark.parametrize("key", ["field", "figure-12", "figure-17"])
@pytest.mark.parametrize("module", [singular, continuous_release])
def test_a_section_leads_with_the_tabs_sentence_and_is_labelled_illustrative(module, key):
    study = preset(key)
    blocks = module.section(study, None).blocks
    words = (
        orbit_words(orbit(study)) if module is singular else design_study(plan_words(plan(study)))
    )
    assert blocks[0] == Paragraph(words.headline, "lead")
    assert blocks[1].text.startswith("Illustrative")
    titles = [block.title for block in blocks if isinstance(block, Figure | Table)]
    assert ("Phase plane" if module is singular else "Release schedule") in titles
