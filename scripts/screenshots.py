"""Take the manual's screenshots, from a real window on the simulated examples.

xvfb-run -a -s "-screen 0 1280x720x24" python -m scripts.screenshots [LANGUAGE]
"""

import sys

from aphidsim.gui.menus import COUNTS
from aphidsim.gui.tabs.fields import CountsPage
from aphidsim.paths import DOCS
from aphidsim.study.examples import EXAMPLES
from scripts.driver import Driver

PICTURES = {
    "data": "data",
    "advice": "forecast",
    "control-space": "swallowtail",
    "weather": "weather",
}
_TYPED = "100\t120\t40\t2\t71\n100\t600\t90\t1\t71\n5\t3\t1\t0\t73\n100\t840"


def main(language: str = "en") -> None:
    folder = DOCS / ("" if language == "en" else language) / "images"
    folder.mkdir(exist_ok=True)
    driver = Driver(language=language)
    driver.session.open_study(EXAMPLES["simulated"].as_it_stood())
    for name, tab in PICTURES.items():
        driver.go(tab)
        driver.screenshot(folder / f"{name}.png")
    driver.session.open_study(EXAMPLES["district"].as_it_stood())
    driver.go("fields")
    driver.screenshot(folder / "fields.png")
    page = driver.go("fields", COUNTS)
    assert isinstance(page, CountsPage)
    page.grid.paste(_TYPED)
    driver.screenshot(folder / "counts.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
