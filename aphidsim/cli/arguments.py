"""The commands and their options. Each option is named as its argument in `aphidsim.api`."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from aphidsim import __version__
from aphidsim.i18n import LANGUAGES
from aphidsim.records.problems import DOUBT_KINDS
from aphidsim.records.season import UNITS
from aphidsim.records.services import SERVICES
from aphidsim.registry import SECTIONS

_COMMANDS = {
    "read": "show how the file was understood",
    "weather": "weather factor analysis",
    "analyse": "the whole analysis, with reports",
    "backtest": "forecast skill on the file's own seasons",
    "plan": "a release of natural enemies for each field",
    "trial": "compare the treatments of a trial, by their plots",
    "presets": "list the action thresholds that come with the program",
    "run": "run simulator and controller cases, and print JSON",
}
_DATE_ORDERS = ("dmy", "mdy", "ymd")
_DECIMAL_MARKS = ("point", "comma")
# An abbreviation that works today would break when an option is added.
_STYLE: dict[str, Any] = {"allow_abbrev": False, "argument_default": argparse.SUPPRESS}


def parse(arguments: Sequence[str]) -> tuple[str | None, dict[str, Any]]:
    """The command (None for the window) and the options that were given."""
    command = arguments[0] if arguments and arguments[0] in _COMMANDS else None
    if command is None:
        options = vars(_window_parser().parse_args(arguments))
    else:
        options = vars(_command_parser(command).parse_args(arguments[1:]))
    for name in {"weather", "fix"} & set(options):
        if len(pairs := dict(options[name])) < len(options[name]):
            print(f"aphidsim: --{name} repeats a name; only its last is used.", file=sys.stderr)
        options[name] = pairs
    return command, options


def _window_parser() -> argparse.ArgumentParser:
    commands = "".join(f"\n  {name:10}{about}" for name, about in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        "aphidsim",
        usage="aphidsim [FILE] [options]\n       aphidsim COMMAND FILE [options]",
        description=f"With no command, opens the window.\n\ncommands (each has --help):{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        **_STYLE,
    )
    parser.add_argument("--version", action="version", version=f"APHIDSim {__version__}")
    examples = ("district", "locust", "simulated", "trial", "yangling")
    parser.add_argument("--example", choices=examples, help="open an example")
    _add_file_options(parser, nargs="?")
    return parser


def _command_parser(command: str) -> argparse.ArgumentParser:
    about = _COMMANDS[command]
    parser = argparse.ArgumentParser(f"aphidsim {command}", description=about, **_STYLE)
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    if command == "run":
        parser.add_argument("file", metavar="CASES.json")
    elif command == "presets":
        parser.add_argument("--language", choices=LANGUAGES, help="of the titles")
    else:
        _add_file_options(parser)
    if command == "plan":
        add = parser.add_argument_group("the release").add_argument
        add("--enemy", metavar="KIND", help="ladybirds, lacewings, hoverfly_larvae, or your own")
        add("--appetite", type=float, metavar="K", help="the most aphids that one eats a day")
        add("--density", type=float, metavar="PER_M2", help="stems or plants per square metre")
        add("--price", type=float, metavar="EACH", help="of one enemy")
        add("--spray-cost", type=float, metavar="PER_HA", help="to compare with")
        add("--until", metavar="DATE|DAY", help="repeat weekly, up to the season's end")
    if command == "trial":
        add = parser.add_argument_group("the trial").add_argument
        add("--control", metavar="NAME", help="the untreated one; default: known by its name")
        add("--treated", metavar="DATE|DAY", help="a count up to then is before treatment")
        add("--report", action="append", metavar="OUT", help="a .pdf, .docx, .xlsx or .html file")
        add("--site", metavar="NAME", help="of a file with several trials")
        add("--season", metavar="NAME", help="of a file with several trials")
    if command == "analyse":
        add = parser.add_argument_group("reports").add_argument
        add(
            "--report",
            action="append",
            metavar="OUT",
            help="a .pdf, .docx, .xlsx or .html file, or a .txt message",
        )
        add("--kind", choices=("full", "bulletin", "summary"), help="default: full")
        add("--per", choices=("grower", "field"), help="a file for each, as OUT-NAME")
        add("--paper", choices=("A4", "Letter"))
        add("--section", dest="sections", action="append", choices=SECTIONS, help="add a section")
        add("--site", metavar="NAME", help="only this site")
        add("--season", metavar="NAME", help="only this season")
        add("--save", metavar="STUDY", help="save the study as an .aphidsim file")
    return parser


def _add_file_options(parser: argparse.ArgumentParser, nargs: str | None = None) -> None:
    parser.add_argument("file", nargs=nargs, metavar="FILE", help="a workbook, table or study")
    parser.add_argument("--language", choices=LANGUAGES, help="of messages, advice and reports")

    add = parser.add_argument_group("reading the counts").add_argument
    add("--sheet", metavar="NAME", help="the sheet to read, or * for all")
    add("--dates", choices=_DATE_ORDERS, help="the order of day, month and year")
    add("--column", dest="columns", **_paired("ROLE=HEADER"), help="give a column its role")
    add("--accept-guess", action="store_true", help="take the guess at a table that is not plain")
    add("--repeats", choices=("mean", "sum", "last"), help="for several rows of one visit")
    add("--summary-rows", choices=("skip", "keep"), help="for rows only named like statistics")
    add("--unit", choices=UNITS, help="of the counts; default: what the header states")
    add("--skip-bad", action="store_true", help="treat unreadable cells as missing")
    add("--decimal", choices=_DECIMAL_MARKS, help="the decimal mark")
    add("--year", type=int, help="for dates that have none")
    add("--encoding", metavar="NAME", help="of a text file, such as gb18030")
    add("--units", **_paired("ROLE=UNIT"), help="of a weather column, such as temperature=F")
    weights = _paired("KIND=NUMBER", _weight)
    add("--enemy-weight", dest="enemy_weights", **weights, help="enemy units of one such enemy")
    add("--blank-parts", choices=("zero", "missing"), help="a blank among columns that are summed")
    add("--keep", **_paired("HEADER=VALUE"), help="read only the rows that have this value")
    add("--stages", choices=("zadoks", "feekes"), help="the scale of crop stages that are numbers")
    add(
        "--confirm",
        action="append",
        choices=DOUBT_KINDS,
        metavar="KIND",
        help=f"take every doubt of a kind as right: {', '.join(DOUBT_KINDS)}",
    )
    add("--reload", action="store_true", help="take a study's newer rows from its workbook")
    add("--relink", metavar="FILE", help="reload a study from where its workbook now is")
    add("--add", action="append", metavar="FILE", help="import another file's counts as well")

    add = parser.add_argument_group("weather files").add_argument
    add("--weather", **_paired("[SITE=]FILE", _station), help="a station's file")
    add("--weather-sheet", metavar="NAME")
    add("--weather-dates", choices=_DATE_ORDERS)
    add("--weather-column", dest="weather_columns", **_paired("ROLE=HEADER"))
    add("--weather-units", **_paired("ROLE=UNIT"))
    add("--weather-decimal", choices=_DECIMAL_MARKS)
    add("--weather-station", metavar="NAME", help="one of several in the file")

    add = parser.add_argument_group("weather from the web").add_argument
    add(
        "--fetch-weather",
        choices=SERVICES,
        help="get daily weather for each field's position; sends rounded positions and dates. "
        "Open-Meteo's key, which commercial use needs, is taken from APHIDSIM_OPEN_METEO_KEY",
    )
    add("--weather-url", metavar="URL", help="a server of your own, in the service's place")

    add = parser.add_argument_group("the analysis").add_argument
    add(
        "--preset",
        action="append",
        metavar="[CROP=]NAME|FILE",
        help="an action threshold, such as wheat-china; `aphidsim presets` lists them",
    )
    add("--threshold", type=float, metavar="NUMBER", help="an action threshold in the data's unit")
    add("--as-of", metavar="DATE|DAY", help="drop every later row, and advise as on that day")
    add("--fix", **_paired("NAME=VALUE"), help="hold a parameter of the fit")


def _paired(shape: str, read: Callable[[str], object] | None = None) -> dict[str, Any]:
    return {"action": "append", "type": read or _pair, "metavar": shape}


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals and value):
        raise argparse.ArgumentTypeError(f"“{text}” must be a name, then =, then a value")
    return name.strip(), value


def _weight(text: str) -> tuple[str, float]:
    kind, value = _pair(text)
    try:
        return kind, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"“{value}” is not a number") from None


def _station(text: str) -> tuple[str | None, str]:
    """Both a site and a path may hold =, so take the split that names a file."""
    splits = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text) if mark == "=" and at]
    readings: list[tuple[str | None, str]] = [(None, text), *splits]
    return next((r for r in readings if Path(r[1]).is_file()), readings[min(1, len(splits))])
