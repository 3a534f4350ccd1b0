"""Paths that need no fit: they rest on an assumed growth rate and ceiling."""

import math
from dataclasses import replace
from typing import Any

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.swallowtail import inference
from aphidsim.models.swallowtail.equilibria import Habitat
from aphidsim.records.season import Season
from aphidsim.study.fit import FitSettings, NotFitted
from aphidsim.study.fit.counting_error import relative_errors
from aphidsim.study.fit.drivers import counts_alone, filled
from aphidsim.study.fit.fitting import require_counts
from aphidsim.study.study import Study
from aphidsim.study.swallowtail.path import Basis, Path, State, Visit
from aphidsim.study.swallowtail.settings import SpaceSettings

# Standard errors either way, for a range of 95% as the fit's intervals have.
_REACH = 1.96


def inferred_path(study: Study, season: Season, with_error: bool = True) -> Path:
    """The pressure that explains each change. Raises NotFitted if the counts cannot give one."""
    require_counts(season, inference.FEWEST_COUNTS)
    drivers, (rate, habitat) = counts_alone(season), _assumptions(study, season)
    path = _path(study, season, "inferred", inference.pressures(drivers, rate, habitat))
    if not with_error:
        return path
    share = study.setting(SpaceSettings).counting_error / 100
    errors = _REACH * relative_errors(season, share)
    low, high = (inference.shifted_pressures(drivers, rate, habitat, e) for e in (-errors, errors))
    visits = (
        visit if visit.pressure is None else replace(visit, error_range=ends)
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
    k, (rate, _) = held or study.setting(SpaceSettings).appetite, _assumptions(study, season)
    path = _path(study, season, "appetite", enemies * k / rate)
    return replace(path, values={**path.values, "k": k}, held=path.held + (("k",) if held else ()))


def _assumptions(study: Study, season: Season) -> tuple[float, Habitat]:
    """A value that is held in the fit comes before a slider's."""
    settings, drivers = study.setting(SpaceSettings), counts_alone(season)
    held = study.setting(FitSettings).held(season.unit)
    rate = held.get("r") or settings.growth or inference.unchecked_growth(drivers)
    capacity = held.get("K") or float(settings.ceiling_times * drivers.counts.max()) ** 2
    return rate, Habitat(capacity, held["Nm"], held["d"])


def _path(study: Study, season: Season, basis: Basis, pressures: Floats) -> Path:
    settings, (rate, habitat) = study.setting(FitSettings), _assumptions(study, season)
    rows = zip(season.day.tolist(), season.aphids.tolist(), pressures.tolist(), strict=True)
    visits = (
        Visit.in_state(day, count, State(habitat, p if math.isfinite(p) else None))
        for day, count, p in rows
    )
    return Path(
        season.name,
        season,
        tuple(visits),
        basis,
        assumed=settings.assumed(season.unit),
        values={"r": rate, "K": habitat.A},
        held=tuple(name for name in ("r", "K") if name in settings.fixed),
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
    }
