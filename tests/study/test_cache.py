import gc
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from aphidsim.cache import cached
from aphidsim.progress import Cancelled, Monitor, monitored
from aphidsim.records.season import Survey
from aphidsim.study.commands.results import analysis
from aphidsim.study.delay.simulator import DELAY
from aphidsim.study.examples import EXAMPLES


def test_a_wait_for_another_threads_result_can_be_cancelled():
    survey, begun, may_finish = Survey(), threading.Event(), threading.Event()

    def slow():
        begun.set()
        return may_finish.wait(20)

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(cached, survey, "subject", "key", slow)
        begun.wait()
        monitor = Monitor()
        monitor.stop.set()
        with monitored(monitor), pytest.raises(Cancelled):
            cached(survey, "subject", "key", pytest.fail)
        may_finish.set()
    assert first.result() is cached(survey, "subject", "key", pytest.fail) is True


def test_no_result_keeps_a_closed_study_in_memory():
    study = EXAMPLES["simulated"].study()
    analysis(study, study.survey.seasons)
    DELAY.setup(study, study.survey.seasons[-1])
    data = [weakref.ref(each) for each in (study.survey, *study.survey.seasons)]
    del study
    gc.collect()
    assert not any(each() is not None for each in data)
