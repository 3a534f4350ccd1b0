"""The fit as the `analyse` command gives it."""

from dataclasses import asdict
from typing import Any

from aphidsim.records.season import Season
from aphidsim.study.fit.comparison import compare_models, every_model, grey
from aphidsim.study.fit.fitting import NotFitted, fit_season
from aphidsim.study.fit.wording import fit_words
from aphidsim.study.jsonable import to_jsonable
from aphidsim.study.study import Study


def fit_json(study: Study, season: Season) -> dict[str, Any] | None:
    """None where nothing can be fitted; `fit_season` gives the reason."""
    try:
        fit = fit_season(study, season)
    except NotFitted:
        return None
    estimate, values, models = grey(fit), fit.values, compare_models(study, season)
    words = fit_words(fit, models)
    return to_jsonable(
        {
            "r": fit.r,
            "K": fit.K,
            "k": fit.k,
            "Nm": fit.Nm,
            "d": fit.d,
            **{name: values.get(name) for name in ("beta", "N0", "spray_survival", "cut_survival")},
            **{name: values.get(name) for name in ("decline_start", "decline_rate")},
            "fitted": fit.fitted,
            "r2_log": fit.r2_log,
            "unidentified": fit.unidentified,
            "intervals": {name: [span.low, span.high] for name, span in fit.intervals.items()},
            "fixed": [name for name in fit.settings.fixed if name in values],
            "assumed": fit.assumed,
            "growth": "degree-days" if fit.in_degree_days else "days",
            "crop": fit.crop_source,
            "seasons_sharing": fit.shared_by,
            "e": fit.e,
            "ceiling": fit.ceiling,
            "aicc": {model.name: model.aicc for model in models},
            "grey": {**asdict(estimate), "negative": estimate.negative} if estimate else None,
            "notes": [*words.warnings, *words.notes],
        }
    )


def models_json(study: Study, season: Season) -> list[dict[str, Any]] | None:
    """Every model, the best first. None where nothing can be fitted."""
    try:
        models = every_model(study, season)
    except NotFitted:
        return None
    return to_jsonable(
        [
            {"name": m.name, "parameters": m.fit.values, "aicc": m.aicc, "r2_log": m.r2_log}
            | {"free": m.fit.free, "residuals": m.fit.residuals}
            for m in models
        ]
    )
