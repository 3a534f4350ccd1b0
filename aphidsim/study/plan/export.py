"""The release plan for the command line: its options, and its JSON."""

from dataclasses import replace
from typing import Any

from aphidsim.errors import AphidSimError, ParameterError
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.study.advice.advice import finished_seasons
from aphidsim.study.plan.plan import planning
from aphidsim.study.plan.settings import ENEMIES, OWN, CropSettings, PlanSettings
from aphidsim.study.plan.wording import assumptions, plan_words
from aphidsim.study.study import Study
from aphidsim.text import paragraph


def with_plan_options(study: Study, enemy: str | None = None, **options: Any) -> Study:
    """Those that are None leave the study's settings. Any other `enemy` is the user's own."""
    settings, given = (
        study.setting(PlanSettings),
        {n: v for n, v in options.items() if v is not None},
    )
    if enemy not in (None, settings.kind_or_name):
        kind = enemy if enemy in ENEMIES else OWN
        if kind == OWN and "appetite" not in given:
            problem = tr(
                "“{enemy}” is none of {kinds}. For another enemy, give its appetite.",
                enemy=enemy,
                kinds=", ".join(kind for kind in ENEMIES if kind != OWN),
            )
            raise AphidSimError(problem, options=["enemy", "appetite"])
        name = "" if enemy in ENEMIES else str(enemy)
        settings = replace(settings.with_enemy(kind, study.records), name=name)
    of_crop = {name: given.pop(name) for name in ("density", "until") if name in given}
    known = {crop.season_id: crop for crop in settings.crops}
    crops = (known.get(s.season_id) or CropSettings(s.season_id) for s in study.survey.seasons)
    try:
        settings = replace(settings, **given).with_crops(*(replace(c, **of_crop) for c in crops))
    except ParameterError as error:
        raise AphidSimError(str(error), options=[error.name]) from error
    return study.with_settings(settings)


def plan_json(study: Study, season: Season) -> dict[str, Any]:
    """`plan`, and `no_plan`, which says why that is None."""
    # Most seasons of a district are over, and no forecast would give them a plan.
    over = season in finished_seasons(study) and not season.releases
    if not over or (result := planning(study, season, "count")).obstacle != "old":
        result = planning(study, season)
    words, plan = plan_words(result), result.plan
    said = [words.headline, *words.warnings, *words.notes]
    if plan is None:
        return {"plan": None, "no_plan": paragraph(said)}

    def batch(day: float | None, enemies: float) -> dict[str, Any]:
        return {
            "date": None if day is None else season.date_of(day),
            "day": day,
            "enemies": enemies,
            "per_m2": plan.per_m2(enemies),
            "per_hectare": plan.per_hectare(enemies),
            "cost_per_hectare": plan.cost(enemies),
        }

    described = {
        "needed": plan.needed,
        "enemy": plan.settings.kind_or_name,
        "count": plan.count,
        "threshold": plan.threshold,
        "growth": plan.predation.growth,
        "appetite": plan.settings.appetite,
        "share_eaten": plan.share,
        "stay_days": plan.predation.stay,
        "lead_days": plan.lead,
        **batch(plan.day + plan.lead if plan.needed else None, plan.enemies),
        "enemies_range": [plan.enemies_if(appetite=k) for k in (2, 0.5)] if plan.needed else None,
        "peak": plan.peak,
        "batches": [batch(*each) for each in plan.batches],
        "text": paragraph([*said, assumptions(plan)]),
    }
    return {"plan": described, "no_plan": None}
