"""Wrap the bundle as a .deb, a Windows installer or a macOS disk image."""

import os
import re
import shutil
import sys
from pathlib import Path

from tools import CHECKOUT, HERE, output

from aphidsim import __version__
from aphidsim.paths import ICON, RESOURCES
from aphidsim.qt_check import FONT_PACKAGES, LIBRARY_PACKAGES

NOTICES = "THIRD-PARTY-LICENCES.txt"


def deb(work: Path, dist: Path) -> Path:
    root = work / "debian" / "aphidsim"
    shutil.rmtree(root.parent, ignore_errors=True)
    program = shutil.copytree(work / "bundle/aphidsim", root / "opt/aphidsim", symlinks=True)
    for source, target in {
        HERE / "linux/aphidsim.desktop": "applications/aphidsim.desktop",
        HERE / "linux/aphidsim.xml": "mime/packages/aphidsim.xml",
        RESOURCES / "icon.svg": "icons/hicolor/scalable/apps/aphidsim.svg",
        ICON: "icons/hicolor/512x512/apps/aphidsim.png",
        CHECKOUT / "LICENSE": "doc/aphidsim/copyright",
        work / NOTICES: f"doc/aphidsim/{NOTICES}",
    }.items():
        (root / "usr/share" / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, root / "usr/share" / target)
    (root / "usr/bin").mkdir()
    (root / "usr/bin/aphidsim").symlink_to("/opt/aphidsim/aphidsim")
    (root / "DEBIAN").mkdir()
    # Debug symbols are most of these two. Stripping the wheels' other libraries can break them.
    output("strip", "--strip-unneeded", *_real(program, "libllvmlite.so", "libpython*.so*"))
    architecture = output("dpkg", "--print-architecture")
    control = (HERE / "linux/control").read_text(encoding="utf-8")
    filled = control.format(
        version=__version__,
        architecture=architecture,
        kilobytes=output("du", "-sk", root).split()[0],
        depends=", ".join(_system_packages(work, program)),
    )
    (root / "DEBIAN/control").write_text(filled, encoding="utf-8")
    output("chmod", "-R", "u=rwX,go=rX", root)
    file = dist / f"aphidsim_{__version__}_{architecture}.deb"
    output("dpkg-deb", "--root-owner-group", "-Zxz", "-z2", "--build", root, file)
    return file


def _real(folder: Path, *patterns: str) -> list[Path]:
    return [f for pattern in patterns for f in folder.rglob(pattern) if not f.is_symlink()]


def _system_packages(work: Path, program: Path) -> list[str]:
    """What the bundle links to, with least versions, and what Qt loads by name."""
    (work / "debian/control").write_text("Source: aphidsim\n\nPackage: aphidsim\nArchitecture: any")
    libraries = _real(program, "*.so", "*.so.*")
    folders = [f"-l{folder}" for folder in sorted({library.parent for library in libraries})]
    found = output("dpkg-shlibdeps", "-O", "--ignore-missing-info", *folders, *libraries, cwd=work)
    linked = found.partition("=")[2].split(", ")
    names = {package.split()[0] for package in linked}
    return sorted(linked + [p for p in (*LIBRARY_PACKAGES, *FONT_PACKAGES) if p not in names])


def nsis() -> str:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "/"), "NSIS")
    found = shutil.which("makensis") or shutil.which("makensis", path=usual)
    return found or sys.exit("NSIS 3 is missing. Install it, and put makensis on PATH.")


def windows_installer(work: Path, dist: Path, *, quick: bool, version: str = __version__) -> Path:
    program, file = work / "bundle/aphidsim", dist / f"APHIDSim-{version}-setup.exe"
    shutil.copyfile(CHECKOUT / "LICENSE", program / "LICENCE.txt")
    shutil.copyfile(work / NOTICES, program / NOTICES)
    numbers = ".".join([*re.findall(r"\d+", version), "0", "0", "0"][:4])
    values = {"VERSION": version, "NUMBERS": numbers, "BUNDLE": program / "*"}
    values |= {"PICTURES": work, "OUTPUT": file} | ({"QUICK": 1} if quick else {})
    defined = [f"-D{name}={value}" for name, value in values.items()]
    output(nsis(), "-V2", "-INPUTCHARSET", "UTF8", *defined, HERE / "windows/aphidsim.nsi")
    return file


def disk_image(work: Path, dist: Path) -> Path:
    content, file = work / "image", dist / f"APHIDSim-{__version__}.dmg"
    shutil.rmtree(content, ignore_errors=True)
    shutil.copytree(work / "bundle/APHIDSim.app", content / "APHIDSim.app", symlinks=True)
    (content / "Applications").symlink_to("/Applications")
    output("hdiutil", "create", "-ov", "-volname", "APHIDSim", "-srcfolder", content, file)
    return file
