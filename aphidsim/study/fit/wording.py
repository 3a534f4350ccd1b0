"""What a fit means, and what limits it, in plain sentences."""

import math
from collections.abc import Sequence

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.models.rounding import significant
from aphidsim.models.swallowtail.grey import GreyEstimate
from aphidsim.study.fit.comparison import Candidate, grey
from aphidsim.study.fit.curve import CurveFit
from aphidsim.study.fit.result import SeasonFit
from aphidsim.study.fit.settings import LABELS, MODELS, REFERENCE_DEGREES
from aphidsim.study.words import Words
from aphidsim.subscripts import symbols

# Burnham and Anderson's rule of thumb: models within 2 of each other have similar support.
CLEAR_AICC_GAP = 2.0
# The best of up to eight ways to use weather often gains a little by chance.
STRONG_AICC_GAP = 10.0
# Doubling in little over a day, which aphids barely reach in a warm glasshouse.
_FASTEST_GROWTH = 0.6
_WELL_ABOVE = 1.25
_RIVAL_LABELS = {
    "ceiling": msg("Ceiling"),
    "rise": msg("Rise to the peak"),
    "mu": msg("Damage rate μ"),
    "a": msg("Growth rate a"),
    "b": msg("Group benefit b"),
    "c": msg("Crowding c"),
    "gamma1": msg("Mean delay γ1"),
    "gamma2": msg("Enemy strength γ2"),
    "x0": msg("Starting density"),
    "y0": msg("Starting pressure y0"),
}


def label(name: str) -> str:
    """Of any model's parameter."""
    return tr((LABELS | _RIVAL_LABELS)[name])


def about(value: float | None) -> str:
    """A model's figure, to the two digits that it can claim."""
    return text.MISSING if value is None else text.number(significant(value, 2), 2)


def short_number(value: float, powers_from: float = 1e4) -> str:
    """As `about`, for an axis or a narrow column."""
    if abs(value) < powers_from:
        return about(value)
    mantissa, exponent = f"{value:.1e}".split("e")
    return f"{text.number(float(mantissa))}e{int(exponent)}"


def is_implausible(rate: float) -> bool:
    return rate > _FASTEST_GROWTH


def growth_warning(rate: float) -> str:
    if not is_implausible(rate):
        return ""
    return tr(
        "A growth rate of {r} a day is implausible: aphids seldom pass 0.5. Check any held "
        "values, and whether aphids flew in.",
        r=text.number(rate),
    )


def fit_words(fit: CurveFit, models: Sequence[Candidate]) -> Words:
    """Of one of `models`."""
    notes = _notes(fit) if isinstance(fit, SeasonFit) else _rival_notes(fit, models)
    return Words.of(_headline(fit, models), _warnings(fit, models), notes)


def _headline(fit: CurveFit, models: Sequence[Candidate]) -> str:
    best, r2 = models[0].name == fit.name, fit.r2_log
    if best and fit.poor:
        sentence = tr("No model describes this season: the best, {model}, has R² of only {r2}.")
    elif fit.poor:
        sentence = tr("{model} does not describe this season: R² is only {r2}.")
    elif r2 is None:
        return tr("The counts never change, so there is nothing to fit.")
    else:
        sentence = tr("Best model: {model} (R² = {r2}).") if best else tr("{model} (R² = {r2}).")
    lead = sentence.format(model=tr(MODELS[fit.name]), r2=r2_text(r2 or 0))
    return lead if fit.poor else text.paragraph([lead, _growth(fit), _level(fit)])


def r2_text(r2: float) -> str:
    """A fit that is all but perfect must not read as perfect."""
    return text.number(round(r2, 3 if r2 > 0.99 else 2))


def _growth(fit: CurveFit) -> str:
    if fit.rate_name in fit.unidentified:
        return tr("These counts do not show how fast aphids grow.")
    days = about(math.log(2) / fit.r)
    if isinstance(fit, SeasonFit) and fit.in_degree_days:
        degrees = text.number(fit.settings.base_temperature + REFERENCE_DEGREES)
        return tr(
            "Unchecked, aphids double every {days} days at {degrees} °C.",
            days=days,
            degrees=degrees,
        )
    return tr("Unchecked, aphids double every {days} days.", days=days)


