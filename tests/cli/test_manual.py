"""The commands that the manual shows do run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from aphidsim.cli import main
from aphidsim.paths import DOCS, RESOURCES
from aphidsim.registry import ANALYSES

PAGES = [Path(__file__).parents[2] / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def commands(block):
    lines = block.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("aphidsim ")]


def is_runnable(kind, block):
    return (kind == "sh" and commands(block)) or (kind == "python" and "api." in block)


@pytest.fixture
def users_folder(tmp_path, monkeypatch, weather_server):
    monkeypatch.chdir(tmp_path)
    shutil.copy(RESOURCES / "examples" / "yangling-1987.csv", tmp_path)
    shutil.copy(RESOURCES / "examples" / "simulated-season.csv", "counts.csv")
    pd.read_csv("counts.csv", parse_dates=["date"]).to_excel("counts.xlsx", index=False)
    shutil.copy(RESOURCES / "examples" / "simulated-district.csv", "fields.csv")
    shutil.copy(RESOURCES / "examples" / "simulated-trial.csv", "trial.csv")
    days = pd.date_range("2024-03-01", "2024-06-30")
    weather = {"date": days, "temperature": days.day_of_year / 8, "rainfall": days.day % 5}
    pd.DataFrame(weather).to_csv("station.csv", index=False)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(is_runnable(*b) for b in blocks(p))], ids=lambda p: p.name
)
def test_the_commands_shown_run(page, users_folder, capsys):
    for kind, block in blocks(page):
        if kind == "json":
            Path("cases.json").write_text(block, "utf-8")
        elif kind == "python" and is_runnable(kind, block):
            exec(block, {})
            assert capsys.readouterr().out
        for arguments in commands(block) if kind == "sh" else ():
            status = main(arguments)
            out, error = capsys.readouterr()
            assert status == 0, f"{arguments}: {error}"
            assert out
            assert '"error"' not in out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+\.\w+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_tab_has_a_page_and_every_page_is_in_the_contents():
    listed = set(re.findall(r"\(([\w-]+)\.md\)", (DOCS / "README.md").read_text("utf-8")))
    assert listed == {page.stem for page in DOCS.glob("*.md")} - {"README"}
    assert {analysis.manual_page for analysis in ANALYSES} <= listed
