"""Install, use and remove the Windows build under Wine, and run some of the tests there.

    .venv/bin/python .ci/try_windows.py WORK

WORK is the folder that `installer/build.py --windows --work WORK` left.
"""

import getpass
import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "installer"))

import cross
import kernel_cache
import package
from build import step
from tools import CHECKOUT, HERE, output
from wine import Wine, windows_path

from aphidsim import __version__

# Those that touch files, encodings and processes.
TESTS = (
    "tests/cli/test_commands.py",
    "tests/report/test_report_command.py",
    "tests/study/storage",
    "tests/study/test_processes.py",
    "tests/importing/sheets",
    "tests/importing/test_round_trip.py",
    "tests/gui/test_window.py",
)
NOT_FOR_TESTS = ("ruff", "mypy", "import-linter", "stubs", "types-", "statsmodels")
ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\APHIDSim"
CLASSES = r"HKCU\Software\Classes"
# Many users have spaces and Chinese in their folders' names.
FOLDER = r"C:\我的 programs\APHIDSim"
SECTIONS = ("singular", "delay", "locust", "continuous_release", "threshold_release")
# Relative and absolute. A fit stops at a slightly different point with each system's arithmetic,
# which changes the random draws of a forecast.
COMPUTED, FITTED = (1e-6, 1e-9), (0.05, 0.03)


def require(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"Under Wine, this is not so: {what}")


