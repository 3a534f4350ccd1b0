"""How the forecast would have done on the user's own counts."""

from aphidsim.figures.forecast import backtest as figures
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Block, Bullets, Paragraph, Section
from aphidsim.report.sections.common import About
from aphidsim.study.advice import backtest, findings, outlook
from aphidsim.study.study import Study

ABOUT = About(
    question=msg("How well would the forecast have done on these counts?"),
    method=msg(
        "The backtest replays the field's seasons a count at a time, with nothing later in sight, "
        "and compares each forecast with what was then counted."
    ),
)


def section(study: Study, season: Season | None) -> Section | None:
    if season is None:
        return None
    result = backtest(study, season.field_id)
    blocks: list[Block | None] = [Paragraph(findings.verdict(result), "lead")]
    details: list[Block] = []
    if result.skill:
        blocks += [
            Bullets([*findings.findings(result), *findings.remarks(result)]),
            figures.skill_table(result),
            figures.warnings_table(result),
        ]
        chart = figures.trials_chart(result, outlook(study, season))
        details = [*([chart] if chart else []), Paragraph(findings.method(), "note")]
    return Section(tr("Backtest"), [block for block in blocks if block], details)
