"""The commands that the manual shows do run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from aphidsim import api
from aphidsim.cli import main
from aphidsim.paths import DOCS, RESOURCES
from aphidsim.registry import ANALYSES, module_of
from scripts import translations

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(DOCS.rglob("*.md"))]
CHINESE = DOCS / "zh_CN"


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)


def links(page):
    """Each local link's file, and its heading if it names one."""
    targets = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page))
    return [((page.parent / file).resolve() if file else page, part) for file, part in targets]


def exists(file, heading):
    if not (heading and file.is_file()):
        return file.is_file()
    titles = re.findall(r"(?m)^#+ (.*)", prose(file))
    return heading in {re.sub(r"[^\w\- ]", "", t.lower()).replace(" ", "-") for t in titles}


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
    "page", [p for p in PAGES if any(is_runnable(*b) for b in blocks(p))], ids=name_of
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


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_headings_and_pictures_exist(page):
    assert [link for link in links(page) if not exists(*link)] == []


def test_every_page_is_in_the_contents_and_every_picture_is_shown():
    for folder in (DOCS, CHINESE):
        listed = {file for file, _ in links(folder / "README.md")}
        assert set(folder.glob("*/*.md")) <= listed
    assert set(DOCS.rglob("*.png")) <= {file for page in PAGES for file, _ in links(page)}


def test_help_leads_somewhere_from_every_page_of_the_window():
    pages = [page for each in ANALYSES for page in module_of("gui", "tabs", each.name).PAGES]
    targets = {each.manual_page.partition("#") for each in (*ANALYSES, *pages) if each.manual_page}
    assert [name for name, _, part in targets if not exists(DOCS / f"{name}.md", part)] == []


@pytest.mark.parametrize("page", sorted(DOCS.glob("guide/*.md")), ids=name_of)
def test_the_chinese_guide_has_the_same_sections_and_pictures(page):
    def outline(file):
        return re.findall(r"(?m)^#+ |images/[\w-]+\.png", prose(file))

    assert outline(CHINESE / "guide" / page.name) == outline(page)


@pytest.mark.parametrize("folder", [DOCS, CHINESE], ids=name_of)
@pytest.mark.parametrize("name", ["first-bulletin", "trial"])
def test_the_guide_s_sample_tables_open_at_once(folder, name, tmp_path):
    header, _, *rows = re.findall(r"(?m)^\|(.*)\|$", prose(folder / "guide" / f"{name}.md"))
    lines = (",".join(cell.strip() for cell in row.split("|")) for row in (header, *rows))
    (tmp_path / "sample.csv").write_text("\n".join(lines), "utf-8")
    (season,) = api.read(tmp_path / "sample.csv")["seasons"]
    assert (season["unit"], len(season["aphids"])) == ("per-100-stems", len(rows))


def test_names_in_bold_are_labels_in_the_program():
    def plain(label):
        return " ".join(re.sub(r"\(&\w\)|&", "", label).split())

    catalogue = [entry for entry in translations.read_po("zh_CN") if not entry.pluralizable]
    english, chinese = ({plain(getattr(e, part)) for e in catalogue} for part in ("id", "string"))
    unknown = [
        (name_of(page), name)
        for page in PAGES
        if page.parent.name in ("guide", "tutorials")
        for bold in re.findall(r"\*\*([^*]+)\*\*", prose(page))
        for name in plain(bold).split(" ▸ ")
        if name not in (chinese if page.is_relative_to(CHINESE) else english)
    ]
    assert unknown == []
