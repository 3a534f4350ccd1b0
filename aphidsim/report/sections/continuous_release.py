"""The design study of continuous release, as it stands in the Controller tab."""

from aphidsim import citations
from aphidsim.figures.common import parameter_table
from aphidsim.figures.singular import release as pictures
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Heading, Paragraph, Section
from aphidsim.report.sections.common import SIMULATOR_LIMIT, SIMULATOR_METHOD, About, opening
from aphidsim.report.sections.singular import model_blocks
from aphidsim.study.origins import design_study
from aphidsim.study.singular.release import check, plan
from aphidsim.study.singular.release_wording import METHOD, check_sentences, plan_words
from aphidsim.study.study import Study

ABOUT = About(
    question=msg("What steady release of natural enemies would hold the aphids down?"),
    method=SIMULATOR_METHOD,
    limits=(SIMULATOR_LIMIT,),
    papers=(citations.SINGULAR,),
)


def section(study: Study, season: Season | None) -> Section:
    found = plan(study)
    frame, comparison = found.frame, pictures.comparison(found)
    releases: list[Block] = [comparison.rate, pictures.schedule(found)]
    blocks: list[Block] = [
        *opening(design_study(plan_words(found))),
        pictures.summary(found),
        comparison.aphids,
        comparison.enemies,
        *(releases if found.policy.controller.c2 else []),
        Heading(tr("If the values are wrong")),
        *map(Paragraph, check_sentences(found, check(found))),
        *model_blocks(frame),
        *([] if frame.field else [parameter_table(tr("Assumed scale"), frame.units)]),
        Paragraph(tr(METHOD), "note"),
    ]
    return Section(tr("Continuous release"), blocks)
