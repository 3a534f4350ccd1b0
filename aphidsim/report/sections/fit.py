"""The report's account of the fit."""

from dataclasses import replace

from aphidsim import citations
from aphidsim.figures import fit as figures
from aphidsim.figures.swallowtail.compared import comparison_table, overlay_figure
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Bullets, Paragraph, Section
from aphidsim.report.sections.common import About, opening, remarks, subsection
from aphidsim.study.fit import CompareSettings, FitSettings, FitView, SeasonFit, wording
from aphidsim.study.fit.periods import periods
from aphidsim.study.fit.season_wording import comparison_method, comparison_words
from aphidsim.study.fit.seasons import compare_seasons, compared_seasons
from aphidsim.study.fit.showing import shown_fit
from aphidsim.study.study import Study

ABOUT = About(
    question=msg("How well does a model of aphid growth explain the counts?"),
    method=msg(
        "The fit draws the curves of several population models through the counts, and shows the "
        "best. In the swallowtail model, aphids multiply up to a ceiling that weather and crop "
        "set, while natural enemies eat them."
    ),
    limits=(msg("A close fit explains the season so far. It does not show skill in forecasting."),),
    terms=(
        msg("R²: the share of the counts' variation that the curve explains. 1 is all of it."),
        msg("Not identified: very different values fit the counts about equally well."),
    ),
    papers=(citations.SWALLOWTAIL, citations.WEATHER),
)


def section(study: Study, season: Season | None) -> Section | None:
    if season is None:
        return None
    shown, view = shown_fit(study, season), study.setting(FitView)
    if (fit := shown.fit) is None:
        return Section(tr("Fit"), [*opening(shown.words), *_compared(study, season)])
    models = shown.models
    blocks = opening(shown.words._replace(notes=[]))
    blocks.append(figures.fit_figure(fit, view, models, season, shown.other_parts))
    if shown.words.notes:
        blocks.append(Bullets(shown.words.notes))
    blocks += _compared(study, season)
    details: list[Block] = [
        figures.model_table(models),
        figures.all_parameters_table(models),
        figures.residual_figure(fit, replace(view, show_others=True), models),
    ]
    if any(isinstance(m.fit, SeasonFit) and m.fit.crop_source == "stage" for m in models):
        details.append(figures.crop_curve_table(study.setting(FitSettings)))
    equation, *parts = wording.method()
    details += [Paragraph(equation, "equation"), *remarks(notes=parts)]
    return Section(tr("Fit"), blocks, details)


def _compared(study: Study, season: Season) -> list[Block]:
    """The seasons that the user ticked, if this is one of them; else its own regrowths."""
    settings = study.setting(CompareSettings)
    ticked = settings.ticks(season)
    seasons = compared_seasons(study, season) if ticked else [season]
    if sum(len(periods(study, each)) for each in seasons) < 2:
        return []
    comparison = compare_seasons(study, seasons)
    return [
        *subsection(tr("Side by side"), comparison_words(comparison)),
        overlay_figure(comparison, settings),
        comparison_table(comparison),
        *remarks(notes=comparison_method()),
    ]
