"""What to do in a field, with the backtest of that advice and what-if runs."""

from aphidsim.study.advice.advice import Outlook, outlook, outlooks, replayed
from aphidsim.study.advice.backtesting import Backtest, backtest
from aphidsim.study.advice.export import backtest_json, outlook_json
from aphidsim.study.advice.settings import (
    AdviceView,
    BacktestSettings,
    CostSettings,
    WhatIfSettings,
)
from aphidsim.study.advice.wording import Advice

__all__ = [
    "Advice",
    "AdviceView",
    "Backtest",
    "BacktestSettings",
    "CostSettings",
    "Outlook",
    "WhatIfSettings",
    "backtest",
    "backtest_json",
    "outlook",
    "outlook_json",
    "outlooks",
    "replayed",
]
