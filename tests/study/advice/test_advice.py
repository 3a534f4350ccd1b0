import datetime
import json
from dataclasses import replace

import numpy as np
import pytest

from aphidsim import api
from aphidsim.cli import main
from aphidsim.errors import ParameterError
from aphidsim.figures.forecast import fan_chart, overview_table
from aphidsim.progress import Cancelled, Monitor, monitored
from aphidsim.records.season import Survey
from aphidsim.report.document import Banner
from aphidsim.report.sections import backtest as backtest_section
from aphidsim.report.sections import forecast as forecast_section
from aphidsim.study.advice import WhatIfSettings, backtest_json, outlook, outlook_json, outlooks
from aphidsim.study.advice.advice import latest_seasons
from aphidsim.study.commands.results import analysis
from aphidsim.study.study import Study
from aphidsim.study.thresholds.options import with_threshold
from tests.support.seasons import make_season, make_study

MAY = datetime.date(2024, 5, 1)


def found(aphids, preset="wheat-china", threshold=None, as_of=None, **details):
    season = make_season(5 * np.arange(len(aphids)), aphids, **details)
    study = with_threshold(Study(Survey((season,)), as_of=as_of), preset, threshold)
    return outlook(study, season)


@pytest.mark.parametrize(
    ("unit", "preset", "stage", "expected"),
    [
        ("per-100-stems", "wheat-china", 40, 500),
        ("per-stem", "wheat-china", 40, 5),
        ("per-stem", None, 40, None),
        ("per-100-stems", "wheat-north-dakota", 40, 1200),
        ("percent-infested", "wheat-north-dakota", 40, 85),
        ("percent-infested", "cereals-uk", 39, 50),
        ("percent-infested", "cereals-uk", 61, 66),
        ("per-plant", "soybean", 65, 250),
        ("per-plant", None, 40, None),
        ("percent-infested", None, 40, None),
        ("per-plant", "wheat-china", 40, None),
        ("per-stem", "soybean", 40, None),
        ("other", "wheat-china", 40, None),
        (None, "wheat-china", 40, None),
        (None, None, 40, None),
    ],
)
def test_a_preset_applies_only_in_units_that_convert(unit, preset, stage, expected):
    result = found([90], preset, unit=unit, crop_stage=[stage])
    assert (result.threshold and result.threshold.value) == expected
    assert (result.advice.action == "unknown") == (expected is None)


def test_a_typed_threshold_needs_no_unit_and_has_no_last_stage():
    assert found([30], None, 30, unit=None, crop_stage=[90]).advice.action == "treat"


def test_a_number_given_with_a_preset_keeps_its_last_stage():
    assert found([4], "wheat-china", 3, unit="per-stem", crop_stage=[60]).advice.action == "treat"
    assert found([4], "wheat-china", 3, unit="per-stem", crop_stage=[85]).advice.action == "none"


@pytest.mark.parametrize(
    ("preset", "threshold", "words"),
    [("barley", None, "wheat-china"), (None, -1, "above 0"), (None, 120, "at most 100")],
)
def test_a_bad_preset_or_threshold_is_refused(preset, threshold, words):
    with pytest.raises(ParameterError, match=words):
        found([10], preset, threshold, unit="percent-infested")


def test_one_count_gives_advice_and_names_the_preset():
    advice = found([640], zero=MAY, as_of=MAY).advice
    assert (advice.action, advice.scout_in_days) == ("treat", 2)
    for words in ("1 May 2024", "640", "500", "no trend or forecast", "“Wheat, China”"):
        assert words in advice.text


def test_an_old_count_is_the_first_thing_said():
    fresh, old = (found([640], zero=MAY, as_of=MAY.replace(day=day)).advice for day in (8, 9))
    assert (fresh.headline, fresh.old) == ("Treat now", False)
    assert (old.action, old.action_at_count, old.overdue) == ("unknown", "treat", True)
    assert old.text.startswith("The last count is 8 days old")
    assert "Treat the field" not in old.text


def test_undated_counts_named_for_a_past_year_are_queried():
    assert "from 1987, do not act" in found([640], season="1987").advice.warnings[0]
    assert "no dates" not in found([640], season="Spring").advice.warnings[0]


def test_a_spray_on_the_day_of_the_last_count_asks_for_another():
    after = found([300, 900], zero=MAY, as_of=MAY.replace(day=6), sprayed=["no", "2024-05-06"])
    before = found([3000, 900], zero=MAY, as_of=MAY.replace(day=6), sprayed=["no", "2024-05-05"])
    assert (after.advice.action, before.advice.action) == ("watch", "treat")
    assert any("in spite of a spray" in warning for warning in before.advice.warnings)


def test_enemies_of_an_earlier_visit_hold_nothing():
    assert found([500, 600], enemies=[1, 9]).advice.action == "watch"
    assert found([500, 600], enemies=[9, np.nan]).advice.action == "treat"


def test_aphid_days_trigger_treatment_and_start_again_after_a_spray(tmp_path):
    limits = '{unit = "per-stem", value = 12}, {unit = "aphid-days", value = 100}'
    (path := tmp_path / "mine.toml").write_text(f'title = "Mine"\nlimits = [{limits}]')
    details = {"preset": path, "unit": "per-stem"}
    loaded = found([7, 7, 7, 7], **details)
    assert loaded.advice.action == "treat"
    assert "aphid-days had reached 105" in loaded.advice.text
    assert not found([7, 7, 7, 7], sprayed=["no", "no", "yes", "no"], **details).over


