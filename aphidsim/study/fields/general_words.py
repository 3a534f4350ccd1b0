"""The comments for all fields and the officer's assessment, which belong to one week's counts."""

import datetime
from dataclasses import replace

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.parameters import declared
from aphidsim.study.fields.recommending import STANDS_FOR_DAYS, counts_mark
from aphidsim.study.fields.week import today_of
from aphidsim.study.report import Dated, ReportSettings
from aphidsim.study.study import Study


def with_words(study: Study, name: str, words: str) -> ReportSettings:
    """The settings with the "comments" or the "assessment" as written today."""
    settings = study.setting(ReportSettings)
    others = [each for each in settings.written if each.name != name]
    now = [Dated(name, today_of(study).toordinal(), counts_mark(study.survey))] if words else []
    return replace(settings, **{name: words}, written=(*others, *now))  # type: ignore[arg-type]


def lapsed_words(study: Study) -> dict[str, str]:
    """By name, a warning for each that is a week old, or older than a count or a spray."""
    settings = study.setting(ReportSettings)
    warning = tr(
        "“{name}” is left out, since it is a week old or the counts or sprays have changed. "
        "To use it again, keep it on the Report tab."
    )
    return {
        each.name: warning.format(name=declared(ReportSettings)[each.name].about.caption)
        for each in settings.written
        if each.name == "comments" or (each.name == "assessment" and settings.kind == "summary")
        if study.survey.seasons and getattr(settings, each.name).strip()
        if each.mark != counts_mark(study.survey)
        or (settings.kind != "full" and _is_old(study, each))
    }


def standing_words(study: Study, name: str) -> str:
    """The "comments" or the "assessment", if they may still go out.

    A full report of the same counts keeps them past their week, under their date.
    """
    settings = study.setting(ReportSettings)
    words: str = "" if name in lapsed_words(study) else getattr(settings, name).strip()
    for each in settings.written:
        if words and each.name == name and _is_old(study, each):
            date = text.date(datetime.date.fromordinal(each.day))
            return tr("{name}: {text}", name=date, text=words)
    return words


def _is_old(study: Study, written: Dated) -> bool:
    return abs(today_of(study).toordinal() - written.day) >= STANDS_FOR_DAYS
