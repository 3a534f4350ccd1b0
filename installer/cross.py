"""A Windows Python on Linux: conda-forge's, with the Windows wheels, run by Wine."""

import re
import shutil
import struct
import sys
from pathlib import Path

from tools import HERE, output
from wine import Wine, windows_path

SYSTEM_PACKAGES = ("binutils", "nsis")
_PYTHON = "3.11"
# The stand-ins below give this Qt what it asks of Windows. A later one may ask for more.
_QT = "PySide6-Essentials<6.13"
_COLOUR_CALLS = (
    *("OpenColorProfileW", "CloseColorProfile"),
    *("GetColorProfileFromHandle", "WcsCreateIccProfile"),
)
_WINE_MARKS = (b"Wine builtin DLL", b"Wine placeholder DLL")


def require_micromamba() -> None:
    if not shutil.which("micromamba"):
        sys.exit(
            "micromamba is missing. It fetches Windows's Python: install it, and put it on PATH."
        )


class WindowsPython:
    """`pip` is the command for Linux's pip, which fetches the wheels."""

    def __init__(self, wine: Wine, work: Path, pip: tuple[object, ...]) -> None:
        self._wine, self._work, self._pip = wine, work, pip
        self.folder = work / "python"
        self._site = self.folder / "Lib/site-packages"
        self._stand_ins = work / "stand-ins"

    def __call__(self, *arguments: object, cwd: Path | None = None) -> None:
        print(self.output(*arguments, cwd=cwd), end="", flush=True)

    def output(
        self, *arguments: object, cwd: Path | None = None, seconds: float = 1500, **variables: str
    ) -> str:
        # PyInstaller finds Python's own libraries by way of the path.
        path = ";".join(map(windows_path, (self.folder, self.folder / "Library/bin")))
        # Linux's Python would take Windows's bytecode in the checkout for its own.
        variables |= {"WINEPATH": path, "PYTHONPYCACHEPREFIX": windows_path(self._work / "pyc")}
        command = (self.folder / "python.exe", *arguments)
        return self._wine.output(*command, cwd=cwd, seconds=seconds, variables=variables)

    def create(self, wheel: Path) -> None:
        self._fetch(self.folder, f"python={_PYTHON}")
        # micromamba lays these out as for Linux, and lib would hide Lib.
        for name in ("lib", "bin"):
            shutil.rmtree(self.folder / name, ignore_errors=True)
        self.install(f"aphidsim[bundle] @ {wheel.as_uri()}", _QT)
        self._complete_wine()

    def install(self, *requirements: str) -> None:
        target = ("--platform=win_amd64", f"--python-version={_PYTHON}", "--target", self._site)
        install = (*self._pip, "install", "--no-compile", "--only-binary=:all:", *target)
        output(*install, *requirements)
        # pip reads a requirement's conditions for Linux, so Windows's Python names the rest.
        asked = set[str]()
        while missing := set(self.output(HERE / "requirements.py", *requirements).split()):
            if missing & asked:
                sys.exit(f"These could not be installed for Windows: {missing & asked}")
            output(*install, "--no-deps", *missing)
            asked |= missing

    def require_nothing_of_wine(self, bundle: Path) -> None:
        names = {file.name for file in self._stand_ins.glob("*.dll")}
        for file in bundle.rglob("*.[dD][lL][lL]"):
            with file.open("rb") as stream:
                header = stream.read(128)
            if file.name.lower() in names or any(mark in header for mark in _WINE_MARKS):
                sys.exit(f"{file} is for Wine alone, and must not be in the installer.")

    def _fetch(self, folder: Path, *packages: str) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        output(
            *("micromamba", "create", "--yes", "--root-prefix", self._work / "mamba"),
            *("--prefix", folder, "--platform=win-64", "--override-channels", "-c", "conda-forge"),
            *packages,
        )

    def _complete_wine(self) -> None:
        """Put in the prefix what Windows 10 has and Wine 8 lacks."""
        shutil.rmtree(self._stand_ins, ignore_errors=True)
        self._stand_ins.mkdir()
        # numpy needs complex functions of the real C runtime.
        shutil.copyfile(self.folder / "ucrtbase.dll", self._stand_ins / "ucrtbase.dll")
        # Extensions in Rust get their random numbers here.
        self._forward("bcryptprimitives", {"ProcessPrng": "advapi32.SystemFunction036"})
        self._add_icu()
        self._add_colour_profiles()
        self._set_fonts()
        for file in self._stand_ins.glob("*.dll"):
            (self._wine.system / file.name).unlink(missing_ok=True)
            shutil.copyfile(file, self._wine.system / file.name)

    def _add_icu(self) -> None:
        """Qt uses Windows's ICU, whose names carry no version."""
        self._fetch(self._work / "icu", "--no-deps", "icu")
        libraries = self._work / "icu/Library/bin"
        (common,) = libraries.glob("icuuc[0-9]*.dll")
        version = common.stem.removeprefix("icuuc")
        for name in (common.name, f"icudt{version}.dll"):
            shutil.copyfile(libraries / name, self._stand_ins / name)
        imports = output("objdump", "--private-headers", self._site / "PySide6/Qt6Core.dll")
        calls = re.findall(r"\b(?:ucnv|UCNV)_\w+", imports)
        self._forward("icuuc", {call: f"{common.stem}.{call}_{version}" for call in calls})

    def _add_colour_profiles(self) -> None:
        """Wine's calls abort, which leaves Qt with no screen. These say that there is none."""
        labels = "".join(f".globl {call}\n{call}:\n" for call in _COLOUR_CALLS)
        (self._stand_ins / "mscms.s").write_text(f"{labels}xor %eax, %eax\nret\n")
        output("as", "-o", "mscms.elf", "mscms.s", cwd=self._stand_ins)
        output("objcopy", "-Ope-x86-64", "-j.text", "mscms.elf", "mscms.o", cwd=self._stand_ins)
        self._link("mscms", "--export-all-symbols", "mscms.o")

    def _set_fonts(self) -> None:
        """Qt cannot find Wine's Tahoma, and would take whichever font is first on this machine."""
        font = struct.pack("<5i8x64s", -12, 0, 0, 0, 400, "DejaVu Sans".encode("utf-16-le"))
        key = r"HKCU\Control Panel\Desktop\WindowMetrics"
        for name in ("MessageFont", "MenuFont", "StatusFont", "IconFont"):
            self._wine.output(
                "reg", "add", key, "/v", name, "/t", "REG_BINARY", "/d", font.hex(), "/f"
            )

    def _forward(self, library: str, calls: dict[str, str]) -> None:
        lines = "".join(f"{name} = {target}\n" for name, target in calls.items())
        (self._stand_ins / f"{library}.def").write_text(f"EXPORTS\n{lines}")
        self._link(library, f"{library}.def")

    def _link(self, library: str, *inputs: str) -> None:
        linker = ("ld", "-m", "i386pep", "--shared", "--entry=0")
        output(*linker, "-o", f"{library}.dll", *inputs, cwd=self._stand_ins)
