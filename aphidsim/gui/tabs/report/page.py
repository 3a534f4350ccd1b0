"""The report's settings beside a preview of its pages."""

from collections.abc import Iterator

from PySide6.QtCore import QSizeF, QTimer
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout

from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.report.details import Details, adopt_remembered, remember_detail
from aphidsim.gui.tabs.report.preview import Preview
from aphidsim.gui.tabs.report.saving import save_report, seasons_in
from aphidsim.gui.tabs.report.window_watch import WindowWatch
from aphidsim.gui.widgets.basic import Group, Label, button, literal, tooltip
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.i18n import msg, tr
from aphidsim.registry import SECTIONS
from aphidsim.report.drawing import Layout
from aphidsim.report.preview import previews
from aphidsim.report.printer import Printer
from aphidsim.study.report import ReportSettings
from aphidsim.study.words import Words

_TYPING_PAUSE_MS = 200


class ReportPage(Page):
    title = msg("Report")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._printer: Printer | None = None
        self._watch: WindowWatch | None = None
        self._laid_out = False
        self._asked: set[tuple[int, float]] = set()
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._lay_out)
        self._build_settings()
        self._build_preview()
        session.changed.connect(self._follow)
        self._follow()

    def _build_settings(self) -> None:
        names = "kind", "scope", "paper", "plan_in_bulletin"
        form = SettingsForm(self.session, ReportSettings, only=names)
        self._scope, self._with_plan = form.fields["scope"], form.fields["plan_in_bulletin"]
        form.fields["paper"].entered.connect(lambda paper: remember_detail("paper", paper))
        self.ticks = {name: QCheckBox(literal(tr(kind.title))) for name, kind in SECTIONS.items()}
        for name, tick in self.ticks.items():
            hint = (
                tr("Include this section for each field")
                if SECTIONS[name].of_field
                else tr("Include this model as it stands in its tab")
            )
            tick.setToolTip(tooltip(hint))
            tick.clicked.connect(self._ticked)
        self.details = Details(self.session)
        self._sections = Group(tr("Sections"), *self.ticks.values())
        for group in (form, Group(tr("Heading and comments"), self.details), self._sections):
            self.sidebar.addWidget(group)

    def _build_preview(self) -> None:
        self.preview, self.position = Preview(), Label(tone="note")
        self.preview.moved.connect(self._draw_pages)
        self.whole_pages = QCheckBox(tr("Whole pages"))
        self.whole_pages.setToolTip(tooltip(tr("Shrink the preview until whole pages fit")))
        self.whole_pages.toggled.connect(self.preview.show_whole_pages)
        hint = tr("Save as a PDF, a Word document, a web page or an Excel workbook")
        self._save_one = button("", hint, lambda: self._save("chosen"))
        self._save_all = button(tr("Save all fields…"), hint, lambda: self._save("all"))
        self._save_each = button(
            tr("For each grower…"),
            tr("Save a file for each grower, with only that grower's fields"),
            lambda: self._save("all", "grower"),
        )
        bar = QHBoxLayout()
        for control in (self._save_one, self._save_all, self._save_each):
            bar.addWidget(control)
        bar.addStretch()
        self.position.setWordWrap(False)
        bar.addWidget(self.position)
        bar.addSpacing(12)
        bar.addWidget(self.whole_pages)
        self.content.addLayout(bar)
        self.content.addWidget(self.preview, 1)

    def _ticked(self) -> None:
        names = tuple(name for name, tick in self.ticks.items() if tick.isChecked())
        self.session.edit(ReportSettings, sections=names)

    def _save(self, scope: str, per: str | None = None) -> None:
        kind = self.session.setting(ReportSettings).kind
        save_report(self, self.session, kind, scope, per)

    def subject(self) -> object:
        """All but the wording, so that typing a title does not blank the preview."""
        study = self.session.study
        others = {key: group for key, group in study.settings.items() if key != ReportSettings.key}
        return study.survey, self.session.season, study.as_of, others

    def _follow(self) -> None:
        settings = self.session.setting(ReportSettings)
        for name, tick in self.ticks.items():
            tick.setChecked(name in settings.sections)
        self._sections.setVisible(settings.kind == "full")
        self._with_plan.setVisible(settings.kind == "bulletin")
        several = len(self.session.study.survey.seasons) > 1
        self._save_one.setText(tr("Save this field…") if several else tr("Save report…"))
        self._save_all.setVisible(several)
        of_district = settings.kind == "summary"
        self._save_one.setVisible(not (several and of_district))
        self._save_each.setVisible(several and not of_district)
        self._scope.setVisible(several and not of_district)

    @property
    def busy(self) -> bool:
        return self._pause.isActive() or super().busy

    def refresh(self) -> None:
        adopt_remembered(self.session)
        self._laid_out = False
        self.cancel("pages")
        self.cancel()
        self._pause.start(_TYPING_PAUSE_MS if self.preview.count else 0)

    def _lay_out(self) -> None:
        study, settings = self.session.study, self.session.setting(ReportSettings)
        seasons = seasons_in(self.session, "all" if settings.kind == "summary" else settings.scope)
        if self._printer is None:
            self._printer = Printer()
            self.destroyed.connect(lambda _=None, printer=self._printer: printer.close())
        printer, blank = self._printer, not self.preview.count
        self.run(lambda: previews(printer, study, seasons, blank), self._show)

    def _show(self, result: tuple[Layout, Words]) -> None:
        layout, words = result
        self._laid_out, self._asked = True, set()
        self.say(*words)
        self.preview.show_pages(layout.pages, QSizeF(*layout.size))

    def _draw_pages(self) -> None:
        seen, count = self.preview.in_sight(), self.preview.count
        self.position.setText(
            tr("Page {page} of {pages}", page=seen.start + 1, pages=count) if count else ""
        )
        printer, pages, sharpness = self._printer, self.preview.wanted(), self.preview.sharpness
        wanted = {(page, sharpness) for page in pages}
        # Scrolling must not keep cancelling the page that it is waiting for.
        if self._laid_out and printer and wanted and not (self.busy and wanted <= self._asked):
            self._asked = wanted
            self.run(
                lambda: _images(printer, pages, sharpness),
                lambda drawn: self.preview.show_image(*drawn),
                "pages",
            )

    def clear(self) -> None:
        self._laid_out = False
        self.cancel("pages")
        self.preview.clear()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._watch = self._watch or WindowWatch(self, self.window(), self._window_closed)

    def _window_closed(self) -> None:
        self._pause.stop()
        self.cancel()
        self.clear()
        if self._printer:
            self._printer.close()
        self._printer = None
        self.invalidate()


def _images(printer: Printer, pages: list[int], sharpness: float) -> Iterator[tuple[int, QImage]]:
    for page in pages:
        yield page, QImage.fromData(printer.call("preview_page", page, sharpness))
