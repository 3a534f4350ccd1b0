"""From a slider's move to the finished redraw, on every page of the three simulators.

On a field, also the wait from opening a tab to the drawn fit.
"""

import os
import statistics
import time
from collections.abc import Iterator
from dataclasses import replace

from PySide6.QtWidgets import QApplication

from aphidsim.gui.page import Page
from aphidsim.gui.tabs import locust
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.models.delay.presets import CASES
from aphidsim.models.singular.parameters import FieldModel
from aphidsim.study import delay, singular
from aphidsim.study.delay.settings import with_preset
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.plan.export import with_plan_options
from aphidsim.study.singular.presets import PRESETS
from aphidsim.study.study import Settings, Study
from aphidsim.study.thresholds.options import with_threshold
from scripts.driver import Driver, pump

_AIM, _FIT_AIM = 0.05, 1.0
_FIELDS = (("singular", "simulated", "m"), ("delay", "simulated", "a"), ("locust", "locust", "K"))
_MOVES = 15
_FAST_ENEMIES = FieldModel(r_N=0.2, k_N=3000, m=60, d=400, r_P=0.25, c=0.1, k_P=0.5)


def redraw_seconds(driver: Driver, page: Page, name: str) -> tuple[float, float]:
    """The median wait for the painted page, and the processor time in it."""
    forms = page.findChildren(SettingsForm)
    slider = next(f.fields[name].slider for f in forms if name in f.fields and f.isVisible())
    assert slider is not None
    view, waits, work = next(v for v in page.findChildren(FigureView) if v.isVisible()), [], []
    for _ in range(_MOVES):
        before, began = view.figure, (time.perf_counter(), time.process_time())
        slider.setValue(slider.value() - 1)
        while view.figure is before:
            time.sleep(0.0002)
            pump()
        QApplication.processEvents()
        waits.append(time.perf_counter() - began[0])
        work.append(time.process_time() - began[1])
        driver.settle()
    return statistics.median(waits), statistics.median(work)


def _trials() -> Iterator[tuple[str, str, int, tuple[Settings, ...], str]]:
    """A title, the tab, the page, its settings, and the slider to move."""

    def preset(key: str) -> tuple[Settings, ...]:
        return PRESETS[key].applied(Study())

    model, orbit, release = preset("figure-12")
    own = singular.ModelSettings(field=_FAST_ENEMIES), *preset("field")[1:]
    yield "Orbits, Figure 1", "singular", 0, preset("figure-1"), "a"
    yield "Orbits, Figure 12", "singular", 0, preset("figure-12"), "a"
    overlaid = model, replace(orbit, overlay=True), release  # type: ignore[call-arg]
    yield "Orbits, Figure 12 with ε > 0", "singular", 0, overlaid, "a"
    yield "Orbits, a lasting outbreak", "singular", 0, preset("field"), "c"
    yield "Orbits, recurring outbreaks", "singular", 0, preset("field-cycle"), "c"
    yield "Orbits, where the limit differs", "singular", 0, own, "c"
    yield "Outcomes, Figure 1", "singular", 1, preset("figure-1"), "l"
    yield "Outcomes, field units", "singular", 1, preset("field"), "r_P"
    yield "Continuous release", "controller", 1, preset("field"), "margin"
    for key, case in CASES.items():
        settings = with_preset(delay.DelaySettings(), delay.ReleaseSettings(), case)
        yield f"Orbits, {key}", "delay", 0, settings, "gamma2"
        if key in ("wide", "3.2(2)(iii)", "3.2(3)(ii)"):
            yield f"Bifurcation, {key}", "delay", 1, (*settings, delay.SweepSettings()), "a"
            both = *settings, delay.SweepSettings("both")
            yield f"Parameter analysis, {key}", "delay", 1, both, "b"
    yield "Fold model", "delay", 2, (), "b"
    for index, page in enumerate(locust.PAGES):
        yield page.title, "locust", index, (), "beta"


def _report(tab: str, title: str, wait: float, work: float, aim: float) -> None:
    print(
        f"{tab:10} {title:34} {1000 * wait:3.0f} ms, {wait / aim:.2f} of the aim; "
        f"processor {1000 * work:.0f} ms"
    )


def _release_plan(driver: Driver) -> None:
    """For a field over its threshold, with one release and with twelve weeks of them."""
    study = with_threshold(EXAMPLES["yangling"].study(), None, 500).until(36.0)
    for title, until in (("one release", None), ("twelve weeks", "122")):
        driver.session.open_study(with_plan_options(study, density=500, price=0.02, until=until))
        page = driver.go("controller")
        for name in ("appetite", "stay_days"):
            _report(
                "controller", f"Plan, {title}, {name}", *redraw_seconds(driver, page, name), _AIM
            )


def main() -> None:
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    driver = Driver()
    for title, tab, index, settings, name in _trials():
        driver.session.set(*settings)
        _report(tab, title, *redraw_seconds(driver, driver.go(tab, index), name), _AIM)
    _release_plan(driver)
    for tab, example, name in _FIELDS:
        # The first fit loads the compiled code; the second is timed.
        for _ in range(2):
            driver.go("data")
            driver.session.open_study(EXAMPLES[example].study())
            driver.settle()
            began = time.perf_counter(), time.process_time()
            driver.go(tab)
        waits = time.perf_counter() - began[0], time.process_time() - began[1]
        _report(tab, f"Fit of the {example} example", *waits, _FIT_AIM)
        for index in range(len(locust.PAGES) if tab == "locust" else 2):
            page = driver.go(tab, index)
            _report(tab, f"{page.title}, on it", *redraw_seconds(driver, page, name), _AIM)


if __name__ == "__main__":
    main()
