"""Phrases and warnings that the delay model's results share."""

from aphidsim.i18n import msg, tr
from aphidsim.models.delay.analysis import hopf_delay
from aphidsim.models.delay.orbits import Orbit
from aphidsim.models.delay.parameters import DelayModel
from aphidsim.study.sinking import near_extinction_warning
from aphidsim.text import number

YEAR = 365.25
MOST_DAYS = 10 * YEAR
TYPES = {
    "stable node": msg("stable node"),
    "stable focus": msg("stable focus"),
    "unstable focus": msg("unstable focus"),
    "unstable node": msg("unstable node"),
    "borderline": msg("borderline"),
}


def duration_text(days: float, digits: int = 3) -> str:
    if days > MOST_DAYS:
        return tr("{years} years", years=number(days / YEAR, digits))
    shown = number(days, digits)
    return tr("1 day") if shown == "1" else tr("{days} days", days=shown)


def delay_sentence(model: DelayModel) -> str:
    """How long a delay it takes to bring cycles, at the present enemy strength."""
    onset = hopf_delay(model)
    if onset is None:
        return tr("At this enemy strength, aphids settle whatever the delay.")
    values = {"least": duration_text(onset.gamma1, 4), "now": duration_text(model.gamma1, 4)}
    if model.gamma1 > onset.gamma1:
        return tr("Outbreaks recur at any delay above {least}, as now at {now}.", **values)
    return tr("Outbreaks recur at any delay above {least}. At {now} aphids settle.", **values)


def sinking_warning(*orbits: Orbit) -> str:
    said = (near_extinction_warning(o.ln_x[0], o.ln_x.min(), o.ln_x.max()) for o in orbits)
    return next(filter(None, said), "")
