"""Whatever happens to the file, each typed value is in use on its own visit, or is shown."""

import datetime
import itertools
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from aphidsim.importing.reload import reloaded
from aphidsim.importing.visit import typed_count
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from aphidsim.importing import edits
from aphidsim.importing.read import read_survey
from aphidsim.records.sources import Correction
from aphidsim.study.commands.opening import study_from
from aphidsim.study.doubts import all_doubts
from aphidsim.study.storage.archive import open_study, save_study

COUNT = "Aphids per 100 stems"
START = datetime.date(2024, 5, 1)
ANY = st.integers(0, 30)


@dataclass
class Row:
    """`identity` stays as its cells change. The file does not hold it."""

    identity: int
    cells: dict

    @property
    def visit(self):
        return self.cells["Field"], self.cells["Date"]


class Typing(RuleBasedStateMachine):
    """Typed values are all different, and over 100. The file's own counts often repeat."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.file, self.saved = (Path(self.folder.name) / n for n in ("a.csv", "a.aphidsim"))
        self.numbers = itertools.count(101)
        self.headers, self.title, self.rows = ["Date", "Field", COUNT, "Notes"], [], []
        for day, name in itertools.product((0, 7, 14), ("North", "South")):
            self.add_row(name, day, day % 2, len(self.rows))
        self.study = study_from(self.file, {})
        self.note_what_is_on_show()
        # By typed value, the visits that it may stand on.
        self.corrected, self.added = {}, {}

    def teardown(self):
        self.folder.cleanup()

    def write(self):
        lines = [*self.title, self.headers]
        lines += [[row.cells.get(header, "") for header in self.headers] for row in self.rows]
        self.file.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))

    def note_what_is_on_show(self):
        self.shown = [(at, r.identity, r.visit) for at, r in enumerate(self.rows, len(self.title))]
        self.column = self.headers.index(COUNT)

    def take(self, inputs):
        self.study = replace(self.study, inputs=inputs, survey=read_survey(inputs))

    def is_free(self, visit):
        return visit not in [row.visit for row in self.rows]

    @rule(which=ANY)
    def correct(self, which):
        (at, identity, visit), value = self.shown[which % len(self.shown)], next(self.numbers)
        correction = Correction("", at + 1, self.column, str(value))
        typed_over = [c.text for c in self.study.inputs.options.corrections if c.row == at + 1]
        self.corrected = {v: own for v, own in self.corrected.items() if str(v) not in typed_over}
        self.corrected[value] = identity, visit
        self.take(edits.with_corrections(self.study.inputs, 0, [correction]))

    @rule(which=ANY, day=ANY)
    def add_a_count(self, which, day):
        seasons, date = self.study.survey.seasons, START + datetime.timedelta(day)
        season, value = seasons[which % len(seasons)], next(self.numbers)
        visit = season.site, str(date)
        if season.day_of(date) not in season.day and visit not in self.added.values():
            self.added[value] = visit
            count = typed_count(season, date, {"aphids": str(value)})
            self.take(edits.with_counts(self.study.inputs, [count]))

    @rule(name=st.sampled_from(["North", "South"]), day=ANY, count=st.integers(0, 2), at=ANY)
    def add_row(self, name, day, count, at):
        date = str(START + datetime.timedelta(day))
        if self.is_free((name, date)):
            cells = {"Date": date, "Field": name, COUNT: count, "Notes": "dry"}
            self.rows.insert(at, Row(next(self.numbers), cells))
            self.write()

    @precondition(lambda self: len(self.rows) > 3)
    @rule(which=ANY)
    def delete_row(self, which):
        del self.rows[which % len(self.rows)]
        self.write()

    @rule(which=ANY, header=st.sampled_from([COUNT, "Notes", "Date"]), value=ANY)
    def change_a_cell(self, which, header, value):
        row = self.rows[which % len(self.rows)]
        new = {
            COUNT: value,
            "Notes": f"wet {value}",
            "Date": str(START + datetime.timedelta(value)),
        }
        if header != "Date" or self.is_free((row.visit[0], new["Date"])):
            row.cells[header] = new[header]
            self.write()

    @rule(which=ANY)
    def rename_a_field(self, which):
        old, new = self.rows[which % len(self.rows)].visit[0], f"Field {next(self.numbers)}"
        for row in self.rows:
            row.cells["Field"] = new if row.visit[0] == old else row.visit[0]
        self.write()

    @rule(order=st.randoms(use_true_random=False), titled=st.booleans())
    def rearrange(self, order, titled):
        order.shuffle(self.rows)
        order.shuffle(self.headers)
        self.title = [["Aphid survey"], []] if titled else []
        self.write()

    @rule()
    def reload(self):
        self.take(reloaded(self.study.inputs))
        self.note_what_is_on_show()

    @rule(with_newer_rows=st.booleans())
    def save_and_reopen(self, with_newer_rows):
        save_study(self.study, self.saved)
        self.study = open_study(self.saved)
        if with_newer_rows:
            self.study = study_from(self.saved, {"reload": True})
            self.note_what_is_on_show()

    @invariant()
    def each_typed_value_is_in_use_or_shown(self):
        in_use = {
            count: (season.site, str(season.date_of(day)))
            for season in self.study.survey.seasons
            for day, count in zip(season.day, season.aphids, strict=True)
        }
        doubts = [doubt for _, doubt in all_doubts(self.study) if doubt.kind == "unplaced"]
        # The doubt of a field that has gone is seen by every grower, so only its note names it.
        notes = self.study.survey.notes if any(doubt.site is None for doubt in doubts) else ()
        shown = " ".join(map(str, [*doubts, *notes]))
        visits = {value: visit for value, (_, visit) in self.corrected.items()} | self.added
        for value, visit in visits.items():
            if value in in_use:
                assert in_use[value] == visit
            else:
                assert f"to “{value}” is not" in shown or f"count of {value} typed" in shown


TestTyping = Typing.TestCase
TestTyping.settings = settings(max_examples=25, stateful_step_count=25)
