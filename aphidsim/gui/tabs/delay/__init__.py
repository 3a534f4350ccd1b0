"""The Delay tab, and the Controller tab's pages for release at a threshold."""

from aphidsim.gui.tabs.delay.fit import FitPage
from aphidsim.gui.tabs.delay.release import DesignPage, SchedulePage
from aphidsim.gui.tabs.delay.simulator import FoldPage, OrbitPage
from aphidsim.gui.tabs.delay.sweeps import BifurcationPage, CasesPage

PAGES = [OrbitPage, BifurcationPage, CasesPage, FoldPage, FitPage]
CONTROLLER_PAGES = [SchedulePage, DesignPage]
