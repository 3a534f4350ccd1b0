"""The tick that asks for the other sections' details. They go into an appendix."""

from aphidsim.i18n import msg
from aphidsim.records.season import Season
from aphidsim.report.sections.common import About
from aphidsim.study.study import Study

ABOUT = About(question=msg("What are the figures behind the other sections?"))


def section(study: Study, season: Season | None) -> None:
    return None
