"""Finding out which system libraries Qt lacks, before Qt aborts and blames the wrong one."""

import ctypes
import os
import sys

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr

# Each library with the Debian or Ubuntu package that holds it.
_TO_DRAW = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-sync.so.1": "libxcb-sync1",
}
FONT_PACKAGES = ("fonts-dejavu-core", "fonts-wqy-microhei")
LIBRARY_PACKAGES = (*_TO_DRAW.values(), *_FOR_X11.values())


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages(*, x11: bool) -> list[str]:
    if not sys.platform.startswith("linux"):
        return []
    needed = _TO_DRAW | _FOR_X11 if x11 else _TO_DRAW
    return [package for library, package in needed.items() if not _loads(library)]


def require_libraries(*, x11: bool) -> None:
    if packages := missing_packages(x11=x11):
        raise AphidSimError(
            tr(
                "Qt needs system libraries that are not installed. On Debian or Ubuntu, run:\n"
                "  sudo apt-get install {packages}",
                packages=" ".join(packages),
            )
        )


def require_screen() -> None:
    """Check all that the window needs."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    wayland = bool(os.environ.get("WAYLAND_DISPLAY"))
    x11 = platform.startswith("xcb") or not (platform or wayland)
    require_libraries(x11=x11)
    if x11 and sys.platform.startswith("linux") and not os.environ.get("DISPLAY"):
        raise AphidSimError(
            tr(
                "There is no display for the window. The commands need none: see {help}.",
                help="aphidsim --help",
            )
        )
