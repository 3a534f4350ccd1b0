"""The `aphidsim` command."""

import io
import json
import os
import re
import sys
from collections.abc import Sequence
from typing import Any

from aphidsim.cli.arguments import parse
from aphidsim.errors import AphidSimError
from aphidsim.files import remedy
from aphidsim.i18n import set_language, tr

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_BAD_INPUT = 2
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    # As `progress.one_blas_thread`, for the window and its workers, without loading numpy first.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's code page may lack a site's characters. A pipe or a file need not.
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )
    try:
        command, options = parse(sys.argv[1:] if arguments is None else arguments)
        if command is not None:
            set_language(options.pop("language", "en"))
        if "fetch_weather" in options:
            _disclose(options)
        if command is None:
            from aphidsim.gui.app import open_window

            return open_window(**options)
        _print(_output(command, options))
    except AphidSimError as error:
        print(_harmless(f"aphidsim: {error}"), file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _disclose(options: dict[str, Any]) -> None:
    from aphidsim.study.weather.fetch.access import Access, disclosure

    said = disclosure(Access.of(options["fetch_weather"], options.get("weather_url")))
    if sys.stderr:
        print(_harmless("\n".join([tr("Getting weather."), *said])), file=sys.stderr, flush=True)


def _print(output: str) -> None:
    try:
        print(_harmless(output), flush=True)
    except OSError as error:
        # What is still in the buffer would make Python complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # A reader such as `head` may simply have had enough.
        if not isinstance(error, BrokenPipeError):
            raise AphidSimError(
                tr("The output could not be written. {remedy}", remedy=remedy(error))
            ) from error


def _harmless(output: str) -> str:
    """A name from a file must not steer the terminal."""
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04x}", output)


def _field_actions(file: str, **options: Any) -> str:
    """`analyse` for a bulletin or a summary prints no fit, and so need not make any."""
    from aphidsim.cli.summaries import TEXTS
    from aphidsim.report.outputs import analysed
    from aphidsim.study import flags
    from aphidsim.study.commands import results

    with flags.flags_added():
        return TEXTS["analyse"](analysed(results.field_actions, file, **options))


def _output(command: str, options: dict[str, Any]) -> str:
    from aphidsim import api
    from aphidsim.cli import summaries
    from aphidsim.cli.terminal import showing_progress

    as_json = options.pop("json", False) or command == "run"
    files = [options.pop("file")] if "file" in options else []
    with showing_progress():
        if command == "analyse" and not as_json and options.get("kind", "full") != "full":
            return _field_actions(*files, **options)
        results = getattr(api, command)(*files, **options)
    return json.dumps(results, allow_nan=False) if as_json else summaries.TEXTS[command](results)
