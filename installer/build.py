"""Build the bundle, and from it an installer, in dist/.

    python3 installer/build.py [--windows] [--quick] [--work FOLDER]

All is built from the wheel, in an environment of its own, so that nothing else gets in.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
import venv
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tools import CHECKOUT, HERE, output

# isort: split
import cross
import package
import wine

from scripts.start import install_system_packages

# dpkg-shlibdeps can name a library's package only if that is installed.
_LINUX_TOOLS = ("dpkg-dev", "libwayland-cursor0", "libwayland-egl1")
_ON_LINUX = sys.platform.startswith("linux")
_STARTED = time.monotonic()


def step(title: str) -> None:
    print(f"{title} ({time.monotonic() - _STARTED:.0f} s in)", flush=True)


def run(*command: object, cwd: Path | None = None) -> None:
    subprocess.run([str(part) for part in command], check=True, cwd=cwd)


def new_environment(work: Path) -> Path:
    """Gives its Python."""
    venv.create(work / "venv", with_pip=True, clear=True, symlinks=os.name != "nt")
    return work / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def build_wheel(pip: tuple[object, ...], work: Path) -> Path:
    shutil.rmtree(work / "wheel", ignore_errors=True)
    output(*pip, "wheel", "--no-deps", "--wheel-dir", work / "wheel", CHECKOUT)
    (wheel,) = (work / "wheel").glob("*.whl")
    return wheel


def bundle(python: Callable[..., None], work: Path, *, windows: bool) -> None:
    """`python` runs the interpreter that the wheel is installed in."""
    python(HERE / "notices.py", work / package.NOTICES)
    if windows:
        python(HERE / "windows/pictures.py", work)
    step("Compiling the models")
    python(HERE / "compile_kernels.py", work / "kernels")
    step("Bundling")
    python(
        *("-m", "PyInstaller", "--noconfirm", "--clean", "--log-level=WARN"),
        *("--workpath", work / "pyinstaller", "--distpath", work / "bundle"),
        *(HERE / "aphidsim.spec", "--", work),
        cwd=work,
    )


def build(work: Path, *, windows: bool, quick: bool) -> Path:
    if under_wine := windows and _ON_LINUX:
        cross.require_micromamba()
        install_system_packages(*wine.SYSTEM_PACKAGES, *cross.SYSTEM_PACKAGES)
    elif _ON_LINUX:
        install_system_packages(*_LINUX_TOOLS)
    if windows:
        package.nsis()
    step("Installing the libraries")
    python = new_environment(work)
    pip = (python, "-m", "pip", "--quiet", "--disable-pip-version-check")
    wheel = build_wheel(pip, work)
    if under_wine:
        with wine.Wine(work) as running:
            windows_python = cross.WindowsPython(running, work, pip)
            windows_python.create(wheel)
            bundle(windows_python, work, windows=True)
        windows_python.require_nothing_of_wine(work / "bundle")
    else:
        # numba's newest versions have no wheel for an Intel Mac.
        output(*pip, "install", "--prefer-binary", f"{wheel}[bundle]")
        bundle(partial(run, python), work, windows=windows)
    step("Packing")
    (dist := CHECKOUT / "dist").mkdir(exist_ok=True)
    if windows:
        return package.windows_installer(work, dist, quick=quick)
    return (package.deb if _ON_LINUX else package.disk_image)(work, dist)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--windows", action="store_true", help="on Linux, build for Windows")
    parser.add_argument("--quick", action="store_true", help="pack for Windows faster, and larger")
    parser.add_argument("--work", type=Path, help="for scratch files; by default in build/")
    asked = parser.parse_args()
    if asked.windows and sys.platform == "darwin":
        parser.error("the Windows installer is built on Linux or Windows")
    work = asked.work or CHECKOUT / ("build/windows" if asked.windows and _ON_LINUX else "build")
    made = build(work.resolve(), windows=asked.windows or os.name == "nt", quick=asked.quick)
    step(f"{made}: {made.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    try:
        main()
    except subprocess.SubprocessError as failure:
        sys.exit(f"The build stopped: {failure}")
