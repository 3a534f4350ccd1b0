"""A release of natural enemies for one field, planned from its last count."""

from aphidsim.study.plan.settings import PlanSettings

__all__ = ["PlanSettings"]
