"""The balance and the cycle against the enemy strength γ2, or against the delay γ1."""

import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.i18n import tr
from aphidsim.models.delay.analysis import HopfPoint, balance, hopf_delay, hopf_points
from aphidsim.models.delay.cycle import Sweep, sweep
from aphidsim.models.delay.parameters import DelayModel
from aphidsim.study.delay.settings import DelaySettings
from aphidsim.study.delay.wording import delay_sentence
from aphidsim.study.spans import Span
from aphidsim.study.words import Words
from aphidsim.text import number

SWEEP_POINTS = 200
_DRAFT_CYCLES, _DRAFT_TOLERANCE = 6, 1e-4
_latest: dict[object, Sweep] = {}


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """The balance is `x`, with its `trace`, at each of `values`. A `draft` has few cycles."""

    settings: DelaySettings
    varied: str
    hopf: tuple[HopfPoint, ...]
    values: Floats
    x: Floats
    trace: Floats
    sweep: Sweep
    draft: bool

    @property
    def words(self) -> Words:
        failed = tr(
            "Cycles that could not be computed, and are left out: {n}.", n=self.sweep.failed
        )
        return Words.of(self._headline(), [failed if self.sweep.failed else ""])

    def _headline(self) -> str:
        if self.varied == "gamma1":
            return delay_sentence(self.settings.model)
        if not self.hopf:
            return tr("Aphids settle whatever the enemy strength: cycles need γ1·b² above 8c.")
        low, high = (point.gamma2 for point in self.hopf)
        gamma2 = self.settings.model.gamma2
        values = {"low": number(low, 4), "high": number(high, 4), "now": number(gamma2, 4)}
        if low < gamma2 < high:
            return tr(
                "Outbreaks recur at enemy strengths from {low} to {high}, as now at {now}.",
                **values,
            )
        return tr(
            "Outbreaks recur at enemy strengths from {low} to {high}. At {now} aphids settle.",
            **values,
        )


def bifurcation(
    settings: DelaySettings,
    span: Span | None = None,
    varied: str = "gamma2",
    *,
    quickly: bool = False,
) -> Bifurcation:
    """Over `span`, or else over the Hopf points and the present value.

    `quickly` gives a draft, unless this sweep was the last one made.
    """
    model = settings.model
    hopf = hopf_points(model) if varied == "gamma2" else tuple(filter(None, [hopf_delay(model)]))
    onsets = [getattr(point, varied) for point in hopf]
    low, high = span if span and span[1] > 0 else _usual_span(model, varied, onsets)
    low = max(low, 0.0 if varied == "gamma2" else high * 1e-6)
    values = _values(low, high, onsets)
    key = replace(model, **{varied: 1.0}), varied, low, high
    found = _latest.get(key)
    draft = quickly and found is None
    if draft:
        first, last = np.clip([*onsets, high][:2] if onsets else [low, low], low, high)
        few = np.unique(np.r_[low, np.linspace(first, last, _DRAFT_CYCLES + 2), high])
        found = sweep(model, few, _DRAFT_TOLERANCE, threads=1, varied=varied)
    elif found is None:
        found = sweep(model, values, varied=varied)
        _latest.clear()
        _latest[key] = found
    assert found is not None
    x, trace, _ = balance(**asdict(model) | {varied: values})
    return Bifurcation(settings, varied, hopf, values, x + 0 * values, trace, found, draft)


def _usual_span(model: DelayModel, varied: str, onsets: list[float]) -> Span:
    now = getattr(model, varied)
    if varied == "gamma1":
        # An onset far beyond any season would leave nothing else to see.
        middle = onsets[0] if onsets and onsets[0] < 1000 * now else 2.0 ** round(math.log2(now))
        low, high = middle / 4, middle * 4
    else:
        scale = model.b or math.sqrt(model.a * model.c)
        low, high = min(onsets, default=scale) / 2, max(onsets, default=scale) * 1.2
    # Widening by doubles lets a slider reuse one sweep.
    while now > high > 0:
        high *= 2
    while 0 < now < low:
        low /= 2
    return (low if now else 0.0), max(high, now)


def _values(low: float, high: float, onsets: list[float]) -> Floats:
    values = np.linspace(low, high, SWEEP_POINTS)
    if onsets:
        # Cycles grow fastest just inside the Hopf points, and may lie between two even steps.
        first, last = [*onsets, math.inf][:2]
        inward = min(last - first, high - low) * np.geomspace(1e-5, 0.3, 10)
        values = np.r_[values, onsets, first + inward, last - inward]
    return np.unique(values[(low <= values) & (values <= high)])
