"""The delay model as it stands in its tab."""

from dataclasses import replace

from aphidsim import citations
from aphidsim.figures.common import parameter_table
from aphidsim.figures.delay import bifurcation, fold, orbits
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Heading, Paragraph, Section
from aphidsim.report.sections.common import (
    SIMULATOR_LIMIT,
    SIMULATOR_METHOD,
    About,
    opening,
    remarks,
    subsection,
)
from aphidsim.report.sections.simulator import season_blocks
from aphidsim.study.delay import DelaySettings, FoldSettings, paper, simulation
from aphidsim.study.delay.bifurcation import bifurcation as swept_in
from aphidsim.study.delay.cases import cases
from aphidsim.study.delay.field import season_run
from aphidsim.study.delay.fold import fold_run
from aphidsim.study.delay.simulator import DELAY
from aphidsim.study.origins import NOTHING_FITTED, origin_labels
from aphidsim.study.study import Study
from aphidsim.study.words import Words
from aphidsim.text import paragraph

ABOUT = About(
    question=msg("What happens if natural enemies answer the aphids late?"),
    method=SIMULATOR_METHOD,
    limits=(SIMULATOR_LIMIT,),
    papers=(citations.DELAY,),
    simulator=DELAY,
)


def section(study: Study, season: Season | None) -> Section:
    setup, settings = DELAY.setup(study, season), study.setting(DelaySettings)
    symbols = Paragraph(paragraph([tr(paper.SYMBOLS), tr(paper.CITATION)]), "note")
    if setup.fit:
        return Section(
            tr("Delay"), [*season_blocks(season_run(setup), paper.DELAY_EQUATION), symbols]
        )
    run, sweep = simulation.simulation(settings), swept_in(settings)
    delays, found = swept_in(settings, varied="gamma1"), cases(settings)
    said, swept = run.words, sweep.words
    basis = tr(NOTHING_FITTED)
    unsaid = [warning for warning in swept.warnings if warning not in said.warnings]
    blocks: list[Block] = [
        *opening(setup.framed(Words.of(said.headline, [basis, *said.warnings], said.notes))),
        Paragraph(paper.DELAY_EQUATION, "equation"),
        symbols,
        parameter_table(
            tr("Model"), settings.model, settings.start, origins=origin_labels(settings.marks)
        ),
        orbits.phase_plane(run),
        orbits.time_series(run),
        orbits.facts(run),
        *subsection(tr("Bifurcation"), swept._replace(warnings=unsaid)),
        bifurcation.diagram(sweep),
        *subsection(tr("Parameter analysis"), found.words._replace(warnings=[])),
        replace(bifurcation.diagram(delays), title=tr("Bifurcation diagram in the delay")),
        *remarks(
            [w for w in delays.words.warnings if w not in said.warnings], [tr(paper.ANALYSIS)]
        ),
    ]
    blocks += _fold(study.setting(FoldSettings))
    return Section(tr("Delay"), blocks)


def _fold(settings: FoldSettings) -> list[Block]:
    run = fold_run(settings)
    return [
        Heading(tr("Fold model")),
        Paragraph(run.words.headline),
        Paragraph(paper.FOLD_EQUATION, "equation"),
        *remarks(notes=run.words.notes),
        parameter_table(tr("Model"), settings.fold, settings),
        fold.hysteresis(run),
    ]
