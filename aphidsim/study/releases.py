"""What the two kinds of release plan take from a season."""

from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.study.study import Study
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.applying import applied_to
from aphidsim.study.thresholds.limits import threshold_for
from aphidsim.text import number

_PLAIN = msg("{n} enemies")
_ENEMIES = {
    "per-100-stems": msg("{n} enemies per 100 stems"),
    "per-stem": msg("{n} enemies per stem"),
    "per-plant": msg("{n} enemies per plant"),
}


def enemies_in(unit: str | None, count: float) -> str:
    """A number of enemies, per whatever the aphids were counted on."""
    return tr(_ENEMIES.get(unit or "", _PLAIN), n=number(count))


def action_threshold(study: Study, season: Season) -> float | None:
    """The Forecast tab's threshold at the season's latest crop stage."""
    threshold = threshold_for(applied_to(study.setting(AdviceSettings), season), season)
    return threshold.value if threshold else None
