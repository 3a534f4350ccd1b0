"""The commands' results as text for a person."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.records.season import UNITS
from aphidsim.study.flags import flag

Results = Mapping[str, Any]
_DAYS_PRINTED = (1, 3, 7, 14)


def _width(cell: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in cell)


def _table(headers: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    cells = [[c if isinstance(c, str) else text.number(c, 4) for c in r] for r in (headers, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            " " * (width - _width(cell)) + cell for cell, width in zip(row, widths, strict=True)
        )
        for row in cells
    )


def _name(season: Results) -> str:
    return " · ".join(filter(None, (season["site"], season["season"]))) or tr("Field")


def _heading(season: Results) -> str:
    unit = tr(UNITS[season["unit"]]) if season["unit"] else tr("Aphids (unit not stated)")
    return f"{_name(season)}: {unit}"


def _with_notes(parts: Iterable[str], results: Results) -> str:
    lists = {
        tr("Doubts"): [
            f"{d['site'] + ': ' if d['site'] else ''}{d['text']} ({flag('confirm')} {d['kind']})"
            for d in results.get("doubts", ())
        ],
        tr("Notes"): results.get("notes", ()),
    }
    ends = ("\n- ".join([title, *lines]) for title, lines in lists.items() if lines)
    return "\n\n".join([*parts, *ends])


def _read(results: Results) -> str:
    def described(season: Results) -> str:
        columns = {role: values for role, values in season.items() if isinstance(values, list)}
        return f"{_heading(season)}\n{_table(list(columns), zip(*columns.values(), strict=True))}"

    return _with_notes(map(described, results["seasons"]), results)


def _weather(results: Results) -> str:
    names = results["variables"]
    factors = [tr("Factor {number}", number=number + 1) for number in range(len(names))]

    def by_variable(rows: Iterable[Sequence[float]]) -> list[list[Any]]:
        return [[name, *row] for name, row in zip(names, rows, strict=True)]

    loadings = [*by_variable(results["loadings"]), [tr("Eigenvalue"), *results["eigenvalues"]]]
    parts = [
        _table([tr("Correlations"), *names], by_variable(results["correlation"])),
        _table([tr("Loadings"), *factors], loadings),
        f"KMO: {text.number(results['kmo'])}",
        f"{tr('Overall effect')}: {'  '.join(map(text.number, results['overall_effect']))}",
    ]
    return _with_notes(parts, results)


def _analyse(results: Results) -> str:
    return _with_notes(results.get("actions") or map(_analysed, results["seasons"]), results)


def _analysed(season: Results) -> str:
    advice = season["advice"]
    lines = [_heading(season), advice["headline"], advice["text"], advice["next_visit"]]
    lines += [f"! {warning}" for warning in advice["warnings"] if warning not in advice["text"]]
    lines += [f"- {reason}" for reason in (*advice["reasons"], advice["source"]) if reason]
    if fit := season["fit"]:
        values = ", ".join(f"{name} = {text.number(fit[name])}" for name in ("r", "K", "k"))
        quality = text.number(fit["r2_log"])
        lines.append(tr("Fit: {values}; R² on the log scale {r2}.", values=values, r2=quality))
        if fit["unidentified"]:
            lines.append(
                tr("Not identified by the data: {names}.", names=text.listed(fit["unidentified"]))
            )
    if forecast := season["forecast"]:
        lines.append(_forecast(forecast))
    return "\n".join(lines)


def _forecast(forecast: Results) -> str:
    headers = [tr("Days ahead"), tr("Low (10%)"), tr("Middle"), tr("High (90%)")]
    columns = [forecast["days_ahead"]]
    columns += [list(map(text.number, forecast[key])) for key in ("q10", "q50", "q90")]
    if chances := forecast["p_threshold"]:
        headers.append(tr("Chance of passing"))
        columns.append(list(map(text.percent, chances)))
    return _table(headers, (row for row in zip(*columns, strict=True) if row[0] in _DAYS_PRINTED))


def _plan(results: Results) -> str:
    return _with_notes(map(_planned, results["seasons"]), results)


def _planned(season: Results) -> str:
    plan = season["plan"]
    lines = [_heading(season), plan["text"] if plan else season["no_plan"]]
    if plan and len(plan["batches"]) > plan["needed"]:
        headers = {"date": tr("Date")} if season["date"] else {"day": tr("Day")}
        headers |= {"enemies": tr("Enemies"), "per_m2": tr("Per m²")}
        headers |= {"cost_per_hectare": tr("Cost per hectare")}
        keys = [key for key in headers if plan["batches"][0][key] is not None]
        rows = ([batch[key] for key in keys] for batch in plan["batches"])
        lines.append(_table([headers[key] for key in keys], rows))
    return "\n".join(lines)


def _trial(results: Results) -> str:
    def compared(title: str, analysis: Results, key: str) -> str:
        rows = [
            [
                each["name"],
                each["plots"],
                text.number(each[key]),
                each["letters"],
                each["interval"] and " – ".join(map(text.number, each["interval"])),
                *([] if key == "yield" else [text.number(each["efficacy"])]),
            ]
            for each in analysis["treatments"]
        ]
        headers = [tr("Treatment"), tr("Plots"), title, tr("Letters"), tr("95% interval")]
        lines = [_table(headers if key == "yield" else [*headers, f"{tr('Efficacy')} %"], rows)]
        if test := analysis["anova"]:
            f, p = text.number(test["f"]), text.number(test["p"], 2)
            lines.append(f"F({test['df'][0]}, {test['df'][1]}) = {f}, p = {p}")
        return "\n".join(lines)

    parts = ["\n".join([results["text"], *(f"! {w}" for w in results["warnings"])])]
    parts += [results["design"], compared(tr("Aphid-days"), results, "aphid_days")]
    for each in results["dates"]:
        when = each["date"] or tr("day {day}", day=text.number(each["day"]))
        parts.append(compared(when, each, "aphids"))
    if harvest := results["yield"]:
        parts += [compared(tr("Yield"), harvest, "yield"), harvest["text"]]
    return _with_notes(parts, results)


def _backtest(results: Results) -> str:
    parts = [results["text"], *filter(None, ["\n".join(results["findings"])])]
    headers = [tr("Field"), tr("Forecasts"), tr("Error ratio"), tr("Inside the 80% range")]
    rows = [
        [_name(each), each["forecasts"], _ratio(each), text.percent(each["coverage_80"])]
        for each in results["seasons"]
        if each["forecasts"]
    ]
    if len(rows) > 1:
        parts.append(_table(headers, rows))
    return _with_notes(parts, results)


def _ratio(skill: Results) -> str:
    return f"{skill['loss_ratio']:.2f}"


def _presets(results: Results) -> str:
    def described(preset: Results) -> str:
        lines = [", ".join(preset["species"]), *preset["limits"], preset["address"]]
        return "\n  ".join([f"{preset['name']}: {preset['title']}", *lines])

    return "\n\n".join(map(described, results["presets"]))


TEXTS: dict[str, Callable[[Results], str]] = {
    "read": _read,
    "presets": _presets,
    "weather": _weather,
    "analyse": _analyse,
    "backtest": _backtest,
    "plan": _plan,
    "trial": _trial,
}
