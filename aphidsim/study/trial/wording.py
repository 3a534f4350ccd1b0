"""What a trial shows, in plain sentences."""

from collections.abc import Iterator, Sequence

import numpy as np

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.models.anova import Anova
from aphidsim.records.problems import some
from aphidsim.records.samples import BLOCK
from aphidsim.records.season import SHARES
from aphidsim.records.view import JOINER
from aphidsim.study.doubts import doubt_text
from aphidsim.study.thresholds.applying import items_counted
from aphidsim.study.trial.analysis import Trial
from aphidsim.study.words import Words

_FEW_DEGREES = 6
NO_TRIAL = msg(
    "This is not a trial, which needs two or more treatments in one season and unit. Give a "
    "column the role Treatment, and another the role Block, Plot or Replicate."
)
METHOD = msg(
    "In a trial, the samples of each plot are averaged first. Its aphid-days are the area under "
    "straight lines between the counts, over the dates that all plots share. Their logarithms, "
    "and those of each date's counts, go through an analysis of variance by block and then "
    "treatment. Means are transformed back, and compared by Tukey's test at 5%. The letters and "
    "intervals rest on the scatter of the treatments that had aphids. Yield is analysed in the "
    "same way, without logarithms."
)


def trial_words(trial: Trial) -> Words:
    headline = verdict(trial, range(len(trial.names)))
    return Words.of(headline, trial_warnings(trial), [text.paragraph(_design_notes(trial))])


def verdict(trial: Trial, shown: Sequence[int]) -> str:
    """On the treatments at these places. It claims only what Tukey's test shows."""
    result, names = trial.main, trial.names
    if not result.tested:
        return _why_no_test(trial)
    what = tr("aphid-days")
    if not trial.aphid_days:
        what = tr("aphids on {date}", date=trial.when(trial.main_round))
    means, control = result.means, trial.control
    pairs = [(a, b) for a in shown for b in shown if result.apart[a, b] and means[a] < means[b]]
    if not pairs:
        return tr(
            "No two treatments can be told apart by their {what}. That does not show that they "
            "are equal.",
            what=what,
        )
    better = sorted((a for a, b in pairs if b == control), key=means.__getitem__)
    if better and control is not None:
        return tr(
            "{names} had fewer {what} than {control}, by more than chance explains.",
            names=some([names[at] for at in better]),
            what=what,
            control=names[control],
        )
    low, high = max(pairs, key=lambda pair: means[pair[1]] - means[pair[0]])
    return tr(
        "The treatments differ by more than chance explains. The widest clear gap in {what} is "
        "from {low}, with {least}, to {high}, with {most}.",
        what=what,
        low=names[low],
        least=text.number(means[low]),
        high=names[high],
        most=text.number(means[high]),
    )


def _why_no_test(trial: Trial) -> str:
    result = trial.main
    if result.df[0] < 1:
        return tr("The treatments were not counted on the same dates, so there is no test.")
    if trial.plots.known_by is None and not trial.design.fields_are_plots:
        return tr(
            "Each treatment has a single replicate, as far as the table tells, so there are means "
            "and no test. A test needs two or more plots of each, which keep their block, plot "
            "or replicate number from date to date."
        )
    if result.df[1] < 1:
        return tr(
            "There are means and no test. With a single replicate, a treatment's effect cannot be "
            "told from the differences between plots."
        )
    return tr("The plots do not vary within treatments, so there are means and no test.")


