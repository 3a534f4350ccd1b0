"""The verdict on a season's falls, in plain sentences."""

from collections.abc import Iterator

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.study.fit.settings import MODELS
from aphidsim.study.swallowtail.evidence import Evidence

_FEW_COUNTS = 6


def verdict_sentence(evidence: Evidence) -> str:
    season = evidence.season
    if not evidence.falls:
        if season.events:
            return tr(
                "No real fall: apart from sprays and cuts, chance could give every drop in these "
                "counts, so they show no catastrophe."
            )
        return tr(
            "No real fall: chance could give every drop in these counts, so they show no "
            "catastrophe."
        )
    peak, trough = evidence.greatest
    fall = tr(
        "A real fall, from {high} on {first} to {low} on {last}.",
        high=text.number(season.aphids[peak]),
        first=season.when(season.day[peak], year=False),
        low=text.number(season.aphids[trough]),
        last=season.when(season.day[trough], year=False),
    )
    if evidence.fit is None:
        cause = tr("There are too few counts to show that it needs a catastrophe.")
    elif evidence.verdict == "catastrophe":
        cause = tr("The swallowtail explains it better than a smooth model does.")
    else:
        cause = tr(
            "A smooth model explains it as well as the swallowtail: it needs no catastrophe."
        )
    return text.paragraph([fall, cause])


def evidence_doubts(evidence: Evidence) -> Iterator[str]:
    fit = evidence.fit
    if not evidence.falls and evidence.season.counted.sum() < _FEW_COUNTS:
        yield tr("With so few counts, even a deep fall cannot be told from chance.")
    if evidence.dips:
        season = evidence.season
        yield tr(
            "A low count that the next one undoes is taken for a miscount: {dates}. Check it, and "
            "whether a spray or a storm came before it.",
            dates=text.listed(season.when(season.day[row], year=False) for row in evidence.dips),
        )
    if fit is None:
        return
    if fit.poor and evidence.gain > 0:
        yield tr("Neither the swallowtail nor a smooth model follows these counts well.")
    elif evidence.verdict == "catastrophe" and (fit.k is None or "k" in fit.unidentified):
        yield (
            tr("The counts do not show that enemies caused the fall.")
            if fit.crop_source == "none"
            else tr(
                "The swallowtail's fit puts the fall down to a falling ceiling, not to enemies."
            )
        )


def evidence_scores(evidence: Evidence) -> str:
    if evidence.fit is None:
        return ""
    return tr(
        "AICc is {own} for the swallowtail, and {other} for the best smooth model: {model}.",
        own=text.number(round(evidence.fit.aicc, 1)),
        other=text.number(round(evidence.fit.aicc + evidence.gain, 1)),
        model=tr(MODELS[evidence.smooth]) if evidence.smooth in MODELS else tr("Constant"),
    )


def evidence_method() -> str:
    return tr(
        "A fall is real if it is too deep for the counts' own scatter to give it, with no spray or "
        "cut on the way. It is called a catastrophe only if the swallowtail then beats a constant, "
        "the logistic and the cumulative-density model by more than 2 in AICc."
    )
