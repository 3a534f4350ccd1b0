"""An older study's settings, with ids in place of the labels of fields and seasons."""

import datetime
import math

from aphidsim.messages import message
from aphidsim.records.recommendations import recommend
from aphidsim.records.records import Recommendation, Records
from aphidsim.records.view import survey_of
from aphidsim.study.storage.format_2.seasons import Migration, Saved, ordinal
from aphidsim.study.storage.format_2.typed import unplaced_text


def rekey_settings(migration: Migration) -> None:
    """In the manifest itself. A threshold or comment that matches nothing becomes a conflict."""
    manifest, counted = migration.manifest, migration.counted_sites
    settings = manifest["settings"]

    def of_seasons(items: list[Saved]) -> list[Saved]:
        for item in items:
            site = item.pop("site")
            item["season_id"] = migration.season_id(site, item.pop("season"))
            if item["season_id"] is None and "text" in item:
                migration.field(site, unplaced_text(item["text"]))
        return [item for item in items if item["season_id"]]

    for scope in (each.get("scope", {}) for each in settings.get("advice", {}).get("choices", ())):
        if (site := scope.pop("site", None)) is not None:
            lost = message("A threshold was set for this field, which the file no longer has.")
            scope["field_id"] = migration.field(site, None if site in counted else lost).id
    for group, name in (("fields", "comments"), ("fit_period", "ranges")):
        if name in settings.get(group, {}):
            settings[group][name] = of_seasons(settings[group][name])
    if chosen := settings.get("fit_compare", {}).get("chosen"):
        ids = [each for pair in chosen if (each := migration.season_id(*pair))]
        settings["fit_compare"]["chosen"] = ids or None
    if kept := settings.get("weather", {}).get("kept"):
        settings["weather"]["kept"] = [each for each in kept if each["site"] in counted]
        for each in settings["weather"]["kept"]:
            each["sample_season"] = migration.season_id(each["site"], each["sample_season"]) or 0
            each["field_id"] = migration.fields[each.pop("site")].id
    if eaten := settings.get("what_if", {}).get("predation"):
        # The release plan has taken the place of the what-if release.
        settings["plan"] = {"appetite": eaten}
    manifest["chosen"] = dict(enumerate(migration.entries)).get(manifest["chosen"])


def date_general_comments(manifest: Saved, records: Records) -> None:
    """They are taken to be as old as the latest count."""
    if (report := manifest["settings"].get("report", {})).get("comments"):
        # Imported here so that opening a study does not load the advice.
        from aphidsim.study.fields.recommending import counts_mark, last_visit

        survey = survey_of(records)
        days = (round(last_visit(season)) for season in survey.seasons if season.day_zero)
        day = max(days, default=datetime.date.today().toordinal())
        report["written"] = [{"name": "comments", "day": day, "mark": counts_mark(survey)}]


def with_comments(migration: Migration, records: Records) -> Records:
    """A field's comment becomes the recommendation of the visit that was then its last."""
    comments = migration.manifest["settings"].pop("fields", {}).get("comments", ())
    survey, as_of = survey_of(records) if comments else None, migration.manifest["as_of"]
    for comment in comments:
        season, words = survey and survey.season(comment["season_id"]), str(comment["text"]).strip()
        time, events = 0.0, 0
        if season:
            today = ordinal(as_of) - season.origin if isinstance(as_of, str) else as_of
            days = season.day[season.counted].tolist()
            known = (day for day in days if day <= (math.inf if today is None else today))
            visit = max(known, default=days[0])
            # A later spray may have followed the comment, which must then not go out again.
            time, events = visit + season.origin, sum(e.day <= visit for e in season.events)
        if words:
            typed = Recommendation(time, words=words, events=events)
            records = recommend(records, comment["season_id"], typed)
    return records
