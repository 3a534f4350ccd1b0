"""The release plan in a grower's words."""

import math

from aphidsim import citations
from aphidsim.i18n import msg, tr, trn
from aphidsim.models.plan import FASTEST, SLOWEST
from aphidsim.models.rounding import significant
from aphidsim.records.season import HECTARES, Season
from aphidsim.study.advice.reasons import rough, species_text
from aphidsim.study.fit.units import stems_per_count
from aphidsim.study.plan.follow_up import FollowUp
from aphidsim.study.plan.plan import Obstacle, Plan, Planning, Respite
from aphidsim.study.plan.settings import enemy_name
from aphidsim.study.thresholds.applying import amount_in, basis
from aphidsim.study.words import Words
from aphidsim.text import number, paragraph

_EQUATIONS = "dN/dt = g·N − k·R·(N − Nm)/(N − Nm + d)\ndR/dt = −R/stay"
METHOD = msg(
    "The release plan starts from the last count. Aphids grow as fast as the upper quartile of the "
    "week's forecast, kept within 0.1 to 0.35 a day, or at 0.2 with no forecast. The batch is the "
    "least that leaves them at the threshold seven days after its release."
)
_OBSTACLES: dict[Obstacle, str] = {
    "no-advice": msg("No plan: this field has no advice yet."),
    "no-threshold": msg("No plan: this field has no threshold. Set one first."),
    "old": msg("No plan: the last count, on {date}, is too old to act on. Count again."),
    "share": msg("No plan: the threshold is a share of plants, and a release needs aphid numbers."),
    "aphid-days": msg(
        "No plan: the advice to treat rests on aphid-days already borne, which a release cannot "
        "undo."
    ),
    "refuge": msg("No plan: the threshold is so low that enemies would not find the aphids."),
}
_RESPITES: dict[Respite, str] = {
    "none": msg("No release is needed, since the field needs no treatment."),
    "disturbed": msg("No release is needed: the field was sprayed or cut since the count."),
    "falling": msg("No release is needed: aphids are falling."),
    "held": msg("No release is needed: the enemies that are there may hold the aphids."),
    "wait": msg("No release yet, since the advice is “{advice}”."),
    "released": msg("A release is on record for {date}. Order no more before the next count."),
    "season-ends": msg("No release is planned: the season ends before one could be made."),
    "under": msg("No release is needed yet: at this growth, aphids stay under the threshold."),
}
_PRECAUTION = msg("The advice is “{advice}”, so a release would be a precaution.")
_MANY_TIMES = 3
# Two counts of one field often differ by less than this through counting error alone.
_BEYOND_COUNTING_ERROR = 2


def explanation() -> str:
    symbols = tr(
        "N is the aphids, and g their growth after any enemies that are there already. R is the "
        "released enemies, k the most that one eats a day, and stay the mean days that one stays. "
        "Nm and d are those of the Fit page."
    )
    return "\n\n".join([_EQUATIONS, symbols, tr(METHOD), citations.DELAY, citations.SWALLOWTAIL])


def figure(value: float) -> str:
    """A number to order or to pay: three figures, and never an exponent."""
    return f"{significant(value, 3):,.0f}" if value >= 1000 else number(value)


def enemies_text(season: Season, enemies: float, enemy: str) -> str:
    """As in "12.1 ladybirds per 100 stems"."""
    unit, times = basis(season)
    if unit == "per-stem" and enemies < times:
        unit, times = "per-100-stems", times / 100
    forms = {
        "per-100-stems": tr("{n} {enemy} per 100 stems"),
        "per-stem": tr("{n} {enemy} per stem"),
        "per-plant": tr("{n} {enemy} per plant"),
        "per-leaf": tr("{n} {enemy} per leaf"),
    }
    form = forms.get(unit or "", tr("{n} {enemy} (in the unit of the counts)"))
    return form.format(n=figure(enemies / times), enemy=enemy_name(enemy))


