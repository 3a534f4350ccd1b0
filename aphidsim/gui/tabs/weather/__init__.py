"""The Weather tab: the season's weather beside its counts, then the factor analysis."""

from aphidsim.gui.tabs.weather.factor import FactorPage
from aphidsim.gui.tabs.weather.season import SeasonWeatherPage

PAGES = [SeasonWeatherPage, FactorPage]
