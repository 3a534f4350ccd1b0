"""The locust model as it stands in its tab, with the advice."""

from aphidsim import citations
from aphidsim.figures.common import parameter_table
from aphidsim.figures.locust import advice as advice_figures
from aphidsim.figures.locust import basins as basin_figures
from aphidsim.figures.locust import diagram as diagram_figures
from aphidsim.figures.locust import ensembles as ensemble_figures
from aphidsim.figures.locust import equilibria as equilibrium_figures
from aphidsim.figures.locust import orbit as orbit_figures
from aphidsim.figures.locust.field import series_figure, steps_figure
from aphidsim.figures.season_run import values_table
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Paragraph, Section
from aphidsim.report.sections.common import (
    SIMULATOR_LIMIT,
    SIMULATOR_METHOD,
    About,
    opening,
    remarks,
    subsection,
)
from aphidsim.study import locust
from aphidsim.study.locust import presets, wording
from aphidsim.study.locust.advice import advice
from aphidsim.study.locust.basins import basins
from aphidsim.study.locust.diagram import sweeps
from aphidsim.study.locust.ensembles import ensembles
from aphidsim.study.locust.equilibria import folds
from aphidsim.study.locust.field import series_words
from aphidsim.study.locust.orbit import course
from aphidsim.study.locust.simulator import LOCUST
from aphidsim.study.origins import NOTHING_FITTED
from aphidsim.study.simulator import Setup
from aphidsim.study.study import Study
from aphidsim.study.words import Words

_PIXELS = 600, 260

ABOUT = About(
    question=msg("When do locusts change between living alone and swarming?"),
    method=SIMULATOR_METHOD,
    limits=(SIMULATOR_LIMIT,),
    papers=(citations.LOCUST,),
)


def section(study: Study, season: Season | None) -> Section:
    setup = LOCUST.setup(study, season or _of_the_only_field(study))
    if setup.fit:
        return Section(tr("Locust"), _fitted(setup))
    settings, runs = study.setting(locust.LocustSettings), study.setting(locust.EnsembleSettings)
    orbit, noisy, margins = course(settings), ensembles(settings, runs), advice(settings, runs)
    folded = folds(settings.model, study.setting(locust.FoldSettings).window, _PIXELS)
    *_, sweep = sweeps(settings, study.setting(locust.DiagramSettings), _PIXELS)
    *_, maps = basins(settings, study.setting(locust.BasinSettings).window, _PIXELS)
    calm = "" if settings.noisy else tr("This orbit is without noise, as are the maps.")
    said: set[str] = set()

    def unsaid(words: Words) -> Words:
        warnings, notes = (
            [line for line in lines if line not in said] for lines in (words.warnings, words.notes)
        )
        said.update(warnings, notes)
        return Words(words.headline, warnings, notes)

    def part(title: str, words: Words, *pictures: Block) -> list[Block]:
        return [*subsection(title, unsaid(words)), *pictures]

    first = Words.of(
        orbit.words.headline,
        [tr(NOTHING_FITTED), *orbit.words.warnings],
        [*orbit.words.notes, calm],
    )
    blocks = [
        *opening(unsaid(setup.framed(first))),
        *(Paragraph(equation, "equation") for equation in wording.EQUATIONS),
        *remarks(notes=[tr(wording.SYMBOLS), tr(wording.RULES), tr(wording.CITATION)]),
        parameter_table(tr("Model"), settings.model, settings.start, settings.noise),
        orbit_figures.time_series(orbit),
        orbit_figures.cobweb(orbit),
        orbit_figures.equilibrium_table(orbit.equilibria),
        *part(
            tr(presets.FOLDS),
            folded.words,
            equilibrium_figures.fold_diagram(folded),
        ),
        *part(
            tr(presets.DIAGRAM),
            sweep.words,
            diagram_figures.bifurcation_diagram(sweep),
            diagram_figures.lyapunov_figure(sweep),
        ),
        *part(
            tr(presets.BASINS),
            maps.words,
            basin_figures.attractor_map(maps),
            basin_figures.transient_figure(maps),
        ),
        *part(
            tr(presets.NOISE),
            noisy.words,
            ensemble_figures.counts_by_noise(noisy),
            ensemble_figures.counts_by_rate(noisy),
            ensemble_figures.merge_histogram(noisy),
        ),
        *part(
            tr("Locust swarming"),
            margins.words,
            advice_figures.advice_table(margins),
            advice_figures.tolerance_figure(margins),
        ),
    ]
    return Section(tr("Locust"), blocks)


def _of_the_only_field(study: Study) -> Season | None:
    """A count a year makes many seasons, but one series. Among several fields, none is named."""
    seasons = study.survey.seasons
    return seasons[-1] if len({season.field_id for season in seasons}) == 1 else None


def _fitted(setup: Setup) -> list[Block]:
    return [
        *opening(series_words(setup)),
        series_figure(setup),
        steps_figure(setup),
        *(Paragraph(equation, "equation") for equation in wording.EQUATIONS),
        values_table(setup),
        *remarks(notes=[tr(wording.SYMBOLS), tr(wording.FITTING), tr(wording.CITATION)]),
    ]
