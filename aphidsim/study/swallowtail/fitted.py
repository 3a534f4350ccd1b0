"""The fit, turned into control points."""

import math
from dataclasses import replace
from typing import Any

from aphidsim.models.swallowtail.equilibria import Habitat
from aphidsim.records.season import Season
from aphidsim.study.fit import NotFitted, SeasonFit, fit_season
from aphidsim.study.study import Study
from aphidsim.study.swallowtail.evidence import season_falls
from aphidsim.study.swallowtail.path import Basis, Path, State, Visit


def season_path(study: Study, season: Season, assumed: float | None = None) -> Path:
    """`assumed` stands for the enemy pressure only where the data say nothing of enemies.

    Raises NotFitted as `fit_season` does.
    """
    fit = fit_season(study, season)
    return _path(fit, *_pressures(fit, assumed))


def assumed_path(study: Study, season: Season, pressure: float) -> Path:
    """With one pressure throughout, whatever the data say of enemies."""
    return _path(fit_season(study, season), "assumed", [pressure] * len(season))


def bare_path(study: Study, season: Season) -> Path:
    """The regions and the papers' own flags, without the cost of finding what is uncertain."""
    fit = fit_season(study, season)
    basis, pressures = _pressures(fit, None)
    return Path(season.name, season, _visits(fit, pressures, None), basis)


def _path(fit: SeasonFit, basis: Basis, pressures: list[float | None]) -> Path:
    season = fit.season
    behind = ("r", "K", "k", "beta") if basis == "counted" and any(pressures) else ("K", "beta")
    uncertain = tuple(name for name in behind if name in fit.unidentified)
    k = fit.k if {"r", "k"}.isdisjoint(fit.unidentified) and not fit.poor else None
    values = {name: value for name, value in fit.values.items() if name in ("r", "K", "k")}
    visits = _visits(fit, pressures, k)
    path = Path(season.name, season, visits, basis, uncertain, fit.assumed, fit.poor)
    held = tuple(name for name in values if name in fit.held)
    return replace(path, values=values, held=held, falls=season_falls(season))


def _visits(fit: SeasonFit, pressures: list[float | None], k: float | None) -> tuple[Visit, ...]:
    levels, growth, season = (fit.capacity / fit.e).tolist(), fit.growth.tolist(), fit.season
    refuge, half = fit.Nm, fit.d
    habitats = {level: Habitat(level, refuge, half) for level in levels}
    visits = []
    for row, pressure in enumerate(pressures):
        state = State(habitats[levels[row]], pressure, growth[row] / k if k else None)
        visits.append(Visit.in_state(float(season.day[row]), float(season.aphids[row]), state))
    return tuple(visits)


def _pressures(fit: SeasonFit, assumed: float | None) -> tuple[Basis, list[float | None]]:
    if fit.enemies is not None:
        per_k, k = (fit.enemies / fit.growth).tolist(), fit.k
        return "counted", [p * k if k else None if p else 0.0 for p in per_k]
    if (supplied := fit.season.values("enemy_pressure")) is not None:
        return "supplied", [p if 0 <= p < math.inf else None for p in supplied.tolist()]
    return "assumed", [assumed] * len(fit.season)


def controls_json(study: Study, season: Season) -> list[dict[str, Any]] | None:
    """A row each, or None with no fit. A pressure that the user assumed plays no part."""
    try:
        path = season_path(study, season)
    except NotFitted:
        return None
    return [_row_json(path, row) for row in range(len(season))]


def _row_json(path: Path, row: int) -> dict[str, Any]:
    visit = path.visits[row]
    state, location = visit.state, visit.location
    assert state
    u, v, w = visit.controls or (state.habitat.u, None, None)
    needed = state.enemies_needed(visit.aphids)
    return {
        "u": u,
        "v": v,
        "w": w,
        "region": location and location.region,
        "regime": state.regime,
        "tipping_density": state.tipping_density,
        "on_boundary": location and location.on_boundary,
        "jump": location and row in path.jumps,
        "enemy_pressure": state.pressure,
        "enemies_for_refuge": needed and needed.refuge,
        "enemies_to_stop_growth": needed and needed.stop,
        "enemies_for_collapse": needed and needed.collapse,
        "uncertain": path.doubtful,
    }
