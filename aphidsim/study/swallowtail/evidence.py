"""What a season's counts show, whatever path is drawn: is a fall real, and is it a catastrophe?"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.models.swallowtail.falls import Fall, Falls, find_falls
from aphidsim.models.swallowtail.search import aicc_of
from aphidsim.records.season import ITEMS, Season
from aphidsim.study.fit import NotFitted, SeasonFit, fit_season
from aphidsim.study.fit.counting_error import relative_errors
from aphidsim.study.fit.drivers import counts_alone
from aphidsim.study.fit.rivals import best_without_enemies
from aphidsim.study.fit.units import detection_limit
from aphidsim.study.fit.wording import CLEAR_AICC_GAP
from aphidsim.study.study import Study

Verdict = Literal["no-fall", "smooth-fall", "catastrophe"]


@dataclass(frozen=True, eq=False)
class Evidence:
    """`smooth` names the best smooth model, and `gain` is the AICc by which `fit` beats it.

    Those are there only for a real fall, in a season that has counts enough to compare them.
    """

    season: Season
    falls: tuple[Fall, ...]
    dips: tuple[int, ...]
    fit: SeasonFit | None = None
    smooth: str = ""
    gain: float = 0.0

    @property
    def verdict(self) -> Verdict:
        if not self.falls:
            return "no-fall"
        return "catastrophe" if self.gain > CLEAR_AICC_GAP else "smooth-fall"

    @property
    def greatest(self) -> Fall:
        counts = self.season.aphids
        return max(self.falls, key=lambda fall: counts[fall.peak] - counts[fall.trough])


def season_falls(season: Season) -> tuple[Fall, ...]:
    return _falls_and_dips(season).real


def _falls_and_dips(season: Season) -> Falls:
    drivers, limit = counts_alone(season), detection_limit(season.aphids)
    drivers = replace(drivers, offset=max(drivers.offset, limit))
    return cached(
        season, find_falls, None, lambda: find_falls(drivers, _known_errors(season, limit))
    )


def _known_errors(season: Season, limit: float) -> Floats:
    """Relative errors, from replicates and from how few aphids each count rests on."""
    one_aphid = np.full(len(season), limit)
    unit, times = season.multiple or (season.unit or "", 1.0)
    if (sizes := season.values("sample_size")) is not None and unit in ITEMS:
        one_aphid = np.fmax(one_aphid, ITEMS[unit] * times / np.where(sizes > 0, sizes, np.nan))
    by_chance = np.sqrt(one_aphid / np.fmax(season.aphids, one_aphid + 1e-300))
    return np.maximum(by_chance, relative_errors(season, 0.0))


def evidence_for(study: Study, season: Season) -> Evidence:
    evidence = Evidence(season, *_falls_and_dips(season))
    if not evidence.falls:
        return evidence
    try:
        fit = fit_season(study, season)
    except NotFitted:
        return evidence
    if math.isinf(fit.aicc):
        return evidence
    logs, rival = fit.drivers.logged(fit.drivers.counts), best_without_enemies(study, season)
    constant = aicc_of(float(logs.var()) * len(logs), len(logs), 1)
    score, smooth = min((rival.aicc, rival.name), (constant, "constant"))
    return replace(evidence, fit=fit, smooth=smooth, gain=score - fit.aicc)