def plan_words(planning: Planning) -> Words:
    outlook, plan = planning.outlook, planning.plan
    season, advice = outlook.source, outlook.advice
    since = [_follow_up(season, each) for each in planning.follow_ups[-1:]]
    if plan is None:
        assert planning.obstacle
        date = season.when(outlook.facts.day) if outlook.facts else ""
        why = advice.verdict if planning.obstacle == "no-advice" else ""
        return Words.of(tr(_OBSTACLES[planning.obstacle], date=date), [why], since)
    treat = outlook.action == "treat"
    if plan.respite:
        date = season.when(plan.day + plan.releases[0][0]) if plan.releases else ""
        visit = _recount(plan) if plan.respite == "released" else advice.next_visit
        visit = "" if plan.respite == "season-ends" else visit
        headline = paragraph(
            [tr(_RESPITES[plan.respite], date=date, advice=advice.headline), visit]
        )
        still = tr("The advice for this field is still “{advice}”.", advice=advice.headline)
        stands = treat or outlook.ground.startswith(("virus", "young", "other-species"))
        return Words.of(headline, [still if stands else ""], [*since, _season_total(plan)])
    doubt = "" if treat else tr(_PRECAUTION, advice=advice.headline)
    warnings = [paragraph([doubt, _time_over(plan, treat)]), _against_a_spray(plan)]
    if plan.share < 1 and outlook.threshold:
        for_species = tr(
            "The plan is for {species}, and allows for the other aphids that the enemies eat.",
            species=species_text(outlook.threshold),
        )
        since.append(for_species)
    notes = [*since, paragraph([_whole_field(plan), _season_total(plan), _missing(plan)])]
    return Words.of(paragraph([_order(plan), _recount(plan)]), warnings, notes)


def _order(plan: Plan) -> str:
    enemy, date = plan.settings.kind_or_name, plan.season.when(plan.day + plan.lead)
    per_m2, per_hectare = plan.per_m2(plan.enemies), plan.per_hectare(plan.enemies)
    if per_m2 is None or per_hectare is None:
        batch = enemies_text(plan.season, plan.enemies, enemy)
        return tr("Release {batch} on {date}.", batch=batch, date=date)
    return tr(
        "Release {n} {enemy} per m² on {date}, or {many} per hectare.",
        n=figure(per_m2),
        enemy=enemy_name(enemy),
        date=date,
        many=figure(per_hectare),
    )


def _recount(plan: Plan) -> str:
    day = plan.recount_day
    form = tr("If you do, count again on {date}.") if plan.needed else tr("Count again on {date}.")
    return "" if day is None else form.format(date=plan.season.when(day))


def _time_over(plan: Plan, treat: bool) -> str:
    assert plan.peak is not None
    if plan.peak <= plan.threshold * (1 + 1e-4):
        return ""
    peak, days = amount_in(plan.season, rough(plan.peak)), plan.back_under
    if days is None:
        over = tr("Aphids reach {peak}, and are still over when the season ends.", peak=peak)
    elif plan.count < plan.threshold:
        over = tr("Aphids may still pass the threshold for a time, and reach {peak}.", peak=peak)
    else:
        over = trn(
            "Aphids stay over the threshold for {n} day from the count, and reach {peak}.",
            "Aphids stay over the threshold for {n} days from the count, and reach {peak}.",
            math.ceil(days - 1e-6),
            peak=peak,
        )
    return paragraph([over, tr("A spray acts sooner.") if treat else ""])


def _against_a_spray(plan: Plan) -> str:
    cost, spray = plan.cost(plan.enemies), plan.settings.spray_cost
    if cost is None or spray is None:
        own = "" if cost is None else tr("It costs {cost} per hectare.", cost=figure(cost))
        usual = tr(
            "In a field crop such as a cereal, a release costs many times as much as a spray."
        )
        return paragraph([own, usual])
    values = {"cost": figure(cost), "spray": figure(spray)}
    if cost < _MANY_TIMES * spray:
        return tr("It costs {cost} per hectare, against {spray} for a spray.", **values)
    return tr(
        "It costs {times} times as much as a spray: {cost} per hectare, against {spray}.",
        times=figure(significant(cost / spray, 2)),
        **values,
    )