AWKWARD = {
    "zeros": make_season(range(0, 40, 5), [0] * 8),
    "constant": make_season(range(0, 40, 5), [70] * 8),
    "outlier last": make_season(range(0, 30, 5), [3, 5, 9, 14, 20, 2e9]),
    "outlier within": make_season(range(0, 30, 5), [3, 5, 2e9, 14, 20, 31]),
    "spray": make_season(
        range(0, 30, 5), [9, 50, 300, 900, 40, 80], sprayed=[*[None] * 4, "yes", None]
    ),
    "cut since": make_season(
        range(0, 30, 5), [9, 50, 90, 200, 400, np.nan], cut=[*[None] * 5, "yes"]
    ),
    "long gaps": make_season([0, 45, 100, 155, 210], [4, 80, 2, 300, 20]),
    "one count": make_season([3], [12]),
    "no count": make_season([0, 5], [np.nan, np.nan]),
    "all infested": make_season(range(0, 25, 5), [20, 60, 100, 100, 100], unit="percent-infested"),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_season_gets_an_answer_or_a_reason(name):
    season = AWKWARD[name]
    study = with_threshold(make_study(season), None, 80)
    study = study.with_settings(WhatIfSettings(killed=80, warmer=2))
    result = outlook_json(study, outlook(study, season), None)
    json.dumps([result, backtest_json(study)], allow_nan=False)
    assert 2 <= result["advice"]["scout_in_days"] <= 7
    assert "nan" not in json.dumps(result["advice"]).lower()
    assert (result["forecast"] is None) == (season.counted.sum() < 2)
    if forecast := result["forecast"]:
        assert forecast["days_ahead"] == list(range(1, 15))
        ranges = np.array([forecast[key] for key in ("q10", "q50", "q90")], dtype=float)
        assert (np.diff(ranges, axis=0, prepend=0) >= 0).all()
        assert (np.diff(forecast["p_threshold"], prepend=0, append=1) >= 0).all()
    assert isinstance(forecast_section.section(study, season).blocks[0], Banner)
    assert backtest_section.section(study, season).blocks


def test_zeros_need_no_action_and_a_wild_count_is_queried():
    assert found([0] * 8).advice.action == "none"
    assert any("far above" in said for said in found([3, 5, 9, 14, 20, 2e9]).advice.warnings)


def test_fan_chart_draws_the_forecast_and_keeps_the_threshold_in_sight():
    result = found([2, 5, 11, 20])
    figure = fan_chart(result)
    layers = {layer.label: layer for layer in figure.layers}
    assert layers["Threshold: 500 per 100 stems"].at == 500 < figure.y.limits[1]
    assert list(layers["Forecast"].x) == list(range(15, 30))
    assert layers["Range, 8 times in 10"].high is result.forecast.q90


def farm():
    counts = {"Calm": [1, 1, 1], "Near": [200, 330, 480], "Worst": [900, 1500, 2500]}
    counts["Over"] = [200, 400, 600]
    seasons = [make_season([0, 5, 10], each, site, zero=MAY) for site, each in counts.items()]
    past = make_season([0, 5], [900, 9000], "Calm", "2023", zero=MAY.replace(year=2023))
    return replace(make_study(past, *seasons), as_of=MAY.replace(day=12))


def test_fields_come_most_urgent_first_and_past_seasons_last():
    study = farm()
    rows = overview_table(outlooks(study)).rows
    assert [row[:2] for row in rows] == [
        ["Worst · 2024", "Treat"],
        ["Over · 2024", "Treat"],
        ["Near · 2024", "Watch"],
        ["Calm · 2024", "No action"],
        ["Calm · 2023", "Season over"],
    ]
    assert rows[0][2:6] == [MAY.replace(day=11), 2500, 500, "Rising"]
    assert latest_seasons(study.survey, study.survey.seasons) == list(study.survey.seasons[1:])


def test_whole_analysis_shows_progress_and_can_be_cancelled():
    class Watcher(Monitor):
        def advance(self, share_done):
            shares.append(share_done)
            if share_done > stop_after:
                self.stop.set()

    shares, stop_after, study = [], 1, farm()
    with monitored(Watcher()):
        analysis(study, study.survey.seasons)
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)
    shares, stop_after, study = [], 0.3, farm()
    with monitored(Watcher()), pytest.raises(Cancelled):
        analysis(study, study.survey.seasons)
    assert shares[-1] < 1


@pytest.fixture
def counts_file(tmp_path):
    path = tmp_path / "counts.csv"
    rows = zip(range(1, 30, 5), [20, 60, 190, 640, 300, 40], strict=True)
    path.write_text("date,aphids\n" + "".join(f"2024-05-{day:02},{n}\n" for day, n in rows))
    return path


def test_analyse_advises_as_of_a_date_and_never_guesses_the_unit(counts_file):
    def advice(**options):
        return api.analyse(counts_file, as_of="2024-05-17", **options)["seasons"][0]["advice"]

    assert advice()["action"] == "unknown"
    assert "--unit" in advice()["text"]
    assert advice(threshold=600)["action"] == "treat"
    assert "--preset cereals-australia | " in advice(unit="per-100-stems")["text"]
    stated = advice(unit="per-100-stems", preset="wheat-china")
    assert (stated["action"], stated["next_visit_date"]) == ("treat", "2024-05-18")
    assert "wheat-china" in stated["text"]


def test_commands_print_the_advice_and_the_backtest_in_words(counts_file, capsys):
    assert main(["analyse", str(counts_file), "--threshold", "600", "--as-of", "2024-05-17"]) == 0
    assert "Treat now\nOn 16 May 2024 the count was 640" in capsys.readouterr().out
    assert main(["backtest", str(counts_file), "--threshold", "600"]) == 0
    printed = capsys.readouterr().out
    assert "in 4 forecasts" in printed
    assert "Crossings of the threshold: 1" in printed
