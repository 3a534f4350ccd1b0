"""The Control space tab."""

from aphidsim.gui.tabs.swallowtail.compare import ComparePage
from aphidsim.gui.tabs.swallowtail.fit import FitPage
from aphidsim.gui.tabs.swallowtail.space import SpacePage
from aphidsim.gui.tabs.swallowtail.trial import TrialPage

PAGES = [SpacePage, FitPage, ComparePage, TrialPage]
