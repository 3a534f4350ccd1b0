import os
from contextlib import closing
from itertools import islice

import psutil
import pytest

from aphidsim.i18n import set_language
from aphidsim.records.season import Survey
from aphidsim.study import processes as sharing
from aphidsim.study.advice import backtest_json
from aphidsim.study.commands.results import analysis
from aphidsim.worker import Worker
from benchmarks.fields import simulated_fields
from tests.support.process_work import note_process


@pytest.fixture
def with_a_helper(monkeypatch):
    def with_a_helper():
        monkeypatch.setattr(sharing, "cores", lambda: 2)
        monkeypatch.setattr(sharing, "_SECONDS_PER_HELPER", 1e-9)
        monkeypatch.setattr(sharing, "_BATCH_SECONDS", 1e-9)

    before = set(psutil.Process().children())
    yield with_a_helper
    assert set(psutil.Process().children()) <= before


def noted(folder, fate):
    study = simulated_fields(30)
    seasons = study.survey.seasons
    tasks = [(s, index, os.getpid(), str(folder), fate) for index, s in enumerate(seasons)]
    indices, returned, processes, languages = zip(
        *sharing.map_in_processes(note_process, study, tasks), strict=True
    )
    assert indices == tuple(range(30))
    assert all(ours is theirs for ours, theirs in zip(seasons, returned, strict=True))
    return set(processes), set(languages)


def test_two_processes_share_the_work_in_one_language(with_a_helper, tmp_path):
    with_a_helper()
    set_language("zh_CN")
    processes, languages = noted(tmp_path, "lives")
    assert (len(processes), languages) == (2, {"zh_CN"})


def test_the_tasks_of_a_lost_helper_are_done_here(with_a_helper, tmp_path):
    with_a_helper()
    assert noted(tmp_path, "dies")[0] == {os.getpid()}


def test_results_come_as_they_are_made_and_stopping_ends_the_helper(with_a_helper, tmp_path):
    with_a_helper()
    study, before = simulated_fields(30), set(psutil.Process().children())
    tasks = [
        (s, n, os.getpid(), str(tmp_path), "lives") for n, s in enumerate(study.survey.seasons)
    ]
    with closing(sharing.each_in_processes(note_process, study, tasks)) as results:
        assert [result[0] for result in islice(results, 7)] == list(range(7))
        assert set(psutil.Process().children()) > before
    assert set(psutil.Process().children()) <= before


def test_a_survey_can_be_used_while_it_is_sent():
    class UsingIt:
        def __reduce__(self):
            assert survey.by_field == {}
            return tuple, ()

    survey = Survey(explain=UsingIt())
    with Worker("builtins:list") as worker:
        worker.call("append", survey)
        assert worker.call("pop").seasons == ()


def test_a_fault_in_a_helper_is_raised(with_a_helper, tmp_path):
    with_a_helper()
    with pytest.raises(RuntimeError, match="in the helper"):
        noted(tmp_path, "fails")


@pytest.mark.parametrize(
    "results", [lambda study: analysis(study, study.survey.seasons), backtest_json]
)
def test_results_are_the_same_from_a_helper(with_a_helper, monkeypatch, results):
    monkeypatch.setattr(sharing, "cores", lambda: 1)
    alone = results(simulated_fields(8))
    with_a_helper()
    do_one = sharing._Shared.do_one

    def leave_it_to_the_helper(shared):
        if shared.helpers:
            sharing.wait(shared.helpers)
            shared.helpers[0].result()
        else:
            do_one(shared)

    monkeypatch.setattr(sharing._Shared, "do_one", leave_it_to_the_helper)
    assert results(simulated_fields(8)) == alone
