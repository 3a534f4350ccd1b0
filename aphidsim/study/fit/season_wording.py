"""What a comparison of seasons shows, in plain sentences."""

from collections.abc import Iterator

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.study.fit.seasons import MOST_COMPARED, Comparison
from aphidsim.study.fit.settings import MODELS
from aphidsim.study.fit.wording import about, is_implausible
from aphidsim.study.trial.wording import trial_warnings, verdict
from aphidsim.study.words import Words

_UNEQUAL_SPANS = 1.25


def comparison_words(comparison: Comparison) -> Words:
    note = tr("The model fitted to each is: {model}.", model=tr(MODELS.get(comparison.model, "")))
    limit = tr("Growth and peak describe each curve, and are no test of a difference.")
    notes = [text.paragraph([note, limit])] if comparison.model else []
    if comparison.trial:
        notes.append(tr("Aphid-days are the plots' geometric means, tested as on the Trial page."))
    return Words.of(_headline(comparison), _warnings(comparison), notes)


def _headline(comparison: Comparison) -> str:
    if len(comparison.series) < 2:
        return tr("A comparison needs two or more seasons, fields or treatments.")
    if not comparison.one_unit:
        return tr("These are counted in different units, so only their growth rates compare.")
    if comparison.trial:
        return verdict(comparison.trial, comparison.treatments)
    loads = [each.aphid_days for each in comparison.series if each.aphid_days is not None]
    if len(loads) < 2:
        return tr("These counts give no aphid-days to compare.")
    least, most = about(min(loads)), about(max(loads))
    if least == most:
        return tr("All had about {amount} aphid-days.", amount=most)
    return tr(
        "Aphid-days ran from about {least} to {most}. That may be chance: a test needs replicated "
        "plots, counted on the same dates.",
        least=least,
        most=most,
    )


def _warnings(comparison: Comparison) -> Iterator[str]:
    series = comparison.series
    spans = [each.days for each in series if each.aphid_days is not None]
    if comparison.trial:
        yield from trial_warnings(comparison.trial)
    elif spans and max(spans) > _UNEQUAL_SPANS * min(spans):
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
            "The growth rate is that of few aphids. The peak is the highest point of the fitted "
            "curve, between the first count and the last."
        ),
        tr(
            "Aphid-days are the area under straight lines between the counts. They have an "
            "interval and letters only where each series has replicated plots."
        ),
    ]
