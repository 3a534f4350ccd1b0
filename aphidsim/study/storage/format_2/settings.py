"""An older study's settings, with ids in place of the labels of fields and seasons."""

from aphidsim.messages import message
from aphidsim.study.storage.format_2.seasons import Migration, Saved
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
