"""PyInstaller's recipe. build.py runs it, and passes its work folder."""

import re
import sys
from importlib import metadata
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from aphidsim import __version__
from aphidsim.paths import ICON

here, work = Path(SPECPATH), Path(sys.argv[1])

UNUSED_MODULES = [
    *("tkinter", "sqlite3", "curses", "readline", "setuptools", "pkg_resources", "pip", "PIL"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter"),
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtDBus", "PySide6.QtTest"),
    *("PySide6.QtUiTools", "PySide6.QtXml"),
]
UNUSED_FILES = re.compile(
    r"plugins/(egldevice|generic|networkinformation|tls|xcbgl|wayland-graphics)"
    r"|plugins/.*q(eglfs|linuxfb|minimal|vnc|vkkhr|gtk3|pdf|tga|wbmp|icns|tvirtualkeyboard)"
    r"|Qt6?(EglFS|EglFs|Network|Pdf|Qml|Quick|VirtualKeyboard)"
    r"|translations/(?!qtbase_zh_CN)"
    r"|np/ufunc/(tbb|omp)pool|opengl32sw|qdirect2d"
    # Windows 10 always uses its own C runtime.
    r"|ucrtbase|api-ms-win-"
)

analysis = Analysis(
    [here / "launch.py"],
    pathex=[here],
    # The registry imports analyses by name, where PyInstaller cannot see it.
    # So does anyio its event loop, which a request for weather runs on.
    # chardet is compiled, and loads libraries whose names change with each build.
    hiddenimports=[
        *collect_submodules("aphidsim"),
        "anyio._backends._asyncio",
        *collect_submodules("chardet"),
        *(
            file.as_posix().partition(".")[0].replace("/", ".")
            for file in metadata.files("chardet")
            if "__mypyc" in file.name
        ),
    ],
    datas=[
        *collect_data_files("aphidsim"),
        *collect_data_files("chardet"),
        # Without it scipy's Sobol sequence only warns, and gives wrong points.
        *collect_data_files("scipy.stats", includes=["_sobol_direction_numbers.npz"]),
        (work / "kernels", "kernels"),
        (work / "THIRD-PARTY-LICENCES.txt", "."),
    ],
    excludes=UNUSED_MODULES,
    # numba reads the kernels' source, and python-docx finds its templates by way of its own.
    module_collection_mode={"aphidsim.models": "pyz+py", "docx": "pyz+py"},
)
if sys.platform.startswith("linux"):
    # The package declares them, so that they get the system's security updates.
    analysis.exclude_system_libraries()


def used(entries):
    return [e for e in entries if not UNUSED_FILES.search(Path(e[0]).as_posix())]


archive = PYZ(analysis.pure)


def windows_properties():
    """Without them, the taskbar and "Open with" show the file's name."""
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, re.findall(r"\d+", __version__)), 0, 0, 0)[:4]
    texts = {"FileDescription": "APHIDSim", "ProductName": "APHIDSim", "ProductVersion": __version__}
    table = info.StringTable("040904B0", [info.StringStruct(*pair) for pair in texts.items()])
    language = info.VarStruct("Translation", [0x0409, 0x04B0])
    kids = [info.StringFileInfo([table]), info.VarFileInfo([language])]
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), kids)


def program(name, console):
    looks = {}
    if sys.platform == "win32":
        looks = {"icon": str(work / "icon.ico"), "version": windows_properties()}
    return EXE(archive, analysis.scripts, name=name, console=console, exclude_binaries=True, **looks)


# Windows and macOS need one program for the window and another for the commands.
programs = [program("aphidsim", console=True)]
if not sys.platform.startswith("linux"):
    programs.insert(0, program("aphidsim-window", console=False))
folder = COLLECT(*programs, used(analysis.binaries), used(analysis.datas), name="aphidsim")

if sys.platform == "darwin":
    study = {"CFBundleTypeName": "APHIDSim study", "CFBundleTypeRole": "Editor"}
    BUNDLE(
        folder,
        name="APHIDSim.app",
        icon=str(ICON),
        version=__version__,
        info_plist={
            "CFBundleExecutable": "aphidsim-window",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [study | {"CFBundleTypeExtensions": ["aphidsim"]}],
        },
    )