def _level(fit: CurveFit) -> str:
    unknown = tr("The counts do not show how high they could go.")
    if fit.name in ("cumulative-density", "delay"):
        days = fit.fine_days
        curve = fit.curve(days)
        top = int(curve.argmax())
        if top in (0, len(days) - 1):
            return unknown if top else ""
        counts = fit.drivers.counts
        if counts[-1] == counts.max():
            # The curve may have turned over, but the counts have not.
            return unknown
        if any(event.day == days[top] for event in fit.season.events):
            # The curve is only cut short there, at a height that no count shows.
            return ""
        when = fit.season.when(round(days[top]), year=False)
        return tr("They peak near {peak} around {when}.", peak=about(curve[top]), when=when)
    if not {"K", "ceiling"}.isdisjoint(fit.unidentified):
        return unknown
    ceiling = about(fit.typical_ceiling if isinstance(fit, SeasonFit) else fit.values["ceiling"])
    if isinstance(fit, SeasonFit) and fit.crop_source != "none":
        return tr("With the crop at its best they level off near {ceiling}.", ceiling=ceiling)
    return tr("They level off near {ceiling}.", ceiling=ceiling)


def _warnings(fit: CurveFit, models: Sequence[Candidate]) -> list[str]:
    found = [growth_warning(fit.r)]
    for used in (model.fit for model in models if model.in_use and model.fit is not fit):
        if used.held and not found[0] and (warning := growth_warning(used.r)):
            found.append(tr("{model}: {warning}", model=tr(MODELS[used.name]), warning=warning))
    if fit.poor:
        found.append(
            tr(
                "Do not rely on the fitted values. The model allows one rise and one fall: is a "
                "spray or a cut missing from the data?"
            )
        )
    if fit.unidentified:
        names = tr("; ").join(map(label, fit.unidentified))
        found.append(tr("Not identified by these data: {names}.", names=names))
    if isinstance(fit, SeasonFit) and fit.unknown_events:
        found.append(tr("No count has been made since the last spray or cut to show its effect."))
    own = next(model.aicc for model in models if model.name == fit.name)
    if math.isinf(own):
        found.append(tr("There are too few counts to compare this model with simpler ones."))
    elif own - models[0].aicc > CLEAR_AICC_GAP:
        best = tr(MODELS[models[0].name])
        found.append(tr("AICc prefers another model here: {model}.", model=best))
    return found


def verdict(models: Sequence[Candidate]) -> str:
    """What AICc says of models that are sorted by it."""
    best, *others = models
    if math.isinf(best.aicc):
        return tr("There are too few counts to compare the models.")
    close = [tr(MODELS[m.name]) for m in others if m.aicc - best.aicc <= CLEAR_AICC_GAP]
    found = (
        tr("About as good as the first: {models}.", models=text.listed(close))
        if close
        else tr("AICc clearly prefers the first.")
    )
    shared = tr(
        "Every model shares its growth rate between {n} seasons, and AICc covers them all.",
        n=best.fit.shared_by,
    )
    unsolved = tr("The delay model has no curve with the values that are held or shared.")
    missing = all(model.name != "delay" for model in models)
    return text.paragraph([found, shared if best.fit.sharing else "", unsolved if missing else ""])


def _rival_notes(fit: CurveFit, models: Sequence[Candidate]) -> list[str]:
    found = [
        tr(
            "This model uses no enemy counts, weather or crop stage. A fitted path and the "
            "what-if runs use the swallowtail model."
        ),
        *_held(fit),
    ]
    if others := [n for m in models if m.in_use for n in m.fit.held if n not in fit.held]:
        names = tr("; ").join(map(label, others))
        found.append(tr("Held in the swallowtail model alone: {names}.", names=names))
    return found


def _held(fit: CurveFit) -> list[str]:
    values = [f"{label(n)} = {text.number(v)}" for n, v in fit.held.items() if n in fit.values]
    return [tr("Held, not fitted: {values}.", values=tr("; ").join(values))] if values else []


