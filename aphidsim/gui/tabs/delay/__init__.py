"""The Delay tab, and the Controller tab's page for release at a threshold."""

from aphidsim.gui.tabs.delay.release import ThresholdPage
from aphidsim.gui.tabs.delay.simulator import FoldPage, OrbitPage
from aphidsim.gui.tabs.delay.sweeps import BifurcationPage

PAGES = [OrbitPage, BifurcationPage, FoldPage]
CONTROLLER_PAGES = [ThresholdPage]