def _season_total(plan: Plan) -> str:
    if plan.end is None or not plan.batches:
        return ""
    total = sum(enemies for _, enemies in plan.batches)
    if cost := plan.cost(total):
        return trn(
            "To the season's end it would take {n} release, at {cost} per hectare.",
            "To the season's end it would take {n} releases, at {cost} per hectare in all.",
            len(plan.batches),
            cost=figure(cost),
        )
    return trn(
        "To the season's end it would take {n} release, of {total}.",
        "To the season's end it would take {n} releases, of {total} in all.",
        len(plan.batches),
        total=enemies_text(plan.season, total, plan.settings.kind_or_name),
    )


def _missing(plan: Plan) -> str:
    if not stems_per_count(plan.season):
        return tr("Only counts per stem or plant can be turned into a number per hectare.")
    if plan.crop.density is None:
        return tr("Give the stems or plants per m², for a number per hectare.")
    if plan.settings.price is None or plan.settings.spray_cost is None:
        return tr("Give the price of an enemy and the cost of a spray, to compare them.")
    return ""


def _whole_field(plan: Plan) -> str:
    """The order for all of it, if its area and the unit of that are known."""
    field = plan.season.field
    area = field.area * HECTARES[field.area_unit] if field.area and field.area_unit else None
    per_hectare, cost = plan.per_hectare(plan.enemies), plan.cost(plan.enemies)
    if not (field.area and per_hectare):
        return ""
    if not area:
        return tr("Give the field's area with its unit, such as 12 ha, for the whole order.")
    order = tr(
        "The whole field of {area} ha takes {n} {enemy}.",
        area=number(area),
        n=figure(area * per_hectare),
        enemy=enemy_name(plan.settings.kind_or_name),
    )
    return paragraph([order, tr("They cost {cost}.", cost=figure(area * cost)) if cost else ""])


def assumptions(plan: Plan) -> str:
    """The one place that says how little the course with a release rests on."""
    if plan.treated is None:
        return ""
    growth, untried = plan.predation.growth, tr("No such plan has been tried in a field.")
    if plan.respite == "released":
        return untried
    assumed = tr(
        "It is assumed that one enemy eats up to {appetite} a day and stays for {stay}, and that "
        "aphids double in {doubling} days without it.",
        appetite=_so_many(tr("1 aphid"), tr("{n} aphids"), plan.settings.appetite),
        stay=_so_many(tr("1 day"), tr("{n} days"), plan.predation.stay),
        doubling=number(math.log(2) / growth, 2),
    )
    limits = {
        SLOWEST: tr("The forecast rises more slowly than that, so fewer may do."),
        FASTEST: tr("The forecast may rise faster than that, so the batch may be too small."),
    }
    sellers = {
        "ladybirds": tr("Sellers advise 11 to 50 ladybirds per m², mostly for greenhouses."),
        "lacewings": tr("Sellers advise 10 to 20 lacewing larvae per m², mostly for greenhouses."),
    }
    return paragraph([assumed, limits.get(growth), untried, sellers.get(plan.settings.enemy)])


def _so_many(one: str, many: str, value: float) -> str:
    return one if number(value) == "1" else many.format(n=number(value))


def _follow_up(season: Season, result: FollowUp) -> str:
    dates = {"released": season.when(result.release_day), "date": season.when(result.day)}
    if result.expected is None or result.untreated is None:
        return tr(
            "The count on {date} cannot test the release of {released}: a spray, a cut or too "
            "long a time came between.",
            **dates,
        )
    compared = tr(
        "After the release of {released}, the count on {date} was {count}. The plan expected "
        "{expected}, and {untreated} with no release.",
        count=amount_in(season, result.count),
        expected=number(rough(result.expected)),
        untreated=number(rough(result.untreated)),
        **dates,
    )
    if result.count > _BEYOND_COUNTING_ERROR * result.expected:
        return paragraph(
            [compared, tr("Aphids are far more than expected: see whether the enemies stayed.")]
        )
    return paragraph([compared, tr("One count cannot show that the release was the cause.")])
