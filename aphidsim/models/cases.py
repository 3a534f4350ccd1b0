"""What each entry of a model's `scenarios.SCENARIOS` takes and gives."""

from collections.abc import Mapping
from typing import Any

Inputs = Mapping[str, Any]
Output = dict[str, Any]

# A trajectory has a point at each of this many even steps, and more where it moves fast.
TRAJECTORY_STEPS = 1000
