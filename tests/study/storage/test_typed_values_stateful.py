"""Whatever happens to the files, a study holds what a plain model of its merge says it should."""

import datetime
import itertools
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from aphidsim.records import fields
from aphidsim.records.view import conflicts_in, labels_of
from aphidsim.report.splitting import files_per
from aphidsim.study.commands.opening import study_from
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage.archive import save_study
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.applying import applied_to
from tests.support.adviser import PER_100, Adviser, sheet

CROPS = {2021: "wheat", 2022: "beet", 2023: "oats"}
ANY = st.integers(0, 40)
MINE = ("Use mine", "Keep", "Use the later file's")


@dataclass
class Opinion:
    """A visit's second count: an "edit" of the workbook's, or "typed", or a "colleague"'s.

    It wins `against` that count of the workbook's, and if it has `lost` it wins against none.
    """

    kind: str
    count: int
    against: int | None = None
    lost: bool = False

    def conflicts_with(self, read):
        if self.kind == "edit":
            return read != self.against
        return not self.lost and read not in (None, self.count, self.against)


@dataclass
class Plot:
    """Counts are by date: `written` in the workbook, as last `read` from it, and `opinions`."""

    name: str
    grower: str
    written: dict
    read: dict = field(default_factory=dict)
    opinions: dict = field(default_factory=dict)
    id: int | None = None
    threshold: int | None = None
    area: int | None = None
    comments: dict = field(default_factory=dict)
    varieties: dict = field(default_factory=dict)

    def catch_up(self):
        self.read = dict(self.written)
        for date, opinion in list(self.opinions.items()):
            if opinion.kind != "colleague" and self.read.get(date) == opinion.count:
                del self.opinions[date]
            elif opinion.kind != "edit" and self.read.get(date) != opinion.against:
                opinion.against = None

    def unsettled(self):
        return [date for date, o in self.opinions.items() if o.conflicts_with(self.read.get(date))]

    def counts(self):
        standing = {d: o.count for d, o in self.opinions.items() if not (o.lost and d in self.read)}
        return self.read | standing


