"""How the advice is reached, in words."""

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.models.advice.rule import AdviceRule


def method() -> str:
    """The rule at its defaults, and where the forecast and the what-if runs come from."""
    forecast = tr(
        "The forecast is statistical. It learns from this season's counts and from the other "
        "seasons in the file, as far as they were known on the day. The Backtest page shows how "
        "well it does on them."
    )
    scenarios = tr(
        "What-if runs use the swallowtail model of Piyaratne et al. (2014), fitted to this season "
        "and started from the last count. Enemies, crop and weather otherwise stay as they were. "
        "They compare choices, and play no part in the advice."
    )
    defaults = tr("These numbers are our defaults. You can change them under Rule.")
    return "\n\n".join(
        [text.paragraph([rule_in_words(AdviceRule()), defaults]), forecast, scenarios]
    )


def rule_in_words(rule: AdviceRule) -> str:
    return tr(
        "How the advice is reached. None is given on an old count, or while a doubt in the data "
        "could change it. No action once the crop is past the threshold's last stage. Watch after "
        "a spray or cut, until the next count, and where the sample is too small. Treat at or over "
        "the threshold, unless the count is under {times} times the threshold and either has "
        "fallen by {falling}% or more, or has enough natural enemies to hold it: then watch. Under "
        "the threshold, watch if the chance of being over it within {days} is {chance}% or more, "
        "if there is no forecast and the count is a third of it, if a young crop is at risk, or "
        "if a species has no threshold. A tally calls for treatment on its second result on the "
        "line. The next visit is after 2 days at the threshold, and a day and a half later for "
        "each halving of the count, but in {soonest} to {latest} days.",
        falling=text.number(rule.falling),
        times=text.number(rule.held_under),
        days=trn("{n} day", "{n} days", rule.within_days),
        chance=text.number(rule.chance),
        soonest=rule.soonest_visit,
        latest=rule.latest_visit,
    )
