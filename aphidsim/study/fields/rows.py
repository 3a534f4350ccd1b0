"""Every field's standing, for a list: the counts at once, and the advice as it is worked out."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.models.advice.rule import Action
from aphidsim.progress import checkpoint
from aphidsim.records.season import Season
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.advice import outlook, previous_action, urgency
from aphidsim.study.advice.wording import ACTION_NAMES
from aphidsim.study.processes import each_in_processes
from aphidsim.study.study import Study
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.applying import applied_to
from aphidsim.study.thresholds.limits import threshold_for

_A_SCREENFUL = 16


@dataclass(frozen=True, eq=False)
class FieldRow:
    """`outlook` is None until it is worked out. `previous` is the action at the visit before.

    `recommended` is the adviser's own action, in words.
    """

    season: Season
    outlook: Outlook | None = None
    previous: Action | None = None
    recommended: str = ""

    @property
    def series(self) -> Season:
        """The counts or, if it decided the advice, the share beside them."""
        return self.outlook.season if self.outlook else self.season

    @property
    def changed(self) -> bool:
        advice = self.outlook.advice if self.outlook else None
        return bool(advice and not advice.old and self.previous not in (None, advice.action))

    @property
    def action_text(self) -> str:
        if self.outlook is None:
            return tr("Working…")
        if self.changed and self.previous and not self.outlook.decisive_doubt:
            return f"{tr(ACTION_NAMES[self.previous])} → {action_text(self.outlook)}"
        return action_text(self.outlook)


def action_text(outlook: Outlook) -> str:
    if outlook.advice.standing == "old":
        return tr("Season over") if outlook.finished else tr("Old count")
    return (
        tr("Check the data") if outlook.decisive_doubt else tr(ACTION_NAMES[outlook.advice.action])
    )


def field_name(season: Season) -> str:
    """Without the season's name, which would be the same on every row."""
    return season.site or season.name


def field_names(seasons: Sequence[Season]) -> list[str]:
    """Two sowings of one field keep their seasons' names."""
    sites = Counter(season.field_id for season in seasons)
    return [
        field_name(season) if sites[season.field_id] == 1 else season.name for season in seasons
    ]


def last_spray(season: Season) -> tuple[str, str] | None:
    """When it was, and the product or note."""
    sprays = [event for event in season.events if event.role == "sprayed"]
    if not sprays:
        return None
    last, marks = sprays[-1], season.columns["sprayed"].tolist()
    if last.dated:
        rows = [row for row, mark in enumerate(marks) if mark == str(season.date_of(last.day))]
        when = season.when(last.day, year=False)
    else:
        rows = [max(row for row, mark in enumerate(marks) if mark == "yes")]
        when = tr("by {date}", date=season.when(season.day[rows[0]], year=False))
    notes = dict.fromkeys(filter(None, (season.at("spray_note", row) for row in rows)))
    return when, text.listed(notes)


def field_rows(
    study: Study, seasons: Sequence[Season], earlier: Sequence[FieldRow] = ()
) -> Iterator[list[FieldRow]]:
    """Ever more complete, and most urgent first.

    Rows from `earlier`, under the same settings, stand in for fields whose data are the same.
    """
    known = {row.season.season_id: row for row in earlier if row.outlook}
    places = {key: place for place, key in enumerate(known)}
    rows = {season: FieldRow(season) for season in seasons}
    for season in seasons:
        if (old := known.get(season.season_id)) and old.season is season:
            rows[season] = old
    order = sorted(seasons, key=lambda s: (places.get(s.season_id, -1), -_share_of_limit(study, s)))
    yield [rows[season] for season in order]
    for season in [season for season in order if rows[season].outlook is None][:_A_SCREENFUL]:
        checkpoint()
        rows[season] = FieldRow(season, outlook(study, season, "action"))
    yield [rows[season] for season in order]
    # One list of tasks, so that the helping processes start only once.
    tasks = [(season, before) for before in (False, True) for season in seasons]
    with closing(each_in_processes(_now_or_before, study, tasks)) as results:
        ranked = sorted(islice(results, len(seasons)), key=urgency)
        yield [replace(rows[each.source], outlook=each) for each in ranked]
        previous = dict(zip(seasons, results, strict=True))
    yield [FieldRow(each.source, each, previous[each.source]) for each in ranked]


def _now_or_before(study: Study, season: Season, before: bool) -> Any:
    return previous_action(study, season) if before else outlook(study, season, "action")


def _share_of_limit(study: Study, season: Season) -> float:
    threshold = threshold_for(applied_to(study.setting(AdviceSettings), season), season)
    return threshold.nearness if threshold else 0.0


def next_visit_moment(outlook: Outlook) -> float:
    """For sorting. A field that has no count yet is due first."""
    if outlook.finished or outlook.advice.visit_day is None:
        return math.inf if outlook.finished else -math.inf
    zero = outlook.season.day_zero
    return outlook.advice.visit_day + (zero.toordinal() if zero else 0)


def by_next_visit(fields: Sequence[Outlook]) -> list[Outlook]:
    return sorted(fields, key=next_visit_moment)
