from pathlib import Path

import pytest

from aphidsim.errors import AphidSimError
from aphidsim.study.advice.advice import latest_seasons, outlook, outlooks, previous_action
from aphidsim.study.commands.opening import study_from
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fields.rows import field_rows
from tests.support.adviser import Adviser


def studies():
    yield EXAMPLES["district"].as_it_stood()
    for path in sorted((Path(__file__).parents[1] / "data" / "advice").glob("*.csv")):
        try:
            yield study_from(path, {})
        except AphidSimError:
            continue


def test_a_row_says_what_the_whole_outlook_does():
    pairs = [(study, season) for study in studies() for season in study.survey.seasons]
    assert len(pairs) > 40
    for study, season in pairs:
        brief, whole = outlook(study, season, "action"), outlook(study, season, "forecast")
        for name in ("action", "headline", "text", "next_visit", "cautions", "note"):
            assert getattr(brief.advice, name) == getattr(whole.advice, name)
        if whole.ground != "past-stage":
            assert brief.chance_soon == pytest.approx(whole.chance_soon)


def test_the_last_rows_are_ranked_and_each_has_its_own_previous_action():
    study = EXAMPLES["district"].as_it_stood()
    seasons = latest_seasons(study.survey, study.survey.seasons)
    *_, rows = field_rows(study, seasons)
    assert [row.season for row in rows] == [o.source for o in outlooks(study, seasons, "action")]
    assert [row.previous for row in rows] == [previous_action(study, row.season) for row in rows]
    assert len({row.previous for row in rows}) > 1


def test_earlier_rows_stand_in_only_for_fields_that_have_not_changed():
    study = EXAMPLES["district"].as_it_stood()
    *_, earlier = field_rows(study, latest_seasons(study.survey, study.survey.seasons))
    user, name = Adviser(study=study), earlier[3].season.site
    user.correct(name, None, 77, which=-1)
    seasons = latest_seasons(user.study.survey, user.study.survey.seasons)
    first = next(field_rows(user.study, seasons, earlier))
    assert [row.season for row in first if row.outlook is None] == [user.season(name)]
