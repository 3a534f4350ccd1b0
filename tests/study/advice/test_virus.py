"""The T-sum for virus, against sums made here."""

import datetime

import numpy as np
import pytest

from aphidsim.figures.forecast.virus import t_sum_chart
from aphidsim.records.season import Survey
from aphidsim.report.bulletin import field_page
from aphidsim.study.fields.client_advice import client_advice
from aphidsim.study.study import Study
from tests.support.scouting import advised, weekly

EMERGED = datetime.date(2024, 10, 1)
HEADERS = "% plants infested,GS,Emergence,Spray date"


def on(day):
    return EMERGED + datetime.timedelta(day)


def station(temperatures):
    days = ((on(day), t) for day, t in enumerate(temperatures) if np.isfinite(t))
    return "Date,Mean temperature (C)\n" + "".join(f"{date},{t}\n" for date, t in days)


def young(day, temperatures=(13,) * 60, stage=12, emerged=EMERGED, spray="", preset="cereals-uk"):
    sheet = weekly(HEADERS, f"1%,,{emerged},{spray}", f"1%,{stage},,", step=3, end=on(day))
    weather = station(temperatures) if len(temperatures) else None
    return advised(sheet, preset, today=on(day), weather=weather)


def test_it_sums_what_lies_above_three_degrees_from_emergence():
    temperatures = np.random.default_rng(1).normal(6, 5, 60).round(1)
    found = young(25, temperatures)
    sums = np.cumsum([max(t - 3, 0) for t in temperatures[:26]])
    assert found.virus.t_sum.now == pytest.approx(sums[-1])
    assert t_sum_chart(found).layers[0].y == pytest.approx(sums)


@pytest.mark.parametrize(
    ("day", "ground"),
    [(13, "below"), (14, "virus-look"), (15, "virus-look"), (16, "virus-inspect")],
)
def test_it_calls_for_a_look_at_150_and_an_inspection_at_170(day, ground):
    found = young(day)
    assert (found.virus.t_sum.now, found.ground) == (10 * (day + 1), ground)
    assert found.season.date_of(found.virus.t_sum.day_of_inspection) == on(16)


def test_the_bulletin_gives_the_sum_that_its_advice_rests_on():
    found = young(16)
    study = Study(Survey((found.source,)))
    page = field_page(study, client_advice(study, found), [])
    assert ("T-sum for virus (BYDV)", "170") in page.sections[0].blocks[1].items
    small_print = str(page.sections[-1].blocks)
    assert "unconfirmed" in small_print and "we read as 75" not in small_print


def test_the_next_visit_is_no_later_than_the_day_of_inspection():
    found = young(12, (13,) * 13)
    assert (found.action, found.season.date_of(found.advice.visit_day)) == ("none", on(16))
    assert young(20).advice.next_visit.startswith("Inspect the crop for aphids now")


def test_it_starts_again_a_week_after_a_spray():
    assert young(29, spray=on(20)).virus.t_sum.now == 30
    assert young(29, spray=on(25)).virus.t_sum.now == 0
    assert young(9, spray=on(-20)).virus.t_sum.now == 100


def test_an_autumn_spray_still_counts_after_the_winter_s_gap():
    sheet = weekly(HEADERS, f"1%,12,{EMERGED},{on(40)}", f"1%,25,{EMERGED},", step=100, end=on(130))
    found = advised(sheet, "cereals-uk", today=on(130), weather=station([13] * 40 + [4] * 100))
    assert (found.virus.t_sum.now, found.action) == (130 - 47 + 1, "none")


def test_a_sheet_with_a_row_a_day_needs_no_station():
    sheet = weekly(f"{HEADERS},Temperature", *[f"1,12,{EMERGED},,13"] * 20, step=1, end=on(19))
    assert advised(sheet, "cereals-uk", today=on(19)).virus.t_sum.now == 200


@pytest.mark.parametrize(
    ("changes", "missing"),
    [
        ({"emerged": ""}, "date on which the crop emerged"),
        ({"emerged": on(365)}, "not after the last count"),
        ({"temperatures": ()}, "daily temperatures"),
        ({"temperatures": [13] * 4 + [np.nan] * 6 + [13] * 9}, "several days"),
    ],
)
def test_what_is_missing_is_named(changes, missing):
    found = young(12, **changes)
    assert (found.action, found.ground) == ("watch", "virus-unjudged")
    assert missing in found.advice.verdict


def test_it_ends_at_stem_extension_and_with_no_stage_only_warns_in_spring():
    assert [young(30, stage=stage).action for stage in (30, 31, "")] == ["watch", "none", "watch"]
    in_may = advised(weekly("% infested", 10), "cereals-uk").advice
    assert in_may.action == "none" and "risk of virus" in " ".join(in_may.cautions)
    assert young(30, preset="wheat-north-dakota").virus is None
