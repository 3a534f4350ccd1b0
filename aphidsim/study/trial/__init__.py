"""Trials: treatments in plots, tested with the plot as the unit of replication."""

from aphidsim.study.trial.settings import TrialSettings

__all__ = ["TrialSettings"]
