"""The Delay tab, and the Controller tab's pages for release at a threshold."""

from aphidsim.gui.tabs.delay.fit import FitPage
from aphidsim.gui.tabs.delay.release import DesignPage, SchedulePage
from aphidsim.gui.tabs.delay.simulator import BifurcationPage, FoldPage, OrbitPage

PAGES = [OrbitPage, BifurcationPage, FoldPage, FitPage]
CONTROLLER_PAGES = [SchedulePage, DesignPage]
