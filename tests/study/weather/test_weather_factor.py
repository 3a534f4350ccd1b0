import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from aphidsim import api
from aphidsim.errors import AphidSimError
from aphidsim.paths import RESOURCES
from aphidsim.study.flags import flags_added
from aphidsim.study.weather import (
    WeatherSettings,
    site_weather,
    weather_json,
    with_new_weights,
    with_weights_kept,
    wording,
)
from tests.support.seasons import id_of, make_season, make_study

YANGLING = RESOURCES / "examples" / "yangling-1987.csv"
ROLES = ("temperature", "humidity", "rainfall")
TABLE_3 = np.array([[-0.043, 0.978, 0.202], [-0.887, -0.334, 0.319], [-0.904, 0.282, -0.322]])
with YANGLING.open(encoding="utf-8") as file:
    WEATHER = np.array([[float(row[role]) for role in ROLES] for row in csv.DictReader(file)])


def season_of(table, **others):
    days = np.arange(len(table)) * 5
    return make_season(days, days + 1, **dict(zip(ROLES, table.T, strict=True)), **others)


def analysed(table, **settings):
    return weather_json(make_study(season_of(table)).with_settings(WeatherSettings(**settings)))


def test_the_command_gives_the_papers_table_3():
    result = api.weather(YANGLING)
    assert result["variables"] == list(ROLES)
    assert result["eigenvalues"] == pytest.approx([1.6048, 1.1487, 0.2465], abs=1e-4)
    assert np.array(result["loadings"]) == pytest.approx(TABLE_3 * [-1, 1, -1], abs=0.003)
    assert result["kmo"] == pytest.approx(0.33, abs=0.005)
    assert any("KMO" in note for note in result["notes"])


def test_kmo_and_bartlett_agree_with_regressions_and_the_determinant():
    z, pairs = stats.zscore(WEATHER), ((0, 1, 2), (0, 2, 1), (1, 2, 0))

    def rest(column, given):
        return z[:, column] - np.polyval(np.polyfit(z[:, given], z[:, column], 1), z[:, given])

    plain = sum(stats.pearsonr(z[:, a], z[:, b])[0] ** 2 for a, b, _ in pairs)
    partial = sum(stats.pearsonr(rest(a, c), rest(b, c))[0] ** 2 for a, b, c in pairs)
    chi_square = -(15 - 1 - 11 / 6) * np.log(np.linalg.det(np.corrcoef(z.T)))
    result = analysed(WEATHER)
    assert result["kmo"] == pytest.approx(plain / (plain + partial))
    assert result["bartlett"]["p"] == pytest.approx(stats.chi2.sf(chi_square, 3))


def test_only_the_published_sum_depends_on_units():
    fahrenheit = WEATHER * [1.8, 1, 1] + [32, 0, 0]
    weights = analysed(WEATHER)["weights"]
    expected = stats.zscore(WEATHER, ddof=1) @ weights
    assert analysed(fahrenheit)["overall_effect"] == pytest.approx(expected)
    raw = analysed(fahrenheit, method="published")["overall_effect"]
    assert raw == pytest.approx(fahrenheit @ weights)


def test_a_flipped_factor_is_subtracted():
    first, second, _ = np.array(analysed(WEATHER)["loadings"]).T
    assert analysed(WEATHER, flipped=(2,))["weights"] == pytest.approx(first - second)
    assert analysed(WEATHER, factors=1)["weights"] == pytest.approx(first)


def test_a_constant_variable_is_dropped_with_a_note():
    result = analysed(WEATHER * [1, 1, 0])
    assert result["variables"] == ["temperature", "humidity"]
    assert result["notes"] == ["Rainfall never changes, so it is left out."]


def test_a_row_with_a_gap_has_no_overall_effect():
    table = WEATHER.copy()
    table[3, 1] = np.nan
    result = analysed(table)
    assert (result["rows"], result["overall_effect"][3]) == (14, None)


def test_one_variable_is_refused_with_the_options_that_would_help():
    with pytest.raises(AphidSimError, match="--weather"), flags_added():
        analysed(WEATHER * [1, 0, 0])


def test_weights_come_from_all_seasons_of_the_site_and_no_other():
    seasons = season_of(WEATHER[:7], season="a"), season_of(WEATHER[7:], season="b")
    study = make_study(*seasons, season_of(WEATHER**2, site="South"))
    assert site_weather(study, id_of("North")).weights == pytest.approx(
        analysed(WEATHER)["weights"]
    )


def test_kept_weights_outlast_new_rows_until_new_ones_are_asked_for():
    early = with_weights_kept(make_study(season_of(WEATHER[:9])))
    later = replace(early, survey=make_study(season_of(WEATHER)).survey)
    weather = site_weather(later, id_of("North"))
    assert weather.weights == pytest.approx(analysed(WEATHER[:9])["weights"])
    assert wording.origin(weather) == "The weights are kept from 9 rows. The site now has 15."
    renewed = site_weather(with_new_weights(later), id_of("North"))
    assert renewed.weights == pytest.approx(analysed(WEATHER)["weights"])


def test_kept_weights_follow_a_correction():
    mistyped = WEATHER.copy()
    mistyped[8, 0] *= 10
    kept = with_weights_kept(make_study(season_of(mistyped)))
    mended = replace(kept, survey=make_study(season_of(WEATHER)).survey)
    assert site_weather(mended, id_of("North")).weights == pytest.approx(
        analysed(WEATHER)["weights"]
    )


def test_a_replay_sees_no_later_weather():
    replay = with_weights_kept(make_study(season_of(WEATHER))).until(40.0)
    assert site_weather(replay, id_of("North")).weights == pytest.approx(
        analysed(WEATHER[:9])["weights"]
    )
