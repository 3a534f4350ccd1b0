"""The comments for all fields and the officer's assessment, which belong to one week's counts."""

from dataclasses import replace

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
    settings, today = study.setting(ReportSettings), today_of(study).toordinal()
    warning = tr(
        "“{name}” is left out, since it is a week old or the counts or sprays have changed. "
        "To use it again, keep it on the Report tab."
    )
    return {
        each.name: warning.format(name=declared(ReportSettings)[each.name].about.caption)
        for each in settings.written
        if each.name == "comments" or (each.name == "assessment" and settings.kind == "summary")
        if study.survey.seasons and getattr(settings, each.name).strip()
        if each.mark != counts_mark(study.survey) or abs(today - each.day) >= STANDS_FOR_DAYS
    }


def standing_words(study: Study, name: str) -> str:
    """The "comments" or the "assessment", if they may still go out."""
    words: str = getattr(study.setting(ReportSettings), name)
    return "" if name in lapsed_words(study) else words.strip()
