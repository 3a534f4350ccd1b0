"""The fit that the user asks to see: which counts, and which model."""

from contextlib import suppress
from dataclasses import dataclass

from aphidsim.records.season import Season
from aphidsim.study.fit.comparison import Candidate, compare_models, model_named
from aphidsim.study.fit.curve import CurveFit
from aphidsim.study.fit.fitting import NotFitted
from aphidsim.study.fit.periods import PeriodSettings, period_note, periods
from aphidsim.study.fit.settings import FitView
from aphidsim.study.fit.wording import fit_words
from aphidsim.study.study import Study
from aphidsim.study.words import Words


@dataclass(frozen=True, eq=False)
class ShownFit:
    """`fit` is None if the counts on show cannot be fitted, and then `words` give the reason."""

    words: Words
    fit: CurveFit | None
    models: list[Candidate]
    other_parts: list[CurveFit]


def shown_fit(study: Study, season: Season) -> ShownFit:
    parts, wanted = periods(study, season), study.setting(FitView).model
    part = parts[study.setting(PeriodSettings).place_among(parts)]
    note = period_note(study, season, part)
    try:
        models = compare_models(study, part)
    except NotFitted as reason:
        return ShownFit(Words.of(str(reason), notes=[note]), None, [], [])
    fit, others = model_named(models, wanted).fit, []
    for other in parts:
        with suppress(NotFitted):
            if other is not part:
                others.append(model_named(compare_models(study, other), wanted).fit)
    headline, warnings, notes = fit_words(fit, models)
    return ShownFit(Words.of(headline, warnings, [note, *notes]), fit, models, others)
