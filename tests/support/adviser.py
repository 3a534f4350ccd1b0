"""Someone who keeps sheets, and types in the program too, through the operations of its window."""

import datetime
import tempfile
from dataclasses import replace
from pathlib import Path

from aphidsim.importing.intake import try_import
from aphidsim.importing.refresh import draft_of
from aphidsim.records import counts, fields
from aphidsim.records.recommendations import recommend
from aphidsim.records.records import Recommendation
from aphidsim.records.season import RELEASED, Batch
from aphidsim.records.sources import Draft, ReadOptions, Source
from aphidsim.records.view import conflicts_in, labels_of
from aphidsim.study.advice.advice import outlook
from aphidsim.study.fields import history, week
from aphidsim.study.fields.details import detail_values
from aphidsim.study.fields.recommending import last_visit, with_recommendation
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.study import Study
from aphidsim.study.thresholds.options import with_threshold
from aphidsim.study.thresholds.settings import AdviceSettings, Scope
from tests.support.sheets import as_file

PER_100 = "Aphids per 100 stems"


def sheet(*rows, headers=f"Field,Date,{PER_100}"):
    return "¶".join([headers, *rows])


class Adviser:
    """Fields are named by their labels. Dates are ISO, and a season without any has day numbers."""

    def __init__(self, content=None, study=None, **options):
        self.study = study or with_threshold(Study(), "wheat-china", None)
        if content is not None:
            self.add(content, name="counts.csv", **options)

    @property
    def records(self):
        return self.study.records

    def do(self, operation, *arguments):
        self.study = self.study.with_records(operation(self.records, *arguments))

    def take(self, draft):
        result = try_import(self.records, draft, self.study.ids_in_settings)
        if result.error:
            raise result.error
        self.study = self.study.with_records(result.records)
        return result

    def add(self, content, name="other.csv", **options):
        return self.take(Draft(Source(as_file(content, name), ReadOptions(**options))))

    def reload(self, content=None, file=-1, **options):
        """The latest import, unless another is named. With no content, from the study's copy."""
        old = self.records.imports[file]
        newer = None if content is None else as_file(content, old.source.file.name)
        return self.take(draft_of(self.records, old, newer).with_options(**options))

    def reopen(self):
        with tempfile.TemporaryDirectory() as folder:
            save_study(self.study, path := Path(folder) / "a.aphidsim")
            self.study = open_study(path)

    def field(self, label):
        (field_id,) = (each for each, own in labels_of(self.records).items() if own == label)
        return self.records.field(field_id)

    def season(self, label, which=-1):
        return self.study.survey.of_field(self.field(label).id)[which]

    def record(self, label, when=None):
        """The season that a count made then would join, or else the latest."""
        field = self.field(label)
        near = week.under_way(field, week.parse_when(when, "-" in when)) if when else []
        return (near or field.in_order)[-1]

    def type(self, label, when, *cells):
        """A row of the weekly grid, box by box."""
        row = week.row_of(self.records, self.record(label, when), [when])
        typed = dict(zip((box.column for box in row.form.boxes), map(str, cells), strict=False))
        self.do(week.retyped, replace(row, when=when, cells=typed))

    def spray(self, label, when, note=""):
        time = week.time_of(week.parse_when(when, "-" in when))
        self.do(counts.add_event, self.record(label, when).id, "sprayed", time, note)

    def release(self, label, when, enemies):
        """Of ladybirds, in the unit of the counts."""
        season, time = self.record(label, when), week.time_of(week.parse_when(when, "-" in when))
        batch = Batch("ladybirds", enemies, season.unit, 30.0, 7.0)
        self.do(counts.add_event, season.id, RELEASED, time, "", batch)

    def history(self, label, when=None):
        rows = history.history_of(self.records, self.field(label))
        return [row for row in rows if when in (None, row.cells[history.WHEN])]

    def correct(self, label, when, typed, column=None, which=0):
        """Type over a cell of the field's history: its first count, unless a `column` is named."""
        row = self.history(label, when)[which]
        columns = {name: key for key, name in row.boxes} | {history.WHEN: history.WHEN}
        first = next((box.column for box in row.form.boxes if box.role == "aphids"), None)
        self.do(history.with_cells, row, {columns.get(column, column) or first: str(typed)})

    def remove(self, label, when, which=0):
        self.do(history.without, self.history(label, when)[which])

    def describe(self, label, **typed):
        owner = (self.field(label).in_order or [self.field(label)])[-1]
        for role, words in typed.items():
            self.do(fields.set_details, owner.id, detail_values(role, words))

    def start(self, label, date, unit="per-100-stems", crop=None):
        start = datetime.date.fromisoformat(date)
        self.do(fields.start_season, self.field(label).id, start, unit, crop)

    def merge(self, label, into):
        records, moved = fields.merge_fields(
            self.records, self.field(label).id, self.field(into).id
        )
        groups = (group.with_ids_moved(moved) for group in self.study.settings.values())
        self.study = self.study.with_settings(*groups).with_records(records)

    def set_threshold(self, label, value):
        scope, settings = Scope(field_id=self.field(label).id), self.study.setting(AdviceSettings)
        own = settings.with_own(scope, self.record(label).unit, value)
        self.study = self.study.with_settings(own)

    def set_comment(self, label, words, which=-1):
        season = self.season(label, which)
        record = replace(self.records.season(season.season_id), recommendations=())
        self.do(lambda records: records.with_seasons(record))
        if words:
            self.do(recommend, season.season_id, Recommendation(last_visit(season), words=words))

    def recommend(self, label, action=None, words="", **details):
        typed = Recommendation(action=action, words=words, **details)
        seen = outlook(self.study, self.season(label))
        self.do(lambda _: with_recommendation(self.study, seen, typed))

    def comment(self, label, which=-1):
        """The words of all of the season's recommendations."""
        season = self.records.season(self.season(label, which).season_id)
        return "\n".join(each.words for each in season.recommendations)

    def outlook(self, label, which=-1):
        """On the day of that season's last visit."""
        season = self.season(label, which)
        today = season.date_of(season.day[-1]) or float(season.day[-1])
        return outlook(replace(self.study, as_of=today), season, "forecast")

    @property
    def counts(self):
        return {s.name: s.aphids[s.counted].round(6).tolist() for s in self.study.survey.seasons}

    @property
    def conflicts(self):
        labels = labels_of(self.records)
        return [f"{labels[each.field_id]}: {each.text}" for each in conflicts_in(self.records)]

    def settle(self, answer, which=0):
        self.do(dict(conflicts_in(self.records)[which].answers)[answer])
