import datetime
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from aphidsim.study.advice import (
    BacktestSettings,
    backtest,
    backtest_json,
    outlook,
    outlook_json,
    replayed,
    skill,
)
from aphidsim.study.advice.backtesting import _flagged
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.swallowtail import season_path
from tests.support.seasons import make_season, make_study

APRIL = datetime.date(2024, 4, 1)
DAY = 5.0 * np.arange(9)
COUNTS = np.array([10, 28, 75, 160, 390, 700, 900, 420, 60.0])
TODAY = 25


def two_fields(later=1.0):
    """Everything after TODAY is multiplied by `later`, in both fields and at the station."""
    rng, daily = np.random.default_rng(3), np.arange(60.0)

    def changed(values, day=DAY):
        return np.where(day > TODAY, values * later, values)

    seasons = []
    for site, size in (("North", 1), ("South", 0.6)):
        season = make_season(
            DAY,
            changed(size * COUNTS),
            site,
            zero=APRIL,
            enemies=changed(np.linspace(0.1, 3, 9)),
            crop_stage=changed(np.linspace(30, 80, 9)),
            temperature=changed(rng.uniform(10, 22, 9)),
            humidity=changed(rng.uniform(50, 90, 9)),
            sprayed=[*["no"] * 5, "no" if later == 1 else "2024-04-28", *["no"] * 3],
        )
        station = {"day": daily, "temperature": changed(rng.uniform(10, 22, 60), daily)}
        seasons.append(replace(season, daily=station))
    return make_study(*seasons)


def test_changing_later_rows_and_weather_changes_nothing_earlier():
    def said(study):
        north = study.survey.seasons[0]
        trials = [t.quantiles.tolist() for t in backtest(study).trials if t.target_day <= TODAY]
        replays = [replayed(study, north, day) for day in DAY[1:6]]
        as_of = study.until(APRIL + datetime.timedelta(TODAY))
        return (
            trials,
            [(r.advice, r.forecast.quantiles.tolist(), r.chance.tolist()) for r in replays],
            _flagged(study, north, north.until(TODAY)),
            outlook_json(as_of, outlook(as_of, as_of.survey.seasons[0]), None),
        )

    first, second = two_fields(), two_fields(later=0.3)
    assert len(said(first)[0]) == 8
    assert said(first) == said(second)
    assert backtest(first).skill.ratio != backtest(second).skill.ratio


def test_replay_says_what_the_program_said_on_the_day():
    study = two_fields()
    then = study.until(APRIL + datetime.timedelta(20))
    live, replay = (
        outlook(then, then.survey.seasons[0]),
        replayed(study, study.survey.seasons[0], 20),
    )
    assert replay.advice.text == live.advice.text
    assert replay.forecast.quantiles == pytest.approx(live.forecast.quantiles)


def test_scores_agree_with_a_plain_calculation():
    result = backtest_json(make_study(make_season(DAY, COUNTS)))
    levels, logs = np.array([0.1, 0.25, 0.5, 0.75, 0.9]), np.log1p(COUNTS)
    ours = naive = held = 0
    for known, trial in enumerate(result["trials"], 2):
        forecast = np.log1p([trial[f"q{round(100 * level)}"] for level in levels])
        step = np.sqrt((np.sum(np.diff(logs[:known]) ** 2) + 2) / (known + 1))
        walk = [NormalDist(logs[known - 1], step).inv_cdf(level) for level in levels]
        errors = logs[known] - np.array([forecast, walk])
        loss = np.maximum(levels * errors, (levels - 1) * errors).sum(axis=1)
        ours, naive = ours + loss[0], naive + loss[1]
        held += forecast[0] <= logs[known] <= forecast[-1]
    assert result["forecasts"] == 7
    assert result["loss_ratio"] == pytest.approx(ours / naive)
    assert result["coverage_80"] == pytest.approx(held / 7)
    assert result["crossings"]["hits"] + result["crossings"]["misses"] == 1


def test_counts_after_a_spray_or_a_long_gap_are_not_scored():
    day, sprayed = [0, 5, 10, 15, 40, 45], ["no", "no", "no", "yes", "no", "no"]
    study = make_study(make_season(day, COUNTS[:6], sprayed=sprayed))
    assert [trial.target_day for trial in backtest(study).trials] == [10, 45]


def test_a_large_file_is_sampled_and_says_so():
    study = make_study(*(make_season(DAY[:4], COUNTS[:4], f"F{n}") for n in range(6)))
    result = backtest_json(study.with_settings(BacktestSettings(most_counts=12)))
    assert "Seasons tested: 3 of 6." in result["notes"]


@pytest.mark.parametrize("right", [True, False])
def test_advice_warns_exactly_when_the_backtest_shows_no_skill(monkeypatch, right):
    real = skill.forecast_in_survey

    def forecast(survey, season, days_ahead, as_of):
        truth = COUNTS[np.searchsorted(DAY, as_of + days_ahead[0])]
        told = np.array([truth if right else 100 * truth])
        quantiles = dict.fromkeys(("q10", "q25", "q50", "q75", "q90"), told)
        return replace(real(survey, season, days_ahead, as_of=as_of), **quantiles)

    monkeypatch.setattr(skill, "forecast_in_survey", forecast)
    study = make_study(make_season(DAY, COUNTS))
    advice = outlook_json(study, outlook(study, study.survey.seasons[0]), None)["advice"]
    assert ("no skill" in advice["text"]) is not right
    assert backtest_json(study)["text"].startswith("No skill") is not right


def test_the_catastrophe_flag_is_scored_from_fits_of_the_season_so_far():
    study = EXAMPLES["yangling"].study()
    season, raised = study.survey.seasons[0], 0
    unsprayed = [row for row in range(4, len(season)) if season.columns["sprayed"][row] == "no"]
    for row in unsprayed:
        then = study.until(float(season.day[row]))
        raised += row in season_path(then, then.survey.seasons[0]).crossings
    flag = backtest(study).flag
    assert flag.flagged[1] == raised
    assert flag.flagged[1] + flag.others[1] == len(unsprayed)
    assert backtest(make_study(make_season(DAY, COUNTS))).flag is None
