"""The report's account of the fit."""

from aphidsim import citations
from aphidsim.figures import fit as figures
from aphidsim.i18n import msg, tr
from aphidsim.report.document import Bullets, Paragraph, Section
from aphidsim.report.sections.common import (
    About,
    opening,
    remarks,
)
from aphidsim.study.fit import FitView, NotFitted, fit_season, wording
from aphidsim.study.fit.comparison import compare_models
from aphidsim.study.study import Study
from aphidsim.survey.season import Season

ABOUT = About(
    question=msg("How well does a model of aphid growth explain the counts?"),
    method=msg(
        "The fit draws the curve of a population model through the counts. In the model, aphids "
        "multiply up to a ceiling that weather and crop set, while natural enemies eat them."
    ),
    limits=(msg("A close fit explains the season so far. It does not show skill in forecasting."),),
    terms=(
        msg("R²: the share of the counts' variation that the curve explains. 1 is all of it."),
        msg("AICc: a score of fit that charges for each parameter. Lower is better."),
        msg("Not identified: very different values fit the counts about equally well."),
    ),
    papers=(citations.SWALLOWTAIL, citations.WEATHER),
)


def section(study: Study, season: Season | None) -> Section | None:
    if season is None:
        return None
    try:
        fit = fit_season(study, season)
    except NotFitted as reason:
        return Section(tr("Fit"), [Paragraph(str(reason), "lead")])
    models = compare_models(study, season)
    words = wording.fit_words(fit, models)
    blocks = opening(words._replace(notes=[]))
    blocks.append(figures.fit_figure(fit, study.setting(FitView), models))
    if words.notes:
        blocks.append(Bullets(words.notes))
    blocks += [figures.parameter_table(fit), figures.model_table(models)]
    if fit.crop_source == "stage":
        blocks.append(figures.crop_curve_table(fit.settings))
    equation, *parts = wording.method()
    blocks += [Paragraph(equation, "equation"), *remarks(notes=parts)]
    return Section(tr("Fit"), blocks)
