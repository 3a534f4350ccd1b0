"""Rough starting values from a season's swallowtail fit."""

from dataclasses import replace

import numpy as np

from aphidsim.models.rounding import significant
from aphidsim.records.season import Season
from aphidsim.study.releases import action_threshold
from aphidsim.study.singular.presets import PRESETS, without_quantities
from aphidsim.study.singular.settings import ModelSettings
from aphidsim.study.study import Settings, Study


def from_fit(study: Study, season: Season) -> tuple[Settings, ...]:
    """r_N = r, k_N = √(K/e), m = k and the same d. The enemies' own values stay the user's.

    A value counts as fitted only if the counts settle it. The orbit starts at the last count,
    and the target is the field's action threshold.
    """
    # The fit loads the compiler, which the tab otherwise opens without.
    from aphidsim.study.fit import fit_season

    fit, settings = fit_season(study, season), study.setting(ModelSettings)
    known = set(fit.free) - set(fit.unidentified)
    values = {"r_N": float(np.mean(fit.growth)), "k_N": fit.typical_ceiling, "d": fit.d}
    if fit.k is not None and "k" not in fit.unidentified:
        values["m"] = fit.k
    values = {name: significant(value) for name, value in values.items()}
    placeholders = _placeholders(settings, vars(settings.field) | values)
    sources = {"r_N": "r", "k_N": "K", "m": "k"}
    model = replace(
        settings,
        units="field",
        field=replace(settings.field, **values, **placeholders),
        placeholders=tuple(placeholders.items()),
        fitted=tuple((name, values[name]) for name, source in sources.items() if source in known),
        fitted_to=season.name,
        count_unit=season.unit,
        poor_fit=fit.poor,
    )
    orbit, release = without_quantities(study)
    last = np.flatnonzero(season.counted)[-1]
    enemies = None if fit.enemies is None else float(fit.enemies[last]) or None
    release = replace(release, mode="design", target=action_threshold(study, season))
    orbit = replace(orbit, start="point", x0=enemies, y0=float(season.aphids[last]))
    return model, orbit, release


def _placeholders(settings: ModelSettings, values: dict[str, float]) -> dict[str, float]:
    """Enemy values that the user has not given, on the scale of this field.

    They make enemies too weak to end an outbreak, so that no guess can say "release nothing".
    """
    holding = values["r_N"] / values["m"]
    guesses = {"r_P": 0.04 * values["r_N"], "c": 0.4 * holding, "k_P": 0.25 * holding * values["d"]}
    made_up = {item for preset in PRESETS.values() for item in vars(preset.values).items()}
    made_up |= set(settings.placeholders)
    return {n: significant(guess, 2) for n, guess in guesses.items() if (n, values[n]) in made_up}
