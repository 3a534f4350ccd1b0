"""APHIDSim from Python. Each command is a function that returns what its `--json` prints.

Bad input raises `AphidSimError`. docs/reference/command-line.md describes the options.
"""

from __future__ import annotations

import collections.abc as _abc
import typing as _typing

from aphidsim.errors import AphidSimError
from aphidsim.study import flags as _flags
from aphidsim.study.commands import opening as _opening
from aphidsim.study.commands import results as _results

if _typing.TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence
    from datetime import date
    from typing import Any, Unpack

    from pandas import DataFrame

    from aphidsim.study.commands.opening import File, Options

__all__ = [
    "AphidSimError",
    "analyse",
    "backtest",
    "forecast",
    "plan",
    "presets",
    "read",
    "run",
    "trial",
    "weather",
]


@_flags.flags_added()
def read(file: File, **options: Unpack[Options]) -> dict[str, Any]:
    """How a workbook, text table or saved study was understood."""
    return _results.reading(_opening.study_from(file, options))


@_flags.flags_added()
def weather(file: File, **options: Unpack[Options]) -> dict[str, Any]:
    """The factor analysis of the file's weather."""
    from aphidsim.study.jsonable import to_jsonable
    from aphidsim.study.weather import weather_json

    return to_jsonable(weather_json(_opening.study_from(file, options)))


@_flags.flags_added()
def analyse(
    file: File,
    *,
    report: File | Iterable[File] = (),
    kind: str = "full",
    per: str | None = None,
    save: File | None = None,
    site: str | None = None,
    season: str | None = None,
    paper: str | None = None,
    sections: Iterable[str] = (),
    **options: Unpack[Options],
) -> dict[str, Any]:
    """Fit, control points, forecast and advice for each season; also reports and a saved study.

    `site` and `season` narrow the results and reports. The rest still serve as history.
    With `per`, "grower" or "field", each gets a report of its own.
    """
    from aphidsim.report.outputs import analysed

    return analysed(
        _results.analysis, file, report, kind, per, save, site, season, paper, sections, **options
    )


@_flags.flags_added()
def backtest(file: File, **options: Unpack[Options]) -> dict[str, Any]:
    """How well the forecast would have done on the file's own seasons."""
    from aphidsim.study.advice import backtest_json
    from aphidsim.study.jsonable import to_jsonable

    return to_jsonable(backtest_json(_opening.study_from(file, options)))


@_flags.flags_added()
def plan(
    file: File,
    *,
    enemy: str | None = None,
    appetite: float | None = None,
    density: float | None = None,
    price: float | None = None,
    spray_cost: float | None = None,
    until: date | float | str | None = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """The release of natural enemies that each season needs, from its last count."""
    from aphidsim.study.plan.export import with_plan_options

    end = None if until is None else str(_opening.moment_of(until, "until"))
    study = _opening.study_from(file, options)
    numbers = {"appetite": appetite, "density": density, "price": price, "spray_cost": spray_cost}
    return _results.plans(with_plan_options(study, enemy, until=end, **numbers))


@_flags.flags_added()
def trial(
    file: File,
    *,
    control: str | None = None,
    treated: date | float | str | None = None,
    report: File | Iterable[File] = (),
    site: str | None = None,
    season: str | None = None,
    **options: Unpack[Options],
) -> dict[str, Any]:
    """A trial's treatments compared by their plots: aphid-days, each date, efficacy and yield."""
    from aphidsim.report.outputs import checked_reports
    from aphidsim.study.trial import analysis, export

    paths = checked_reports(report)
    start = None if treated is None else str(_opening.moment_of(treated, "treated"))
    study = _opening.study_from(file, options)
    design = export.chosen_design(study, site, season)
    study = export.with_trial_options(study, design, control, start)
    analysed = analysis.analyse_trial(study, design)
    results = export.trial_json(analysed) | _results.remarks(study)
    if paths:
        from aphidsim.report.printer import Printer
        from aphidsim.report.trial_report import write_trial

        with Printer() as printer:
            results["notes"] += write_trial(printer, study, analysed, paths).warnings
    return results | {"reports": [str(path) for path in paths]}


def presets() -> dict[str, Any]:
    """The action thresholds that come with the program."""
    from aphidsim.study.thresholds.export import presets_json

    return presets_json()


def run(cases: File | Mapping[str, Any]) -> dict[str, Any]:
    """Run simulator and controller cases, from a JSON file or from its content."""
    from aphidsim.study.commands.scenarios import run_cases, run_file

    return run_cases(cases) if isinstance(cases, _abc.Mapping) else run_file(cases)


def forecast(
    counts: DataFrame, days_ahead: Sequence[float], history: DataFrame | None = None
) -> DataFrame:
    """Quantiles q10, q25, q50, q75 and q90 of the count, in aphids, a row per horizon.

    `counts` is one season so far and `history` any other seasons, with roles as column names.
    """
    from aphidsim.study.commands.frames import forecast_frame

    return forecast_frame(counts, days_ahead, history)
