"""Accepting or overruling the advice for a field's last visit."""

from dataclasses import replace

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.field_dialogs import RecordsDialog
from aphidsim.gui.tabs.report.details import adopt_remembered
from aphidsim.gui.widgets.basic import Choice, Label, button, line_editor, tooltip
from aphidsim.i18n import tr
from aphidsim.records.recommendations import withdraw
from aphidsim.records.records import Recommendation, Records
from aphidsim.study.advice import Outlook
from aphidsim.study.fields.client_advice import RECOMMENDABLE
from aphidsim.study.fields.recommending import (
    last_visit,
    latest_recommendation,
    with_recommendation,
)
from aphidsim.study.fields.rows import field_name
from aphidsim.study.report import ReportSettings


class RecommendationDialog(RecordsDialog):
    kind = "typing"

    def __init__(self, parent: QWidget, session: Session, outlook: Outlook) -> None:
        season = outlook.source
        super().__init__(parent, session, tr("Your recommendation"), [season.season_id])
        adopt_remembered(session)
        self._outlook, self._is_withdrawn = outlook, False
        latest = latest_recommendation(session.study, season)
        earlier = latest or Recommendation()
        self.action = Choice(tr("Action"), self._actions())
        self.action.setCurrentIndex(max(self.action.findData(earlier.action or ""), 0))
        self.words = QPlainTextEdit(earlier.words, tabChangesFocus=True)
        self.words.setAccessibleName(tr("Reason or remarks"))
        self.words.setToolTip(tooltip(tr("The grower reads this. To overrule, give your reason.")))
        self.words.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        self.lines = {
            "product": line_editor(tr("Product")),
            "rate": line_editor(tr("Application rate")),
            "harvest_interval": line_editor(tr("Harvest interval")),
            "by": line_editor(tr("Your name")),
        }
        earlier = replace(earlier, by=earlier.by or session.setting(ReportSettings).author)
        for name, line in self.lines.items():
            line.setText(getattr(earlier, name))
        date = season.when(last_visit(season) - season.origin)
        visit = tr("{name}, counted on {date}", name=field_name(season), date=date)
        self.form.addRow(Label(visit, "heading"))
        for control in (self.action, self.words, *self.lines.values()):
            self.form.addRow(control.accessibleName(), control)
        self.form.addRow(
            Label(tr("It is for this visit only, and stands for under a week."), "note")
        )
        if latest:
            hint = tr("Go back to the program's advice")
            self.form.addRow("", button(tr("Withdraw it"), hint, self._withdraw))
        self.finish_form()
        self.setMinimumWidth(480)

    def _actions(self) -> list[tuple[object, str]]:
        """The rule's comes first."""
        rule, names = self._outlook.action, {a: tr(name) for a, (name, _) in RECOMMENDABLE.items()}
        if rule not in names:
            return [("", tr("Remarks only")), *names.items()]
        accept = tr("Accept: {action}", action=self._outlook.advice.headline)
        others = ((a, tr("Overrule: {action}", action=n)) for a, n in names.items() if a != rule)
        return [(rule, accept), *others]

    def _withdraw(self) -> None:
        self._is_withdrawn = True
        self.accept()

    def changed(self, records: Records) -> Records:
        season = self._outlook.source
        if self._is_withdrawn:
            return withdraw(records, season.season_id, last_visit(season))
        product, rate, interval, by = (line.text().strip() for line in self.lines.values())
        action, words = self.action.currentData() or None, self.words.toPlainText().strip()
        typed = Recommendation(0, action, words, product, rate, interval, by)
        return with_recommendation(self.session.study, self._outlook, typed)
