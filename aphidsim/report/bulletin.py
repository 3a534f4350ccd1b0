"""A field's page for the grower. It has no symbols."""

import math
from collections import Counter
from collections.abc import Sequence

from aphidsim.figures.forecast import fan_chart
from aphidsim.i18n import msg, tr, trn
from aphidsim.report.document import Block, Bullets, Chapter, KeyFigures, Paragraph, Section
from aphidsim.report.numbers import field_numbers
from aphidsim.report.sections.common import remarks
from aphidsim.report.sections.forecast import banner
from aphidsim.study.advice import AdviceView, Outlook
from aphidsim.study.advice.advice import today_in
from aphidsim.study.advice.reasons import chance_text, count_text
from aphidsim.study.advice.thresholds import amount
from aphidsim.study.advice.wording import ACTION_NAMES
from aphidsim.study.study import Study


def field_page(study: Study, field: Outlook, comments: Sequence[Section], alone: bool) -> Chapter:
    advice = field.advice
    opening: list[Block] = [banner(field)]
    if field.facts:
        opening.append(_key_figures(field, today_in(study, field.season)))
        opening.append(fan_chart(field, study.setting(AdviceView).scale))
    why = [Bullets(advice.reasons), *remarks(advice.warnings)]
    caution = tr(
        "This advice rests on the counts alone, and a forecast can be wrong. Look at the crop, and "
        "follow local guidance and the product's label before you spray."
    )
    sections = [
        Section("", opening),
        *([Section(tr("Why"), why)] if advice.reasons or advice.warnings else []),
        Section(tr("Next visit"), [Paragraph(advice.next_visit)]),
        *comments,
        Section("", remarks(notes=[caution, advice.source])),
    ]
    numbers = field_numbers(study, field, with_advice=alone)
    return Chapter(field.season.name, sections, of_field=True, one_page=True, numbers=numbers)


def _key_figures(field: Outlook, today: float | None) -> KeyFigures:
    season, facts, visit = field.season, field.facts, field.advice.visit_day
    assert facts
    threshold = amount(field.threshold.value, season.unit, 6) if field.threshold else tr("Not set")
    items = [
        (tr("Count on {date}", date=season.when(facts.day)), count_text(field, facts.state.count)),
        (tr("Threshold"), threshold),
    ]
    if field.chance_soon is not None and field.ground in ("likely", "below"):
        by = season.when(facts.day + field.rule.within_days, year=False)
        items.append((tr("Chance to pass it by {date}", date=by), chance_text(field.chance_soon)))
    if visit is not None and not field.finished:
        overdue = today is not None and visit < math.floor(today)
        items.append((tr("Next visit"), tr("Overdue") if overdue else season.when(visit)))
    return KeyFigures(items)


def tally(fields: Sequence[Outlook]) -> KeyFigures:
    """How many fields call for each action. Advice on an old count calls for none of them."""
    counts = Counter(field.advice.standing for field in fields)
    return KeyFigures(
        [
            (tr(name), trn("{n} field", "{n} fields", counts[action]))
            for action, name in (*ACTION_NAMES.items(), ("old", msg("Count too old to act on")))
            if counts[action]
        ]
    )
