"""The adviser's recommendation for a visit, and the record of what was sent."""

from collections.abc import Iterable
from dataclasses import replace

from aphidsim.records.records import Field, Recommendation, Records, SeasonRecord, Sent
from aphidsim.records.samples import ID

_SAME_VISIT_DAYS = 3


def visit_of(season: SeasonRecord, recommendation: Recommendation) -> float:
    """The time of its visit, whose date may have been mended since, here or in the file."""
    sample, time = recommendation.sample, recommendation.time
    times = dict(zip(season.samples[ID].tolist(), season.times, strict=True))
    if sample is None or sample in times or time in season.times:
        return times.get(sample, time)
    # A file's row with a mended date may be taken for a new one, in place of one that went.
    near = (t for later, t in times.items() if later > sample and abs(t - time) <= _SAME_VISIT_DAYS)
    return min(near, key=lambda each: abs(each - time), default=time)


def recommendation_at(season: SeasonRecord, time: float) -> Recommendation | None:
    return next((each for each in season.recommendations if visit_of(season, each) == time), None)


def recommend(records: Records, season_id: int, recommendation: Recommendation) -> Records:
    """In place of any other for its visit."""
    time = recommendation.time
    season = withdraw(records, season_id, time).season(season_id)
    of_visit = zip(season.samples[ID].tolist(), season.times, strict=True)
    sample = next((int(each) for each, when in of_visit if when == time), None)
    every = (*season.recommendations, replace(recommendation, sample=sample))
    return records.with_seasons(replace(season, recommendations=every))


def withdraw(records: Records, season_id: int, time: float) -> Records:
    season = records.season(season_id)
    others = tuple(each for each in season.recommendations if visit_of(season, each) != time)
    unchanged = others == season.recommendations
    return records if unchanged else records.with_seasons(replace(season, recommendations=others))


def with_sent(records: Records, sent: Iterable[Sent]) -> Records:
    return replace(records, sent=tuple(dict.fromkeys((*records.sent, *sent))))


def sent_about(records: Records, field: Field) -> list[Sent]:
    return [each for each in records.sent if each.field_id in (field.id, *field.absorbed)]
