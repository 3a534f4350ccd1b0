"""Bringing a study's fetched weather up to date, one grid cell after another."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.messages import verbatim
from aphidsim.progress import checkpoint
from aphidsim.records.problems import Note, some
from aphidsim.records.sources import FetchedWeather
from aphidsim.records.view import survey_of
from aphidsim.records.weather.fetched import as_table, days_of, serving
from aphidsim.study.study import Study
from aphidsim.study.weather.fetch.access import Access
from aphidsim.study.weather.fetch.plan import fields_left_out, plan_for
from aphidsim.study.weather.site import with_weights_kept
from aphidsim.text import paragraph

_FAILURES_IN_A_ROW = 3


@dataclass(frozen=True)
class Update:
    """`fetched` is all that the study should now hold. It has `gained` if any reply came.

    The last is `finished`, and its `failure` says what went wrong, and for which fields.
    """

    fetched: tuple[FetchedWeather, ...]
    gained: bool = False
    failure: str = ""
    finished: bool = False


def now() -> datetime.datetime:
    return datetime.datetime.now().astimezone()


def updates(study: Study, access: Access) -> Iterator[Update]:
    """One after each reply, so that what has come is kept if the rest is cancelled or fails."""
    # httpx is slow to import, and most runs never need it.
    from aphidsim.study.weather.fetch.asking import Asker, merged
    from aphidsim.study.weather.fetch.connection import FetchError, connected

    moment, whole = now(), study
    if study.as_of is not None:
        whole = replace(study, survey=survey_of(study.records))
    plan = plan_for(whole, access.service, moment.date())
    held = {(each.service, (each.latitude, each.longitude)): each for each in study.records.fetched}
    update = Update(study.records.fetched)
    reasons: dict[str, None] = {}
    unserved, in_a_row = dict(plan.fields), 0
    with connected(access) as connection:
        asker = Asker(connection, moment)
        for done, (cell, wanted) in enumerate(plan.days.items()):
            checkpoint(done / len(plan.days) or None)
            key = access.service, cell
            days = days_of(held[key]) if key in held else {}
            try:
                for new in filter(None, asker.days(cell, wanted, days)):
                    days = merged(days, new)
                    held.pop(key, None)
                    on = moment.date().isoformat()
                    held[key] = FetchedWeather(access.service, *cell, on, as_table(days))
                    update = replace(update, fetched=tuple(held.values()), gained=True)
                    yield update
            except FetchError as error:
                reasons[str(error)], in_a_row = None, in_a_row + 1
                if not error.of_place or in_a_row == _FAILURES_IN_A_ROW:
                    break
                continue
            in_a_row = 0
            if days.keys().isdisjoint(wanted):
                reasons[tr("{service} has no weather for those dates.", service=access.title)] = (
                    None
                )
            else:
                del unserved[cell]
                held[key] = held.pop(key)
    if len(unserved) < len(plan.fields):
        # What serves no field any longer would only tell where one was.
        in_use = set(serving(list(held.values()), whole.survey.seasons).values())
        update = replace(update, fetched=tuple(e for e in held.values() if e in in_use))
    names = some(dict.fromkeys(name for own in unserved.values() for name in own), 6)
    failure = [
        *list(reasons)[:_FAILURES_IN_A_ROW],
        tr("Not brought up to date: {names}.", names=names),
        tr("The weather that was there is kept.") if study.records.fetched else "",
    ]
    failure = [asker.days_refused(), *(failure if unserved else ())]
    yield replace(update, failure=paragraph(failure), finished=True)


def with_fetched(study: Study, fetched: tuple[FetchedWeather, ...]) -> Study:
    """The study with this weather. Its newer days do not move the weather weights."""
    if fetched == study.records.fetched:
        return study
    if fetched and study.records.fetched:
        study = with_weights_kept(study)
    return study.with_records(replace(study.records, fetched=fetched))


def with_weather_fetched(study: Study, access: Access) -> Study:
    """For a command. It fails if nothing came, and otherwise notes what is lacking."""
    *_, update = updates(study, access)
    if update.failure and not update.gained:
        raise AphidSimError(update.failure)
    study = with_fetched(study, update.fetched)
    lacking = [update.failure, *fields_left_out(study.survey.seasons)]
    notes = [Note("warning", verbatim(said)) for said in lacking if said]
    every = partial(tuple, dict.fromkeys([*notes, *study.survey.notes]))
    return replace(study, survey=replace(study.survey, explain=every))
