import math
import re
from dataclasses import replace

import numpy as np
import pytest

from aphidsim.figures.delay import orbits as orbit_pictures
from aphidsim.figures.delay.release import schedule
from aphidsim.figures.spec import Figure, Table
from aphidsim.models.delay.parameters import DelayModel, Start, Trigger
from aphidsim.models.delay.presets import CASES, CONTROLS
from aphidsim.report.document import Paragraph
from aphidsim.report.sections import delay as delay_section
from aphidsim.report.sections import threshold_release
from aphidsim.study.delay import DelaySettings, ReleaseSettings
from aphidsim.study.delay.bifurcation import bifurcation
from aphidsim.study.delay.periodic_orbits import periodic
from aphidsim.study.delay.release import plan
from aphidsim.study.delay.settings import current_case, current_control, with_preset
from aphidsim.study.delay.simulation import simulation
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.study import Study
from tests.support import delay_peer as peer
from tests.support.seasons import make_season, make_study

DAYS = [0, 7, 14, 21, 28, 35]
RISING = [4, 10, 26, 70, 220, 640]


def preset(chosen):
    return with_preset(DelaySettings(), ReleaseSettings(), chosen)


def said(messages):
    return " ".join(messages)


@pytest.mark.parametrize(
    ("key", "words", "sinks"),
    [
        ("wide", "Outbreaks recur every 420 days, and peak at 9,000.", False),
        ("3.1(2)", "Aphids settle at 0.21.", False),
        ("3.2(3)(i)", "after fading swings", False),
        ("3.2(2)(ii)", "peaks at 8,999 on day 159", True),
        ("3.2(2)(iii)", "every 37,011 years", True),
    ],
)
def test_the_sentence_says_what_happens(key, words, sinks):
    run = simulation(preset(CASES[key])[0])
    assert words in run.words.headline
    assert ("Aphids sink" in said(run.words.warnings)) == sinks


@pytest.mark.parametrize("key", CASES)
def test_no_page_remarks_on_the_papers_print(key):
    settings = preset(CASES[key])[0]
    for words in (simulation(settings).words, bifurcation(settings, quickly=True).words):
        assert not re.search("paper|print", said([words.headline, *words.warnings, *words.notes]))


def test_the_log_series_of_the_stiff_family_shows_its_depth():
    run = simulation(replace(preset(CASES["3.2(2)(iii)"])[0], log_scale=True))
    (line,) = orbit_pictures.time_series(run).layers
    assert min(line.y) == pytest.approx(-67592.8 / math.log(10), rel=1e-4)


def test_the_diagram_covers_both_hopf_points_and_the_present_value():
    result = bifurcation(DelaySettings(model=DelayModel(3, 7, 1, 1, 90)))
    cycling = result.sweep.values[np.isfinite(result.sweep.period)]
    assert (cycling[0], cycling[-1]) == pytest.approx((4.54453, 26.95547), rel=1e-4)
    assert result.sweep.values[-1] >= 90 and "At 90 aphids settle" in result.words.headline


def test_presets_are_recognised_whichever_came_before():
    groups = preset(CONTROLS["dear-visits"])
    for key, chosen in CONTROLS.items():
        groups = with_preset(*groups, chosen)
        assert current_control(*groups) == key
    assert groups[1].costs == ReleaseSettings().costs
    assert [current_case(preset(chosen)[0]) for chosen in CASES.values()] == list(CASES)


def test_a_schedule_is_in_days_and_enemies():
    delay, release = preset(CONTROLS["stiff"])
    made = plan(delay, replace(release, kappa=0.002))
    days, enemies, total, *_, basis = zip(*schedule(made).rows, strict=True)
    assert days[-1] - days[-2] == pytest.approx(30 * 16.028007, rel=1e-5)
    assert (enemies[0], total[-1]) == pytest.approx((16.5, 16.5 * len(days)))
    assert set(basis) == {"illustrative"}
    assert made.words.headline == (
        "Release 16.5 enemies whenever aphids reach 0.1. In the long run that is every 481 days."
    )


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("order-1", "every 4.14 days is a stable rhythm"),
        ("order-3", "no order-1 orbit. Releases settle into a cycle of order 3"),
        ("unstable", "is unstable"),
    ],
)
def test_the_rhythm_is_named(key, words):
    result = periodic(plan(*preset(CONTROLS[key])))
    assert words in result.words.headline
    model, release = result.plan.delay.model, result.plan.release
    assert len(result.jumps) == (key == "order-3")
    for y in result.jumps:
        before, after = (peer.flight(model, release, y + step)[0] for step in (-1e-5, 1e-5))
        assert before > 0.1 and after < -0.1


def test_a_threshold_out_of_reach_needs_no_release():
    delay, release = preset(CONTROLS["order-1"])
    made = plan(delay, replace(release, trigger=Trigger(9, 1)))
    assert made.words.headline.startswith("No release is needed")
    assert "no further release" in periodic(made).words.headline


def test_waiting_above_the_threshold_is_warned_of():
    delay, release = preset(CONTROLS["order-1"])
    release = replace(release, start=Start(1.7, 0.1))
    assert plan(delay, release).words.headline.startswith(
        "Release 1,800 enemies now, and 600 whenever"
    )
    assert "Act now" in said(plan(delay, replace(release, from_above="wait")).words.warnings)


def test_the_settings_reopen_as_they_were_saved(tmp_path):
    delay, release = preset(CONTROLS["order-1"])
    delay = delay.started_at(3, 4)
    save_study(Study().with_settings(delay, release), tmp_path / "plan.aphidsim")
    opened = open_study(tmp_path / "plan.aphidsim")
    assert (opened.setting(DelaySettings), opened.setting(ReleaseSettings)) == (delay, release)


def contents(section):
    text = said(block.text for block in section.blocks if isinstance(block, Paragraph))
    return text, {block.title for block in section.blocks if isinstance(block, Figure | Table)}


def test_the_report_sections_hold_the_results_and_their_warning():
    study = Study().with_settings(*preset(CONTROLS["order-1"]))
    text, titles = contents(delay_section.section(study, None))
    assert "every 8.09 days" in text and "Illustrative" in text
    assert {"Phase plane", "Bifurcation diagram", "Hysteresis sweep"} <= titles
    text, titles = contents(threshold_release.section(study, None))
    assert "every 4.14 days" in text and "Illustrative" in text and "±20%" in text
    assert {"Release schedule", "Successor function", "Cost curve"} <= titles


def test_the_report_shows_the_fit_that_the_values_came_from():
    season = make_season(DAYS, RISING)
    study = make_study(season)
    assert "Fitted and assumed values" in contents(delay_section.section(study, season))[1]
