"""The Fields tab."""

from aphidsim.gui.tabs.fields.counts import CountsPage
from aphidsim.gui.tabs.fields.details import DetailsPage
from aphidsim.gui.tabs.fields.history import HistoryPage
from aphidsim.gui.tabs.fields.overview import OverviewPage

PAGES = [OverviewPage, CountsPage, DetailsPage, HistoryPage]
