"""Every field at a glance, most urgent first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QShowEvent

from aphidsim import text
from aphidsim.figures.fields import map_places, position_map
from aphidsim.gui.page import Page, no_counts_yet
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.chosen_field import ChosenField
from aphidsim.gui.tabs.fields.counts import CountsPage
from aphidsim.gui.tabs.fields.field_list import FieldList
from aphidsim.gui.tabs.fields.filters import Filters
from aphidsim.gui.tabs.fields.outputs import Outputs
from aphidsim.gui.tabs.fields.spray import SprayDialog
from aphidsim.gui.widgets.basic import above, beside, button
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.region import RegionChoice
from aphidsim.i18n import msg, tr, trn
from aphidsim.records.problems import some
from aphidsim.records.season import Season
from aphidsim.study.advice import AdviceView, Outlook
from aphidsim.study.advice.advice import latest_seasons, skill_warning
from aphidsim.study.advice.wording import overview_sentence
from aphidsim.study.data import unfinished_rows_warning
from aphidsim.study.fields.client_advice import client_advice
from aphidsim.study.fields.recommending import standing_recommendation
from aphidsim.study.fields.rows import FieldRow, field_names, field_rows
from aphidsim.study.fields.week import seasons_to_count, today_of
from aphidsim.study.study import Study
from aphidsim.study.thresholds import AdviceSettings

_CLICK_PIXELS = 20
_LATELY_DAYS = 14


class OverviewPage(Page):
    title = msg("All fields")
    has_sidebar = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._rows: list[FieldRow] = []
        self._current: set[Season] = set()
        self._judged_under: object = None
        self._mapped: object = None
        self._no_skill = self._uncounted = self._archived = ""
        self._unchosen: Season | None = None
        self.filters, self.list, self.map = Filters(), FieldList(), FigureView()
        self.filters.row.addWidget(SettingsForm(session, AdviceView, only=["past_seasons"]), 1)
        self.outputs = Outputs(
            self, self._listed, self._record_spray, lambda: len(self.list.rows) < len(self._rows)
        )
        typing = button(
            tr("Type this week's counts"),
            tr("A row for each field"),
            lambda: self.page_requested.emit(CountsPage.title),
        )
        self.outputs.row.insertWidget(0, typing)
        self.field = ChosenField(session, self._copy_message)
        side = above(self.map, self.field, shares=(4, 5))
        self.region = RegionChoice(session, in_a_row=True)
        self.region.hide()
        self.content.addWidget(self.region)
        self.content.addWidget(self.filters)
        self.content.addWidget(beside(self.list, side, shares=(71, 29)), 1)
        self.content.addWidget(self.outputs)
        self.filters.changed.connect(self._filtered)
        self.list.moved_to.connect(session.choose)
        self.list.opened.connect(lambda: session.page_requested.emit("forecast", 0))
        self.map.clicked.connect(self._choose_near)
        session.changed.connect(self._follow)
        session.replaced.connect(self._start_afresh)
        self._start_afresh()

    def depends_on(self) -> object:
        study = self.session.study
        return study.survey, self._rules(), study.setting(AdviceView).past_seasons

    def _rules(self) -> object:
        study = self.session.study
        return study.as_of or self.session.today, study.setting(AdviceSettings)

    def subject(self) -> object:
        return self.session.opening

    def _start_afresh(self) -> None:
        self.filters.reset()
        # Until the user chooses a field, the most urgent one is the one to show.
        self._unchosen = self.session.season if self.session.study.chosen is None else None

    def refresh(self) -> None:
        study = self.session.study
        self.outputs.setEnabled(bool(study.survey.seasons))
        if not study.survey.seasons:
            self.fail(no_counts_yet(self.session))
            return
        current = latest_seasons(study.survey, study.survey.seasons)
        listed = study.survey.seasons if study.setting(AdviceView).past_seasons else current
        earlier = self._rows if self._judged_under == self._rules() else []
        self._current, self._judged_under = set(current), self._rules()
        self._rows = earlier
        self.filters.offer(listed)
        fields = study.records.fields
        names = [f.name or "" for f in fields if not (f.archived or study.survey.of_field(f.id))]
        self._uncounted = tr("No count yet: {names}.", names=some(names, 6)) * bool(names)
        # A workbook may bring an archived field new counts, which must not pass unseen.
        since = today_of(study).toordinal() - _LATELY_DAYS
        names = [
            f.name or ""
            for f in fields
            if f.archived and any((s.samples["date"] > since).any() for s in f.seasons)
        ]
        words = tr("Counted lately, but archived and so left out: {names}.", names=some(names, 6))
        self._archived = words * bool(names)

        def work() -> Iterator[list[FieldRow] | str]:
            yield from field_rows(study, listed, earlier)
            yield skill_warning(study)

        self.run(work, self._arrived)

    def clear(self) -> None:
        super().clear()
        self._rows, self._mapped, self._no_skill = [], None, ""
        self.field.show_field(None, None)

    def _arrived(self, result: list[FieldRow] | str) -> None:
        if isinstance(result, str):
            self._no_skill = result
            self._tell()
            return
        self._rows = [_with_recommendation(self.session.study, row) for row in result]
        if self._unchosen is self.session.season and result[0].outlook and self.isVisible():
            self._unchosen = None
            self.session.choose(result[0].season)
        self._filtered()

    def _filtered(self) -> None:
        self.list.show_rows(list(filter(self.filters.passes, self._rows)))
        listed, known = self._listed(), self.session.study.survey.seasons
        if listed and self.session.season not in listed and listed[0] in known:
            self.session.choose(listed[0])
        self._follow()

    def _listed(self) -> list[Season]:
        return [row.season for row in self.list.rows]

    def _record_spray(self) -> None:
        if seasons := seasons_to_count(self.session.study, self._listed()):
            names = {s.season_id: n for s, n in zip(seasons, field_names(seasons), strict=True)}
            SprayDialog(self, self.session, names, [s.season_id for s in self.list.chosen]).open()

    def _outlooks(self) -> list[Outlook]:
        return [
            row.outlook for row in self.list.rows if row.outlook and row.season in self._current
        ]

    def _follow(self) -> None:
        if not self._rows or not self.isVisible():
            return
        season = self.session.season
        self.list.point_at(season)
        found = (row.outlook for row in self.list.rows if row.season is season)
        self.field.show_field(season, next(found, None))
        self.map.setVisible(any(row.season.field.position for row in self._rows))
        if self._mapped != (state := (season, self._outlooks())):
            self._mapped = state
            self.map.show_figure(position_map(state[1], season), keep_view=True)
        self._tell()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    def _tell(self) -> None:
        if not self._rows:
            return
        study, current = self.session.study, [r for r in self._rows if r.season in self._current]
        unserved = any(row.outlook and row.outlook.applied is None for row in current)
        self.region.setVisible(unserved and study.setting(AdviceSettings).region is None)
        if all(row.outlook for row in current):
            changes = sum(row.changed for row in current)
            changed = trn(
                "The advice has changed for {n} field.",
                "The advice has changed for {n} fields.",
                changes,
            )
            advice = [row.outlook.advice.standing for row in current if row.outlook]
            headline = text.paragraph([overview_sentence(advice), changed if changes else ""])
        else:
            headline = tr("Working…")
        behind = tr("The workbook has rows that the study lacks. Reload it from the File menu.")
        warnings = [
            self.session.unread_warning,
            unfinished_rows_warning(study),
            behind if study.records.outdated and not self.session.looked_at else "",
            self._no_skill,
        ]
        shown, every = len(self.list.rows), len(self._rows)
        hidden = tr(
            "{n} of {all} are listed. Only these go into what you save.", n=shown, all=every
        )
        self.say(headline, warnings, [hidden * (shown < every), self._uncounted, self._archived])

    def _choose_near(self, x: float, y: float) -> None:
        placed, places = map_places(self._outlooks())
        if placed:
            nearest = int(np.hypot(*(places - (x, y)).T).argmin())
            apart = self.map.point_of(*places[nearest]) - self.map.point_of(x, y)
            if apart.manhattanLength() <= _CLICK_PIXELS:
                self.session.choose(placed[nearest].source)

    def _copy_message(self) -> None:
        if season := self.session.season:
            self.outputs.copy_message([season])


def _with_recommendation(study: Study, row: FieldRow) -> FieldRow:
    is_recommended = row.outlook and standing_recommendation(study, row.outlook)
    advice = client_advice(study, row.outlook) if row.outlook and is_recommended else None
    return replace(row, recommended=advice.action_name if advice else "")
