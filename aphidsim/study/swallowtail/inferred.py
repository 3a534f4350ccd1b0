"""Paths that rest on an assumed growth rate and ceiling."""

import functools
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.swallowtail import inference
from aphidsim.models.swallowtail.equilibria import Habitat
from aphidsim.models.weather import varies
from aphidsim.records.season import Season
from aphidsim.study.fit import FitSettings, NotFitted, fit_season
from aphidsim.study.fit.counting_error import relative_errors
from aphidsim.study.fit.drivers import counts_alone, filled, prepare
from aphidsim.study.fit.fitting import require_counts
from aphidsim.study.study import Study
from aphidsim.study.swallowtail.evidence import evidence_for, season_falls
from aphidsim.study.swallowtail.path import Basis, Path, State, Visit
from aphidsim.study.swallowtail.settings import SpaceSettings
from aphidsim.study.weather import site_weather

# Standard errors either way, for a range of 95% as the fit's intervals have.
_REACH = 1.96


@dataclass(frozen=True, eq=False)
class _Assumptions:
    """`ceiling` is the one that is quoted: that of the highest count's day, or a held √K."""

    rate: float
    ceiling: float
    habitats: list[Habitat]
    moved_by: tuple[str, ...]
    uncertain: tuple[str, ...]


def inferred_path(study: Study, season: Season, with_error: bool = True) -> Path:
    """The pressure that explains each change. Raises NotFitted if the counts cannot give one."""
    require_counts(season, inference.FEWEST_COUNTS)
    assumed = _assumptions(study, season)
    pressures = functools.partial(
        inference.pressures, counts_alone(season), assumed.rate, assumed.habitats
    )
    path = _path(study, season, "inferred", assumed, pressures())
    if not with_error:
        return path
    share = study.setting(SpaceSettings).counting_error / 100
    errors = _REACH * relative_errors(season, share)
    low, high = pressures(-errors), pressures(errors)
    visits = (
        visit
        if visit.pressure is None or np.isnan(ends).any()
        else replace(visit, error_range=ends)
        for visit, ends in zip(
            path.visits, zip(low.tolist(), high.tolist(), strict=True), strict=True
        )
    )
    return replace(path, visits=tuple(visits), values={**path.values, "error": share})


def appetite_path(study: Study, season: Season) -> Path:
    """Counted enemies, each eating as much as the user assumes."""
    if (enemies := filled(season, "enemies")) is None:
        raise NotFitted(tr("An assumed appetite needs counts of enemies."))
    require_counts(season, 2)
    held = study.setting(FitSettings).k
    k, assumed = held or study.setting(SpaceSettings).appetite, _assumptions(study, season)
    path = _path(study, season, "appetite", assumed, enemies * k / assumed.rate)
    return replace(path, values={**path.values, "k": k}, held=path.held + (("k",) if held else ()))


def _assumptions(study: Study, season: Season) -> _Assumptions:
    """A value that is held in the fit comes before a slider's.

    Weather and crop move the ceiling as they do in the fit. A fitted late decline does not: it
    comes from the very fall that the pressure is to explain.
    """
    settings, fitting = study.setting(SpaceSettings), study.setting(FitSettings)
    drivers = prepare(season, site_weather(study, season.field_id), fitting).drivers
    held, uncertain = fitting.held(season), tuple[str, ...]()
    beta = held.get("beta", 0.0)
    if "beta" not in held and varies(drivers.z):
        uncertain = ("beta",)
        with suppress(NotFitted):
            fit = fit_season(study, season)
            beta = fit.beta or 0.0
            uncertain = () if fit.beta is not None and "beta" not in fit.unidentified else uncertain
    e = drivers.weather * np.exp(beta * drivers.z)
    levels, top = drivers.crop**2 / e, int(np.nanargmax(season.aphids))
    ceiling = math.sqrt(held.get("K", 0)) or float(settings.ceiling_times * season.aphids[top])
    capacity = held.get("K") or ceiling**2 / levels[top]
    levels = (capacity * levels).tolist()
    habitats = {level: Habitat(level, held["Nm"], held["d"]) for level in levels}
    return _Assumptions(
        held.get("r") or settings.growth or inference.unchecked_growth(drivers),
        ceiling,
        [habitats[level] for level in levels],
        tuple(name for name, by in (("weather", e), ("crop", drivers.crop)) if varies(by)),
        uncertain,
    )


def _path(
    study: Study, season: Season, basis: Basis, assumed: _Assumptions, pressures: Floats
) -> Path:
    settings = study.setting(FitSettings)
    rows = np.column_stack([season.day, season.aphids, pressures]).tolist()
    visits = (
        Visit.in_state(day, count, State(habitat, p if math.isfinite(p) else None))
        for (day, count, p), habitat in zip(rows, assumed.habitats, strict=True)
    )
    return Path(
        season.name,
        season,
        tuple(visits),
        basis,
        assumed.uncertain,
        settings.assumed(season),
        values={"r": assumed.rate, "K": assumed.ceiling**2},
        held=tuple(name for name in ("r", "K") if name in settings.fixed),
        falls=season_falls(season),
        moved_by=assumed.moved_by,
    )


def inferred_json(study: Study, season: Season) -> dict[str, Any] | None:
    """A list entry is for the interval that ends at that row. None with too few counts."""
    try:
        path = inferred_path(study, season, with_error=False)
    except NotFitted:
        return None
    visits = path.visits
    points = [visit.controls or (None, None, None) for visit in visits]
    return {
        "r": path.values["r"],
        "ceiling": math.sqrt(path.values["K"]),
        "pressure": [visit.pressure for visit in visits],
        **{name: [point[axis] for point in points] for axis, name in enumerate("uvw")},
        "region": [visit.location and visit.location.region for visit in visits],
        "regime": [visit.regime for visit in visits],
        "ceilings": [visit.state and visit.state.habitat.ceiling for visit in visits],
        "unidentified": path.uncertain,
        "jump": [row in path.jumps for row in range(len(visits))],
        "verdict": evidence_for(study, season).verdict,
    }
