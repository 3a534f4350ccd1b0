"""A trial's results: aphid-days, each date and yield, with efficacy against the control."""

import re
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.models.anova import Anova, Slope, anova, log_anova, slope_within_blocks
from aphidsim.progress import checkpoint
from aphidsim.records.problems import Doubt
from aphidsim.records.season import NEW_SEASON_GAP, SHARES, Season
from aphidsim.records.view import JOINER
from aphidsim.study.doubts import open_doubts
from aphidsim.study.study import Study
from aphidsim.study.thresholds.applying import items_counted
from aphidsim.study.trial.designs import Design
from aphidsim.study.trial.plots import Plots, plots_of
from aphidsim.study.trial.settings import TrialSettings

MOST_TREATMENTS = 300
# A sudden drop is what a treatment is meant to cause, and the rest bear only on the advice.
_DOUBTS_THAT_MATTER = ("date", "huge-count", "share", "unplaced", "outdated")
_UNTREATED = (
    r"un-?treated|non-?treated|unsprayed|no (?:spray|treatment|insecticide)|utc|unbehandelt"
    r"|non trait[ée]|空白|不施药|未处理"
)
_CONTROL = (
    rf"{_UNTREATED}|control|ctrl|check|ck|water|kontrolle?|t[ée]moin|testigo|testemunha|controle"
    r"|对照|清水"
)
# The whole name in one of the treatment columns, since "Biological control" is a treatment.
_CONTROL_NAME = re.compile(rf"(?:t?\d+\W+)?(?:(?:{_CONTROL})\W*)+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Trial:
    """`by_date` has an analysis for each round. `control` is a treatment's place.

    `before` is the last round before treatment, if one is known. `doubts` are of its counts.
    """

    design: Design
    plots: Plots
    aphid_days: Anova | None
    by_date: list[Anova]
    yields: Anova | None
    slope: Slope | None
    control: int | None
    before: int | None
    doubts: list[Doubt]

    @property
    def names(self) -> list[str]:
        return self.design.treatments

    @property
    def season(self) -> Season:
        """Gives the unit, and turns days into dates."""
        return self.design.entries[0].season

    @property
    def days(self) -> list[float]:
        """Of the rounds, as `season` counts them."""
        return (self.plots.rounds - self.season.origin).tolist()

    def when(self, round_: int, year: bool = True) -> str:
        return self.season.when(self.days[round_], year=year)

    @property
    def main_round(self) -> int:
        """The last of those with the most treatments. It stands in where aphid-days are missing."""
        sizes = [int((each.plots > 0).sum()) for each in self.by_date]
        return max(range(len(sizes)), key=lambda at: (sizes[at], at))

    @property
    def main(self) -> Anova:
        return self.aphid_days or self.by_date[self.main_round]

    @property
    def corrects_for_start(self) -> bool:
        """Henderson and Tilton divide by the counts before treatment, so none may be zero."""
        return self.before is not None and bool((self.by_date[self.before].means > 0).all())

    def efficacy(self, result: Anova) -> Floats:
        """In per cent, from the means as shown. NaN for the control, pre-counts and yield."""
        untreated = self.by_date[: 0 if self.before is None else self.before + 1]
        has_none = result in (*untreated, self.yields)
        if self.control is None or has_none or not result.means[self.control] > 0:
            return np.full(len(self.names), np.nan)
        means = result.means / (untreated[-1].means if self.corrects_for_start else 1)
        efficacy = 100 * (1 - means / means[self.control])
        efficacy[self.control] = np.nan
        return efficacy

    @property
    def damage(self) -> tuple[float, float, float] | None:
        """Per cent of the yield lost per 1,000 aphid-days, and its interval, if a loss is shown.

        Aphid-days are per stem, plant or leaf where the unit allows, as the advice takes them.
        """
        if not self.slope or self.slope.high >= 0 or self.slope.start <= 0:
            return None
        factor = -100 * 1000 * (items_counted(self.season) or 1) / self.slope.start
        return factor * self.slope.value, factor * self.slope.high, factor * self.slope.low


def analyse_trial(study: Study, design: Design) -> Trial:
    if len(design.treatments) > MOST_TREATMENTS:
        raise AphidSimError(tr("A trial can have at most {n} treatments.", n=MOST_TREATMENTS))
    settings = study.setting(TrialSettings)
    return cached(study.survey, design, settings, lambda: _analysed(study, design, settings))


def _analysed(study: Study, design: Design, settings: TrialSettings) -> Trial:
    plots = plots_of(study, design)
    layout = plots.treatment, plots.block, len(design.treatments)
    by_date = []
    for counts in plots.counts.T:
        checkpoint()
        by_date.append(log_anova(counts, *layout))
    loads = plots.aphid_days
    has_loads = np.isfinite(loads).any() and design.seasons[0].unit not in SHARES
    aphid_days = log_anova(loads, *layout) if has_loads else None
    yields = anova(plots.yields, *layout) if np.isfinite(plots.yields).any() else None
    slope = None
    if yields and aphid_days:
        slope = slope_within_blocks(loads, plots.yields, plots.block * yields.blocked)
    control, before = _control(design, settings), _round_before(design, plots, settings)
    every = (doubt for season in design.seasons for doubt in open_doubts(study, season))
    doubts = [doubt for doubt in dict.fromkeys(every) if doubt.kind in _DOUBTS_THAT_MATTER]
    return Trial(design, plots, aphid_days, by_date, yields, slope, control, before, doubts)


def _control(design: Design, settings: TrialSettings) -> int | None:
    """The user's choice, or else the one treatment that is named like a control."""
    names = design.treatments
    for entry in design.entries:
        if entry.season.field_id in settings.controls:
            return names.index(entry.treatment)
    likely = [name for name in names if any(map(_CONTROL_NAME.fullmatch, name.split(JOINER)))]
    likely = [name for name in likely if re.search(_UNTREATED, name.lower())] or likely
    return names.index(likely[0]) if len(likely) == 1 else None


def _round_before(design: Design, plots: Plots, settings: TrialSettings) -> int | None:
    """By the user's date, the first spray on record, or else day 0 of a table without dates."""
    ends, treated = np.nanmax(plots.times, axis=0), settings.treated_at
    # A date from another year is meant for another trial of the study.
    if treated is None or not ends[0] - NEW_SEASON_GAP <= treated <= ends[-1] + NEW_SEASON_GAP:
        events = ((season, event) for season in design.seasons for event in season.events)
        sprays = [season.origin + event.day for season, event in events if event.role == "sprayed"]
        treated = min(sprays, default=0.0)
    earlier = int((ends <= treated).sum())
    return earlier - 1 if 0 < earlier < len(ends) else None