def eventually(holds: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 300
    while not holds():
        require(time.monotonic() < deadline, what)
        time.sleep(0.5)


def differences(
    windows: Any, linux: Any, within: tuple[float, float], where: str = ""
) -> Iterator[str]:
    if isinstance(linux, dict) and isinstance(windows, dict) and linux.keys() == windows.keys():
        for key in linux:
            yield from differences(windows[key], linux[key], within, f"{where}.{key}")
    elif isinstance(linux, list) and isinstance(windows, list) and len(linux) == len(windows):
        for index, pair in enumerate(zip(windows, linux, strict=True)):
            yield from differences(*pair, within, f"{where}[{index}]")
    elif isinstance(linux, float) and isinstance(windows, float):
        if not math.isclose(windows, linux, rel_tol=within[0], abs_tol=within[1]):
            yield f"{where}: {windows}, not {linux}"
    elif windows != linux:
        yield f"{where}: {windows!r:.300}, not {linux!r:.300}"


def outlooks(analysis: dict[str, Any]) -> list[Any]:
    """What the advice rests on. A parameter that the counts do not settle may differ freely."""
    return [
        [season["advice"]["action"], season["forecast"], (season["fit"] or {}).get("fitted")]
        for season in analysis["seasons"]
    ]


class Trial:
    def __init__(self, wine: Wine, work: Path) -> None:
        self.wine, self.work = wine, work
        self.setup = CHECKOUT / f"dist/APHIDSim-{__version__}-setup.exe"
        self.folder = wine.drive / "我的 programs/APHIDSim"
        self.documents = wine.drive / "田间 records"
        user = wine.drive / "users" / getpass.getuser()
        self.home = user / "AppData/Local/APHIDSim"
        self.shortcut = user / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/APHIDSim.lnk"
        self.users_files = [self.folder / "mine.aphidsim", self.home / "recovery/notes.txt"]

    def registry(self, key: str) -> str:
        """All that is under the key, if it exists."""
        (file := self.work / "key.reg").unlink(missing_ok=True)
        self.wine.run("reg", "export", key, file, "/y")
        return file.read_text("utf-16") if file.exists() else ""

    def install_an_earlier_version(self) -> None:
        """The real recipe, round a few files."""
        for folder in (self.folder, self.documents, self.home):
            shutil.rmtree(folder, ignore_errors=True)
        with tempfile.TemporaryDirectory(dir=self.work) as name:
            work = Path(name)
            for file in ("aphidsim.exe", "aphidsim-window.exe", "_internal/outdated.dll"):
                _write(work / "bundle/aphidsim" / file)
            for file in ("icon.ico", "welcome.bmp", package.NOTICES):
                shutil.copy(self.work / file, work)
            setup = package.windows_installer(work, work, quick=True, version="0.1")
            # NSIS takes the rest of the line as the folder, and no quotes.
            self.wine.output(setup, "/S", *f"/D={FOLDER}".split())
        require((self.folder / "_internal/outdated.dll").exists(), "setup takes a folder")
        for file in (*self.users_files, self.home / "Cache/kernels-outdated/build.txt"):
            _write(file)

    def upgrade(self) -> None:
        self.wine.output(self.setup, "/S", seconds=600)
        bundle = self.work / "bundle/aphidsim"
        more = {Path("uninstall-aphidsim.exe"), Path("mine.aphidsim")}
        require(_files(self.folder) == _files(bundle) | more, "the old files give way to the new")
        require(not (self.home / "Cache").exists(), "the old compiled models are removed")
        require(f'"DisplayVersion"="{__version__}"' in self.registry(ENTRY), "the entry is new")
        require(self.shortcut.exists(), "the Start menu has the program")
        types = self.registry(CLASSES)
        opener = r"\"C:\\我的 programs\\APHIDSim\\aphidsim-window.exe\" \"%1\""
        require('@="APHIDSim.Study"' in types and opener in types, "a study opens the window")

    def on_windows(self, *arguments: str) -> str:
        return self.wine.output(self.folder / "aphidsim.exe", *arguments, cwd=self.documents)

    def on_linux(self, *arguments: str) -> str:
        return output(sys.executable, "-m", "aphidsim", *arguments, cwd=self.documents)

    def compare_with_linux(self) -> None:
        self.documents.mkdir()
        examples = CHECKOUT / "resources/examples"
        shutil.copy(examples / "simulated-season.csv", self.documents / "麦田.csv")
        shutil.copy(examples / "simulated-district.csv", self.documents / "district.csv")
        shutil.copy(CHECKOUT / "tests/data/reference.json", self.documents / "cases.json")
        for command, part, within in (
            ("run cases.json", dict, COMPUTED),
            ("read district.csv --json", dict, COMPUTED),
            ("analyse 麦田.csv --preset wheat-china --as-of 2024-06-03 --json", outlooks, FITTED),
            (
                "analyse district.csv --preset wheat-china --as-of 2024-05-01 --json",
                outlooks,
                FITTED,
            ),
            ("backtest 麦田.csv --json", itemgetter("loss_ratio"), FITTED),
        ):
            words = command.split()
            windows = part(json.loads(self.on_windows(*words)))
            found = list(differences(windows, part(json.loads(self.on_linux(*words))), within))
            require(not found, "\n".join([f"`{command}` gives what it does on Linux", *found[:20]]))

    def write_reports(self) -> None:
        reports = [f"--report=报告.{ending}" for ending in ("pdf", "docx", "html", "xlsx")]
        sections = [f"--section={section}" for section in SECTIONS]
        self.on_windows("analyse", "麦田.csv", "--save=研究.aphidsim", *reports, *sections)
        text = output("pdftotext", self.documents / "报告.pdf", "-")
        require("Control space" in text, "the PDF has its text")
        read = ("read", "研究.aphidsim", "--language=zh_CN")
        require(
            self.on_windows(*read).strip() == self.on_linux(*read), "Chinese comes through a pipe"
        )
        status, said = self.wine.run(
            self.folder / "aphidsim.exe", "read", "缺.csv", cwd=self.documents
        )
        require(status == 2 and "缺.csv".encode() in said, "a missing file is named")

    def open_the_window(self) -> None:
        shutil.copy(self.documents / "研究.aphidsim", study := self.documents / "week-19.aphidsim")
        window = self.wine.start(self.folder / "aphidsim-window.exe", study)

        def has_opened_it() -> bool:
            require(window.poll() is None, "the window stays open")
            search = ["xdotool", "search", "--name", "week-19"]
            found = subprocess.run(
                search, env=self.wine.environment, capture_output=True, timeout=60
            )
            return found.returncode == 0

        # The title names the study only once the window has read it.
        eventually(has_opened_it, "the window opens a study")
        before = _files(self.folder)
        status, _ = self.wine.run(self.setup, "/S")
        require(status == 2 and _files(self.folder) == before, "setup leaves a running copy alone")
        require(window.poll() is None, "the window stays open")
        window.kill()
        window.wait()
        log = (self.home / "aphidsim.log").read_text("utf-8")
        require(not log, f"the log is empty\n{log}")

    def uninstall(self) -> None:
        documents = _files(self.documents)
        # The uninstaller copies itself away and does not wait for the copy. This does both.
        copy = Path(shutil.copy(self.folder / "uninstall-aphidsim.exe", self.work))
        command = (copy, "/S", *f"_?={FOLDER}".split())
        # It refuses until the window's helper has noticed that the window is gone.
        eventually(lambda: self.wine.run(*command)[0] == 0, "the uninstaller succeeds")
        require(list(self.folder.iterdir()) == self.users_files[:1], "the program is removed")
        require(all(file.exists() for file in self.users_files), "the user's files are kept")
        require(_files(self.documents) == documents, "the studies and reports are kept")
        require(not (self.home / "Cache").exists(), "the compiled models are removed")
        require(not self.shortcut.exists(), "the Start menu entry is removed")
        require(not self.registry(ENTRY), "the entry among the apps is removed")
        require("aphidsim" not in self.registry(CLASSES).lower(), "the file type is removed")


def _write(file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(file.name, "utf-8")


def _files(folder: Path) -> set[Path]:
    return {file.relative_to(folder) for file in folder.rglob("*") if file.is_file()}


def run_tests(wine: Wine, work: Path) -> str:
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    tools = project["optional-dependencies"]["dev"]
    python = cross.WindowsPython(wine, work, (work / "venv/bin/python", "-m", "pip"))
    python.install(*(tool for tool in tools if not any(word in tool for word in NOT_FOR_TESTS)))
    # They use the build's kernels, which would take minutes to compile again.
    kernels = kernel_cache.environment(
        Path(windows_path(work / "kernels")), kernel_cache.host_tier()
    )
    return python.output(
        *("-m", "pytest", "-q", "-p", "no:cacheprovider", *TESTS),
        cwd=CHECKOUT,
        seconds=900,
        PYTHONPATH=windows_path(HERE),
        **kernels,
    )


def main(work: Path) -> None:
    # Wine is left first, so that a failure does not wait for the tests.
    with ThreadPoolExecutor(1) as beside, Wine(work) as wine:
        tests = beside.submit(run_tests, wine, work)
        trial = Trial(wine, work)
        for part in (
            trial.install_an_earlier_version,
            trial.upgrade,
            trial.compare_with_linux,
            trial.write_reports,
            trial.open_the_window,
            trial.uninstall,
        ):
            step(part.__name__)
            part()
        print(tests.result())
    step("The Windows build works under Wine")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