def weather_verdict(fits: Sequence[Candidate]) -> str:
    """Whether any weather earns its place; the last of `fits` has none."""
    *with_weather, without = fits
    best = min((fit.aicc for fit in with_weather), default=math.inf)
    if without.aicc - best > STRONG_AICC_GAP:
        return tr("By AICc, weather improves the fit of this season.")
    if without.aicc - best > CLEAR_AICC_GAP:
        return tr("By AICc, weather improves the fit a little, which could be chance.")
    return tr("By AICc, no choice of weather fits this season clearly better than none.")


def _notes(fit: SeasonFit) -> list[str]:
    found = [_enemies(fit), _crop(fit), _overshoot(fit), *_held(fit), *fit.prepared.notes]
    if fit.assumed and fit.k is not None:
        note = tr("The counts are not per stem or plant, so {names} are assumed from their size.")
        found.append(note.format(names=text.listed(fit.assumed)))
    if fit.shared_by > 1:
        found.append(tr("r and k are shared by {n} seasons of this site.", n=fit.shared_by))
    if idle := [name for name in fit.settings.fixed if name not in fit.values]:
        names = tr("; ").join(tr(LABELS[name]) for name in idle)
        found.append(tr("Held, but with no part in this season: {names}.", names=names))
    return found


def _enemies(fit: SeasonFit) -> str:
    if fit.enemies is not None:
        return "" if fit.enemies.any() else tr("No enemy was found, so k cannot be estimated.")
    if fit.season.values("enemy_pressure") is not None:
        return tr(
            "Enemy pressure is not a count, so the fit leaves it out: r is growth after whatever "
            "enemies ate, and k cannot be estimated."
        )
    return tr(
        "Enemies were not counted: r is growth after whatever they ate, and k cannot be estimated."
    )


def _crop(fit: SeasonFit) -> str:
    if fit.crop_source == "stage":
        return tr("The ceiling follows the crop stage by an assumed curve.")
    if fit.crop_source == "condition":
        return tr("The ceiling follows the crop condition in the data.")
    if fit.crop_source == "decline":
        return tr(
            "The ceiling falls from about {when}: a late decline that AICc prefers. The counts do "
            "not show its cause.",
            when=fit.season.when(round(fit.values["decline_start"])),
        )
    return ""


def _overshoot(fit: SeasonFit) -> str:
    highest = fit.drivers.counts.max()
    if fit.poor or "K" in fit.unidentified or highest < _WELL_ABOVE * fit.ceiling.max():
        return ""
    return tr(
        "The ceiling is an average level, not a limit: the highest count was {count}.",
        count=text.number(highest),
    )


def grey_note(fit: SeasonFit) -> str:
    estimate = grey(fit)
    if estimate is None:
        return tr("These counts give no grey estimate.")
    values = [f"{name} = {about(value)}" for name, value in vars(estimate).items() if value]
    found = tr("Grey estimate, for comparison: {values}.", values=tr(", ").join(values))
    return text.paragraph([found, negative_note(estimate)])


def negative_note(estimate: GreyEstimate) -> str:
    if not estimate.negative:
        return ""
    return tr(
        "The grey estimate is negative for {names}, which has no biological meaning.",
        names=text.listed(estimate.negative),
    )


def method() -> list[str]:
    """The equation, then how it is fitted."""
    return [
        symbols("dN/dt = r·N·(1 − e·N²/K) − P·k·(N − Nm)/(N − Nm + d)"),
        tr(
            "N is aphids, P enemies and e the weather factor. Enemies eat none below Nm. Without "
            "enemies N settles at the ceiling √(K/e), which the crop may lower. A spray or a cut "
            "multiplies N by a fitted survival. The model is that of Piyaratne et al. (2014)."
        ),
        tr(
            "Its rivals are the logistic, dN/dt = r·N·(1 − N/ceiling); the cumulative-density "
            "model, dN/dt = (r − μ·∫N dt)·N, which rises by r²/(2μ) to its peak; and the delay "
            "model, dN/dt = (a + b·N − c·N² − γ2·y)·N with dy/dt = (N − y)/γ1."
        ),
        tr(
            "The whole curve is fitted by least squares on ln(N + c), from several starts. c is 1 "
            "per 100 stems or plants; in other units it is taken from the counts. "
            "Intervals are 95% profile intervals, and take the model to be right. A parameter is "
            "not identified if its interval has no limit or is too wide to act on. The grey "
            "estimate reconstructs the original program's regression, which was not published."
        ),
    ]
