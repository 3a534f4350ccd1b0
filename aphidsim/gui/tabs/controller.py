"""The Controller tab gathers each simulator's control pages."""

from aphidsim.registry import ANALYSES, module_of

PAGES = [
    page
    for analysis in ANALYSES
    if analysis.has_controller
    for page in module_of("gui", "tabs", analysis.name).CONTROLLER_PAGES
]
