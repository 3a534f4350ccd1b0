"""What a backtest found, in sentences."""

from aphidsim import text
from aphidsim.i18n import tr, trn
from aphidsim.models.advice.scores import Crossings, Skill
from aphidsim.records.season import Season
from aphidsim.study.advice.advice import Outlook
from aphidsim.study.advice.backtesting import Backtest, FlagScore
from aphidsim.study.advice.facts import interruptions
from aphidsim.study.thresholds.applying import amount_in

_FEWEST_TO_JUDGE_RANGE = 20
_TOO_NARROW = 0.7


def verdict(result: Backtest) -> str:
    skill = result.skill
    if skill is None:
        return tr(
            "There is nothing to test yet. That needs three counts in a season, the last two "
            "within 14 days and with no spray or cut between."
        )
    if skill.ratio >= 1:
        sentence = tr(
            "No skill: in {tries}, the program did no better than “same as the last count”."
        )
    elif skill.interval and skill.interval[1] < 1:
        sentence = tr(
            "The forecast has skill: in {tries}, its error was {gain} less than that of “same "
            "as the last count”."
        )
    else:
        sentence = tr(
            "Skill is not proven: in {tries}, the error was {gain} less than that of “same as "
            "the last count”, which could be luck."
        )
    tries = trn("{n} forecast", "{n} forecasts", skill.forecasts)
    return sentence.format(tries=tries, gain=text.percent(1 - skill.ratio))


def findings(result: Backtest) -> list[str]:
    said = [_ranges(result.skill)] if result.skill else []
    if result.crossings:
        said += _warnings(result.crossings)
    if result.flag:
        said.append(_flag(result.flag))
    return said


def _ranges(skill: Skill) -> str:
    if skill.forecasts >= _FEWEST_TO_JUDGE_RANGE and skill.held_80 < _TOO_NARROW:
        sentence = tr("The range meant to hold 80% of counts held only {held}: it runs narrow.")
    else:
        sentence = tr("The range meant to hold 80% of counts held {held}.")
    return sentence.format(held=text.percent(skill.held_80))


def _warnings(crossings: Crossings) -> list[str]:
    if crossings.hits:
        sentence = tr(
            "Crossings of the threshold: {all}. Warned of: {hits}, typically {days} days ahead."
        )
    elif crossings.misses:
        sentence = tr("Crossings of the threshold: {all}, none of them with a warning.")
    else:
        sentence = tr("No crossing of the threshold could be scored.")
    days = text.number(crossings.median_warning)
    said = [sentence.format(all=crossings.hits + crossings.misses, hits=crossings.hits, days=days)]
    if stayed := crossings.false_alarms + crossings.quiet:
        sentence = tr("False alarms: {n}, of {all} visits after which the count stayed under.")
        said.append(sentence.format(n=crossings.false_alarms, all=stayed))
    return said


def _flag(flag: FlagScore) -> str:
    if not flag.flagged[1]:
        return tr("The papers' catastrophe flag was never raised by the counts known at the time.")
    return tr(
        "The count changed threefold in {flagged} of the {all_flagged} intervals with the papers' "
        "catastrophe flag, and in {others} of the {all_others} without it.",
        flagged=flag.flagged[0],
        all_flagged=flag.flagged[1],
        others=flag.others[0],
        all_others=flag.others[1],
    )


def remarks(result: Backtest) -> list[str]:
    """What was left out of the backtest, and why."""
    said = []
    if len(result.seasons) < result.all_seasons:
        sentence = tr("Seasons tested: {n} of {all}.")
        said.append(sentence.format(n=len(result.seasons), all=result.all_seasons))
    if result.crossings is None:
        said.append(tr("No threshold applies, so warnings are not scored."))
    if result.flag is None:
        said.append(
            tr("The papers' catastrophe flag is not scored: it needs enemies and five counts.")
        )
    return said


def what_followed(whole: Season, then: Outlook) -> str:
    """The count after the one that a replay stands on."""
    place = int(then.season.counted.sum())
    days, counts = whole.day[whole.counted], whole.aphids[whole.counted]
    if place == len(days):
        return tr("This is the last count so far.")
    sentence = (
        tr("What followed: {count} on {date}, after a spray or cut.")
        if interruptions(whole)[place]
        else tr("What followed: {count} on {date}.")
    )
    return sentence.format(count=amount_in(whole, counts[place]), date=whole.when(days[place]))


def method() -> str:
    return tr(
        "Each count from the third on is forecast from the counts before it, with every later row "
        "of every field out of sight. Counts after a spray, a cut or a gap of over 14 days are "
        "left out. The error is the pinball loss of five quantiles of log(1 + N), and the error "
        "ratio divides it by that of “same as the last count”. A crossing of the threshold is a "
        "hit if the visit before it gave a high enough chance to advise watching. Such a warning "
        "is a false alarm if the counts of the following days stayed under. The papers' "
        "catastrophe flag is raised where a fit of the season so far, up to its latest 30 visits, "
        "has just jumped between regions of the control space."
    )
