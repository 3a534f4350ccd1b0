"""Phrases and warnings that the delay model's results share."""

from aphidsim.i18n import msg, tr
from aphidsim.models.delay.analysis import hopf_delay
from aphidsim.models.delay.orbits import Orbit
from aphidsim.models.delay.parameters import DelayModel
from aphidsim.records.season import SHARES
from aphidsim.study.delay.settings import DelaySettings, Source
from aphidsim.study.origins import illustrative_note
from aphidsim.study.sinking import sinking_sentence
from aphidsim.text import number, paragraph

YEAR = 365.25
MOST_DAYS = 10 * YEAR
_POOR_FIT = 0.6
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
    said = (sinking_sentence(o.ln_x[0], o.ln_x.min(), o.ln_x.max()) for o in orbits)
    return next(filter(None, said), "")


def fit_doubts(source: Source) -> list[str]:
    """Why a fit to a season should not be leant on."""
    found = []
    if source.r2_log < _POOR_FIT:
        found.append(tr("The model follows these counts poorly. Do not act on its plans."))
    if "gamma2" not in dict(source.fitted):
        found.append(
            tr(
                "The counts do not show how strongly enemies hold the aphids back, so any later "
                "peak is a guess."
            )
        )
    if source.unit in SHARES:
        found.append(
            tr("The model needs aphid numbers; a share of infested plants is a poor guide.")
        )
    if source.disturbed:
        found.append(tr("A spray or cut since the last count is not allowed for."))
    return found


def source_warnings(settings: DelaySettings) -> list[str]:
    """What must be said of values that came from a season."""
    source = settings.source
    if source is None:
        return []
    started = tr(
        "Started from {name}. The model knows nothing of the crop's end or of winter.",
        name=source.name,
    )
    note = illustrative_note(settings.model, settings.marks)
    return [paragraph([started, note]), *fit_doubts(source)]
