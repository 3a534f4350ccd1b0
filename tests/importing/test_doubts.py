"""Each doubt is raised where it should be, with its cell, and is cleared by confirming it."""

import datetime

import pytest

from aphidsim.importing.doubts import doubts_of
from aphidsim.records.fields import confirm
from tests.importing.answering import DATES, A, labelled, weekly
from tests.support.adviser import Adviser
from tests.support.sheets import read

TODAY = datetime.date(2023, 6, 1)
PER_STEM = "Aphids per stem"


def open_doubts(survey, last_stage=None):
    each = (doubts_of(s, s.day_of(TODAY), last_stage) for s in survey.seasons)
    return list({(d.kind, d.subject): d for own in each for d in own}.values())


@pytest.mark.parametrize(
    ("kind", "cell", "content"),
    [
        ("last-count", "C5", weekly("Aphids;Stems", A, [50, 50, 50, ""])),
        ("last-count", "B5", weekly(PER_STEM, [1, 2, 3, "l2"])),
        ("date", "A6", weekly(PER_STEM, A) + "¶2023-06-06;9"),
        ("date", "A4", weekly(PER_STEM, A).replace(DATES[2], "2022-05-23")),
        ("stage", "C4", weekly(f"{PER_STEM};GS", A, [37, 45, 32, 59])),
        ("stage", "C5", weekly(f"{PER_STEM};GS", A, [31, 32, 33, 65])),
        ("small-sample", "C5", weekly("Aphids;Stems", A, [9, 9, 9, 9])),
        ("small-sample", "C5", weekly("Aphids;Stems", A, [100, 100, 100, 19])),
        ("huge-count", "B5", weekly(PER_STEM, [1, 2, 3, 150])),
        ("enemy-basis", "C5", weekly(f"{PER_STEM};Ladybirds per m2", A, 2)),
        ("position", "C5", weekly(f"{PER_STEM};Lat;Lon", A, 108.1, 34.3)),
    ],
)
def test_a_doubt_is_found_and_confirmed(kind, cell, content):
    user = Adviser(content, skip_bad=True)
    (doubt,) = open_doubts(user.study.survey)
    assert (doubt.kind, [place.address for place in doubt.cells]) == (kind, [cell])
    user.do(confirm, user.field(None).id, kind, doubt.subject)
    assert not open_doubts(user.study.survey)
    assert not open_doubts(read(content, skip_bad=True, confirmed=[kind]))


@pytest.mark.parametrize(
    "content",
    [
        weekly("Aphids;Stems", A, [50, "", 50, 50]),
        weekly(PER_STEM, A) + "¶2023-06-06;",
        weekly(f"{PER_STEM};GS", A, [25, 13, 31, 39]),
        weekly(f"{PER_STEM};GS", A, [31, 32, 33, 64]),
        weekly(f"{PER_STEM};GS;Cut", A, [39, 55, 31, 33], ["no", "no", "yes", "no"]),
        weekly(f"{PER_STEM};BBCH;Crop", A, [39, 61, 43, 69], "potato"),
        weekly("Aphids;Stems", A, [100, 100, 100, 20]),
        labelled("Rep;Stems;Aphids", [1, 2], replicates=[[5]]),
        weekly("Aphids;Sweeps", A, 5),
        weekly(PER_STEM, [1, 2, 3, 149]),
        weekly(PER_STEM, [0, 0, 0, 400]),
        weekly("Aphids;Ladybirds;Stems", A, 2, 50),
    ],
)
def test_near_cases_raise_none(content):
    assert open_doubts(read(content)) == []


def test_a_leap_past_the_last_stage():
    survey = read(weekly(f"{PER_STEM};GS", A, [45, 55, 61, 85]))
    assert open_doubts(survey) == []
    assert [doubt.kind for doubt in open_doubts(survey, last_stage=82)] == ["stage"]


def test_confirming_one_value_confirms_no_other():
    user = Adviser(weekly(PER_STEM, [1, 2, 3, 150]))
    (doubt,) = open_doubts(user.study.survey)
    user.do(confirm, user.field(None).id, doubt.kind, doubt.subject)
    user.reload(weekly(PER_STEM, [1, 2, 3, 900]))
    assert open_doubts(user.study.survey)
