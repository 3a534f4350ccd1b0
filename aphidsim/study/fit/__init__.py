"""The swallowtail model fitted to a season's counts."""

from aphidsim.study.fit.export import fit_json
from aphidsim.study.fit.fitting import NotFitted, fit_season
from aphidsim.study.fit.projection import Change, EnemyRelease, Spray, project
from aphidsim.study.fit.result import Interval, SeasonFit
from aphidsim.study.fit.settings import LABELS, FitSettings, FitView, with_fixed

__all__ = [
    "LABELS",
    "Change",
    "EnemyRelease",
    "FitSettings",
    "FitView",
    "Interval",
    "NotFitted",
    "SeasonFit",
    "Spray",
    "fit_json",
    "fit_season",
    "project",
    "with_fixed",
]
