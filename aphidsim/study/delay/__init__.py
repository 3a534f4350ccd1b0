"""The delay model in a study. Only the settings load here; the results need the solver."""

from aphidsim.study.delay.settings import (
    DelaySettings,
    FoldSettings,
    ReleaseSettings,
    SweepSettings,
)

__all__ = ["DelaySettings", "FoldSettings", "ReleaseSettings", "SweepSettings"]
