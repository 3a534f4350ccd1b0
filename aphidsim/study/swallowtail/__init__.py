"""A season's path through the swallowtail's control space, and what it means."""

from aphidsim.study.swallowtail.fitted import controls_json, season_path
from aphidsim.study.swallowtail.inferred import inferred_json
from aphidsim.study.swallowtail.settings import SpaceSettings
from aphidsim.study.swallowtail.space import Space, control_space

__all__ = [
    "Space",
    "SpaceSettings",
    "control_space",
    "controls_json",
    "inferred_json",
    "season_path",
]
