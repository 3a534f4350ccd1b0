"""The chosen field's card, and the adviser's comment for its bulletin."""

from collections.abc import Callable

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from aphidsim.gui.page import scrolling
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.forecast.card import AdviceCard
from aphidsim.gui.widgets.basic import Label, button, column, side_by_side, tooltip
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.study.advice import Outlook
from aphidsim.study.fields import FieldsSettings
from aphidsim.study.fields.rows import field_name


class ChosenField(QWidget):
    def __init__(self, session: Session, copy: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self._season: Season | None = None
        self.name, self.warnings = Label(tone="heading"), Label(tone="warning")
        self.card = AdviceCard(Label(tone="heading"))
        self.card.cell_wanted.connect(session.doubt_requested)
        self.comment = QPlainTextEdit(tabChangesFocus=True)
        self.comment.setFixedHeight(3 * self.fontMetrics().lineSpacing())
        self.comment.setPlaceholderText(tr("Your comment, for this field's bulletin"))
        self.comment.setAccessibleName(self.comment.placeholderText())
        self.comment.setToolTip(tooltip(tr("It stays until you change it.")))
        self.comment.textChanged.connect(self._comment_typed)
        buttons = side_by_side(
            button(
                tr("Chart and reasons"),
                tr("Open this field on the Forecast tab"),
                lambda: session.page_requested.emit("forecast", 0),
            ),
            button(tr("Copy as message"), tr("A few lines for WhatsApp or WeChat"), copy),
        )
        inside = QWidget()
        column(inside, self.card, self.warnings).addStretch()
        column(self, self.name, scrolling(inside), self.comment, buttons)
        self.show_field(None, None)

    def show_field(self, season: Season | None, found: Outlook | None) -> None:
        """The comment can be typed while the advice is still being worked out."""
        self._season = season
        self.setEnabled(season is not None)
        self.name.setText(field_name(season) if season else "")
        self.card.show_outlook(found)
        self.card.setVisible(found is not None)
        self.warnings.tell(
            "\n".join(f"⚠ {said}" for said in found.advice.cautions) if found else ""
        )
        words = self._session.setting(FieldsSettings).comment_on(season) if season else ""
        if words != self.comment.toPlainText():
            self.comment.blockSignals(True)
            self.comment.setPlainText(words)
            self.comment.blockSignals(False)

    def _comment_typed(self) -> None:
        if self._season:
            settings = self._session.setting(FieldsSettings)
            self._session.set(settings.with_comment(self._season, self.comment.toPlainText()))
