"""The trial command: its options, and its results as JSON."""

from dataclasses import replace
from typing import Any

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.models.anova import Anova
from aphidsim.records.matching import name_key
from aphidsim.records.problems import quoted
from aphidsim.study.jsonable import to_jsonable
from aphidsim.study.study import Study
from aphidsim.study.trial.analysis import Trial
from aphidsim.study.trial.designs import Design, designs_among
from aphidsim.study.trial.settings import TrialSettings
from aphidsim.study.trial.wording import NO_TRIAL, trial_words, yield_words


def chosen_design(study: Study, site: str | None, season: str | None) -> Design:
    every = designs_among(study, study.survey.seasons)
    if not every:
        raise AphidSimError(tr(NO_TRIAL), options=["columns"])
    matching = [
        design
        for design in every
        if season in (None, design.seasons[0].season)
        and (site is None or name_key(site) == name_key(design.place))
    ]
    if len(matching) != 1:
        names = quoted(design.name for design in every)
        problem = tr("Choose one of the file's trials: {names}.", names=names)
        raise AphidSimError(problem, options=["site", "season"])
    return matching[0]


def with_trial_options(
    study: Study, design: Design, control: str | None, treated: str | None
) -> Study:
    settings = study.setting(TrialSettings)
    if control is not None:
        alike = [name for name in design.treatments if name_key(name) == name_key(control)]
        if not alike:
            names = quoted(design.treatments, 40)
            problem = tr("“{value}” is not one of: {values}.", value=control, values=names)
            raise AphidSimError(problem, options=["control"])
        settings = with_control(settings, design, control if control in alike else alike[0])
    settings = settings if treated is None else replace(settings, treated=treated)
    if treated is not None and ("-" in treated[1:]) != bool(design.seasons[0].day_zero):
        problem = tr("Give a date if the counts have dates, and else a day number.")
        raise AphidSimError(problem, options=["treated"])
    return study.with_settings(settings)


def with_control(settings: TrialSettings, design: Design, name: str | None) -> TrialSettings:
    fields = {entry.season.field_id: entry.treatment for entry in design.entries}
    others = [each for each in settings.controls if each not in fields]
    return replace(settings, controls=(*others, *(f for f in fields if fields[f] == name)))


def trial_json(trial: Trial) -> dict[str, Any]:
    season, words = trial.season, trial_words(trial)
    method = "henderson-tilton" if trial.corrects_for_start else "abbott"
    dates = [
        {"date": season.date_of(day), "day": day, **_analysis(trial, result, "aphids")}
        for day, result in zip(trial.days, trial.by_date, strict=True)
    ]
    described = {
        "site": trial.design.place or None,
        "season": season.season,
        "unit": season.unit,
        "control": None if trial.control is None else trial.names[trial.control],
        "efficacy_method": None if trial.control is None else method,
        "text": words.headline,
        "warnings": words.warnings,
        "design": words.notes[0],
        **_analysis(trial, trial.aphid_days, "aphid_days"),
        "dates": dates,
        "yield": _yield(trial) if trial.yields else None,
    }
    return to_jsonable(described)


def _yield(trial: Trial) -> dict[str, Any]:
    slope, damage = trial.slope, trial.damage
    return _analysis(trial, trial.yields, "yield") | {
        "slope": slope and slope.value,
        "slope_interval": slope and [slope.low, slope.high],
        "damage_rate": damage and damage[0],
        "damage_interval": damage and damage[1:],
        "text": yield_words(trial),
    }


def _analysis(trial: Trial, result: Anova | None, key: str) -> dict[str, Any]:
    blank = dict.fromkeys([key, "interval", "letters", "efficacy"][: 3 if key == "yield" else 4])
    plots = zip(trial.names, (result or trial.main).plots, strict=True)
    rows = [{"name": name, "plots": number} | blank for name, number in plots]
    if result is None:
        return {"anova": None, "treatments": rows}
    for at, (row, efficacy) in enumerate(zip(rows, trial.efficacy(result), strict=True)):
        row |= {key: result.means[at]} | ({} if key == "yield" else {"efficacy": efficacy})
        if letters := result.letters[at]:
            row |= {"interval": [result.low[at], result.high[at]], "letters": letters}
    test = {"f": result.f, "df": result.df, "p": result.p} if result.tested else None
    return {"anova": test, "treatments": rows}
