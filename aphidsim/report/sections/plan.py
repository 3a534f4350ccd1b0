"""A field's release plan, on one page. It has no symbols, so a bulletin may carry it."""

from aphidsim import citations
from aphidsim.figures.plan import assumption_table, plan_chart, weekly_table
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Section
from aphidsim.report.sections.common import About, opening, remarks
from aphidsim.study.plan.plan import planning
from aphidsim.study.plan.wording import METHOD, assumptions, plan_words
from aphidsim.study.study import Study

ABOUT = About(
    question=msg("How many natural enemies would this field need, and when?"),
    method=METHOD,
    papers=(citations.DELAY, citations.SWALLOWTAIL),
)


def section(study: Study, season: Season | None) -> Section | None:
    if season is None:
        return None
    result = planning(study, season)
    blocks: list[Block | None] = [*opening(plan_words(result))]
    if (plan := result.plan) and plan.treated:
        blocks += [plan_chart(result), assumption_table(plan), weekly_table(plan)]
        blocks += remarks(notes=[assumptions(plan)])
    return Section(tr("Release plan"), [block for block in blocks if block])
