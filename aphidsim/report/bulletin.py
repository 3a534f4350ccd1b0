"""A field's page for the grower. It has no symbols."""

from collections import Counter
from collections.abc import Sequence

from aphidsim import text
from aphidsim.figures.forecast import fan_chart
from aphidsim.figures.forecast.virus import t_sum_chart
from aphidsim.i18n import msg, tr, trn
from aphidsim.report.document import Banner, Block, Bullets, Chapter, KeyFigures, Paragraph, Section
from aphidsim.report.numbers import field_numbers
from aphidsim.report.sections.common import remarks
from aphidsim.study.advice import AdviceView, Outlook
from aphidsim.study.advice.reasons import count_text, sample_text, species_text
from aphidsim.study.advice.wording import ACTION_NAMES
from aphidsim.study.fields.rows import last_spray
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import amount
from aphidsim.study.thresholds.wording import source_of


def field_page(study: Study, field: Outlook, comments: Sequence[Section], alone: bool) -> Chapter:
    advice = field.advice
    opening: list[Block] = [Banner(advice.headline, advice.verdict, advice.tone)]
    if field.facts:
        opening.append(_key_figures(field))
        opening += _about_field(field)
        of_virus = t_sum_chart(field) if field.ground.startswith("virus") else None
        opening.append(of_virus or fan_chart(field, study.setting(AdviceView).scale))
    why = [Bullets(advice.reasons), *remarks(advice.cautions)]
    caution = tr(
        "This advice rests on the counts alone, and a forecast can be wrong. Look at the crop, and "
        "follow local guidance and the product's label before you spray."
    )
    no_virus = (
        ""
        if field.applied and field.applied.preset.virus
        else tr("The risk of virus is not covered.")
    )
    source = (
        source_of(field.applied.preset, briefly=True) if advice.source and field.applied else ""
    )
    sections = [
        Section("", opening),
        *([Section(tr("Why"), why)] if advice.reasons or advice.cautions else []),
        Section(tr("Next visit"), [Paragraph(advice.next_visit)]),
        *comments,
        Section("", remarks(notes=[text.paragraph([caution, no_virus]), source])),
    ]
    numbers = field_numbers(study, field, with_advice=alone)
    return Chapter(field.season.name, sections, field.season.name, one_page=True, numbers=numbers)


def _about_field(field: Outlook) -> list[Block]:
    facts, about = field.facts, field.source.field
    assert facts
    items = {
        tr("Crop"): tr(", ").join(filter(None, [about.crop, about.variety])),
        tr("Crop stage"): facts.stage_text,
        tr("Sample"): sample_text(field, facts.sample_size) if facts.sample_size else "",
        tr("Last spray"): tr(", ").join(filter(None, last_spray(field.season) or ())),
        tr("Grower"): about.grower or "",
    }
    stated = [(label, value) for label, value in items.items() if value]
    return [KeyFigures(stated)] if stated else []


def _key_figures(field: Outlook) -> KeyFigures:
    season, facts, visit = field.season, field.facts, field.advice.visit_day
    assert facts
    threshold = amount(field.threshold.value, season.unit, 6) if field.threshold else tr("Not set")
    if field.threshold and (load := field.threshold.limit.aphid_days):
        threshold = tr("{count}, or {n} aphid-days", count=threshold, n=text.number(load, 6))
    items = [
        (tr("Count on {date}", date=season.when(facts.day)), count_text(field, facts.state.count)),
        (tr("Threshold"), threshold),
    ]
    if field.threshold and field.threshold.partial:
        items.insert(0, (tr("Species"), species_text(field.threshold)))
    if field.ground.startswith("virus") and field.virus and field.virus.t_sum:
        items.append((tr("T-sum for virus (BYDV)"), text.number(round(field.virus.t_sum.now))))
    if (
        field.chance_soon is not None
        and field.chance is not None
        and field.ground in ("likely", "below")
    ):
        by = season.when(facts.day + field.rule.within_days, year=False)
        items.append((tr("Chance to pass it by {date}", date=by), text.chance(field.chance_soon)))
    if visit is not None and not (field.finished or field.fork):
        due = tr("Overdue") if field.advice.overdue else season.when(visit)
        items.append((tr("Next visit"), due))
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
