"""The Forecast tab."""

from aphidsim.gui.tabs.forecast.advice import AdvicePage
from aphidsim.gui.tabs.forecast.backtest import BacktestPage

PAGES = [AdvicePage, BacktestPage]
