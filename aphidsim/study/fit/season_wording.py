"""What a comparison of seasons shows, in plain sentences."""

from collections.abc import Iterator

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.study.fit.seasons import MOST_COMPARED, Comparison
from aphidsim.study.fit.settings import MODELS
from aphidsim.study.fit.wording import about, is_implausible
from aphidsim.study.words import Words

_UNEQUAL_SPANS = 1.25


def comparison_words(comparison: Comparison) -> Words:
    note = tr("The model fitted to each is: {model}.", model=tr(MODELS.get(comparison.model, "")))
    limit = tr("Intervals allow only for error in the counts. They are no test of a treatment.")
    notes = [text.paragraph([note, limit])] if comparison.model else []
    return Words.of(_headline(comparison), _warnings(comparison), notes)


def _headline(comparison: Comparison) -> str:
    if len(comparison.series) < 2:
        return tr("A comparison needs two or more seasons, fields or treatments.")
    if not comparison.one_unit:
        return tr("These are counted in different units, so only their growth rates compare.")
    loads = [(each.aphid_days, each.name) for each in comparison.series if each.aphid_days]
    if len(loads) < 2:
        return tr("These counts give no aphid-days to compare.")
    (least, low), *_, (most, high) = sorted(loads, key=lambda load: load[0].value)
    if about(least.value) == about(most.value):
        return tr("All had about {amount} aphid-days.", amount=about(most.value))
    sentence = tr(
        "{high} had the most aphid-days, about {most}, and {low} the fewest, about {least}.",
        high=high,
        most=about(most.value),
        low=low,
        least=about(least.value),
    )
    if not (most.interval and (least.interval or not least.value)):
        return sentence
    if most.clearly_above(least) or not least.value:
        return text.paragraph([sentence, tr("The gap is wider than counting error explains.")])
    return text.paragraph([sentence, tr("Their intervals overlap, so that may be chance.")])


def _warnings(comparison: Comparison) -> Iterator[str]:
    series = comparison.series
    spans = [each.days for each in series if each.aphid_days]
    if spans and max(spans) > _UNEQUAL_SPANS * min(spans):
        yield tr(
            "They were counted for {least} to {most} days, and aphid-days grow with the time "
            "covered.",
            least=text.number(min(spans)),
            most=text.number(max(spans)),
        )
    fits = [(each.name, each.fit) for each in series if each.fit]
    doubts = {
        tr("No model can be fitted to {names}."): [each.name for each in series if not each.fit],
        tr("The model follows {names} poorly, so no growth rate or peak is given."): [
            name for name, fit in fits if fit.poor
        ],
        tr("The growth rate of {names} is faster than aphids multiply."): [
            name for name, fit in fits if is_implausible(fit.r) and not fit.poor
        ],
        tr("The last count is the highest in {names}, so the true peak may be later."): [
            each.name for each in series if each.peak and each.still_rising
        ],
    }
    for sentence, names in doubts.items():
        if names:
            yield sentence.format(names=text.listed(names))
    if comparison.left_out:
        yield tr("Only the first {n} are shown.", n=MOST_COMPARED)


def comparison_method() -> list[str]:
    return [
        tr(
            "The growth rate is that of few aphids, with its 95% profile interval. The peak is the "
            "highest point of the fitted curve, between the first count and the last."
        ),
        tr(
            "Aphid-days are the area under straight lines between the counts. Their interval "
            "comes from the replicates, or else from the counts' scatter about the curve."
        ),
    ]
