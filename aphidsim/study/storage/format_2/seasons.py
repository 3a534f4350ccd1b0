"""An older study's fields and seasons, which get ids, and its table of visits as samples."""

import datetime
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from aphidsim.importing.parsing.species import species_named
from aphidsim.messages import Message
from aphidsim.records.forms import Form, plain_form
from aphidsim.records.records import DETAILS, Field, Records, SeasonRecord
from aphidsim.records.samples import FORM, ID, IMPORT, STATE, TYPED, Samples, State, is_stated
from aphidsim.records.season import STEMS, TEXT_COLUMNS
from aphidsim.records.view import season_labels
from aphidsim.study.storage import tables

Saved = dict[str, Any]
Read = Callable[[str], bytes]
Structure = Callable[[Any, Any], Any]
_CONSTANTS = ("per", "per_unit", "tally_from")


class Migration:
    """The records while they are built. `fields` are by their old labels, and have no seasons.

    `entries` are what the manifest says of each season, and `of_site` the seasons of each field.
    """

    def __init__(self, manifest: Saved, read: Read, structure: Structure) -> None:
        self.manifest, self.read, self.structure = manifest, read, structure
        self.inputs: Saved = manifest["inputs"] or {}
        self.options: Saved = self.inputs.get("options", {})
        self.ids, self._forms = Records().new_ids(), dict[Form, int]()
        self.fields: dict[str | None, Field] = {}
        self.of_site: dict[str | None, list[int]] = {}
        for entry in manifest["seasons"]:
            self.field(entry["site"])
        self.entries = {next(self.ids): entry for entry in manifest["seasons"]}
        self.origin = next(self.ids) if self.inputs else TYPED
        self._species = _lone_species(manifest["notes"])
        self.seasons = {each: self._season(each, means) for each, means in self._means().items()}
        for each, entry in self.entries.items():
            self.of_site.setdefault(entry["site"], []).append(each)
        self.counted_sites = dict.fromkeys(self.of_site)
        # Seasons for typed counts that fit none: by site, label, and whether they have dates.
        self.strays: dict[tuple[str | None, str | None, bool], int] = {}

    def records(self) -> Records:
        fields = (
            replace(field, seasons=tuple(self.seasons[each] for each in self.of_site.get(site, ())))
            for site, field in self.fields.items()
        )
        sheets = tuple(map(str, self.manifest["sheets"]))
        return Records(tuple(fields), forms=tuple(self._forms), sheets=sheets)

    def field(self, site: str | None, lost: Message | None = None) -> Field:
        """A name that no season has gets a field of its own, to be merged into the right one."""
        field = self.fields.get(site) or Field(next(self.ids), None if site is None else str(site))
        self.fields[site] = replace(field, lost=(*field.lost, lost)) if lost else field
        return self.fields[site]

    def labels(self, site: str | None) -> dict[int, str | None]:
        own = (each for each in self.of_site.get(site, ()) if each in self.entries)
        return {each: self.entries[each]["season"] for each in own}

    def season_id(self, site: str | None, label: str | None) -> int | None:
        """A later count may have turned the label 2024 into 2024/25, or 2024 (1)."""
        labels, grown = self.labels(site), (f"{label}/", f"{label} (1)")
        named = [each for each, now in labels.items() if now == label]
        named += [each for each, now in labels.items() if label and (now or "").startswith(grown)]
        return next(iter(named), None)

    def form_number(self, form: Form) -> int:
        return self._forms.setdefault(form, len(self._forms))

    def _means(self) -> dict[int, Samples]:
        table = tables.columns_in(self.read("counts.csv"), TEXT_COLUMNS)
        by_index = {entry["index"]: entry for entry in self.entries.values()}
        names = {at: [*entry["roles"], *entry["evidence"]] for at, entry in by_index.items()}
        rows = tables.split(table, "season", names).values()
        means = [own.taken(np.argsort(own["day"])) for own in rows]
        if not all((np.diff(own["day"]) > 0).all() for own in means):
            raise ValueError("two rows for one visit")
        return dict(zip(self.entries, means, strict=True))

    def _season(self, season_id: int, means: Samples) -> SeasonRecord:
        entry = self.entries[season_id]
        constants = [(n, v) for n in _CONSTANTS if (v := means.value(n, 0)) is not None]
        roles = [name for name, values in means.columns.items() if is_stated(values).any()]
        form = plain_form([*roles, "sample_size"], (*constants, ("enemies_known", 1.0)))
        unit, read_as = entry["unit"], list[tuple[int, str | None, str]]()
        if unit and unit == self.options.get("unit"):
            read_as.append((self.origin, None, unit))
            read_as += [(self.origin, "per-plant", STEMS[0])] if unit in STEMS else []
        about = {
            "date": means["day"] + (ordinal(entry["day_zero"]) if entry["day_zero"] else np.nan),
            "site": entry["site"],
            "unit": None if read_as else unit,
            **{role: value for role, value in entry["field"].items() if role in DETAILS},
            **{IMPORT: self.origin, FORM: self.form_number(form), STATE: State.USUAL},
            ID: np.fromiter(self.ids, float, len(means)),
        }
        # Day numbers that only count from the first visit were never the file's.
        about |= {"day": None} if entry["day_zero"] and means["day"][0] == 0 else {}
        if self._species and not any(name.startswith("species:") for name in means.columns):
            about[f"species:{self._species}"] = means["aphids"]
        samples = means.with_values(slice(None), about)
        season = SeasonRecord(season_id, unit, samples, read_as=tuple(read_as))
        # Nor were labels that only give the years.
        if re.sub(r" \(\d+\)$", "", entry["season"] or "") == season_labels([season])[0]:
            return season
        return replace(
            season, samples=samples.with_values(slice(None), {"season": entry["season"]})
        )


def _lone_species(notes: list[Saved]) -> str | None:
    """The header of a count that is all of one species. Only a note on the headers kept it."""
    said = (n["text"] for n in notes if n["text"]["wording"].startswith("Headers were read thus"))
    read = (each for text in said for each in text["arguments"].get("columns", ()))
    headers = {
        each["arguments"]["column"]
        for each in read
        if isinstance(each, dict) and each["arguments"].get("role", {}).get("wording") == "Aphids"
    }
    return next(filter(species_named, headers), None) if len(headers) == 1 else None


def ordinal(date: str) -> float:
    return float(datetime.date.fromisoformat(date).toordinal())