def trial_warnings(trial: Trial) -> Iterator[str]:
    plots, result = trial.plots, trial.main
    for doubt in trial.doubts:
        yield JOINER.join(filter(None, (doubt.site, doubt_text(doubt))))
    if result.tested and not trial.design.declared:
        yield tr(
            "No column is marked as the treatment, so each series stands for one. The test holds "
            "only if its replicates are separate plots, and not samples from one field."
        )
    if result.tested and result.df[1] < _FEW_DEGREES:
        yield tr(
            "The error's degrees of freedom are only {n}, so even a large effect may be missed. "
            "Aim for {least} or more.",
            n=result.df[1],
            least=_FEW_DEGREES,
        )
    if trial.season.unit in SHARES:
        yield tr("A share of plants gives no aphid-days, so only the dates are compared.")
    elif not trial.aphid_days:
        yield tr("Aphid-days need two dates on which all plots were counted.")
    else:
        if skipped := np.flatnonzero(~plots.shared).tolist():
            dates = some([trial.when(at, year=False) for at in skipped])
            yield tr("Aphid-days leave out {dates}, when not every plot was counted.", dates=dates)
        if lost := np.flatnonzero(~plots.followed).tolist():
            yield tr(
                "These plots were counted too seldom to have aphid-days: {names}.",
                names=some([plot_name(trial, at) for at in lost]),
            )
    if plots.unplaced:
        yield tr("Counts that belong to no plot were left out: {n}.", n=plots.unplaced)


def plot_name(trial: Trial, plot: int) -> str:
    name = trial.names[trial.plots.treatment[plot]]
    return JOINER.join(filter(None, (name, trial.plots.labels[plot])))


def _design_notes(trial: Trial) -> Iterator[str]:
    plots, result = trial.plots, trial.main
    size = {"treatments": len(trial.names), "plots": len(plots.labels)}
    if result.blocked:
        blocks = len(set(plots.labels))
        yield tr("{treatments} treatments in {n} blocks, with {plots} plots.", n=blocks, **size)
        if result.plots.sum() < blocks * len(trial.names):
            yield tr("Means are adjusted for the missing plots.")
    elif result.tested:
        yield tr("{treatments} treatments on {plots} plots, tested without blocks.", **size)
        if plots.known_by == BLOCK:
            yield tr("The blocks do not link all the treatments.")
        elif plots.known_by:
            yield tr("If the replicates are blocks, give their column the role Block.")
    if trial.design.declared and all(JOINER in name for name in trial.names):
        yield tr("Several treatment columns are taken as one factor, of their combinations.")
    if plots.staggered:
        yield tr("Replicates counted on neighbouring days stand together, under the first date.")
    yield efficacy_note(trial)


def efficacy_note(trial: Trial) -> str:
    if trial.control is None:
        return tr("Efficacy needs a control, and none is chosen.")
    control = trial.names[trial.control]
    if trial.main.means[trial.control] == 0:
        return tr("{control} had no aphids, so no efficacy can be measured by it.", control=control)
    if trial.before is None:
        return tr(
            "Efficacy against {control} is Abbott's, as no count is known to precede treatment.",
            control=control,
        )
    about = {"control": control, "date": trial.when(trial.before)}
    if trial.corrects_for_start:
        return tr(
            "Efficacy against {control} is Henderson and Tilton's, with {date} as the count "
            "before treatment.",
            **about,
        )
    return tr(
        "Efficacy against {control} is Abbott's, as some treatments had no aphids on {date}, "
        "before treatment.",
        **about,
    )


def p_text(p: float | None) -> str:
    return text.MISSING if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"


def f_test_text(result: Anova) -> str:
    p = p_text(result.p)
    p = p if p.startswith("<") else f"= {p}"
    return f"F({result.df[0]}, {result.df[1]}) = {text.number(result.f)}, p {p}"


def yield_words(trial: Trial) -> str:
    if trial.yields is None:
        return ""
    if trial.slope is None:
        return tr("There are too few plots with yield and aphid-days to relate the two.")
    if (damage := trial.damage) is None:
        return tr("The plots show no clear loss of yield with aphid-days, so no damage rate.")
    rate, low, high = map(text.number, damage)
    unit = tr("per stem, plant or leaf") if items_counted(trial.season) else tr("as counted")
    return tr(
        "Yield fell by {rate}% for each 1,000 aphid-days {unit} (95% interval {low} to {high}). "
        "That is one trial's rate, and it includes whatever else the treatments did to the crop.",
        rate=rate,
        unit=unit,
        low=low,
        high=high,
    )
