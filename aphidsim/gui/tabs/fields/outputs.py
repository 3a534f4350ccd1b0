"""What the Fields tab saves, and the spray that it records, for the fields on show."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QCursor, QGuiApplication
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QToolTip, QWidget

from aphidsim import text
from aphidsim.files import write_bytes
from aphidsim.gui import dialogs
from aphidsim.gui.page import Page
from aphidsim.gui.tabs.fields.spray import spray_button
from aphidsim.gui.tabs.report.details import adopt_remembered
from aphidsim.gui.tabs.report.saving import Saving, dated_name, may_use_counts, save_report_on
from aphidsim.gui.widgets.basic import button, tooltip
from aphidsim.i18n import tr
from aphidsim.records.records import Sent
from aphidsim.records.season import Season
from aphidsim.report.formats import FORMATS
from aphidsim.report.message import message
from aphidsim.report.outputs import Written, write_report
from aphidsim.report.printer import Printer
from aphidsim.report.scouting_sheet import scouting_sheet
from aphidsim.report.tidy_workbook import tidy_workbook
from aphidsim.study.advice.advice import latest_seasons, outlooks
from aphidsim.study.data import unfinished_rows_warning
from aphidsim.study.fields.client_advice import advice_for_clients, as_sent
from aphidsim.study.fields.general_words import lapsed_words, standing_words
from aphidsim.study.fields.geojson import geojson
from aphidsim.study.fields.week import seasons_to_count
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study

Seasons = Callable[[], Sequence[Season]]


class Outputs(QWidget):
    """A row of buttons. `shown` gives the fields that are listed, perhaps by a filter."""

    def __init__(
        self,
        page: Page,
        shown: Seasons,
        record_spray: Callable[[], object],
        is_filtered: Callable[[], bool] = bool,
    ) -> None:
        super().__init__()
        self._is_filtered = is_filtered
        self._page, self._session, self._shown = page, page.session, shown
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        self.row.addWidget(spray_button(record_spray))
        self.row.addStretch()
        # Below the buttons, it would move them just as one is to be pressed.
        self.row.addWidget(page.progress, 1)
        hint = tr("Save a file for each grower, with only that grower's fields")
        save = self._for_shown(partial(self._save_report, "bulletin", "grower"))
        self.row.addWidget(button(tr("Bulletins for each grower…"), hint, save))
        hint = tr("Save a page or two on all the fields listed")
        save = self._for_shown(partial(self._save_report, "summary", None))
        self.row.addWidget(button(tr("District summary…"), hint, save))
        self.more = QMenu(self)
        for label, do in (
            (tr("Bulletins for each field…"), partial(self._save_report, "bulletin", "field")),
            (tr("All bulletins in one file…"), partial(self._save_report, "bulletin", None)),
            (tr("Copy the fields listed as a message"), self.copy_message),
            (tr("Scouting sheet to print…"), self._save_scouting_sheet),
            (tr("The counts as a tidy workbook…"), self._save_counts),
            (tr("Positions as GeoJSON…"), self._save_positions),
        ):
            self.more.addAction(label).triggered.connect(self._for_shown(do))
        more = QPushButton(tr("More"))
        more.setToolTip(tooltip(tr("Other things to save")))
        more.setMenu(self.more)
        self.row.addWidget(more)

    def _for_shown(self, do: Callable[[Sequence[Season]], object]) -> Callable[..., None]:
        """Every season of the fields on show."""

        def start(*_: object) -> None:
            fields = {season.field_id for season in self._shown()}
            if seasons := [s for s in self._session.study.survey.seasons if s.field_id in fields]:
                do(seasons)
            else:
                dialogs.show_problem(self, tr("No field has a count yet."))

        return start

    def _study(self) -> Study:
        adopt_remembered(self._session)
        return self._session.study

    def _save_report(self, kind: str, per: str | None, seasons: Sequence[Season]) -> None:
        save_report_on(self._page, self._session, kind, seasons, per)

    def copy_message(self, seasons: Sequence[Season]) -> None:
        if not may_use_counts(self, self._session):
            return
        study = self._study()
        study = study.with_settings(replace(study.setting(ReportSettings), kind="bulletin"))

        def made() -> tuple[str, list[Sent]]:
            fields = advice_for_clients(study, seasons_to_count(study, seasons), brief=True)
            comments = standing_words(study, "comments")
            return message(study, seasons), [as_sent(advice, "", comments) for advice in fields]

        def copy(result: tuple[str, list[Sent]]) -> None:
            words, sent = result
            self._session.record_sent(sent)
            QGuiApplication.clipboard().setText(words)
            said = [tr("Copied. Paste it into a chat."), *lapsed_words(study).values()]
            QToolTip.showText(QCursor.pos(), tooltip(text.paragraph(said)), self)

        failed = partial(dialogs.show_problem, self)
        self._page.run(made, copy, "message", failed)

    def _save_scouting_sheet(self, seasons: Sequence[Season]) -> None:
        study, title = self._study(), tr("Scouting sheet")
        kinds = {ending: tr(FORMATS[ending]) for ending in (".pdf", ".xlsx")}
        if path := dialogs.ask_save_path(self, title, dated_name(title), kinds):

            def work(printer: Printer) -> Written:
                sheet = scouting_sheet(study, seasons)
                return Written([path], write_report(printer, sheet, path))

            Saving(self._page, path, work)

    def _save_counts(self, seasons: Sequence[Season]) -> None:
        """With no filter, fields that are resting or archived are in it too."""
        only = {season.field_id for season in seasons} if self._is_filtered() else None
        made = partial(tidy_workbook, self._study(), only)
        self._save(tr("Counts"), {".xlsx": tr(FORMATS[".xlsx"])}, made)

    def _save_positions(self, seasons: Sequence[Season]) -> None:
        study = self._study()

        def made() -> tuple[bytes, list[str]]:
            return geojson(
                study, outlooks(study, latest_seasons(study.survey, seasons), "forecast")
            ), []

        self._save(tr("Fields"), {".geojson": "GeoJSON"}, made)

    def _save(
        self, title: str, kinds: dict[str, str], made: Callable[[], tuple[bytes, list[str]]]
    ) -> None:
        unfinished = unfinished_rows_warning(self._session.study)
        if path := dialogs.ask_save_path(self, title, dated_name(title), kinds):

            def work(_: Printer) -> Written:
                content, warnings = made()
                write_bytes(path, content)
                return Written([path], list(filter(None, [*warnings, unfinished])))

            Saving(self._page, path, work)
