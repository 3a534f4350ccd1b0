"""How long reports take, how that grows with the fields, and whether the window stays awake."""

import datetime
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from aphidsim.records.season import FieldFacts, Season, Survey
from aphidsim.report.compose import compose
from aphidsim.report.formats import FORMATS
from aphidsim.report.outputs import write_report, write_reports
from aphidsim.report.printer import Printer
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study
from aphidsim.study.thresholds.options import with_threshold
from benchmarks.timing import best_seconds


def simulated_fields(count: int) -> Study:
    """Each call gives new seasons, so that nothing is remembered from an earlier run."""
    rng, day, start = np.random.default_rng(0), np.arange(0, 60, 5.0), datetime.date(2024, 4, 1)
    seasons = []
    for index in range(count):
        aphids = np.round(5 * np.exp(day * rng.uniform(0.04, 0.1) + rng.normal(0, 0.3, len(day))))
        columns = {"day": day, "aphids": aphids}
        ids = {"field_id": 2 * index + 1, "season_id": 2 * index + 2}
        farm = FieldFacts(grower=f"Grower {index // 4}")
        about = f"Field {index}", "2024", "per-100-stems"
        seasons.append(Season(*about, columns, start, field=farm, **ids))
    study = Study(Survey(tuple(seasons)), as_of=start + datetime.timedelta(56))
    study = with_threshold(study, "wheat-china", None)
    return study.with_settings(ReportSettings(kind="bulletin"))


def save(study: Study, path: Path) -> None:
    """As the window does it, with the start of the drawing process."""
    with Printer() as printer:
        printer.warm_up()
        write_report(printer, compose(study, study.survey.seasons), path)


def seconds(work: Callable[[], object]) -> float:
    return best_seconds(work, repeats=1)


def full_reports(folder: Path) -> None:
    for name, example in EXAMPLES.items():
        study, path = example.study(), folder / "full.pdf"
        save(study, path)
        fresh = best_seconds(lambda e=example, p=path: save(e.study(), p), 2)
        seen = best_seconds(lambda s=study, p=path: save(s, p), 2)
        print(f"Full report of {name} (aim: 2 s): {fresh:.2f} s from the counts, ", end="")
        print(f"{seen:.2f} s once analysed")


def bulletins(folder: Path) -> None:
    taken = {}
    for count in (200, 100):
        study = simulated_fields(count)
        taken[count] = seconds(lambda s=study: save(s, folder / "all.pdf"))
        print(f"{count} bulletins as PDF, from the counts: {taken[count]:.1f} s")
    print(f"Cost per field, 200 fields over 100: {taken[200] / taken[100] / 2:.2f} (aim: 1)")
    document = compose(study, study.survey.seasons)
    with Printer() as printer:
        printer.call("start_qt")
        for ending in FORMATS:
            spent = seconds(lambda e=ending: write_report(printer, document, folder / f"all{e}"))
            print(f"Writing 100 bulletins as {ending}: {spent:.1f} s")


def window_while_saving(folder: Path) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from aphidsim.gui.tabs.report.saving import Saving
    from scripts.driver import Driver, wait_while

    driver, turns = Driver(), []
    driver.window.show()
    driver.settle()
    study = simulated_fields(100)
    path = folder / "window.pdf"
    Saving(driver.window, path, lambda to: write_reports(to, study, study.survey.seasons, [path]))
    wait_while(lambda: bool(turns.append(time.perf_counter())))
    assert (folder / "window.pdf").exists()
    gaps = 1000 * np.diff(turns)
    print(f"Pauses of the window during 100 bulletins: 99% under {np.quantile(gaps, 0.99):.0f} ms,")
    print(f"  the longest {gaps.max():.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for measure in (full_reports, bulletins, window_while_saving):
            measure(Path(scratch))
