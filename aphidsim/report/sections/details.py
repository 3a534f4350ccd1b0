"""The tick that asks for the other sections' details. They go into an appendix."""

from aphidsim.i18n import msg
from aphidsim.records.season import Season
from aphidsim.report.sections.common import About
from aphidsim.study.study import Study

ABOUT = About(
    question=msg("What are the figures behind the other sections?"),
    terms=(
        msg("AICc: a score of fit that charges for each parameter. Lower is better."),
        msg("Loading: how closely a weather variable follows a factor, from −1 to 1."),
        msg("KMO: how well the variables suit a factor analysis. Under 0.5 is poor."),
    ),
)


def section(study: Study, season: Season | None) -> None:
    return None
