"""The counts, the equilibria and the table that go with a path."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from aphidsim.figures.common import event_rules, time_axis, when_cell
from aphidsim.figures.fit import enemy_layers, fit_axis
from aphidsim.figures.spec import (
    Axis,
    Band,
    Cell,
    Figure,
    Layer,
    Line,
    Points,
    Rule,
    Span,
    Table,
    Text,
)
from aphidsim.figures.swallowtail.style import JUMP_COLOUR, REGION_STYLES, visit_note
from aphidsim.i18n import tr
from aphidsim.models.rounding import significant
from aphidsim.models.swallowtail.equilibria import Habitat, Regime
from aphidsim.study.fit.units import count_offset
from aphidsim.study.swallowtail.path import Path, State
from aphidsim.study.swallowtail.pressure_range import PressureRange
from aphidsim.study.swallowtail.wording import REGIME_NAMES, REGION_NAMES, region_text
from aphidsim.subscripts import symbols

_BRANCH_POINTS = 120
_REGIMES: tuple[Regime, ...] = ("outbreak", "bistable", "refuge")


def counts_figure(path: Path, row: int | None = None) -> Figure:
    season = path.season
    layers: list[Layer] = [
        Span(season.day[peak], season.day[trough], label=tr("Real fall"), colour="grey")
        for peak, trough in path.falls or ()
    ]
    layers += [
        Span(season.day[before], season.day[after], label=tr("Jump"), colour=JUMP_COLOUR)
        for after, before in path.jumps.items()
    ]
    layers += event_rules(season)
    layers.append(Line(season.day, season.aphids, width=1, colour="grey"))
    tipping = np.array([v.state and v.state.tipping_density for v in path.visits], dtype=float)
    if np.isfinite(tipping).any():
        layers.append(Line(season.day, tipping, "dash", 1.2, colour="red"))
        layers.append(Points(season.day, tipping, "plus", label=tr("Tipping"), colour="red"))
    layers += _counts_by_region(path)
    if row is not None:
        layers.append(Rule(season.day[row], vertical=True, dash="solid", colour="ink"))
    caption = tr("Each count is marked by its region. Crosses give the tipping density, if any.")
    return Figure(tr("Counts"), time_axis(season), fit_axis(season, log=True), layers, caption)


def _counts_by_region(path: Path) -> Iterator[Points]:
    regions = [visit.location and visit.location.region for visit in path.visits]
    for region in (*REGION_STYLES, None):
        if rows := [row for row, found in enumerate(regions) if found == region]:
            colour, symbol = REGION_STYLES[region] if region else ("ink", "circle")
            yield Points(
                path.season.day[rows],
                path.season.aphids[rows],
                symbol,
                size=9,
                filled=region is not None,
                notes=[visit_note(path, row) for row in rows],
                label=tr(REGION_NAMES[region]) if region else "",
                colour=colour,
            )


def equilibria_figure(path: Path, row: int) -> Figure:
    visit = path.visits[row]
    title = tr("Equilibria on {when}", when=path.season.when(visit.day))
    if visit.state is None or visit.state.habitat.ceiling <= visit.state.habitat.Nm:
        reason = (
            tr("The ceiling is under Nm, where enemies have no effect.")
            if visit.state
            else tr("Such a point does not give the regime or the tipping density.")
        )
        return Figure(title, Axis(""), Axis(""), caption=reason)
    pressures, densities = _season_limits(path)
    layers = [*_folds(visit.state.habitat, densities[1]), *_branches(visit.state.habitat)]
    layers += _today(visit.state, visit.aphids)
    name = _pressure_name(path)
    caption = tr(
        "Aphids move towards a solid line. Between p_lo and p_hi there are two, and the tipping "
        "density decides which."
    )
    y = replace(fit_axis(path.season, log=True), limits=densities)
    return Figure(title, replace(y, label=name, limits=pressures), y, layers, caption)


def _pressure_name(path: Path) -> str:
    if path.basis == "inferred":
        return tr("Inferred pressure p")
    assumed = path.basis in ("assumed", "appetite")
    return tr("Enemy pressure p (assumed)") if assumed else tr("Enemy pressure p")


def pressure_figure(path: Path, row: int | None = None) -> Figure:
    """The inferred pressure over time, against the regimes and any counted enemies."""
    season = path.season
    steps = np.full((len(path.placed), 3, 6), np.nan)
    for step, at in zip(steps, path.placed, strict=True):
        visit, before = path.visits[at], path.count_before(at)
        assert before and visit.state
        folds = [fold.pressure for fold in visit.state.habitat.folds or ()] or [np.nan] * 2
        step[:2, 0] = before.day, visit.day
        step[:2, 1:] = visit.pressure, *(visit.error_range or (np.nan, np.nan)), *folds
    # Intervals that touch are drawn as one line.
    joined = np.ones(steps.shape[:2], dtype=bool)
    joined[:-1, 2] = steps[:-1, 1, 0] != steps[1:, 0, 0]
    days, pressure, low, high, p_lo, p_hi = steps[joined].T
    enemies = season.values("enemies")
    least = next(visit.state.habitat.d for visit in path.visits if visit.state) / 10
    most = np.nanmax([least, *pressure, *p_hi, *([] if enemies is None else enemies)])
    # In steps, so that the axis holds still while a slider moves.
    top = 10 ** (math.ceil(2 * math.log10(2.5 * most)) / 2)
    layers: list[Layer] = []
    if (folded := np.flatnonzero(np.isfinite(p_hi))).size:
        layers.append(Band(days, p_lo, p_hi, 0.14, colour="orange"))
        margin, last = season.day[-1] + 0.33 * np.ptp(season.day), folded[-1]
        levels = p_lo[last], math.sqrt(p_lo[last] * p_hi[last]), p_hi[last]
        for regime, level, anchor in zip(_REGIMES, levels, (0, 0.5, 1), strict=True):
            name = tr(REGIME_NAMES[regime])
            layers.append(Text(margin, level, name, "grey", (1, anchor), gives_way=True))
    layers += event_rules(season)
    layers.append(Band(days, low, np.minimum(high, top), label=tr("Counting error")))
    layers.append(Line(days, pressure, width=2, label=tr("Pressure")))
    layers += enemy_layers(season)
    name = _pressure_name(path) if enemies is None else tr("Pressure; enemies")
    if row is not None:
        layers.append(Rule(season.day[row], vertical=True, dash="solid", colour="ink"))
    caption = tr(
        "Each step is the pressure that carries one count to the next. It is in aphid units, so "
        "only its rise and fall can be compared with counted enemies."
    )
    y = replace(fit_axis(season, log=True), label=name, limits=(0, top))
    return Figure(tr("Inferred pressure"), time_axis(season), y, layers, caption)


def _season_limits(path: Path) -> tuple[tuple[float, float], tuple[float, float]]:
    """The same axes for every date, so that stepping through them shows the curve move."""
    states = [visit.state for visit in path.visits if visit.state]
    dial = PressureRange.of(path)
    pressures = [dial.knee, dial.top / 2, *(s.pressure for s in states if s.pressure is not None)]
    highest = max(np.nanmax(path.season.aphids), *(state.habitat.ceiling for state in states))
    # A little room under zero keeps a marker at p = 0 clear of the axis.
    offset = count_offset(path.season)
    left = 0.7 * min(pressures) - 0.25 * min(dial.knee, offset)
    return (left, 1.4 * max(pressures)), (0, offset * ((1 + highest / offset) ** 1.18 - 1))


def _folds(habitat: Habitat, top: float) -> list[Layer]:
    if habitat.folds is None:
        return []
    low, high = (fold.pressure for fold in habitat.folds)
    return [
        Span(low, high, label=tr("Bistable"), colour="orange"),
        Text(low, top, symbols("p_lo"), anchor=(1, 0)),
        Text(high, top, symbols("p_hi"), anchor=(0, 0)),
    ]


def _branches(habitat: Habitat) -> Iterator[Line]:
    top = habitat.ceiling - habitat.Nm
    turns = [fold.density - habitat.Nm for fold in habitat.folds or ()]
    ends = [1e-9 * min(top, habitat.Nm, *turns), *turns, top]
    for index in range(len(ends) - 1):
        # Crowded towards the upper end, where p falls steeply as N nears the ceiling.
        along = 1 - np.linspace(1, 0, _BRANCH_POINTS) ** 3
        excess = ends[index] * (ends[index + 1] / ends[index]) ** along
        p, n = np.maximum(habitat.balancing_pressure(excess), 0), habitat.Nm + excess
        if index == 1:
            yield Line(p, n, "dash", label=tr("Tipping"), colour="red")
        else:
            yield Line(p, n, width=2.2, label=tr("Stable"), colour="blue")


def _today(state: State, count: float) -> list[Layer]:
    if (pressure := state.pressure) is None:
        return []
    layers: list[Layer] = [Rule(pressure, vertical=True, dash="dot", colour="grey")]
    for density, stable in state.equilibria:
        layers.append(
            Points([pressure], [density], filled=stable, colour="blue" if stable else "red")
        )
    if not math.isnan(count):
        falls = count < (state.tipping_density or 0)
        goal = state.equilibria[0 if falls else -1].density
        layers.append(Line([pressure] * 2, [count, goal], width=1.3, arrows=1, colour="ink"))
        layers.append(Points([pressure], [count], "diamond", 10, label=tr("Count"), colour="ink"))
    return layers


def path_table(path: Path, brief: bool = False) -> Table:
    """A row per visit. `brief` leaves out what would not fit across a page."""
    rows = [_cells(path, row, brief) for row in range(len(path.visits))]
    units = dict.fromkeys([tr("Aphids"), tr("Tipping")], path.season.unit_label)
    title = tr("Inferred path") if path.basis == "inferred" else path.name
    if path.basis == "appetite":
        title = tr("Path (assumed appetite)")
    caption = tr("The points of the fitted model.") if path.basis == "counted" else ""
    if path.doubtful and path.basis not in ("inferred", "appetite"):
        caption = tr("The points of the fitted model, which the counts leave uncertain.")
    return Table(title, list(rows[0]), [list(row.values()) for row in rows], caption, units=units)


def _cells(path: Path, row: int, brief: bool) -> dict[str, Cell]:
    visit = path.visits[row]
    region = region_text(visit.location, in_words=not brief) if visit.location else None
    cells: dict[str, Cell] = {
        time_axis(path.season).label: when_cell(path.season, visit.day),
        tr("Aphids"): visit.aphids,
        tr("Region"): tr("{region}, jump", region=region) if row in path.jumps else region,
    }

    def rounded(value: float | None, digits: int = 2) -> float | None:
        """What rests on an assumption, or on a value that the counts leave open."""
        rough = path.doubtful or path.basis in ("inferred", "appetite")
        return significant(value, digits) if rough and value else value

    if state := visit.state:
        cells[tr("Regime")] = state.regime and tr(REGIME_NAMES[state.regime])
        if not (brief and path.basis == "inferred"):
            cells[tr("Tipping")] = rounded(state.tipping_density)
        assumed = path.basis in ("assumed", "appetite")
        cells[tr("p (assumed)") if assumed else "p"] = rounded(state.pressure, 3)
        if path.basis == "inferred":
            low, high = (
                p if math.isfinite(p) else None for p in visit.error_range or (np.nan,) * 2
            )
            cells[tr("p, low")], cells[tr("p, high")] = rounded(low), rounded(high)
    elif path.basis == "printed":
        cells[tr("Printed as")] = visit.printed_region
    cells.update(zip("uvw", visit.controls or (None, None, None), strict=True))
    if state and not brief:
        cells[tr("Ceiling")] = rounded(state.habitat.ceiling)
        low, _, high = map(rounded, state.pressures_needed(visit.aphids))
        cells |= {symbols("p_lo"): low, symbols("p_hi"): high}
        if needed := state.enemies_needed(visit.aphids):
            cells[tr("Enemies for a refuge")] = needed.refuge
            cells[tr("Enemies to stop growth")] = needed.stop
            cells[tr("Enemies for a collapse")] = needed.collapse
    return cells
