"""What a command shows while it works."""

import io
import sys
import time

import numba

from aphidsim.cli import terminal
from aphidsim.models import jit  # noqa: F401, since it listens for compiling
from aphidsim.progress import Monitor, checkpoint, monitored, remarks, stage


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_long_work_shows_its_share_and_its_remarks_once_and_leaves_a_clean_line(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(terminal, "QUIET_FOR", 0.01)
    with terminal.showing_progress(), stage(0.2, 0.6):
        remarks().append("Held up.")
        checkpoint(0.5)
        while screen.getvalue().count("40%") < 2:
            time.sleep(0.01)
    assert screen.getvalue().count("Held up.\n") == 1
    assert screen.getvalue().endswith(" \r")


def test_quick_work_and_a_pipe_show_nothing(monkeypatch):
    for screen, quiet_for in ((Terminal(), 60), (io.StringIO(), 0)):
        monkeypatch.setattr(sys, "stderr", screen)
        monkeypatch.setattr(terminal, "QUIET_FOR", quiet_for)
        with terminal.showing_progress():
            time.sleep(0.05)
        assert not screen.getvalue()


def test_compiling_says_why_it_takes_a_while():
    class Kept(list):
        def remove(self, _):
            pass

    with monitored(monitor := Monitor(remarks=Kept())):
        assert numba.njit(lambda x: x + 1)(1) == 2
    assert "once, after installing" in monitor.remarks[0]
