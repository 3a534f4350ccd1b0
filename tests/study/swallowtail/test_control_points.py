import numpy as np
import pytest

from aphidsim import api
from aphidsim.paths import RESOURCES
from aphidsim.report.sections.swallowtail import section
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.swallowtail import (
    SpaceSettings,
    control_space,
    controls_json,
    season_path,
    wording,
)
from aphidsim.study.swallowtail.printed import printed_path
from tests.support.seasons import make_season, make_study
from tests.support.simulated import simulate

DAY = np.arange(16) * 5.0


def uncounted(**settings):
    season = make_season(DAY, simulate(DAY, 5, 0.2, 1e6))
    return make_study(season).with_settings(SpaceSettings(**settings)), season


def test_the_command_gives_the_weather_papers_table_5():
    result = api.analyse(
        RESOURCES / "examples" / "yangling-1987.csv",
        fix={"K": 1.8e10},
        columns={"weather_factor": "temperature"},
    )
    points = result["seasons"][0]["controls"]
    printed = np.array([visit.controls for visit in printed_path("1987-temperature").visits])
    misses = abs(np.array([[point[name] for name in "uvw"] for point in points]) / printed - 1)
    assert (misses.max(axis=0) <= [0.024, 0.14, 0.14]).all()
    assert [point["region"] for point in points] == ["II"] * 15


def test_counted_enemies_give_the_tipping_density_of_the_true_equation():
    enemies = np.linspace(0, 7, len(DAY))
    season = make_season(DAY, simulate(DAY, 20, 0.2, 1e6, 10, enemies), enemies=enemies)
    points = controls_json(make_study(season), season)
    assert (points[0]["regime"], points[0]["tipping_density"]) == ("outbreak", None)
    last = points[-1]
    n = last["tipping_density"]
    assert last["regime"] == "bistable"
    assert 0.2 * n * (1 - n * n / 1e6) == pytest.approx(70 * (n - 1) / (n + 99), rel=1e-3)
    roots = np.roots([5, 0, 3 * last["u"], 2 * last["v"], last["w"]]) - 99 / 4
    assert sorted(roots)[2] == pytest.approx(n)


def test_without_enemy_counts_only_u_is_given_whatever_the_user_assumed():
    point = controls_json(*uncounted(assumed_pressure=200))[0]
    assert point.pop("u") == pytest.approx(-5 / 3 * (1e6 + 3 * 99**2 / 8), rel=1e-3)
    assert point.pop("uncertain") is False
    assert set(point.values()) == {None}


def test_an_assumed_pressure_is_said_to_be_and_does_not_move_the_axes():
    spaces = [control_space(*uncounted(path="assumed", assumed_pressure=p)) for p in (0, 200)]
    assert spaces[0].scale == spaces[1].scale
    assert wording.date_sentence(spaces[1].path, 0).startswith("Suppose an enemy pressure of 200")
    assert "cannot be estimated" in wording.needs_sentence(spaces[1].path, 0)


def test_a_supplied_pressure_is_no_ground_for_action():
    study = EXAMPLES["yangling"].study()
    path = season_path(study, study.survey.seasons[0])
    assert wording.date_sentence(path, path.telling_row).endswith("do not act on it.")


def test_a_poor_fit_casts_doubt_on_its_path():
    season = make_season(DAY, np.exp(4 + 3 * np.sin(DAY / 4)))
    study = make_study(season).with_settings(SpaceSettings(path="assumed"))
    assert "poorly" in wording.space_words(control_space(study, season), 0).warnings[-1]


def test_a_printed_path_beside_a_fit_comes_with_the_caution_about_u():
    assert "u > 0" in wording.space_words(control_space(*uncounted(show="both")), 0).warnings[-1]


def test_the_report_shows_the_field_even_when_the_window_shows_a_printed_path():
    blocks = section(*uncounted(show="printed")).blocks
    scene = next(block for block in blocks if getattr(block, "title", "") == "Control space")
    assert {row[0] for row in scene.data.rows} == {
        "North · 2024",
        "Yangling 1987, all weather (printed)",
    }