class Advising(RuleBasedStateMachine):
    """Every number is new unless it is copied on purpose. A season's row of 1 May always stays."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.file, self.saved = (Path(self.folder.name) / n for n in ("a.csv", "a.aphidsim"))
        self.numbers, self.plots, self.season_ids = itertools.count(101), [], {}
        self.headers, self.order = ["Field", "Grower", "Date", PER_100, "Crop"], None
        for name, grower in (("North", "Ann"), ("South", "Bob")):
            self.add_plot(name, grower)
        self.user = Adviser(study=study_from(self.file, {}))
        self.caught_up()

    def teardown(self):
        self.folder.cleanup()

    def write(self):
        rows = [
            dict(zip(("Field", "Grower", "Date", PER_100, "Crop"), cells, strict=True))
            for plot in self.plots
            for date, count in plot.written.items()
            for name in [plot.name.lower() if self.order and count % 3 == 0 else plot.name]
            for cells in [(name, plot.grower, date, count, CROPS[date.year])]
        ]
        if self.order:
            rows.sort(key=lambda row: row[self.order])
        lines = [self.headers, *([row[header] for header in self.headers] for row in rows)]
        self.file.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))

    def add_plot(self, name, grower):
        dates = (datetime.date(2021, 5, day) for day in (1, 8 + len(self.plots)))
        self.plots.append(Plot(name, grower, {date: next(self.numbers) for date in dates}))
        self.write()

    def caught_up(self):
        seasons = self.user.study.survey.seasons
        for plot in self.plots:
            plot.catch_up()
            first = next(iter(plot.read.values()))
            plot.id = plot.id or next(s.field_id for s in seasons if first in s.aphids)

    def pick(self, which, day=0, read=True):
        """A plot that the study knows, its label there, and a day in one of its seasons."""
        plots = [plot for plot in self.plots if plot.id]
        plot = plots[which % len(plots)]
        years = sorted({date.year for date in (plot.read if read else plot.written)})
        date = datetime.date(years[day % len(years)], 5, 1) + datetime.timedelta(day // 3)
        return plot, labels_of(self.user.records)[plot.id], date

    @rule(which=ANY, day=ANY, alike=st.booleans())
    def write_a_count(self, which, day, alike):
        plot, _, date = self.pick(which, day, read=False)
        dates = [*plot.opinions, date]
        date = dates[day % len(dates)]
        opinion = plot.opinions.get(date) if alike else None
        plot.written[date] = opinion.count if opinion else next(self.numbers)
        self.write()

    @rule(which=ANY, row=ANY)
    def delete_a_row(self, which, row):
        plot, *_ = self.pick(which)
        if dates := [date for date in plot.written if date.day > 1]:
            del plot.written[dates[row % len(dates)]]
            self.write()

    @rule(which=ANY)
    def rotate(self, which):
        plot, *_ = self.pick(which)
        if (year := max(plot.written).year + 1) in CROPS:
            plot.written[datetime.date(year, 5, 1)] = next(self.numbers)
            self.write()

    @rule(which=ANY)
    def add_a_namesake(self, which):
        if len(self.plots) < 5:
            self.add_plot(self.pick(which)[0].name, f"Grower {next(self.numbers)}")

    @rule(shuffler=st.randoms(use_true_random=False))
    def sort_and_respell(self, shuffler):
        shuffler.shuffle(self.headers)
        self.order = self.headers[0]
        self.write()

    @rule(which=ANY)
    def rename_in_the_workbook(self, which):
        self.reload()
        self.pick(which)[0].name = f"Field {next(self.numbers)}"
        self.write()
        self.reload()

    @rule(which=ANY)
    def rename_here(self, which):
        self.user.do(fields.rename_field, self.pick(which)[0].id, f"Mine {next(self.numbers)}")

    @rule(which=ANY, day=ANY)
    def type_a_count(self, which, day):
        plot, label, date = self.pick(which, day)
        if date not in plot.opinions:
            count, read = next(self.numbers), plot.read.get(date)
            plot.opinions[date] = Opinion("edit" if read else "typed", count, read)
            (self.user.correct if read else self.user.type)(label, str(date), count)

    @rule(which=ANY, day=ANY, alike=st.booleans())
    def add_a_colleagues_file(self, which, day, alike):
        plot, _, date = self.pick(which, day)
        if date not in plot.opinions:
            count = (alike and plot.read.get(date)) or next(self.numbers)
            plot.opinions[date] = Opinion("colleague", count)
            row = f"{date},{plot.name.upper()},{plot.grower},{count / 100}"
            self.user.add(sheet(row, headers="Date,Site,Farmer,Aphids per stem"))

    @rule(which=ANY, day=ANY)
    def set_everything(self, which, day):
        plot, label, date = self.pick(which, day)
        plot.threshold, plot.area = next(self.numbers), next(self.numbers)
        plot.comments[date.year] = plot.varieties[date.year] = words = f"No. {next(self.numbers)}"
        self.user.set_threshold(label, plot.threshold)
        self.user.set_comment(label, words, date.year - min(CROPS))
        details = {"area": float(plot.area), "variety": words}
        self.user.do(fields.set_details, self.user.record(label, str(date)).id, details)

    @rule(mine=st.booleans())
    def settle(self, mine):
        while conflicts := conflicts_in(self.user.records):
            self.user.settle(next(a for a, _ in conflicts[0].answers if (a in MINE) == mine))
        for plot in self.plots:
            for date in plot.unsettled():
                opinion, read = plot.opinions[date], plot.read.get(date)
                opinion.against, opinion.lost = (read, False) if mine else (None, True)
                if opinion.kind == "edit" and not mine:
                    del plot.opinions[date]
                elif opinion.kind == "edit" and read is None:
                    opinion.kind = "typed"

    @rule()
    def reload(self):
        self.save_and_reopen(reload=True)

    @rule(reload=st.booleans())
    def save_and_reopen(self, reload):
        save_study(self.user.study, self.saved)
        self.user.study = study_from(self.saved, {"reload": reload})
        if reload:
            self.caught_up()
        behind = {plot.id or 0 for plot in self.plots if plot.written != plot.read}
        assert self.user.records.outdated == behind

    @invariant()
    def every_field_has_its_own_and_nothing_else(self):
        study = self.user.study
        assert set(study.survey.by_field) == {plot.id for plot in self.plots} - {None}
        for plot in (plot for plot in self.plots if plot.id):
            seasons, unsettled = study.survey.of_field(plot.id), plot.unsettled()
            in_use = {
                season.date_of(day): count
                for season in seasons
                for day, count in zip(season.day, season.aphids, strict=True)
            }
            assert in_use | dict.fromkeys(unsettled) == plot.counts() | dict.fromkeys(unsettled)
            assert [s.day_zero.year for s in seasons] == sorted({date.year for date in plot.read})
            for season in seasons:
                self.check(plot, season, season.day_zero.year)

    def check(self, plot, season, year):
        study, facts = self.user.study, season.field
        assert self.season_ids.setdefault((plot.id, year), season.season_id) == season.season_id
        assert (facts.grower.lower(), facts.crop) == (plot.grower.lower(), CROPS[year])
        assert (facts.area, facts.variety) == (plot.area, plot.varieties.get(year))
        words = [each.words for each in study.records.season(season.season_id).recommendations]
        assert words[-1:] == ([plot.comments[year]] if year in plot.comments else [])
        applied = applied_to(study.setting(AdviceSettings), season)
        assert (applied and applied.own) == plot.threshold
        doubted = any(doubt.kind == "unplaced" for doubt in season.doubts)
        assert doubted == any(date.year == year for date in plot.unsettled())

    @invariant()
    def no_growers_file_holds_anothers_field(self):
        study = self.user.study.with_settings(ReportSettings(kind="full"))
        files = files_per(study, study.survey.seasons, Path("w.pdf"), "grower")
        assert {path.name: {s.field_id for s in own} for path, own in files.items()} == {
            f"w-{plot.grower}.pdf": {plot.id} for plot in self.plots if plot.id
        }


TestAdvising = Advising.TestCase
TestAdvising.settings = settings(max_examples=20, stateful_step_count=30)
