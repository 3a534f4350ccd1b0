"""Run Windows programs on Linux, in a Wine prefix and on a display that nothing else uses."""

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self

SYSTEM_PACKAGES = ("wine", "wine64", "xvfb")
# No Mono, browser, menu entries or debugger, which would wait for a click after a crash.
_OFF = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=d"
# Wine's own C++ runtime would hide one that is missing from the bundle.
_NATIVE = "ucrtbase,mscms=n,b;msvcp140,msvcp140_1,msvcp140_2,vcruntime140,vcruntime140_1=n"
_NOT_INHERITED = ("WINE", "PYTHON", "QT_", "NUMBA_", "APHIDSIM_", "XDG_", "WAYLAND_", "LANG")
_SILENT: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)


def windows_path(path: Path) -> str:
    return "Z:" + str(path.absolute()).replace("/", "\\")


class Wine:
    """Leaving the `with` block ends every program in this prefix, and none outside it."""

    def __init__(self, folder: Path) -> None:
        self.drive = folder / "prefix/drive_c"
        self.system = self.drive / "windows/system32"
        self._folder, self._cleanup = folder, ExitStack()
        self.environment = {
            **{k: v for k, v in os.environ.items() if not k.startswith(_NOT_INHERITED)},
            # Wine links its Documents and Desktop into the home folder.
            "HOME": str(folder / "home"),
            "LC_ALL": "C.UTF-8",
            "WINEPREFIX": str(folder / "prefix"),
            "WINEARCH": "win64",
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": f"{_OFF};{_NATIVE}",
        }

    def __enter__(self) -> Self:
        # By default this signal would skip the cleanup.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped."))
        with ExitStack() as cleanup:
            for name in ("home", "prefix"):
                (self._folder / name).mkdir(parents=True, exist_ok=True)
            self._open_display(cleanup)
            cleanup.callback(self._end_programs)
            # Wine's services outlive the program that starts them, so they must not get its pipes.
            self._quietly("wineserver", "--persistent")
            self._quietly("wine", "wineboot", "--init")
            self._quietly("wine", "winecfg", "-v", "win10")
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def start(
        self, *command: object, variables: Mapping[str, str] | None = None, **options: Any
    ) -> "subprocess.Popen[bytes]":
        """A `Path` in the command is given to the program as Windows would write it."""
        words = [windows_path(word) if isinstance(word, Path) else str(word) for word in command]
        # Wine passes a QT_ variable on only under this prefix.
        added = {f"WINE{k}" if k.startswith("QT_") else k: v for k, v in (variables or {}).items()}
        return subprocess.Popen(["wine", *words], env=self.environment | added, **_SILENT | options)

    def run(self, *command: object, seconds: float = 300, **options: Any) -> tuple[int, bytes]:
        """The exit status, and what was printed on both streams."""
        with tempfile.TemporaryFile() as log:
            # Python under Wine needs pipes for its streams. A process that the program leaves
            # behind may hold one open, so only the program itself is waited for.
            copier = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=log)
            pipes = {"stdin": subprocess.PIPE, "stdout": copier.stdin, "stderr": copier.stdin}
            process = self.start(*command, **pipes, **options)
            process.stdin.close()
            copier.stdin.close()
            in_time = _ended(process, seconds)
            _ended(copier, 10)
            log.seek(0)
            note = b"" if in_time else f"\nStopped after {seconds} s.".encode()
            return process.returncode, log.read() + note

    def output(self, *command: object, **options: Any) -> str:
        """What the program printed. If it fails, so does this one."""
        status, printed = self.run(*command, **options)
        text = printed.decode(errors="replace").replace("\r\n", "\n")
        if status:
            sys.exit(f"{text}\nUnder Wine, this gave status {status}: {list(map(str, command))}")
        return text

    def _open_display(self, cleanup: ExitStack) -> None:
        """Xvfb picks a free number, and tells it once it is ready."""
        options = ("-screen", "0", "1440x900x24", "-nolisten", "tcp", "-noreset")
        server = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", *options], **_SILENT | {"stdout": subprocess.PIPE}
        )
        cleanup.callback(_ended, server, 30)
        cleanup.callback(server.terminate)
        if not (number := server.stdout.readline().decode().strip()):
            sys.exit("Xvfb did not start.")
        self.environment["DISPLAY"] = f":{number}"

    def _quietly(self, *command: str) -> None:
        subprocess.run(command, env=self.environment, timeout=300, check=True, **_SILENT)

    def _end_programs(self) -> None:
        for option in ("--kill", "--wait"):
            with suppress(subprocess.SubprocessError):
                self._quietly("wineserver", option)


def _ended(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    """Whether it ended by itself in that time. If not, it is killed."""
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
        return False
    return True
