"""The pages for a grower: one for a farm, or one for a lone field. They have no symbols."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from aphidsim import text
from aphidsim.figures.common import when_cell
from aphidsim.figures.fields import STANDINGS, season_sparkline
from aphidsim.figures.forecast import fan_chart
from aphidsim.figures.forecast.virus import t_sum_chart
from aphidsim.figures.spec import Cell, Table
from aphidsim.i18n import tr, trn
from aphidsim.models.advice.rule import Reason
from aphidsim.report.document import (
    Banner,
    Block,
    Bullets,
    Chapter,
    FieldCard,
    KeyFigures,
    Paragraph,
    Section,
)
from aphidsim.report.numbers import field_numbers
from aphidsim.report.sections.common import remarks, threshold_sources
from aphidsim.study.advice import AdviceView, Outlook
from aphidsim.study.advice.reasons import count_text, sample_text, species_text
from aphidsim.study.fields.client_advice import ClientAdvice
from aphidsim.study.fields.rows import field_names, last_spray
from aphidsim.study.species import by_species, common_name
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import amount

_FIELDS_TO_A_PAGE = 8
# For these, the headline and the count against the threshold say it all.
_PLAIN_GROUNDS = (
    Reason.OVER,
    Reason.BELOW,
    Reason.NEAR,
    Reason.PAST_STAGE,
    Reason.DISTURBED,
    Reason.OLD,
)


def field_page(study: Study, advice: ClientAdvice, comments: Sequence[Section]) -> Chapter:
    field = advice.outlook
    opening: list[Block] = [Banner(advice.headline, advice.verdict, advice.tone)]
    if advice.recommendation:
        opening += [Paragraph(advice.signature, "lead"), Paragraph(advice.recommended)]
    if field.facts and not field.decisive_doubt:
        opening += [_key_figures(advice), *_about_field(field)]
        of_virus = t_sum_chart(field) if field.ground.startswith("virus") else None
        opening.append(of_virus or fan_chart(field, study.setting(AdviceView).scale))
    why = [Bullets(advice.reasons), *remarks(advice.cautions)]
    sections = [
        Section("", opening),
        *([Section(tr("Why") * bool(advice.reasons), why)] if advice.reasons or why[1:] else []),
        Section(tr("Next visit"), [Paragraph(advice.next_visit)]),
        *comments,
        _small_print([advice]),
    ]
    name, numbers = field.season.name, [fields_table([advice]), *field_numbers(study, field)]
    return Chapter(name, sections, name, one_page=True, numbers=numbers)


def farm_pages(
    study: Study, fields: Sequence[ClientAdvice], comments: Sequence[Section], with_numbers: bool
) -> list[Chapter]:
    """A farm of more fields than a page holds is spread evenly over several."""
    pages = math.ceil(len(fields) / _FIELDS_TO_A_PAGE)
    size, names = math.ceil(len(fields) / pages), field_names([each.season for each in fields])
    farm, chapters = fields[0].season.field.grower or tr("Your fields"), []
    for page in range(pages):
        places = slice(page * size, (page + 1) * size)
        named = dict(zip(fields[places], names[places], strict=True))
        blocks: list[Block] = [_card(advice, name) for advice, name in named.items()]
        sections = [Section("", [*blocks, *_cautions(named)]), *comments, _small_print(named)]
        numbers = [fields_table(list(named)), *_numbers(study, named)] if with_numbers else []
        title = f"{farm} ({page + 1}/{pages})" if pages > 1 else farm
        chapters.append(Chapter(title, sections, one_page=True, numbers=numbers))
    return chapters


def _numbers(study: Study, named: dict[ClientAdvice, str]) -> list[Table]:
    return [
        Table(table.title, [tr("Field"), *table.headers], [[name, *row] for row in table.rows])
        for advice, name in named.items()
        for table in field_numbers(study, advice.outlook)
    ]


def _card(advice: ClientAdvice, name: str) -> FieldCard:
    field, facts = advice.outlook, advice.outlook.facts
    is_sound, figures = facts is not None and not field.decisive_doubt, []
    if facts and is_sound:
        date, count = field.season.when(facts.day, year=False), count_text(field, facts.state.count)
        figures = [
            tr("{count} on {date}, against a threshold of {threshold}")
            if field.threshold
            else tr("{count} on {date}")
        ]
        figures[0] = figures[0].format(count=count, date=date, threshold=_threshold(field))
        about = {
            tr("Species"): _species(field),
            tr("Crop stage"): facts.stage_text,
            tr("Last spray"): _last_spray(field) or tr("none on record"),
        }
        stated = (tr("{name}: {text}", name=k, text=v) for k, v in about.items() if v)
        figures.append(" · ".join(stated))
    is_plain = field.ground in _PLAIN_GROUNDS and not field.spray_failed
    explained = not advice.overruled and (advice.standing == "unknown" or not is_plain)
    if explained and is_sound and not field.ground.startswith("virus"):
        # The verdict itself gives the count and the threshold.
        figures = figures[1:]
    lines = [
        *map(Paragraph, filter(None, [advice.verdict * explained, *figures])),
        *([Paragraph(advice.signed.replace("\n", " "), "lead")] if advice.recommendation else []),
        Paragraph(advice.next_visit),
    ]
    title = " · ".join(filter(None, [name, advice.season.field.crop]))
    chart = season_sparkline(field.season, field) if is_sound else None
    return FieldCard(f"{title} — {advice.headline}", lines, advice.tone, chart)


def _cautions(named: dict[ClientAdvice, str]) -> list[Block]:
    """Each once, after the fields that it is for."""
    fields: dict[str, list[str]] = {}
    for advice, name in named.items():
        for caution in advice.cautions:
            fields.setdefault(caution, []).append(name)
    return remarks(
        tr("{name}: {text}", name=text.listed(names), text=said) for said, names in fields.items()
    )


def _small_print(fields: Collection[ClientAdvice]) -> Section:
    presets = [each.outlook.applied and each.outlook.applied.preset for each in fields]
    said = [
        tr(
            "Unless your adviser's recommendation is given, this advice is worked out from the "
            "counts alone, and can be wrong. Look at the crop, and follow local guidance and the "
            "product's label before you spray."
        ),
        "" if all(p and p.virus for p in presets) else tr("The risk of virus is not covered."),
        *threshold_sources(each.outlook for each in fields),
    ]
    return Section("", remarks(notes=[text.paragraph(said)]))


def _species(field: Outlook) -> str:
    """Those that the threshold is for or else, the commonest first, those that were found."""
    if field.threshold and field.threshold.partial:
        return species_text(field.threshold)
    season = field.source
    counts = {name: own[season.counted][-1] for name, own in by_species(season).items()}
    present = sorted((name for name in counts if counts[name] > 0), key=lambda name: -counts[name])
    return text.listed(map(common_name, present))


def _last_spray(field: Outlook) -> str:
    return tr(", ").join(filter(None, last_spray(field.season) or ()))


def _threshold(field: Outlook) -> str:
    if field.threshold is None:
        return ""
    count, load = (
        amount(field.threshold.value, field.season.unit, 6),
        field.threshold.limit.aphid_days,
    )
    return tr("{count}, or {n} aphid-days", count=count, n=text.number(load, 6)) if load else count


def _stated(items: dict[str, str]) -> list[tuple[str, str]]:
    return [(label, value) for label, value in items.items() if value]


def _about_field(field: Outlook) -> list[Block]:
    facts, about = field.facts, field.source.field
    assert facts
    items = {
        tr("Crop"): tr(", ").join(filter(None, [about.crop, about.variety])),
        tr("Crop stage"): facts.stage_text,
        tr("Sample"): sample_text(field, facts.sample_size) if facts.sample_size else "",
        tr("Last spray"): _last_spray(field),
        tr("Grower"): about.grower or "",
    }
    return [KeyFigures(_stated(items))] if _stated(items) else []


def _key_figures(advice: ClientAdvice) -> KeyFigures:
    field = advice.outlook
    season, facts = field.season, field.facts
    assert facts
    items = {
        tr("Species"): _species(field) if field.threshold and field.threshold.partial else "",
        tr("Count on {date}", date=season.when(facts.day)): count_text(field, facts.state.count),
        tr("Threshold"): _threshold(field),
    }
    if field.ground.startswith("virus") and field.virus and field.virus.t_sum:
        items[tr("T-sum for virus (BYDV)")] = text.number(round(field.virus.t_sum.now))
    if (
        field.chance_soon is not None
        and field.chance is not None
        and field.ground in (Reason.LIKELY, Reason.BELOW)
    ):
        by = season.when(facts.day + field.rule.within_days, year=False)
        items[tr("Chance to pass it by {date}", date=by)] = text.chance(field.chance_soon)
    if (visit := field.advice.visit_day) is not None and not field.finished:
        items[tr("Next visit")] = tr("Overdue") if field.advice.overdue else season.when(visit)
    return KeyFigures(_stated(items))


def fields_table(fields: Sequence[ClientAdvice]) -> Table:
    """A row for each field, with what its grower is told."""

    def row(advice: ClientAdvice, name: str) -> list[Cell]:
        field, season = advice.outlook, advice.outlook.season
        facts, visit = None if field.decisive_doubt else field.facts, field.advice.visit_day
        return [
            name,
            season.field.grower,
            advice.action_name,
            (advice.recommendation.by or tr("Adviser")) if advice.recommendation else "APHIDSim",
            when_cell(season, facts.day) if facts else None,
            facts.state.count if facts else None,
            field.threshold.value if field.threshold else None,
            season.unit_label,
            None if visit is None or field.finished else when_cell(season, visit),
        ]

    headers = [
        *(tr("Field"), tr("Grower"), tr("Action"), tr("Decided by"), tr("Counted")),
        *(tr("Last count"), tr("Threshold"), tr("Unit"), tr("Next visit")),
    ]
    rows = list(map(row, fields, field_names([each.season for each in fields])))
    if len(units := {each.outlook.season.unit_label for each in fields}) > 1:
        return Table(tr("All fields"), headers, rows, digits=4)
    (unit,) = units
    headers.remove(tr("Unit"))
    rows = [[*cells[:-2], cells[-1]] for cells in rows]
    in_unit = dict.fromkeys(headers[5:7], unit)
    return Table(tr("All fields"), headers, rows, tr("{unit}.", unit=unit), 4, in_unit)


def tally(standings: Iterable[str]) -> KeyFigures:
    """How many fields call for each action. Advice on an old count calls for none of them."""
    counts = Counter(standings)
    return KeyFigures(
        [
            (tr(name), trn("{n} field", "{n} fields", counts[standing]))
            for standing, (name, *_) in STANDINGS.items()
            if counts[standing]
        ]
    )
