"""Take the manual's screenshots, from a real window on the simulated example.

xvfb-run -a -s "-screen 0 1280x720x24" python -m scripts.screenshots [LANGUAGE]
"""

import sys

from aphidsim.paths import DOCS
from aphidsim.study.examples import EXAMPLES
from scripts.driver import Driver

PICTURES = {
    "data": "data",
    "advice": "forecast",
    "control-space": "swallowtail",
    "weather": "weather",
}


def main(language: str = "en") -> None:
    folder = DOCS / ("" if language == "en" else language) / "images"
    folder.mkdir(exist_ok=True)
    driver = Driver(language=language)
    driver.session.open_study(EXAMPLES["simulated"].as_it_stood())
    for name, tab in PICTURES.items():
        driver.go(tab)
        driver.screenshot(folder / f"{name}.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
