"""Starting the window."""

import os
import signal
from pathlib import Path
from typing import Any

from aphidsim.qt_check import require_screen


def open_window(**options: Any) -> int:
    """Run the window until it closes. `options` are those of the command line."""
    require_screen()
    # Qt is imported only now, when its libraries are known to be there.
    from aphidsim.gui.application import Application
    from aphidsim.gui.tasks import work_in_progress

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = Application(options.pop("language", None))
    file, example = options.pop("file", None), options.pop("example", None)
    if url := options.pop("weather_url", None):
        # So that the Weather tab asks that server too.
        os.environ["APHIDSIM_WEATHER_URL"] = url
    status = application.run(Path(file) if file else None, example, options)
    if work_in_progress():
        # Nothing is unsaved by now, and a worker inside compiled code cannot be interrupted.
        os._exit(status)
    return status
