"""Take the manual's pictures from a real window, on the examples that come with the program.

xvfb-run -a -s "-screen 0 1280x720x24" python -m scripts.screenshots guide [LANGUAGE]
xvfb-run -a -s "-screen 0 1280x720x24" python -m scripts.screenshots tutorials
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PySide6.QtCore import QMargins
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

from aphidsim.gui.menus import COUNTS, TRIAL
from aphidsim.gui.tabs.fields import CountsPage
from aphidsim.gui.tabs.report import ReportPage
from aphidsim.i18n import language
from aphidsim.paths import DOCS
from aphidsim.study.advice.settings import BacktestSettings
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.plan.settings import CropSettings, PlanSettings
from aphidsim.study.report import ReportSettings
from scripts.driver import Driver
from scripts.simulated_district import example_text

# A picture's name, and the widget that shows it at that moment.
Pictures = Iterator[tuple[str, QWidget]]

_FORD = "Ford", "渡口地"
_TYPED = "100\t120\t40\t2\t71\n100\t600\t90\t1\t71\n5\t3\t1\t0\t73\n100\t840"


def guide(driver: Driver) -> Pictures:
    """The whole window, so that a newcomer sees where each thing is."""
    session, window = driver.session, driver.window
    with tempfile.TemporaryDirectory() as folder:
        driver.open(_table_to_confirm(Path(folder)))
        yield "confirmation", window
    session.open_study(EXAMPLES["simulated"].as_it_stood())
    driver.go("weather")
    yield "weather", window
    session.open_study(EXAMPLES["trial"].as_it_stood())
    driver.go("swallowtail", TRIAL)
    yield "trial", window
    session.open_study(EXAMPLES["district"].as_it_stood())
    ford = [season for season in session.study.survey.seasons if season.site in _FORD][-1]
    session.choose(ford)
    driver.go("fields")
    yield "fields", window
    driver.go("forecast")
    yield "advice", window
    session.set(ReportSettings(kind="bulletin", scope="all"))
    report = driver.go("report")
    assert isinstance(report, ReportPage)
    # The second of four pages is the first farm's.
    bar = report.preview.verticalScrollBar()
    bar.setValue((bar.maximum() + bar.pageStep()) // 4)
    yield "bulletin", window
    crop = CropSettings(ford.season_id, density=500)
    session.edit(PlanSettings, price=0.02, spray_cost=30, crops=(crop,))
    driver.go("controller")
    yield "release", window
    page = driver.go("fields", COUNTS)
    assert isinstance(page, CountsPage)
    page.grid.paste(_TYPED)
    yield "counts", window


def _table_to_confirm(folder: Path) -> Path:
    """The simulated district, with a header that the program cannot be sure of."""
    path = folder / "simulated-district.csv"
    path.write_text(re.sub("Ladybirds|瓢虫", "LB", example_text(language())), "utf-8")
    return path


def tutorials(driver: Driver) -> Pictures:
    """The results alone, which can then be read at the width of a page."""

    def results(tab: str, page: int = 0) -> QWidget:
        widget = driver.go(tab, page).results.parentWidget()
        assert widget
        return widget

    driver.session.open_study(EXAMPLES["yangling"].as_it_stood())
    driver.session.edit(BacktestSettings, replay_day=31)
    driver.go("forecast", 1)
    yield "forecast-replay", driver.window
    yield "weather-factor", results("weather", 1)
    yield "swallowtail-fit", results("swallowtail", 1)
    yield "swallowtail-space", results("swallowtail")
    driver.session.open_study(EXAMPLES["simulated"].as_it_stood())
    yield "singular-fit", results("singular")
    yield "singular-outcomes", results("singular", 1)
    yield "delay-fit", results("delay")
    yield "delay-bifurcation", results("delay", 1)
    yield "singular-release", results("controller", 1)
    yield "delay-release", results("controller", 2)
    driver.session.open_study(EXAMPLES["locust"].as_it_stood())
    yield "locust-fit", results("locust")
    yield "locust-bifurcation", results("locust", 3)


def framed(widget: QWidget) -> QImage:
    """Its picture in a frame, so that its sentences are not taken for the manual's."""
    image = QImage(widget.size().grownBy(QMargins(8, 8, 8, 8)), QImage.Format.Format_RGB32)
    image.fill(widget.palette().window().color())
    with QPainter(image) as painter:
        painter.drawPixmap(8, 8, widget.grab())
        painter.setPen("grey")
        painter.drawRect(image.rect().adjusted(0, 0, -1, -1))
    return image


def save_small(image: QImage, path: Path) -> None:
    """Save as a PNG of 256 colours, which takes about a third of the bytes."""
    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    commonest = colours[np.argsort(-counts)]
    # Take one colour from each group of similar ones, or the greys of the text fill the palette.
    _, firsts = np.unique(commonest & 0xF0F0F0, return_index=True)
    palette = commonest[np.union1d(firsts, np.arange(32))[:256]].tolist()
    image.convertToFormat(QImage.Format.Format_Indexed8, palette).save(str(path), quality=0)


def main(part: str, code: str = "en") -> None:
    folder = DOCS / ("" if code == "en" else code) / part / "images"
    folder.mkdir(exist_ok=True)
    driver = Driver(language=code)
    for name, widget in {"guide": guide, "tutorials": tutorials}[part](driver):
        driver.settle()
        save_small(framed(widget), folder / f"{name}.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
