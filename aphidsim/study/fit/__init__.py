"""The swallowtail model and its rivals, fitted to a season's counts."""

from aphidsim.study.fit.curve import Interval
from aphidsim.study.fit.delay_settings import DelayFitSettings
from aphidsim.study.fit.export import fit_json, models_json
from aphidsim.study.fit.fitting import NotFitted, fit_season
from aphidsim.study.fit.periods import PeriodSettings
from aphidsim.study.fit.projection import Change, Spray, project
from aphidsim.study.fit.result import SeasonFit
from aphidsim.study.fit.seasons import CompareSettings
from aphidsim.study.fit.settings import LABELS, FitSettings, FitView, with_fixed

__all__ = [
    "LABELS",
    "Change",
    "CompareSettings",
    "DelayFitSettings",
    "FitSettings",
    "FitView",
    "Interval",
    "NotFitted",
    "PeriodSettings",
    "SeasonFit",
    "Spray",
    "fit_json",
    "fit_season",
    "models_json",
    "project",
    "with_fixed",
]
