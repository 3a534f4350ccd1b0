"""Action thresholds: the presets, the user's choices among them, and what applies to a field."""

from aphidsim.study.thresholds.settings import AdviceSettings

__all__ = ["AdviceSettings"]
