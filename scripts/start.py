"""Set APHIDSim up in the checkout's own .venv, then open it or run its tests.

    python3 scripts/start.py [ARGUMENTS]         the window on an example, or any command
    python3 scripts/start.py test [ARGUMENTS]    the tests; the arguments go to pytest

It needs nothing but Python, and installs again only when pyproject.toml has changed.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
ENVIRONMENT = CHECKOUT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command: object) -> None:
    if status := subprocess.call([str(part) for part in command]):
        sys.exit(status)


def is_installed(package: str) -> bool:
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status}", package]
    return subprocess.run(query, capture_output=True, check=False).stdout == b"installed"


def install_system_packages(*more: str) -> None:
    """On Debian and Ubuntu. Elsewhere the program itself names any library that is missing."""
    if not shutil.which("apt-get"):
        return
    sys.path.insert(0, str(CHECKOUT))
    from aphidsim.qt_check import FONT_PACKAGES, missing_packages

    missing = missing_packages(x11=True)
    missing += [package for package in (*FONT_PACKAGES, *more) if not is_installed(package)]
    try:
        import ensurepip  # noqa: F401 - Debian ships it apart from Python
    except ImportError:
        missing.append("python3-venv")
    if not missing:
        return
    print("These system packages are needed:", *missing, flush=True)
    apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
    install = [*apt, "install", "--yes", "--no-install-recommends", *missing]
    if shutil.which(apt[0]):
        subprocess.call([*apt, "update"])
    if not shutil.which(apt[0]) or subprocess.call(install):
        print("They could not be installed. Going on without them.", flush=True)


def install_project(*, with_tools: bool) -> bool:
    """Whether it had to."""
    recipe = hashlib.sha256((CHECKOUT / "pyproject.toml").read_bytes()).hexdigest()
    stamps = [ENVIRONMENT / f"{kind}-{recipe[:16]}" for kind in ("tools", "program")]
    if PYTHON.exists() and any(stamp.exists() for stamp in stamps[: 1 if with_tools else 2]):
        return False
    print("Installing APHIDSim and its libraries in", ENVIRONMENT, flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    project = f"{CHECKOUT}[dev]" if with_tools else CHECKOUT
    pip = (PYTHON, "-m", "pip", "--quiet", "--disable-pip-version-check")
    # numba's newest versions have no wheel for an Intel Mac.
    run(*pip, "install", "--prefer-binary", "-e", project)
    stamps[0 if with_tools else 1].touch()
    return True


def compile_kernels(*, wait: bool) -> None:
    """Have the fit and the forecast compiled by the time that the user asks for them."""
    example = CHECKOUT / "resources" / "examples" / "simulated-season.csv"
    analysing = [PYTHON, "-m", "aphidsim", "analyse", example]
    process = subprocess.Popen(analysing, stdout=subprocess.DEVNULL)
    if wait:
        print("Compiling the calculations. This happens once.", flush=True)
        process.wait()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script runs before pip can check
        sys.exit("APHIDSim needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    install_system_packages()
    if install_project(with_tools=testing):
        # The window need not wait.
        compile_kernels(wait=bool(arguments))
    if testing:
        os.chdir(CHECKOUT)
        run(PYTHON, "-m", "pytest", *(arguments[1:] or ["--numprocesses=auto", "--maxprocesses=4"]))
    else:
        run(PYTHON, "-m", "aphidsim", *(arguments or ["--example", "district"]))


if __name__ == "__main__":
    main(sys.argv[1:])
