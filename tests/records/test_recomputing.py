"""An edit has only those forecasts made again that rest on it."""

import time

import pytest

from aphidsim.records import fields
from aphidsim.study import processes
from aphidsim.study.advice import outlooks
from aphidsim.study.advice.advice import latest_seasons
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fields.rows import field_rows
from aphidsim.study.forecast import forecasting
from tests.support.adviser import Adviser


@pytest.fixture
def made(monkeypatch):
    """Gains an entry for each forecast that this process makes."""
    calls, predict = [], forecasting.predict
    monkeypatch.setattr(forecasting, "predict", lambda *given: calls.append(1) or predict(*given))
    return calls


def chances(user):
    seasons = latest_seasons(user.study.survey, user.study.survey.seasons)
    *_, rows = field_rows(user.study, seasons)
    every = (*outlooks(user.study, seasons), *(row.outlook for row in rows))
    return sorted((each.source.season_id, each.chance_soon or 0) for each in every)


def edited_in_words(user):
    first, second = (field.name for field in user.records.fields[:2])
    user.describe(first, note="By the road", grower="Someone else")
    user.set_comment(first, "Wet")
    user.do(fields.rename_field, user.field(first).id, "Zulu")
    content = user.records.imports[0].source.file.content.decode()
    _, header, *rows = content.replace(second, "Aaa").splitlines()
    user.reload("¶".join([header, *reversed(rows)]))
    assert user.field("Aaa")


def test_a_note_a_rename_or_a_sort_recomputes_nothing_and_moves_no_chance(made):
    user = Adviser(study=EXAMPLES["district"].as_it_stood())
    before = chances(user)
    assert made
    made.clear()
    edited_in_words(user)
    assert (chances(user), made) == (before, [])
    user.reopen()
    assert chances(user) == before
    made.clear()
    user.correct("Zulu", None, 1, which=-1)
    assert chances(user) != before


def test_nor_those_that_a_helper_process_made(made, monkeypatch):
    def unhurried(shared):
        if shared.helpers and not made_there:
            deadline, known = time.monotonic() + 120, len(shared.results)
            while len(shared.results) == known and time.monotonic() < deadline:
                time.sleep(0.02)
            made_there.append(len(shared.results) - known)
        do_one(shared)

    made_there, do_one = [], processes._Shared.do_one
    user = Adviser(study=EXAMPLES["district"].as_it_stood())
    with monkeypatch.context() as patch:
        patch.setattr(processes._Shared, "do_one", unhurried)
        patch.setattr(processes, "cores", lambda: 1 if made_there else 2)
        patch.setattr(processes, "_SECONDS_PER_HELPER", 1e-9)
        before = chances(user)
    assert made_there[0]
    made.clear()
    edited_in_words(user)
    assert (chances(user), made) == (before, [])
