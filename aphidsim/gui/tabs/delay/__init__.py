"""The Delay tab, and the Controller tab's pages for release at a threshold."""

from aphidsim.gui.tabs.delay.release import DesignPage, SchedulePage
from aphidsim.gui.tabs.delay.simulator import FoldPage, OrbitPage
from aphidsim.gui.tabs.delay.sweeps import BifurcationPage

PAGES = [OrbitPage, BifurcationPage, FoldPage]
CONTROLLER_PAGES = [SchedulePage, DesignPage]
