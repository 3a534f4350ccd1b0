"""The advice and the fan chart, which open a field's report."""

from aphidsim.figures.forecast import fan_chart, forecast_table, what_if_chart, what_if_table
from aphidsim.figures.forecast.virus import t_sum_chart
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.report.document import Banner, Block, Bullets, Heading, Paragraph, Section
from aphidsim.report.sections.common import About, remarks, subsection
from aphidsim.study.advice import AdviceView, CostSettings, Outlook, WhatIfSettings, outlook
from aphidsim.study.advice.costs import cost_words
from aphidsim.study.advice.what_if import what_if
from aphidsim.study.study import Study

ABOUT = About(
    method=msg(
        "The forecast is statistical. It learns how counts have changed from this season and from "
        "any others in the file, and gives a range, not one number. The advice compares the last "
        "count and the forecast with an action threshold."
    ),
    limits=(
        msg(
            "The advice is no better than the counts. Aphids are patchy, and a small sample can "
            "miss them."
        ),
        msg(
            "The forecast cannot foresee a storm, a flight of aphids into the field, or a spray "
            "that is not recorded. About 2 counts in 10 should fall outside its range."
        ),
        msg(
            "The preset thresholds come from extension advice, and may not suit your crop, prices "
            "or region. Confirm local guidance. The advice names no product or dose. It "
            "covers the viruses that aphids carry only with the preset for the United Kingdom."
        ),
    ),
    terms=(
        msg("Threshold: the count at which treatment is advised."),
        msg("Growth stage: the crop's development, from 0 at sowing to 99 when ripe (Zadoks)."),
    ),
)


def section(study: Study, season: Season | None) -> Section | None:
    if season is None:
        return None
    found, scale = outlook(study, season), study.setting(AdviceView).scale
    advice, costs = found.advice, cost_words(found, study.setting(CostSettings))
    blocks: list[Block | None] = [
        Banner(advice.headline, advice.text, advice.tone),
        Paragraph(advice.next_visit, "lead"),
        *remarks(advice.warnings),
        fan_chart(found, scale) if found.facts else None,
        Bullets(advice.reasons) if advice.reasons else None,
        t_sum_chart(found),
        forecast_table(found),
        *remarks(notes=[advice.source, advice.small_print]),
        *(subsection(tr("Does a spray pay?"), costs) if costs else []),
        *_what_if(study, found, scale),
    ]
    return Section(tr("Advice and forecast"), [block for block in blocks if block])


def _what_if(study: Study, outlook: Outlook, scale: str) -> list[Block]:
    if not study.setting(WhatIfSettings).wanted:
        return []
    result = what_if(study, outlook.source)
    blocks: list[Block] = [Heading(tr("What if"))]
    blocks += remarks([*result.declined, *result.cautions])
    if result.runs:
        blocks += [what_if_chart(outlook, result, scale), what_if_table(outlook, result)]
    return blocks
