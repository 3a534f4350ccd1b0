"""The chosen field's card, with the adviser's recommendation for its last visit."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from aphidsim.gui.page import scrolling
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.recommendation import RecommendationDialog
from aphidsim.gui.tabs.forecast.card import AdviceCard
from aphidsim.gui.widgets.basic import Label, button, column, side_by_side
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.study.advice import Outlook
from aphidsim.study.fields.client_advice import client_advice
from aphidsim.study.fields.recommending import details_text, latest_recommendation, why_lapsed
from aphidsim.study.fields.rows import field_name


class ChosenField(QWidget):
    def __init__(self, session: Session, copy: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self._outlook: Outlook | None = None
        self.name, self.warnings = Label(tone="heading"), Label(tone="warning")
        self.recommendation, self.note = Label(), Label(tone="note")
        self.card = AdviceCard(Label(tone="heading"))
        self.card.cell_wanted.connect(session.doubt_requested)
        self.recommend = button(
            tr("Your recommendation…"),
            tr("Accept or overrule the advice for this visit, and name a product"),
            self._ask_for_recommendation,
        )
        buttons = side_by_side(
            button(
                tr("Chart and reasons"),
                tr("Open this field on the Forecast tab"),
                lambda: session.page_requested.emit("forecast", 0),
            ),
            button(tr("Copy as message"), tr("A few lines for WhatsApp or WeChat"), copy),
        )
        inside = QWidget()
        column(inside, self.recommendation, self.card, self.warnings, self.note).addStretch()
        column(self, self.name, scrolling(inside), self.recommend, buttons)
        self.show_field(None, None)

    def show_field(self, season: Season | None, outlook: Outlook | None) -> None:
        self._outlook = outlook
        self.setEnabled(season is not None)
        self.recommend.setEnabled(outlook is not None and outlook.facts is not None)
        self.name.setText(field_name(season) if season else "")
        self.card.show_outlook(outlook)
        self.card.setVisible(outlook is not None)
        self.warnings.tell(
            "\n".join(f"⚠ {said}" for said in outlook.advice.cautions) if outlook else ""
        )
        note = season and season.field.note
        self.note.tell(tr("{name}: {text}", name=tr("Note"), text=note) if note else "")
        self.recommendation.tell(self._recommended(outlook) if outlook else "")

    def _recommended(self, outlook: Outlook) -> str:
        study = self._session.study
        if (latest := latest_recommendation(study, outlook.source)) is None:
            return ""
        if lapsed := why_lapsed(study, outlook, latest):
            return "\n".join([f"⚠ {lapsed}", tr("It will not be sent unless you give it again.")])
        action = tr("You: {action}", action=client_advice(study, outlook).action_name)
        return "\n".join(filter(None, [action, details_text(latest)]))

    def _ask_for_recommendation(self) -> None:
        if self._outlook:
            RecommendationDialog(self, self._session, self._outlook).open()
