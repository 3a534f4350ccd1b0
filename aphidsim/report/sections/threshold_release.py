"""The design study of releases at a threshold, as it stands in the Controller tab."""

from aphidsim import citations
from aphidsim.figures.common import parameter_table
from aphidsim.figures.delay import release as pictures
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Heading, Paragraph, Section
from aphidsim.report.sections.common import (
    SIMULATOR_LIMIT,
    SIMULATOR_METHOD,
    About,
    opening,
    remarks,
)
from aphidsim.study.delay import DelaySettings, ReleaseSettings, paper, periodic_orbits, release
from aphidsim.study.origins import design_study, origin_labels
from aphidsim.study.study import Study

ABOUT = About(
    question=msg("What would it take to release enemies each time aphids reach a threshold?"),
    method=SIMULATOR_METHOD,
    limits=(SIMULATOR_LIMIT,),
    papers=(citations.DELAY,),
)


def section(study: Study, season: Season | None) -> Section:
    delay, settings = study.setting(DelaySettings), study.setting(ReleaseSettings)
    plan = release.plan(delay, settings)
    periodic, design = periodic_orbits.periodic(plan), release.design(delay, settings)
    groups = (delay.model, settings.trigger, settings, settings.start, settings.costs)
    blocks: list[Block] = [
        *opening(design_study(plan.words)),
        pictures.comparison(plan),
        *([pictures.schedule(plan)] if plan.run.firings else []),
        Heading(tr("If the values are wrong")),
        *map(Paragraph, release.check_sentences(release.check(plan))),
        Heading(tr("Threshold orbits and costs")),
        Paragraph(periodic.words.headline),
        Paragraph(paper.IMPULSE_EQUATION, "equation"),
        *remarks(notes=[tr(paper.IMPULSE), *periodic.words.notes, tr(paper.CITATION)]),
        pictures.impulsive_plane(periodic),
        pictures.successor_figure(periodic),
        *([orbits] if (orbits := pictures.orbit_table(periodic)).rows else []),
        pictures.cost_curve(plan, design),
        *([pictures.cost_table(plan, design)] if design.best else []),
        parameter_table(tr("Settings"), *groups, origins=origin_labels(plan.marks)),
    ]
    return Section(tr("Release at a threshold"), blocks)
