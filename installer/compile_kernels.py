"""Fill a folder with every kernel, for each processor tier, by using the program."""

import json
import os
import secrets
import shutil
import subprocess
import sys
from pathlib import Path

import kernel_cache
from tools import CHECKOUT, HERE


def use_everything() -> None:
    from aphidsim import api
    from aphidsim.study.examples import EXAMPLES
    from scripts.driver import Driver

    cases = json.loads((CHECKOUT / "tests/data/reference.json").read_text(encoding="utf-8"))
    api.run(cases)
    driver = Driver()
    for example in EXAMPLES.values():
        driver.session.open_study(example.study())
        driver.visit_every_page()


def main(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    # A tier that this processor cannot run is compiled on the user's machine instead.
    tiers = kernel_cache.TIERS[: kernel_cache.TIERS.index(kernel_cache.host_tier()) + 1]
    # The program's helper processes import kernel_cache too, and do not start from this folder.
    common = os.environ | {"QT_QPA_PLATFORM": "offscreen", "PYTHONPATH": str(HERE)}
    workers = [
        subprocess.Popen(
            [sys.executable, __file__], env=common | kernel_cache.environment(folder, tier)
        )
        for tier in tiers
    ]
    statuses = [worker.wait() for worker in workers]
    if any(statuses):
        sys.exit("The kernels could not be compiled.")
    (folder / kernel_cache.BUILD_FILE).write_text(secrets.token_hex(8), encoding="ascii")


if __name__ == "__main__":
    if sys.argv[1:]:
        main(Path(sys.argv[1]))
    else:
        use_everything()
