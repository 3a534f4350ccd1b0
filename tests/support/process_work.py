"""Work for the tests of `spread`, where another process can import it."""

import os
import time
from pathlib import Path

from aphidsim.i18n import language


def note_process(study, season, index, parent, folder, fate):
    """The parent holds back until a helper has met a task, so that both always take part."""
    met = Path(folder) / "met"
    if os.getpid() != parent and index:
        met.touch()
        if fate == "dies":
            os._exit(1)
        if fate == "fails":
            raise KeyError("in the helper")
    while index > 5 and not met.exists():
        time.sleep(0.01)
    time.sleep(0.002)
    return index, season, os.getpid(), language()
