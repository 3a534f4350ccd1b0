"""From a move of one of the inferred path's sliders to the painted path and its sentences.

The charts beside the path are redrawn once the slider rests, and are not timed.
"""

import itertools
import os
import statistics
import time

from aphidsim.gui.tabs.swallowtail.space import SpacePage
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.swallowtail import SpaceSettings
from scripts.driver import Driver, pump

_AIM_MS = 50
_MOVES = 31


def _milliseconds(driver: Driver, page: SpacePage, name: str) -> tuple[float, float]:
    """The median wait, and the median processor time, which other work disturbs less."""
    form = page.assumptions.findChild(SettingsForm)
    assert form
    slider, timings = form.fields[name].slider, []
    assert slider
    for _ in range(_MOVES):
        before, began = page.path, (time.perf_counter(), time.process_time())
        slider.setValue(slider.value() - 2)
        while page.busy and page.path is before:
            pump()
            time.sleep(0.0005)
        pump()
        timings.append((time.perf_counter() - began[0], time.process_time() - began[1]))
        if page.path is before:
            raise SystemExit("The path did not follow the slider.")
        driver.settle()
    waited, worked = (1000 * statistics.median(each) for each in zip(*timings, strict=True))
    return waited, worked


def main() -> None:
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    driver = Driver()
    for example, picture in itertools.product(
        ("yangling", "simulated"), ("swallowtail", "surface")
    ):
        settings = SpaceSettings(picture=picture, path="inferred")
        driver.session.open_study(EXAMPLES[example].study().with_settings(settings))
        page = driver.go("swallowtail")
        assert isinstance(page, SpacePage)
        for name in ("growth", "ceiling_times", "counting_error"):
            waited, worked = _milliseconds(driver, page, name)
            print(
                f"{example}, {picture}, {name}: {waited:.0f} ms ({worked:.0f} of processor time), "
                f"{waited / _AIM_MS:.2f} of the aim of {_AIM_MS} ms"
            )


if __name__ == "__main__":
    main()
