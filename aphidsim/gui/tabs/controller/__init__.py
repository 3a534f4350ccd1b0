"""The Controller tab: the field's release plan, and then each simulator's design study."""

from aphidsim.gui.tabs.controller.plan import PlanPage
from aphidsim.registry import ANALYSES, module_of

PAGES = [
    PlanPage,
    *(
        page
        for analysis in ANALYSES
        if analysis.has_controller
        for page in module_of("gui", "tabs", analysis.name).CONTROLLER_PAGES
    ),
]
