"""The Locust tab, and the Controller tab's advice on swarming."""

from aphidsim.gui.tabs.locust.maps import BasinPage, DiagramPage, FoldPage, ThresholdPage
from aphidsim.gui.tabs.locust.runs import NoisePage, OrbitPage, SwarmingPage

PAGES = [OrbitPage, FoldPage, ThresholdPage, DiagramPage, BasinPage, NoisePage]
CONTROLLER_PAGES = [SwarmingPage]
