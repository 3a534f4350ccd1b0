"""A season's degree-days, and whether weather explains its counts."""

import datetime

import numpy as np
import pytest

from aphidsim.study.fit import FitSettings
from aphidsim.study.fit.weather_influence import influence_sentence
from aphidsim.study.study import Study
from aphidsim.study.weather.course import season_course
from aphidsim.study.weather.course_wording import course_words
from tests.support.seasons import make_season, make_study
from tests.support.sheets import read, same

COUNTS = "date,aphids,emergence¶2024-04-05,1,{0}¶2024-04-10,2,{0}¶2024-04-20,3,{0}"


def course(emergence="", without=()):
    days = (day for day in range(1, 21) if day not in without)
    weather = "date,temperature" + "".join(f"¶2024-04-{day:02},{day}.0" for day in days)
    study = Study(read(COUNTS.format(emergence), weather))
    return season_course(
        study, study.survey.seasons[0], study.setting(FitSettings).base_temperature
    )


def test_degree_days_run_from_emergence_or_else_from_the_first_count():
    same(course().degree_days.values, np.cumsum([0, *range(2, 17)]))
    emerged = course("2024-04-01")
    assert emerged.since_emergence
    same(emerged.degree_days.values, np.cumsum([0, 0, 0, 0, *range(1, 17)]))
    assert not course("2024-03-01").since_emergence


def test_a_short_gap_is_bridged_and_a_long_one_ends_the_sum():
    same(course(without=(7, 8, 9)).degree_days.values, course().degree_days.values)
    short = course(without=(12, 13, 14, 15))
    assert short.season.date_of(short.degree_days.day[-1]) == datetime.date(2024, 4, 11)
    assert "stop on 11 Apr" in course_words(short, "").warnings[0]


def test_a_counts_own_temperature_stands_for_its_interval():
    season = make_season([0, 5, 8, 10], [1, 2, 3, 4], temperature=[30, 10, 2, 14])
    same(
        season_course(
            make_study(season), season, FitSettings().base_temperature
        ).degree_days.values,
        [0, 30, 30, 50],
    )


@pytest.mark.parametrize(("driven", "said"), [(True, "helps to explain"), (False, "does not")])
def test_weather_that_drives_growth_is_told_from_weather_that_does_not(driven, said):
    random = np.random.default_rng(3)
    heat = random.uniform(5, 23, 18)
    growth = 0.4 * ((heat - 4) / 10 if driven else np.ones(18))
    counts = 5 * np.exp(np.cumsum(growth) + random.normal(0, 0.05, 18))
    season = make_season(np.arange(18) * 4, counts, temperature=heat)
    sentence = influence_sentence(make_study(season), season)
    assert said in sentence
    assert ("degree-days" in sentence) == driven


def test_too_few_counts_give_no_verdict():
    season = make_season([0, 5, 8], [1, 2, 3], temperature=[10, 12, 15])
    assert "cannot be said" in influence_sentence(make_study(season), season)
