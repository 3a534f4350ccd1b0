"""The manual's recipe, followed to the letter in a copy of the package."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import aphidsim
from aphidsim.paths import DOCS, RESOURCES

IN_THE_WINDOW = """
from aphidsim.study.storage.archive import open_study, save_study
from scripts.driver import Driver
from tests.support.controls import type_into
from tests.support.seasons import make_season, make_study

driver = Driver()
page = driver.go("growth")
type_into(page, "r", 0.1)
print(page.headline.text())
save_study(driver.session.study, "growth.aphidsim")
driver.session.open_study(make_study(make_season([0, 3, 6], [5, 10, 20])))
print(driver.go("growth").notes.text())
"""


@pytest.fixture
def extended(tmp_path):
    package = tmp_path / "aphidsim"
    source = Path(aphidsim.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(RESOURCES, tmp_path / "resources")
    recipe = (DOCS / "development/adding-a-model.md").read_text("utf-8")
    for name, code in re.findall(r"```python\n# (\S+\.py)\n(.*?)```", recipe, re.DOTALL):
        path = package / name
        if name == "registry.py":
            first = "ANALYSES = (\n"
            code = path.read_text("utf-8").replace(first, code.rpartition(")")[0])
        path.parent.mkdir(exist_ok=True)
        path.write_text(code, "utf-8")

    def python(*arguments):
        path = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[2])])
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": path, "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
        )

    return python


def test_a_new_model_gets_its_tab_study_report_and_cases(extended, tmp_path):
    shown = extended("-c", IN_THE_WINDOW)
    assert "6.93 days" in shown.stdout, shown.stderr
    assert "In the model: Aphids double in 3 days." in shown.stdout

    options = ["--section", "growth", "--report", "out.html"]
    done = extended("-m", "aphidsim", "analyse", "growth.aphidsim", *options)
    assert done.returncode == 0, done.stderr
    report = (tmp_path / "out.html").read_text("utf-8")
    for words in ("6.93 days", "How fast", "grow without limit", "No field", "Piyaratne"):
        assert words in report

    case = {"id": 1, "kind": "growth.doubling", "input": {"r": 0.5}}
    (tmp_path / "cases.json").write_text(json.dumps({"cases": [case]}))
    (result,) = json.loads(extended("-m", "aphidsim", "run", "cases.json").stdout)["results"]
    assert result["output"] == {"days": pytest.approx(math.log(4))}

    (tmp_path / "aphidsim" / "report" / "sections" / "growth.py").unlink()
    lacking = extended("-m", "aphidsim", "analyse", "growth.aphidsim", *options)
    assert "No module named 'aphidsim.report.sections.growth'" in lacking.stderr
