"""The tick that asks for the other sections' details. They go into an appendix."""

from aphidsim.records.season import Season
from aphidsim.report.sections.common import About
from aphidsim.study.study import Study

ABOUT = About()


def section(study: Study, season: Season | None) -> None:
    return None
