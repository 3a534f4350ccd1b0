"""The locust model in a study. Only the settings load here; the results need the compiler."""

from aphidsim.study.locust.settings import (
    BasinSettings,
    DiagramSettings,
    EnsembleSettings,
    FoldSettings,
    GenerationSettings,
    LocustSettings,
    ThresholdSettings,
)

__all__ = [
    "BasinSettings",
    "DiagramSettings",
    "EnsembleSettings",
    "FoldSettings",
    "GenerationSettings",
    "LocustSettings",
    "ThresholdSettings",
]
