"""The singular model as it stands in its tab."""

from aphidsim import citations
from aphidsim.figures.common import parameter_table
from aphidsim.figures.singular import outcomes, plane
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Heading, Paragraph, Section
from aphidsim.report.sections.common import (
    SIMULATOR_LIMIT,
    SIMULATOR_METHOD,
    About,
    opening,
)
from aphidsim.report.sections.simulator import season_blocks
from aphidsim.study.origins import NOTHING_FITTED, origin_labels
from aphidsim.study.singular import OrbitSettings, paper
from aphidsim.study.singular.field import season_run
from aphidsim.study.singular.frame import Frame, marks
from aphidsim.study.singular.orbit import orbit
from aphidsim.study.singular.simulator import SINGULAR
from aphidsim.study.singular.wording import (
    orbit_words,
    scaling_note,
)
from aphidsim.study.study import Study
from aphidsim.text import paragraph

ABOUT = About(
    question=msg(
        "When do outbreaks collapse and return, if aphids change far faster than enemies?"
    ),
    method=SIMULATOR_METHOD,
    limits=(SIMULATOR_LIMIT,),
    papers=(citations.SINGULAR,),
    simulator=SINGULAR,
)


def section(study: Study, season: Season | None) -> Section:
    setup = SINGULAR.setup(study, season)
    if setup.fit:
        method = Paragraph(paragraph(map(tr, (paper.FITTING, paper.CITATION))), "note")
        return Section(
            tr("Singular (DAE)"), [*season_blocks(season_run(setup), paper.EQUATIONS[0]), method]
        )
    found, chosen = orbit(study), study.setting(OrbitSettings)
    frame = found.frame
    words = setup.framed(orbit_words(found))
    blocks: list[Block] = [
        *opening(words._replace(warnings=[tr(NOTHING_FITTED), *words.warnings])),
        plane.phase_plane(found),
        *plane.time_series(found),
        plane.equilibrium_table(found),
        outcomes.branches_figure(frame),
        *model_blocks(frame),
        *([parameter_table(tr("Release of enemies"), chosen.gains)] if chosen.gains.c2 else []),
    ]
    return Section(tr("Singular (DAE)"), blocks)


def model_blocks(frame: Frame) -> list[Block]:
    settings = frame.settings
    notes = [scaling_note(frame), tr(paper.SYMBOLS), tr(paper.CITATION)]
    return [
        Heading(tr("Model")),
        *(Paragraph(equation, "equation") for equation in paper.EQUATIONS),
        Paragraph(paragraph(notes), "note"),
        parameter_table(
            tr("Parameters"), settings.values, settings, origins=origin_labels(marks(settings))
        ),
    ]
