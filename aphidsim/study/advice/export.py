"""The advice and the backtest as the commands give them."""

from contextlib import suppress
from typing import Any

import numpy as np

from aphidsim.errors import AphidSimError
from aphidsim.importing.parsing.species import species_named
from aphidsim.models.advice.rule import HORIZON, Action, Reason
from aphidsim.models.advice.scores import LEVELS, Crossings, Skill
from aphidsim.records.season import SHARES
from aphidsim.study.advice.advice import Outlook
from aphidsim.study.advice.backtesting import FlagScore, backtest
from aphidsim.study.advice.findings import findings, remarks, verdict
from aphidsim.study.advice.grades import grade
from aphidsim.study.advice.skill import Trial
from aphidsim.study.flags import flag, flags, note_text
from aphidsim.study.forecast.forecasting import QUANTILES, forecast_in_survey
from aphidsim.study.jsonable import to_jsonable
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import may_be_stems
from aphidsim.study.thresholds.wording import presets_to_offer
from aphidsim.text import paragraph


def outlook_json(study: Study, outlook: Outlook, previous: Action | None) -> dict[str, Any]:
    return {
        "forecast": to_jsonable(_forecast_json(study, outlook)),
        "advice": to_jsonable(_advice_json(outlook, previous)),
    }


def _forecast_json(study: Study, outlook: Outlook) -> dict[str, Any] | None:
    forecast = outlook.forecast
    if not outlook.is_of_all_counts:
        # The quantiles are always of all the counts, though a share or one species has decided.
        forecast = None
        with suppress(AphidSimError):
            forecast = forecast_in_survey(study.survey, outlook.source, np.arange(HORIZON + 1.0))
    if forecast is None:
        return None
    return {
        "days_ahead": forecast.days_ahead[1:].astype(int),
        **{name: getattr(forecast, name)[1:] for name in QUANTILES},
        "p_threshold": None if outlook.chance is None else outlook.chance[1:],
        "history_seasons": forecast.history_seasons,
    }


def _options(outlook: Outlook) -> str:
    """The threshold in the command line's terms."""
    if outlook.decisive_doubt and outlook.decisive_doubt.doubt.kind == "crop" and outlook.applied:
        named = f"{outlook.source.field.crop}={outlook.applied.name}"
        return f"({flag('preset')} {named}, {flag('confirm')} crop)"
    if outlook.decisive_doubt:
        return f"({flag('confirm')} {outlook.decisive_doubt.doubt.kind})"
    if outlook.applied and outlook.ground not in (Reason.NO_THRESHOLD, Reason.NO_COUNT):
        return f"({flag('preset')} {outlook.applied.name})"
    if outlook.facts is None:
        return ""
    if outlook.season.unit is None:
        return flags(["unit", "threshold"])
    names = " | ".join(presets_to_offer(outlook.settings, outlook.season))
    options = [flag("unit")] * may_be_stems(outlook.season)
    options += [f"{flag('preset')} {names}"] * bool(names)
    return f"({', '.join([*options, flag('threshold')])})"


def _advice_json(outlook: Outlook, previous: Action | None) -> dict[str, Any]:
    advice, facts, threshold, season = (
        outlook.advice,
        outlook.facts,
        outlook.threshold,
        outlook.season,
    )
    enemies = facts.enemies if facts and season.unit not in SHARES else None
    sure, t_sum = (
        facts.state.interval if facts else None,
        outlook.virus.t_sum if outlook.virus else None,
    )
    return {
        "action": advice.action,
        "action_at_count": advice.action_at_count,
        # A script may pass on the text alone, and must not lose this warning.
        "text": paragraph([advice.text, _options(outlook), outlook.no_skill]),
        "scout_in_days": advice.scout_in_days,
        "headline": advice.headline,
        "next_visit": advice.next_visit,
        "next_visit_date": None if advice.visit_day is None else season.date_of(advice.visit_day),
        "reasons": advice.reasons,
        "warnings": advice.warnings,
        "source": paragraph([advice.source, advice.small_print]) or None,
        "ground": outlook.ground.value,
        "old": advice.old,
        "overdue": advice.overdue,
        "threshold": threshold.value if threshold else None,
        "preset": threshold.applied.name if threshold else None,
        "threshold_species": _names(threshold.headers if threshold else ()),
        "uncovered_species": _names(outlook.uncovered),
        "aphid_days": facts.season_aphid_days if facts and season.unit not in SHARES else None,
        "aphids_per_enemy": facts.state.count / enemies if facts and enemies else None,
        "threshold_unit": season.unit if threshold else None,
        "doubts": advice.doubts,
        "count_interval": sure and [sure.low, sure.high],
        "p_over": sure and sure.p_over,
        "previous_action": previous,
        "grade": grade(outlook),
        "t_sum": t_sum and t_sum.now,
    }


def _names(headers: tuple[str, ...]) -> list[str] | None:
    return list(dict.fromkeys(species_named(header) or header for header in headers)) or None


def backtest_json(study: Study) -> dict[str, Any]:
    result = backtest(study)
    document = {
        "text": verdict(result),
        "findings": findings(result),
        **_skill_json(result.skill),
        "crossings": _crossings_json(result.crossings),
        "catastrophe_flag": _flag_json(result.flag) if result.flag else None,
        "seasons": [
            {"site": s.site, "season": s.season, **_skill_json(result.by_season.get(s))}
            for s in result.seasons
        ],
        "trials": [_trial_json(trial) for trial in result.trials],
        "notes": [
            *filter(None, [study.credit]),
            *remarks(result),
            *map(note_text, study.survey.notes),
        ],
    }
    return dict(to_jsonable(document))


def _skill_json(skill: Skill | None) -> dict[str, Any]:
    return {
        "forecasts": skill.forecasts if skill else 0,
        "loss_ratio": skill and skill.ratio,
        "loss_ratio_interval": skill and skill.interval,
        "coverage_50": skill and skill.held_50,
        "coverage_80": skill and skill.held_80,
        "calibration": skill and {"levels": LEVELS, "share_below": skill.below},
    }


def _crossings_json(crossings: Crossings | None) -> dict[str, Any] | None:
    if crossings is None:
        return None
    return {
        "hits": crossings.hits,
        "misses": crossings.misses,
        "false_alarms": crossings.false_alarms,
        "rightly_quiet": crossings.quiet,
        "days_of_warning": crossings.days_of_warning,
        "median_days_of_warning": crossings.median_warning,
    }


def _flag_json(flag: FlagScore) -> dict[str, Any]:
    return {
        "seasons": flag.seasons,
        "flagged": dict(zip(("threefold", "intervals"), flag.flagged, strict=True)),
        "others": dict(zip(("threefold", "intervals"), flag.others, strict=True)),
        "crossings": _crossings_json(flag.crossings),
        "forecast_crossings": _crossings_json(flag.forecast_crossings),
    }


def _trial_json(trial: Trial) -> dict[str, Any]:
    season = trial.season
    return {
        "site": season.site,
        "season": season.season,
        "day": trial.day,
        "date": season.date_of(trial.day),
        "days_ahead": trial.target_day - trial.day,
        **{f"q{level * 100:.0f}": q for level, q in zip(LEVELS, trial.quantiles, strict=True)},
        "aphids": trial.count,
    }
